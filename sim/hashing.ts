export const FIRST_MULTIPLIER = 0x85ebca6b;
export const SECOND_MULTIPLIER = 0xc2b2ae35;

/** Scrambles 32 bits, one to one: the finaliser of Appleby's MurmurHash3. */
export function mix(word: number): number {
  let hash = Math.imul(word ^ (word >>> 16), FIRST_MULTIPLIER);
  hash = Math.imul(hash ^ (hash >>> 13), SECOND_MULTIPLIER);
  return hash ^ (hash >>> 16);
}

/** An odd step that spreads successive counts over 32 bits. */
export const STRIDE = 0x9e3779b1;

export function hashText(text: string, seed: number): number {
  let hash = mix(seed + STRIDE);
  for (let index = 0; index < text.length; index++) hash = mix(hash + text.charCodeAt(index) + STRIDE);
  return hash;
}

/** A seeded stream of 32-bit words. */
export function randomWords(seed: number): () => number {
  let count = mix(seed);
  return () => mix((count = (count + STRIDE) | 0));
}

// A cycle's inputs or outputs, with the ports' bits end to end in 32-bit words. Shifts count modulo 32.
import { lowestBit } from '../../netlist/bits.js';
import type { Levels } from '../../netlist/logic.js';

export const wordRow = (bits: number): Int32Array => new Int32Array(Math.ceil(bits / 32));

export const bitAt = (words: Int32Array, offset: number): number => (words[offset >> 5] >> offset) & 1;

export function setBit(words: Int32Array, offset: number): void {
  words[offset >> 5] |= 1 << offset;
}

/** `width` is from 1 to 32. */
export function readField(words: Int32Array, offset: number, width: number): number {
  const word = offset >> 5;
  const above = (offset & 31) + width > 32 ? words[word + 1] << -offset : 0;
  return ((words[word] >>> offset) | above) & (-1 >>> -width);
}

/** `width` is from 1 to 32, and higher bits of the value are dropped. */
export function writeField(words: Int32Array, offset: number, width: number, value: number): void {
  const word = offset >> 5;
  const change = (readField(words, offset, width) ^ value) & (-1 >>> -width);
  words[word] ^= change << offset;
  if ((offset & 31) + width > 32) words[word + 1] ^= change >>> -offset;
}

/** The place within a field of its lowest 1, or -1. */
export function lowestOne(words: Int32Array, offset: number, width: number): number {
  for (let done = 0; done < width; done += 32) {
    const bits = readField(words, offset + done, Math.min(32, width - done));
    if (bits !== 0) return done + lowestBit(bits);
  }
  return -1;
}

/** Fills `levels`. `unknown` has the high bits of the levels, which are set for x and z. */
export function unpack(words: Int32Array, levels: Levels, unknown?: Int32Array): Levels {
  for (let bit = 0; bit < levels.length; bit++)
    levels[bit] = bitAt(words, bit) | (unknown ? bitAt(unknown, bit) << 1 : 0);
  return levels;
}

export function pack(levels: Levels, words: Int32Array, unknown: Int32Array): void {
  words.fill(0);
  unknown.fill(0);
  for (let bit = 0; bit < levels.length; bit++) {
    words[bit >> 5] |= (levels[bit] & 1) << bit;
    unknown[bit >> 5] |= (levels[bit] >> 1) << bit;
  }
}

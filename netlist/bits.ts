/** The place of a word's lowest 1. */
export const lowestBit = (word: number): number => 31 - Math.clz32(word & -word);

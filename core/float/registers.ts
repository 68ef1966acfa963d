/** Views of the same bytes. Register r is words[2r] low and words[2r + 1] high; 0 to 31 are x, and 32 to 63 are f. */
export interface Registers {
  readonly words: Int32Array;
  readonly doubles: Float64Array;
  readonly singles: Float32Array;
}

/** The register that takes writes to x0. */
export const DISCARD = 64;
/** The word that holds fcsr. */
export const FCSR = 130;
export const MODE_SHIFT = 5;

export const INEXACT = 1;
export const UNDERFLOW = 2;
export const OVERFLOW = 4;
export const DIVIDE_BY_ZERO = 8;
export const INVALID = 16;

export const NEAREST_EVEN = 0;
export const TOWARD_ZERO = 1;
export const DOWN = 2;
export const UP = 3;
export const NEAREST_AWAY = 4;
export const DYNAMIC = 7;

export const SIGN = 1 << 31;
/** The high word of a register that holds a single. */
export const BOX = -1;
const SINGLE_NAN = 0x7fc00000;
const DOUBLE_NAN_HIGH = 0x7ff80000;

/** Operands and results pass through here, since the engine allocates for a double that is passed to a function. */
export const work = new Float64Array(5);
export const workWords = new Int32Array(work.buffer);
export const A = 0;
export const B = 1;
export const C = 2;
export const RESULT = 3;
/** What the true value exceeds RESULT by. */
export const ERROR = 4;

/** A single that is not boxed reads as the canonical NaN. */
export const singleBits = (words: Int32Array, register: number): number =>
  words[2 * register + 1] === BOX ? words[2 * register] : SINGLE_NAN;

export function load(slot: number, registers: Registers, register: number, isDouble: boolean): void {
  if (isDouble) work[slot] = registers.doubles[register];
  else if (registers.words[2 * register + 1] === BOX) work[slot] = registers.singles[2 * register];
  else work[slot] = NaN;
}

export function setWords(words: Int32Array, register: number, high: number, low: number): void {
  words[2 * register] = low;
  words[2 * register + 1] = high;
}

export function storeResult({ words, doubles, singles }: Registers, register: number, isDouble: boolean): void {
  if (Number.isNaN(work[RESULT]))
    setWords(words, register, isDouble ? DOUBLE_NAN_HIGH : BOX, isDouble ? 0 : SINGLE_NAN);
  else if (isDouble) doubles[register] = work[RESULT];
  else {
    singles[2 * register] = work[RESULT];
    words[2 * register + 1] = BOX;
  }
}

/** Read from the bits, since the engine may quieten a NaN that it handles as a number. */
export function isSignalling(words: Int32Array, register: number, isDouble: boolean): boolean {
  if (!isDouble) {
    const magnitude = singleBits(words, register) & ~SIGN;
    return magnitude > 0x7f800000 && magnitude < SINGLE_NAN;
  }
  const high = words[2 * register + 1];
  return (high & DOUBLE_NAN_HIGH) === 0x7ff00000 && ((high & 0x7ffff) | words[2 * register]) !== 0;
}

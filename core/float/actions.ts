// What each kind of instruction does to the registers.
import { type Arithmetic, add, convert, multiplyAdd } from './arithmetic.js';
import { A, B, BOX, C, INVALID, RESULT, type Registers, SIGN, work } from './registers.js';
import { isSignalling, load, setWords, singleBits, storeResult } from './registers.js';
import { roundToInteger } from './rounding.js';

export interface Operands {
  /** Of the floating-point sources, or of the result if there are none. */
  readonly isDouble: boolean;
  /** The register written, which is never x0. */
  readonly target: number;
  readonly sourceA: number;
  readonly sourceB: number;
  readonly sourceC: number;
}

/** Returns the flags raised. */
export type Action = (registers: Registers, operands: Operands, mode: number) => number;

const WORD = 2 ** 32;

function signallingFlag({ words }: Registers, { sourceA, sourceB, sourceC, isDouble }: Operands): number {
  const signals =
    isSignalling(words, sourceA, isDouble) ||
    isSignalling(words, sourceB, isDouble) ||
    isSignalling(words, sourceC, isDouble);
  return signals ? INVALID : 0;
}

/** A NaN result is invalid unless it only passes on quiet NaNs. A missing source is x0, which never signals. */
function nanFlag(registers: Registers, operands: Operands): number {
  const { sourceA, sourceB, sourceC, isDouble } = operands;
  load(A, registers, sourceA, isDouble);
  load(B, registers, sourceB || sourceA, isDouble);
  load(C, registers, sourceC || sourceA, isDouble);
  const hasNan = Number.isNaN(work[A]) || Number.isNaN(work[B]) || Number.isNaN(work[C]);
  return hasNan ? signallingFlag(registers, operands) : INVALID;
}

function finish(registers: Registers, operands: Operands, isDouble: boolean): number {
  const flags = Number.isNaN(work[RESULT]) ? nanFlag(registers, operands) : 0;
  storeResult(registers, operands.target, isDouble);
  return flags;
}

function loadTwo(registers: Registers, { sourceA, sourceB, isDouble }: Operands): void {
  load(A, registers, sourceA, isDouble);
  load(B, registers, sourceB, isDouble);
}

export const calculate =
  (arithmetic: Arithmetic): Action =>
  (registers, operands, mode) => {
    loadTwo(registers, operands);
    return arithmetic(operands.isDouble, mode) | finish(registers, operands, operands.isDouble);
  };

export const fuse =
  (productSign: 1 | -1, addendSign: 1 | -1): Action =>
  (registers, operands, mode) => {
    loadTwo(registers, operands);
    load(C, registers, operands.sourceC, operands.isDouble);
    work[A] *= productSign;
    work[C] *= addendSign;
    return multiplyAdd(operands.isDouble, mode) | finish(registers, operands, operands.isDouble);
  };

export const changeFormat: Action = (registers, operands, mode) => {
  load(A, registers, operands.sourceA, operands.isDouble);
  return convert(operands.isDouble, mode) | finish(registers, operands, !operands.isDouble);
};

export const extreme =
  (isMaximum: boolean): Action =>
  (registers, operands) => {
    loadTwo(registers, operands);
    const flags = Number.isNaN(work[A] + work[B]) ? signallingFlag(registers, operands) : 0;
    if (Number.isNaN(work[A])) work[A] = work[B];
    if (Number.isNaN(work[B])) work[B] = work[A];
    work[RESULT] = isMaximum ? Math.max(work[A], work[B]) : Math.min(work[A], work[B]);
    storeResult(registers, operands.target, operands.isDouble);
    return flags;
  };

export const compare =
  (ifLess: 0 | 1, ifEqual: 0 | 1): Action =>
  (registers, operands) => {
    loadTwo(registers, operands);
    setWords(registers.words, operands.target, 0, work[A] < work[B] ? ifLess : work[A] === work[B] ? ifEqual : 0);
    if (!Number.isNaN(work[A]) && !Number.isNaN(work[B])) return 0;
    return ifLess ? INVALID : signallingFlag(registers, operands);
  };

/** `signOf` takes the words that hold the two signs. */
export const injectSign =
  (signOf: (a: number, b: number) => number): Action =>
  ({ words }, { target, sourceA, sourceB, isDouble }) => {
    const a = isDouble ? words[2 * sourceA + 1] : singleBits(words, sourceA);
    const b = isDouble ? words[2 * sourceB + 1] : singleBits(words, sourceB);
    const signed = (a & ~SIGN) | (signOf(a >> 31, b >> 31) & SIGN);
    setWords(words, target, isDouble ? signed : BOX, isDouble ? words[2 * sourceA] : signed);
    return 0;
  };

export const classify: Action = (registers, { target, sourceA, isDouble }) => {
  load(A, registers, sourceA, isDouble);
  const size = Math.abs(work[A]);
  const rank = size === 0 ? 0 : size < (isDouble ? 2 ** -1022 : 2 ** -126) ? 1 : size < Infinity ? 2 : 3;
  let bit = registers.words[2 * sourceA + (isDouble ? 1 : 0)] < 0 ? 3 - rank : 4 + rank;
  if (Number.isNaN(size)) bit = isSignalling(registers.words, sourceA, isDouble) ? 8 : 9;
  setWords(registers.words, target, 0, 1 << bit);
  return 0;
};

export const moveToInteger: Action = ({ words }, { target, sourceA, isDouble }) => {
  setWords(words, target, isDouble ? words[2 * sourceA + 1] : words[2 * sourceA] >> 31, words[2 * sourceA]);
  return 0;
};

export const moveFromInteger: Action = ({ words }, { target, sourceA, isDouble }) => {
  setWords(words, target, isDouble ? words[2 * sourceA + 1] : BOX, words[2 * sourceA]);
  return 0;
};

export function toInteger(bits: 32 | 64, isSigned: boolean): Action {
  const end = 2 ** (isSigned ? bits - 1 : bits);
  const least = isSigned ? -end : 0;
  return (registers, { target, sourceA, isDouble }, mode) => {
    load(RESULT, registers, sourceA, isDouble);
    const flags = roundToInteger(mode);
    const whole = work[RESULT];
    if (whole >= least && whole < end) {
      setWords(registers.words, target, bits === 32 ? whole >> 31 : Math.floor(whole / WORD) | 0, whole | 0);
      return flags;
    }
    const fill = whole < least ? 0 : -1;
    const top = isSigned ? fill ^ SIGN : fill;
    setWords(registers.words, target, bits === 32 ? top >> 31 : top, bits === 32 ? top : fill);
    return INVALID;
  };
}

/** The sum of the integer's two words, rounded once. */
export const fromInteger =
  (bits: 32 | 64, isSigned: boolean): Action =>
  (registers, { target, sourceA, isDouble }, mode) => {
    const low = registers.words[2 * sourceA];
    const high = registers.words[2 * sourceA + 1];
    work[A] = bits === 32 ? 0 : (isSigned ? high : high >>> 0) * WORD;
    work[B] = bits === 32 && isSigned ? low : low >>> 0;
    const flags = add(isDouble, mode);
    storeResult(registers, target, isDouble);
    return flags;
  };

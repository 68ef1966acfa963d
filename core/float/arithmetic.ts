// Each operation reads work[A], work[B] and work[C], leaves work[RESULT], and returns its flags. The caller judges NaNs.
// The host rounds to nearest, and the error of that rounding is found exactly, which settles every mode and flag.
import { exactFused, exactProduct, exactQuotient, exactSum } from './exact.js';
import { A, B, C, DIVIDE_BY_ZERO, DOWN, ERROR, INVALID, RESULT, work } from './registers.js';
import { roundDouble, roundSingle, roundToOdd } from './rounding.js';

export type Arithmetic = (isDouble: boolean, mode: number) => number;

/** Cuts a double into halves whose products are exact. */
export const SPLITTER = 2 ** 27 + 1;
/** Below this, the error of a product may itself underflow. */
export const LEAST_SAFE_PRODUCT = 2 ** -960;

/** Knuth's exact sum of RESULT and ERROR, in place. The error is not finite if anything overflowed. */
function twoSum(): void {
  const x = work[RESULT];
  const y = work[ERROR];
  const sum = x + y;
  const partOfY = sum - x;
  work[RESULT] = sum;
  work[ERROR] = x - (sum - partOfY) + (y - partOfY);
}

/** Dekker's exact product of two slots. Returns whether it is in the range where that holds. */
function twoProduct(first: number, second: number): boolean {
  const x = work[first];
  const y = work[second];
  const xHigh = x * SPLITTER - (x * SPLITTER - x);
  const yHigh = y * SPLITTER - (y * SPLITTER - y);
  const xLow = x - xHigh;
  const yLow = y - yHigh;
  const product = x * y;
  const error = xHigh * yHigh - product + xHigh * yLow + xLow * yHigh + xLow * yLow;
  work[RESULT] = product;
  work[ERROR] = error;
  return Math.abs(product) > LEAST_SAFE_PRODUCT && Number.isFinite(error);
}

const isOrdinary = (slot: number): boolean => work[slot] !== 0 && Number.isFinite(work[slot]);

export const add: Arithmetic = (isDouble, mode) => {
  work[RESULT] = work[A];
  work[ERROR] = work[B];
  twoSum();
  if (!Number.isFinite(work[ERROR])) return Number.isFinite(work[A]) && Number.isFinite(work[B]) ? exactSum(mode) : 0;
  // Rounding down, terms that cancel give -0.
  if (work[RESULT] === 0 && mode === DOWN) work[RESULT] = -(-work[A] - work[B]);
  if (isDouble) return roundDouble(mode);
  roundToOdd();
  return roundSingle(mode);
};

export const subtract: Arithmetic = (isDouble, mode) => {
  work[B] = -work[B];
  return add(isDouble, mode);
};

export const multiply: Arithmetic = (isDouble, mode) => {
  if (isDouble && twoProduct(A, B)) return roundDouble(mode);
  work[RESULT] = work[A] * work[B];
  if (!isOrdinary(A) || !isOrdinary(B)) return 0;
  return isDouble ? exactProduct(mode) : roundSingle(mode);
};

/** Boldo and Melquiond, "Emulation of a FMA and correctly rounded sums: proved algorithms using rounding to odd". */
export const multiplyAdd: Arithmetic = (isDouble, mode) => {
  if (!isDouble || !isOrdinary(A) || !isOrdinary(B)) {
    // The product is exact. Zero times infinity is invalid even when the addend is a quiet NaN.
    const product = work[A] * work[B];
    const flags = Number.isNaN(product) && !Number.isNaN(work[A] + work[B]) ? INVALID : 0;
    work[A] = product;
    work[B] = work[C];
    return flags | add(isDouble, mode);
  }
  if (!Number.isFinite(work[C])) {
    work[RESULT] = work[C];
    return 0;
  }
  if (!twoProduct(A, B)) return exactFused(mode);
  const productError = work[ERROR];
  work[ERROR] = work[C];
  twoSum();
  const head = work[RESULT];
  work[RESULT] = productError;
  twoSum();
  if (!Number.isFinite(work[ERROR])) return exactFused(mode);
  roundToOdd();
  work[ERROR] = head;
  twoSum();
  if (!Number.isFinite(work[ERROR])) return exactFused(mode);
  if (work[RESULT] === 0 && mode === DOWN) work[RESULT] = -0;
  return roundDouble(mode);
};

/** A quotient or root is never a tie, so only the side on which it lies matters. */
const SLIGHT = 2 ** -60;

export const divide: Arithmetic = (isDouble, mode) => {
  const quotient = (work[RESULT] = work[C] = work[A] / work[B]);
  if (!isOrdinary(A) || !isOrdinary(B)) return isOrdinary(A) && work[B] === 0 ? DIVIDE_BY_ZERO : 0;
  if (!isDouble) return roundSingle(mode);
  if (Math.abs(quotient) < LEAST_SAFE_PRODUCT || !twoProduct(C, B)) return exactQuotient(mode);
  const remainder = work[A] - work[RESULT] - work[ERROR];
  work[RESULT] = quotient;
  work[ERROR] = remainder === 0 ? 0 : quotient * (remainder < 0 === work[A] < 0 ? SLIGHT : -SLIGHT);
  return roundDouble(mode);
};

export const squareRoot: Arithmetic = (isDouble, mode) => {
  const root = (work[RESULT] = Math.sqrt(work[A]));
  if (!isOrdinary(RESULT)) return 0;
  if (!isDouble) return roundSingle(mode);
  // Scaling toward 1 keeps the square and its error in range.
  const scale = root < 1 ? 2 ** 200 : 2 ** -200;
  work[C] = root * scale;
  twoProduct(C, C);
  const remainder = work[A] * scale * scale - work[RESULT] - work[ERROR];
  work[RESULT] = root;
  work[ERROR] = remainder === 0 ? 0 : root * (remainder > 0 ? SLIGHT : -SLIGHT);
  return roundDouble(mode);
};

/** To the other format. */
export const convert: Arithmetic = (isFromDouble, mode) => {
  work[RESULT] = work[A];
  return isFromDouble && isOrdinary(A) ? roundSingle(mode) : 0;
};

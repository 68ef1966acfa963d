// Each function rounds work[RESULT] in place. Those that return a number return the flags raised.
import { DOWN, ERROR, INEXACT, NEAREST_AWAY, NEAREST_EVEN, OVERFLOW, RESULT, UNDERFLOW, UP } from './registers.js';
import { work, workWords } from './registers.js';

const LOW = 2 * RESULT;
const HIGH = LOW + 1;
const LEAST_NORMAL_SINGLE = 2 ** -126;
const GREATEST_SINGLE = 2 ** 128 - 2 ** 104;
/** The gap between 24-bit numbers, by a double's exponent field. Nothing is gained by going far below the singles. */
const SINGLE_GAPS = Float64Array.from({ length: 2048 }, (_, field) => 2 ** Math.max(field - 1023 - 23, -150));

/** Whether the mode takes every inexact value of this sign away from zero. */
export const isOutward = (mode: number, isNegative: boolean): boolean => mode === (isNegative ? DOWN : UP);

export const overflowsToInfinity = (mode: number, isNegative: boolean): boolean =>
  mode === NEAREST_EVEN || mode === NEAREST_AWAY || isOutward(mode, isNegative);

function stepOutward(): void {
  if ((workWords[LOW] = (workWords[LOW] + 1) | 0) === 0) workWords[HIGH]++;
}

function stepInward(): void {
  if ((workWords[LOW] = (workWords[LOW] - 1) | 0) === -1) workWords[HIGH]--;
}

/** Keeps the fact that there was an error in the last bit, so that a later, coarser rounding is still right. */
export function roundToOdd(): void {
  if (work[ERROR] === 0 || (workWords[LOW] & 1) === 1) return;
  if (work[ERROR] < 0 === work[RESULT] < 0) stepOutward();
  else stepInward();
}

/** From the nearest double and its error. The result must be exact or normal. */
export function roundDouble(mode: number): number {
  const nearest = work[RESULT];
  const error = work[ERROR];
  if (error === 0) return 0;
  if (mode === NEAREST_EVEN) return INEXACT;
  const isShort = error < 0 === nearest < 0;
  if (mode === NEAREST_AWAY) {
    const isTie = nearest + 2 * error - nearest === 2 * error;
    if (isShort && isTie) stepOutward();
  } else if (isOutward(mode, nearest < 0)) {
    if (isShort) stepOutward();
  } else if (!isShort) stepInward();
  return Number.isFinite(work[RESULT]) ? INEXACT : INEXACT | OVERFLOW;
}

export function roundToInteger(mode: number): number {
  const value = work[RESULT];
  const whole = Math.trunc(value);
  if (whole === value) return 0;
  const rest = Math.abs(value - whole);
  let goesOutward: boolean;
  if (mode === NEAREST_EVEN) goesOutward = rest > 0.5 || (rest === 0.5 && Math.trunc(whole / 2) * 2 !== whole);
  else goesOutward = mode === NEAREST_AWAY ? rest >= 0.5 : isOutward(mode, value < 0);
  work[RESULT] = goesOutward ? whole + (value < 0 ? -1 : 1) : whole;
  return INEXACT;
}

/** From a double that is on the same side of every 25-bit number as the true value, or is that value. */
export function roundSingle(mode: number): number {
  const value = work[RESULT];
  const nearest = Math.fround(value);
  if (nearest === value) return 0;
  if (mode === NEAREST_EVEN && Math.abs(nearest) > LEAST_NORMAL_SINGLE && Math.abs(nearest) < Infinity) {
    work[RESULT] = nearest;
    return INEXACT;
  }
  const gap = SINGLE_GAPS[(workWords[HIGH] >>> 20) & 0x7ff];
  work[RESULT] = value / gap;
  roundToInteger(mode);
  const unbounded = work[RESULT] * gap;
  if (Math.abs(unbounded) > GREATEST_SINGLE) {
    work[RESULT] = (value < 0 ? -1 : 1) * (overflowsToInfinity(mode, value < 0) ? Infinity : GREATEST_SINGLE);
    return OVERFLOW | INEXACT;
  }
  if (Math.abs(unbounded) >= LEAST_NORMAL_SINGLE) {
    work[RESULT] = unbounded;
    return INEXACT;
  }
  work[RESULT] = value * 2 ** 149;
  roundToInteger(mode);
  work[RESULT] *= 2 ** -149;
  return UNDERFLOW | INEXACT;
}

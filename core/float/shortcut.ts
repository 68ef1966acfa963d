// The commonest double operations, for when rounding is to nearest and the inexact flag is already set.
import type { Operands } from './actions.js';
import { LEAST_SAFE_PRODUCT, SPLITTER } from './arithmetic.js';

export const NO_SHORTCUT = 0;
const ADD = 1;
const SUBTRACT = 2;
const MULTIPLY = 3;
/** The fused operations add these two to it. */
const FUSE = 4;
const NEGATE_ADDEND = 1;
const NEGATE_PRODUCT = 2;

export const SHORTCUTS: Readonly<Record<string, number | undefined>> = {
  'fadd.d': ADD,
  'fsub.d': SUBTRACT,
  'fmul.d': MULTIPLY,
  'fmadd.d': FUSE,
  'fmsub.d': FUSE + NEGATE_ADDEND,
  'fnmsub.d': FUSE + NEGATE_PRODUCT,
  'fnmadd.d': FUSE + NEGATE_PRODUCT + NEGATE_ADDEND,
};

/** Gives false, and changes nothing, if another flag might be due or the result might be wrong. */
export function takeShortcut(shortcut: number, doubles: Float64Array, operands: Operands): boolean {
  let a = doubles[operands.sourceA];
  const b = doubles[operands.sourceB];
  let result: number;
  if (shortcut === ADD) result = a + b;
  else if (shortcut === SUBTRACT) result = a - b;
  else if (shortcut === MULTIPLY) {
    result = a * b;
    if (Math.abs(result) < LEAST_SAFE_PRODUCT) return false;
  } else {
    // As `fuseDoubles` in inline/arithmetic.ts, which says why a long tail is safe.
    if (shortcut & NEGATE_PRODUCT) a = -a;
    const c = shortcut & NEGATE_ADDEND ? -doubles[operands.sourceC] : doubles[operands.sourceC];
    const product = a * b;
    if (Math.abs(product) < LEAST_SAFE_PRODUCT) return false;
    const aHigh = a * SPLITTER - (a * SPLITTER - a);
    const bHigh = b * SPLITTER - (b * SPLITTER - b);
    const error = aHigh * bHigh - product + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
    const head = product + c;
    const sumError = product - (head - (head - product)) + (c - (head - product));
    const tail = sumError + error;
    const isShort = tail * SPLITTER - (tail * SPLITTER - tail) === tail;
    if (isShort && (tail - sumError !== error || tail - error !== sumError)) return false;
    result = head + tail;
  }
  if (!Number.isFinite(result)) return false;
  doubles[operands.target] = result;
  return true;
}

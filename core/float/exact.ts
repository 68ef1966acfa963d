// Double arithmetic in big integers, for the ends of the range. Operands are finite, and only an addend may be zero.
import { A, B, C, DOWN, INEXACT, NEAREST_AWAY, NEAREST_EVEN, OVERFLOW, RESULT, UNDERFLOW, work } from './registers.js';
import { isOutward, overflowsToInfinity } from './rounding.js';

const PRECISION = 53;
const FRACTION_BITS = 52n;
/** The exponent of a subnormal's last bit. */
const LEAST_EXPONENT = -1074;
const INFINITY_BITS = 0x7ffn << FRACTION_BITS;
/** Enough that a quotient has two bits to spare, even from a subnormal. */
const EXTRA_BITS = 112;

const workBits = new BigUint64Array(work.buffer);
const bitLength = (value: bigint): number => value.toString(2).length;

/** The value is digits × 2^exponent. */
interface Exact {
  readonly digits: bigint;
  readonly exponent: number;
}

function exactly(slot: number): Exact {
  const field = Number(workBits[slot] >> FRACTION_BITS) & 0x7ff;
  const magnitude = BigInt.asUintN(PRECISION - 1, workBits[slot]) | (field > 0 ? 1n << FRACTION_BITS : 0n);
  return { digits: work[slot] < 0 ? -magnitude : magnitude, exponent: LEAST_EXPONENT + Math.max(field - 1, 0) };
}

function dropBits(magnitude: bigint, count: number, isNegative: boolean, mode: number): [bigint, isExact: boolean] {
  const kept = magnitude >> BigInt(count);
  const rest = count > 0 ? BigInt.asUintN(count, magnitude) : 0n;
  if (rest === 0n) return [kept, true];
  const half = 1n << BigInt(count - 1);
  let goesOutward = mode === NEAREST_AWAY ? rest >= half : isOutward(mode, isNegative);
  if (mode === NEAREST_EVEN) goesOutward = rest + (kept & 1n) > half;
  return [goesOutward ? kept + 1n : kept, false];
}

function round({ digits, exponent }: Exact, mode: number): number {
  if (digits === 0n) {
    work[RESULT] = mode === DOWN ? -0 : 0;
    return 0;
  }
  const isNegative = digits < 0n;
  const magnitude = isNegative ? -digits : digits;
  const excess = bitLength(magnitude) - PRECISION;
  const lastBit = Math.max(exponent + excess, LEAST_EXPONENT);
  const [kept, isExact] = dropBits(magnitude, lastBit - exponent, isNegative, mode);
  // The leading bit, and any carry out of rounding, add themselves to the exponent field.
  const bits = (BigInt(lastBit - LEAST_EXPONENT) << FRACTION_BITS) + kept;
  const sign = isNegative ? 1n << 63n : 0n;
  if (bits >= INFINITY_BITS) {
    workBits[RESULT] = sign | (overflowsToInfinity(mode, isNegative) ? INFINITY_BITS : INFINITY_BITS - 1n);
    return OVERFLOW | INEXACT;
  }
  workBits[RESULT] = sign | bits;
  if (isExact) return 0;
  // Tininess is judged after rounding to full precision, as if the exponent had no bound.
  const [unbounded] = dropBits(magnitude, excess, isNegative, mode);
  return exponent + excess + bitLength(unbounded) < LEAST_EXPONENT + PRECISION ? UNDERFLOW | INEXACT : INEXACT;
}

function sum(x: Exact, y: Exact): Exact {
  const exponent = Math.min(x.exponent, y.exponent);
  const aligned = (term: Exact): bigint => term.digits << BigInt(term.exponent - exponent);
  return { digits: aligned(x) + aligned(y), exponent };
}

const product = (x: Exact, y: Exact): Exact => ({ digits: x.digits * y.digits, exponent: x.exponent + y.exponent });

export const exactSum = (mode: number): number => round(sum(exactly(A), exactly(B)), mode);
export const exactProduct = (mode: number): number => round(product(exactly(A), exactly(B)), mode);
export const exactFused = (mode: number): number => round(sum(product(exactly(A), exactly(B)), exactly(C)), mode);

export function exactQuotient(mode: number): number {
  const [x, y] = [exactly(A), exactly(B)];
  const scaled = x.digits << BigInt(EXTRA_BITS);
  const quotient = scaled / y.digits;
  const sticky = scaled % y.digits === 0n ? 0n : quotient < 0n ? -1n : 1n;
  return round({ digits: 2n * quotient + sticky, exponent: x.exponent - y.exponent - EXTRA_BITS - 1 }, mode);
}

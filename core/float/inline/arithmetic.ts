// Fast paths for arithmetic that rounds to nearest.
import { I32 } from '../../../sim/wasm/encoder.js';
import { when } from '../../../sim/wasm/statements.js';
import type { Term } from '../../../sim/wasm/terms.js';
import { LEAST_SAFE_PRODUCT, SPLITTER } from '../arithmetic.js';
import type { FastPath } from './path.js';
import { differs, equals, floatBits, isBelow, minus, negated, not, over, plus, root, size, times } from './terms.js';

/** Taking away the larger term is exact, so one of the two differences shows any error. */
const isInexactSum = (sum: Term, a: Term, b: Term): Term => differs(minus(sum, a), b).or(differs(minus(sum, b), a));

/** The exponent of the lowest set bit, plus a bias. For a subnormal it is one short. */
function lowestBit(value: Term): Term {
  const bits = floatBits(value);
  return bits
    .shr(52)
    .and(0x7ff)
    .add(bits.or(1n << 52n).trailingZeros());
}
const LOWEST_BIT_OF_ONE = 1075;

/** Odd numbers have an odd product, so rounding shows in the lowest bit. The product must be zero or normal. */
const isInexactProduct = (product: Term, a: Term, b: Term): Term =>
  lowestBit(product)
    .add(LOWEST_BIT_OF_ONE)
    .ne(lowestBit(a).add(lowestBit(b)))
    .and(differs(product, 0));

/** May also say so of exact factors of a subnormal. */
const areInexactFactors = (product: Term, a: Term, b: Term): Term =>
  differs(times(a, b), product)
    .or(isInexactProduct(product, a, b))
    .or(isBelow(size(product), 2 ** -1021).and(differs(product, 0)));

const hasZero = (a: Term, b: Term): Term => equals(a, 0).or(equals(b, 0));

export function add(path: FastPath, isSubtraction: boolean): void {
  const [a, b] = path.sources();
  const sum = path.keep(isSubtraction ? minus(a, b) : plus(a, b));
  const isInexact = (): Term => isInexactSum(sum, a, isSubtraction ? negated(b) : b);
  if (!path.isDouble) return path.roundToSingle(sum, isInexact);
  path.require(isBelow(size(sum), Infinity));
  path.checkRounding(isInexact);
  path.site.write(sum);
}

function finish(path: FastPath, result: Term, isTrulyZero: Term, isInexact: () => Term): void {
  if (!path.isDouble) return path.roundToSingle(result);
  path.requireNormal(result, true, isTrulyZero);
  path.checkRounding(isInexact);
  path.site.write(result);
}

export function multiply(path: FastPath): void {
  const [a, b] = path.sources();
  const product = path.keep(times(a, b));
  finish(path, product, hasZero(a, b), () => isInexactProduct(product, a, b));
}

export function divide(path: FastPath): void {
  const [a, b] = path.sources();
  const quotient = path.keep(over(a, b));
  finish(path, quotient, equals(a, 0), () => areInexactFactors(a, quotient, b));
}

export function squareRoot(path: FastPath): void {
  const [a] = path.sources();
  const result = path.keep(root(a));
  finish(path, result, equals(a, 0), () => areInexactFactors(a, result, result));
}

/** The low bits of a double that lies halfway between two singles. */
const HALFWAY = 1 << 28;

function fuseSingles(path: FastPath, a: Term, b: Term, c: Term): void {
  const product = path.keep(times(a, b));
  const sum = path.keep(plus(product, c));
  const isInexact = (): Term => isInexactSum(sum, product, c);
  when(
    floatBits(sum)
      .to(I32)
      .and(2 * HALFWAY - 1)
      .eq(HALFWAY),
    () => path.site.giveUp(isInexact()),
  );
  path.roundToSingle(sum, isInexact);
}

function productError({ keep }: FastPath, product: Term, a: Term, b: Term): Term {
  const [[aHigh, aLow], [bHigh, bLow]] = [a, b].map((whole) => {
    const scaled = keep(times(whole, SPLITTER));
    const high = keep(minus(scaled, minus(scaled, whole)));
    return [high, keep(minus(whole, high))];
  });
  const crossed = plus(plus(minus(times(aHigh, bHigh), product), times(aHigh, bLow)), times(aLow, bHigh));
  return keep(plus(crossed, times(aLow, bLow)));
}

/**
 * The true value is head + sumError + error. Adding the two errors first rounds twice, which misleads only if it
 * makes the last sum a tie; and then their total, the tail, has no more than a few bits.
 */
function fuseDoubles(path: FastPath, a: Term, b: Term, c: Term): void {
  const { keep, site } = path;
  const product = keep(times(a, b));
  const error = productError(path, product, a, b);
  const head = keep(plus(product, c));
  const partOfC = keep(minus(head, product));
  const sumError = keep(plus(minus(product, minus(head, partOfC)), minus(c, partOfC)));
  // Negated so that a tail of zero, which is then always +0, keeps the sign of a zero head.
  const negatedTail = keep(minus(minus(0, error), sumError));
  const tail = negated(negatedTail);
  const result = keep(minus(head, negatedTail));
  path.require(isBelow(size(result), Infinity));
  when(not(isBelow(LEAST_SAFE_PRODUCT, size(product))), () => path.require(hasZero(a, b)));
  when(not(floatBits(negatedTail).to(I32)), () => site.giveUp(isInexactSum(tail, sumError, error)));
  path.checkRounding(() => isInexactSum(result, head, tail));
  site.write(result);
}

export function fuse(path: FastPath, negatesProduct: boolean, negatesAddend: boolean): void {
  const [a, b, c] = path.sources();
  const signed = (value: Term, negates: boolean): Term => (negates ? path.keep(negated(value)) : value);
  (path.isDouble ? fuseDoubles : fuseSingles)(path, signed(a, negatesProduct), b, signed(c, negatesAddend));
}

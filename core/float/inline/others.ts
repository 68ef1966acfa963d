// Fast paths for conversions, comparisons and moves.
import { F64, I64 } from '../../../sim/wasm/encoder.js';
import { type Term, select, termOf } from '../../../sim/wasm/terms.js';
import { DYNAMIC, NEAREST_EVEN } from '../registers.js';
import { BOX_BITS, type FastPath } from './path.js';
import { ceiling, differs, equals, extendedWord, floatBits, floatValue, floor, fromUnsigned } from './terms.js';
import { isAtMost, isBelow, nearestInteger, negated, plus, size, toUnsigned, truncated, withSignOf } from './terms.js';

/** A whole half would carry the double just below 0.5 up to 1. */
const NEARLY_HALF = 0.5 - 2 ** -54;
const nearestAway = (value: Term): Term => truncated(plus(value, withSignOf(NEARLY_HALF, value)));
/** By rounding mode. */
const TO_WHOLE = [nearestInteger, truncated, floor, ceiling, nearestAway];

export function toInteger(path: FastPath, bits: number, isSigned: boolean): void {
  const [value] = path.sources();
  const mode = path.operation.mode === DYNAMIC ? NEAREST_EVEN : path.operation.mode;
  const whole = path.keep(TO_WHOLE[mode](value));
  const end = 2 ** (isSigned ? bits - 1 : bits);
  path.require(isAtMost(isSigned ? -end : 0, whole));
  path.require(isBelow(whole, end));
  path.checkRounding(() => differs(whole, value), mode);
  if (bits === 32) path.site.write(extendedWord(whole.to(I64)));
  else path.site.write(isSigned ? whole.to(I64) : toUnsigned(whole));
}

export function fromInteger(path: FastPath, bits: number, isSigned: boolean): void {
  const source = floatBits(path.site.read(path.operation.sourceA));
  const integer = bits === 64 ? source : isSigned ? extendedWord(source) : source.and(0xffffffffn);
  const value = path.keep(isSigned || bits === 32 ? integer.to(F64) : fromUnsigned(integer));
  const mayBeInexact = bits === 64 ? (): Term => isAtMost(2 ** 53, size(value)) : undefined;
  if (path.isDouble) {
    path.checkRounding(mayBeInexact);
    return path.site.write(value);
  }
  if (mayBeInexact) path.site.giveUp(mayBeInexact());
  path.roundToSingle(value);
}

export function changeFormat(path: FastPath): void {
  const [value] = path.sources();
  if (path.isDouble) return path.roundToSingle(value);
  path.site.giveUp(differs(value, value));
  path.checkRounding();
  path.site.write(value);
}

/** A comparison, or the least or greatest of two. */
export function order(path: FastPath, resultOf: (a: Term, b: Term) => Term): void {
  const [a, b] = path.sources();
  path.require(equals(a, a));
  path.require(equals(b, b));
  const result = resultOf(a, b);
  if (result.type === F64) path.writeFloat(result, path.isDouble);
  else path.site.write(result.to(I64));
}

export function injectSign(path: FastPath, how: 'copy' | 'negate' | 'xor'): void {
  const { sourceA, sourceB } = path.operation;
  if (path.isDouble && sourceA === sourceB) {
    const value = path.site.read(sourceA);
    return path.site.write(how === 'copy' ? value : (how === 'negate' ? negated : size)(floatValue(value)));
  }
  const [a, b] = [path.bits(sourceA), path.bits(sourceB)];
  const flips = how === 'xor' ? b : a.xor(how === 'copy' ? b : b.xor(-1n));
  path.site.write(a.xor(flips.and(1n << (path.isDouble ? 63n : 31n))));
}

export function classify(path: FastPath): void {
  const [value] = path.sources();
  path.require(equals(value, value));
  const magnitude = path.keep(size(value));
  const leastNormal = path.isDouble ? 2 ** -1022 : 2 ** -126;
  const rank = path.keep(isBelow(0, magnitude).add(isAtMost(leastNormal, magnitude)).add(equals(magnitude, Infinity)));
  const isNegative = floatBits(value).ge(1n << 63n);
  path.site.write(select(isNegative, termOf(8).shr(rank), termOf(16).shl(rank)).to(I64));
}

export function move({ operation, site, isDouble }: FastPath): void {
  const source = site.read(operation.sourceA);
  if (isDouble) site.write(source);
  else site.write(operation.sourceA < 32 ? floatBits(source).or(BOX_BITS) : extendedWord(floatBits(source)));
}

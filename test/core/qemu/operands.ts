// Register values that crowd the corners, and sets of floating-point operands whose result does.
import { randomWords } from '../../../sim/hashing.js';

export class Dice {
  readonly word: () => number;

  constructor(seed: number) {
    this.word = randomWords(seed);
  }

  below = (count: number) => (this.word() >>> 0) % count;
  between = (least: number, most: number) => least + this.below(most - least + 1);
  oneIn = (count: number) => this.below(count) === 0;
  pick = <T>(items: readonly T[]) => items[this.below(items.length)];
  bits = (count: number) => BigInt.asUintN(count, (BigInt(this.word()) << 32n) | BigInt(this.word() >>> 0));
}

/** Random bits, runs of ones, or a few bits: the patterns that make carries and ties. */
function pattern(dice: Dice, width: number) {
  const bit = () => 1n << BigInt(dice.below(width + 1));
  const shapes = [
    () => dice.bits(width),
    () => dice.bits(width),
    () => dice.bits(width) & -bit(),
    () => dice.bits(width) & (bit() - 1n),
    () => bit() - bit(),
    () => bit() + bit(),
    () => BigInt(dice.between(-3, 3)),
  ];
  return BigInt.asUintN(width, dice.pick(shapes)());
}

export function integer(dice: Dice) {
  if (dice.oneIn(2)) return pattern(dice, 64);
  if (dice.oneIn(3)) return (dice.bits(32) << 32n) | BigInt(dice.pick([0, 1, 2 ** 31, 2 ** 31 - 1, 2 ** 32 - 1]));
  const edge = dice.pick([0n, 0n, 32n, 64n, 1n << 31n, 1n << 32n, 1n << 63n, 1n << BigInt(dice.below(64))]);
  return BigInt.asUintN(64, (dice.oneIn(2) ? edge : -edge) + BigInt(dice.pick([0, 0, -1, -1, 1, 2])));
}

const view = new DataView(new ArrayBuffer(8));

export const DOUBLE = {
  width: 64,
  fraction: 52,
  bias: 1023,
  bitsOf: (value: number) => (view.setFloat64(0, value), view.getBigUint64(0)),
  valueOf: (bits: bigint) => (view.setBigUint64(0, bits), view.getFloat64(0)),
};
export type Format = typeof DOUBLE;
export const SINGLE: Format = {
  width: 32,
  fraction: 23,
  bias: 127,
  bitsOf: (value) => (view.setFloat32(0, value), BigInt(view.getUint32(0))),
  valueOf: (bits) => (view.setUint32(0, Number(bits)), view.getFloat32(0)),
};

function assembled(dice: Dice, { width, fraction, bias }: Format, exponent: number, digits = pattern(dice, fraction)) {
  const field = Math.min(Math.max(exponent + bias, 0), 2 * bias + 1);
  return (dice.bits(1) << BigInt(width - 1)) | (BigInt(field) << BigInt(fraction)) | digits;
}

const tame = (dice: Dice, format: Format) => assembled(dice, format, dice.between(-4, 4));

function wild(dice: Dice, format: Format) {
  const { bias, fraction } = format;
  if (dice.oneIn(5)) return assembled(dice, format, dice.pick([-bias, -bias, 0, bias + 1]), 0n);
  if (dice.oneIn(8)) return assembled(dice, format, dice.pick([-bias, bias + 1]));
  const near = dice.pick([0, 0, fraction, -bias, fraction - bias, bias, bias >> 1, -bias >> 1, bias - 27, 31, 63]);
  return assembled(dice, format, dice.oneIn(4) ? dice.between(-bias, bias) : near + dice.between(-3, 3));
}

/** Operands for `operation`, which is a mnemonic up to its first dot. */
function related(dice: Dice, format: Format, operation: string): bigint[] {
  const { bias, fraction, bitsOf, valueOf } = format;
  const any = () => (dice.oneIn(2) ? tame : wild)(dice, format);
  const about = (value: number) =>
    BigInt.asUintN(format.width, bitsOf(value) + BigInt(dice.pick([0, 0, 1, -1, 2, -2])));
  const signed = (value: number) => (dice.oneIn(2) ? value : -value);
  const exponentOf = (value: number) => Math.floor(Math.log2(Math.abs(value))) | 0;
  const below = (value: number) => assembled(dice, format, exponentOf(value) - dice.between(-2, 2 * fraction + 6));
  const edge = signed(2 ** dice.pick([1 - bias, 1 - bias, 1 - bias - fraction, bias, dice.between(-bias, bias)]));
  const [first, second] = [any(), any()];
  const [a, b] = [valueOf(first), valueOf(second)];
  const twice = dice.pick([1, 2]);
  if (operation === 'fmul') return [first, about((edge / a) * twice)];
  if (operation === 'fdiv') return [about(dice.oneIn(2) ? edge * b * twice : a * b), second];
  if (operation === 'fsqrt') return [dice.oneIn(2) ? about(a * a) : bitsOf(Math.abs(a))];
  if (operation === 'fcvt') {
    const single = SINGLE.valueOf(wild(dice, SINGLE));
    const limit = 2 ** dice.pick([0, 1, 2, 23, 31, 31, 32, 32, 52, 63, 64]) + dice.between(-6, 6) / 4;
    const brink = dice.pick([2 ** -126, 2 ** 128]) * (1 - dice.below(9) * 2 ** -26);
    return [about(signed(dice.pick([limit, limit, brink, single * (1 + 2 ** -24), dice.below(8) * 2 ** -151])))];
  }
  if (!/^fn?m(add|sub)$/.test(operation)) return [first, dice.oneIn(2) ? about(signed(a)) : below(a)];
  // A product within a hair of half the addend's last place is what rounding twice gets wrong.
  const halfPlace = 2 ** (exponentOf(b) - fraction - dice.between(0, 2)) * dice.pick([1, 1, 3]);
  const shapes = [
    () => [first, second, about(signed(a * b))],
    () => [first, second, below(a * b)],
    () => [first, second, assembled(dice, format, exponentOf(a * b) + dice.below(fraction + 4))],
    () => [first, about(halfPlace / a), second],
    () => [first, about((edge / a) * twice), dice.oneIn(2) ? about(signed(edge)) : below(edge)],
  ];
  return dice.pick(shapes)();
}

function boxed(dice: Dice, format: Format, bits: bigint, oneBadIn: number) {
  if (format === DOUBLE) return bits;
  const box = dice.oneIn(oneBadIn) ? dice.pick([0n, 0x7fffffffn, 0xfffffffen, dice.bits(32)]) : 0xffffffffn;
  return (box << 32n) | bits;
}

export const float = (dice: Dice, format: Format, isTame: boolean) =>
  boxed(dice, format, (isTame ? tame : wild)(dice, format), isTame ? 200 : 16);

export const floatsFor = (dice: Dice, format: Format, mnemonic: string) =>
  related(dice, format, mnemonic.split('.')[0]).map((bits) => boxed(dice, format, bits, 50));

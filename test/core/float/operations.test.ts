// Answers that follow from IEEE 754 and the RISC-V manual, and so need no peer.
import { expect, test } from 'vitest';
import { add, divide, multiply, multiplyAdd } from '../../../core/float/arithmetic.js';
import { FCSR, decodeFloat } from '../../../core/float/decode.js';
import { exactFused, exactProduct, exactQuotient, exactSum } from '../../../core/float/exact.js';
import { RESULT, work } from '../../../core/float/registers.js';
import { MODES } from '../qemu/instructions.js';
import { DOUBLE, Dice, SINGLE, float, floatsFor } from '../qemu/operands.js';
import { OPERATIONS, registersIn } from './support.js';

const { registers, bits, start } = registersIn(new ArrayBuffer(1024));
const [NX, UF, OF, DZ, NV] = [1, 2, 4, 8, 16];
const d = DOUBLE.bitsOf;
const box = (word: number) => (0xffffffffn << 32n) | BigInt(word);
const s = (value: number) => box(Number(SINGLE.bitsOf(value)));
const [QUIET, SIGNALLING, PAYLOAD] = [0x7ff8n << 48n, (0x7ffn << 52n) + 1n, (0xfff8n << 48n) + 5n];
const { MAX_VALUE: MOST, MIN_VALUE: LEAST, EPSILON: ULP } = Number;

function find(text: string) {
  const [name, mode = 'rne'] = text.split(' ');
  const field = mode === 'dyn' ? 7 : MODES.indexOf(mode);
  const found = OPERATIONS.find((each) => each.name === name && each.mode === field && each.sourceB !== 33);
  if (!found) throw new Error(`no ${text}`);
  return found;
}

test.each([
  ['fadd.d', 'a tie goes to even', [d(1), d(ULP / 2)], d(1), NX],
  ['fadd.d rmm', 'a tie goes away from zero', [d(-1), d(-ULP / 2)], d(-1 - ULP), NX],
  ['fadd.d rtz', 'the least shortfall counts', [d(1), d(-LEAST)], d(1 - ULP / 2), NX],
  ['fadd.d rup', 'the least excess overflows', [d(MOST), d(LEAST)], d(Infinity), OF | NX],
  ['fsub.d rdn', 'cancelling gives -0', [d(3), d(3)], d(-0), 0],
  ['fadd.d', 'a payload is dropped', [PAYLOAD, d(1)], QUIET, 0],
  ['fadd.s', 'a badly boxed single is a quiet NaN', [0x7f800001n, s(1)], box(0x7fc00000), 0],
  ['fmul.d rtz', 'overflow stops short of infinity', [d(MOST), d(2)], d(MOST), OF | NX],
  ['fmul.d', 'an exact subnormal is no underflow', [d(4 * LEAST), d(0.5)], d(2 * LEAST), 0],
  ['fmul.d', 'not tiny after rounding', [d(2 ** -1022 * (1 + ULP)), d(1 - ULP)], d(2 ** -1022), NX],
  ['fmul.d', 'tiny, though it rounds to a normal', [d(2 ** -1022), d(1 - ULP / 2)], d(2 ** -1022), UF | NX],
  ['fcvt.s.d', 'not tiny after rounding', [d(2 ** -126 * (1 - 2 ** -25))], s(2 ** -126), NX],
  ['fcvt.s.d', 'tiny, though it rounds to a normal', [d(2 ** -126 * (1 - 2 ** -24))], s(2 ** -126), UF | NX],
  ['fdiv.d', 'by zero', [d(-1), d(0)], d(-Infinity), DZ],
  ['fsqrt.d rdn', 'the nearest root of 2 is too large', [d(2)], d(Math.SQRT2 - ULP), NX],
  ['fmsub.d', 'the product is not rounded', [d(1 + ULP), d(1 - ULP), d(1)], d(-(ULP ** 2)), 0],
  ['fmadd.d', 'a hair below a tie', [d(1 + ULP), d(1 - ULP), d(2 ** 53 + 2)], d(2 ** 53 + 2), NX],
  ['fmadd.d', 'only the product overflows', [d(MOST), d(2), d(-MOST)], d(MOST), 0],
  ['fmadd.d', 'zero times infinity, plus a quiet NaN', [d(0), d(Infinity), QUIET], QUIET, NV],
  ['fnmadd.d', 'the terms are negated, not the sum', [d(1), d(1), d(-1)], d(0), 0],
  ['fmin.d', '-0 is below 0', [d(0), d(-0)], d(-0), 0],
  ['fmax.d', 'a signalling NaN loses', [SIGNALLING, d(-7)], d(-7), NV],
  ['feq.d', 'is quiet', [QUIET, QUIET], 0n, 0],
  ['fle.d', 'signals', [QUIET, d(0)], 0n, NV],
  ['fsgnjn.d', 'keeps a signalling NaN', [SIGNALLING, d(1)], SIGNALLING | (1n << 63n), 0],
  ['fclass.s', 'a negative subnormal', [s(-(2 ** -140))], 4n, 0],
  ['fmv.x.w', 'ignores the box', [0x1234_8000_0000n], box(0x80000000), 0],
  ['fcvt.wu.d rtz', 'a negative fraction is only inexact', [d(-0.9)], 0n, NX],
  ['fcvt.wu.d', 'the result is sign-extended', [d(2 ** 31)], box(0x80000000), 0],
  ['fcvt.w.d', 'a NaN gives the greatest', [PAYLOAD], 0x7fffffffn, NV],
  ['fcvt.l.d', '2^63 is out of range', [d(2 ** 63)], (1n << 63n) - 1n, NV],
  ['fcvt.s.l', 'rounds once', [(1n << 60n) + (1n << 36n) + 1n], s(2 ** 60 + 2 ** 37), NX],
])('%s: %s', (text, _, operands, result, flags) => {
  const operation = find(text);
  start(operation, operands, 0);
  expect(operation.run(registers)).toBe(true);
  expect([bits[operation.destination].toString(16), registers.words[FCSR]]).toEqual([result.toString(16), flags]);
});

test.each([5, 6, 7])('mode %i in frm stops only an instruction that asks for it, and changes nothing', (mode) => {
  start(find('fdiv.d dyn'), [d(1), d(0)], mode << 5);
  const before = bits.slice();
  expect(find('fdiv.d dyn').run(registers)).toBe(false);
  expect(bits).toEqual(before);
  expect(find('fdiv.d rtz').run(registers)).toBe(true);
});

test('a result for x0 is dropped, and its flags are kept', () => {
  const convertToZero = decodeFloat(0xc2009053);
  expect(convertToZero).toMatchObject({ name: 'fcvt.w.d', destination: 0, sourceA: 33, sourceB: 0 });
  start(find('fcvt.w.d'), [d(2.5)], 0);
  convertToZero?.run(registers);
  expect([bits[0], registers.words[FCSR]]).toEqual([0n, NX]);
});

test.each([
  ['fadd', add, exactSum],
  ['fmul', multiply, exactProduct],
  ['fdiv', divide, exactQuotient],
  ['fmadd', multiplyAdd, exactFused],
])('%s by error terms equals big-integer arithmetic', (name, quick, exact) => {
  const dice = new Dice(1);
  for (let trial = 0; trial < 10_000; trial++) {
    const operands = [...floatsFor(dice, DOUBLE, name), float(dice, DOUBLE, true)].slice(0, 3).map(DOUBLE.valueOf);
    if (!operands.every((value) => value !== 0 && Number.isFinite(value))) continue;
    const mode = dice.below(5);
    const [ours, right] = [() => quick(true, mode), () => exact(mode)].map((calculate) => {
      work.set(operands);
      return [calculate(), work[RESULT]];
    });
    if (ours[0] !== right[0] || !Object.is(ours[1], right[1]))
      expect(ours, `${operands} in ${MODES[mode]}`).toEqual(right);
  }
});

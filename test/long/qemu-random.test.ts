import { expect, test } from 'vitest';
import { range } from '../../netlist/collections.js';
import { longWords, probe, systemWords } from '../core/qemu/encodings.js';
import { GROUPS } from '../core/qemu/instructions.js';
import { Dice } from '../core/qemu/operands.js';
import { checkEach, checkSequences } from '../core/qemu/suites.js';

const { float, ...others } = GROUPS;

test.for(Object.entries(others))('every %s instruction agrees with QEMU', ([, forms], context) => {
  checkEach(context, 2, forms, 60, 200);
});

test.for([2, 3, 4, 5])('every floating-point instruction agrees with QEMU, seed %i', (seed, context) => {
  checkEach(context, seed, float, 4, 2000);
});

test.for([2, 3, 4, 5])('random sequences agree with QEMU, seed %i', (seed, context) => {
  checkSequences(context, seed, 1000, 60);
});

test('every opcode, funct3, funct7 and second source, and every CSR, is as legal as in QEMU', (context) => {
  const dice = new Dice(2);
  const words = [...longWords(dice, () => range(32)), ...systemWords(range(8))];
  expect(probe(context, dice, words).faults.slice(0, 10)).toEqual([]);
});

import { setFlagsFromString } from 'node:v8';
import { expect, onTestFinished, test } from 'vitest';
import { range } from '../../netlist/collections.js';
import { longWords, mnemonicsOf, probe, shortWords, systemWords } from '../core/qemu/encodings.js';
import { FORMS, GROUPS } from '../core/qemu/instructions.js';
import { Dice } from '../core/qemu/operands.js';
import { checkEach, checkSequences } from '../core/qemu/suites.js';

const { float, ...others } = GROUPS;

test.for(Object.entries(others))('every %s instruction agrees with QEMU', ([, forms], context) => {
  checkEach(context, 2, forms, 30, 200);
});

test.for([2, 3])('every floating-point instruction agrees with QEMU, seed %i', (seed, context) => {
  checkEach(context, seed, float, 3, 2000);
});

test.for([2, 3])('random sequences agree with QEMU, seed %i', (seed, context) => {
  checkSequences(context, seed, 800, 40);
});

test("translated code agrees with QEMU after the engine's optimising compiler too", (context) => {
  setFlagsFromString('--no-liftoff');
  onTestFinished(() => setFlagsFromString('--liftoff'));
  checkEach(context, 4, FORMS, 2, 400);
  checkSequences(context, 4, 300, 20);
});

test('every 16-bit word, every opcode with every function field, and every CSR, is as legal as in QEMU', (context) => {
  const dice = new Dice(2);
  const words = [...shortWords(), ...longWords(dice, () => range(32)), ...systemWords(range(8))];
  const { faults, legal } = probe(context, dice, words);
  expect(faults.slice(0, 10)).toEqual([]);
  // c.ebreak ends each probe, and the other three are objdump's names for shifts by nothing.
  const listed = new Set([...FORMS.map(({ mnemonic }) => mnemonic), 'c.ebreak', 'c.slli64', 'c.srli64', 'c.srai64']);
  const unlisted = [...mnemonicsOf(context, legal)].filter((mnemonic) => !listed.has(mnemonic));
  expect(unlisted, 'legal instructions that the random tests leave out').toEqual([]);
});

import { expect, test } from 'vitest';
import { FCSR, type FloatOperation } from '../../../core/float/decode.js';
import { floatBits, hasFastPath, inlineFloat } from '../../../core/float/inline.js';
import { I32, I64, instantiate, memoryOf } from '../../../sim/wasm/encoder.js';
import { OP } from '../../../sim/wasm/opcodes.js';
import { ModuleBuilder, leaveWith, statement, when } from '../../../sim/wasm/statements.js';
import { Term, termOf } from '../../../sim/wasm/terms.js';
import { DOUBLE, Dice, SINGLE, float, floatsFor, integer } from '../qemu/operands.js';
import { OPERATIONS, registersIn, sourcesOf } from './support.js';

const memory = memoryOf(1024);
const { registers, bits, start } = registersIn(memory.buffer);
const INLINED = OPERATIONS.filter(hasFastPath);

/** Gives 1 if it did the operation, and 0 if it gave up. */
function fastPathOf(operation: FloatOperation) {
  const builder = new ModuleBuilder();
  builder.define({ results: [I32], exportAs: 'run' }, () => {
    inlineFloat(operation, {
      fcsr: new Term(I32, (code) => code.i32(0).access(OP.i32Load, 4 * FCSR)),
      read: (register) => new Term(I64, (code) => code.i32(0).access(OP.i64Load, 8 * register)),
      write: (value) =>
        statement((code) => {
          floatBits(value).emit(code.i32(0));
          code.access(OP.i64Store, 8 * operation.target);
        }),
      giveUp: (condition) => when(condition, () => leaveWith(termOf(0))),
    });
    return termOf(1);
  });
  return instantiate<{ run(): number }>(builder.compile(), memory).run;
}

const formatOf = ({ isDouble }: FloatOperation) => (isDouble ? DOUBLE : SINGLE);
const label = ({ name, mode }: FloatOperation) => `${name} in mode ${mode}`;

test('a fast path gives the exact result and raises no new flag, or else gives up', () => {
  const dice = new Dice(1);
  const faults: string[] = [];
  for (const operation of INLINED) {
    const fast = fastPathOf(operation);
    let finished = 0;
    for (let trial = 0; trial < 500 * sourcesOf(operation).length; trial++) {
      const related = dice.oneIn(3) ? [] : floatsFor(dice, formatOf(operation), operation.name);
      const operands = sourcesOf(operation).map((source, at) =>
        source < 32 ? integer(dice) : (related[at] ?? float(dice, formatOf(operation), dice.oneIn(2))),
      );
      for (const fcsr of [0, 1, dice.below(256)]) {
        start(operation, operands, fcsr);
        if (!fast()) continue;
        finished++;
        const result = bits[operation.target];
        if (operation.run(registers) && bits[operation.target] === result && registers.words[FCSR] === fcsr) continue;
        faults.push(`${label(operation)}, fcsr ${fcsr}: ${operands.map((value) => value.toString(16))}`);
      }
    }
    if (finished < 50) faults.push(`${label(operation)} nearly always gave up`);
  }
  expect(faults.slice(0, 10)).toEqual([]);
});

test.each([
  ['fractions, once inexact is set', [Math.PI, Math.E, 0.1], 1],
  ['whole numbers whose results are exact', [36, 4, 7], 0],
  ['zeros', [0, 4, 0], 0],
])('fast paths do not give up on %s', (_, values, fcsr) => {
  const gaveUp = INLINED.filter((operation) => {
    const isDirectedNarrowing = operation.name === 'fcvt.s.d' && operation.mode > 0 && operation.mode < 7;
    if (isDirectedNarrowing && fcsr === 1) return false;
    const box = operation.isDouble ? 0n : 0xffffffffn << 32n;
    const operands = values.map((value) => box | formatOf(operation).bitsOf(value));
    start(operation, operation.sourceA < 32 ? [BigInt(Math.floor(values[0]))] : operands, fcsr);
    const dividesByItself = operation.name.startsWith('fdiv') && operation.sourceB === operation.sourceA;
    return !dividesByItself && !fastPathOf(operation)();
  });
  expect(gaveUp.map(label)).toEqual([]);
});

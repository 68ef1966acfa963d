// Each cell's transistors, as switches, against its function.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  type CellType,
  MUX,
  andOrType,
  constant,
  gateType,
  logicType,
  mux,
  not,
  operand,
} from '../../netlist/cells.js';
import { range } from '../../netlist/collections.js';
import { type Expression, evaluate } from '../../netlist/expression.js';
import { schematicOf } from '../../netlist/technology/cmos/schematics.js';
import { transistorsOf } from '../../netlist/technology/cmos/stages.js';

/** The level of the output, which must be joined to exactly one rail. */
function switchLevel(type: CellType, inputs: number[]) {
  const transistors = transistorsOf(schematicOf(type, { width: 10 }).stages);
  const levels = new Map<string, number>([
    ['vss', 0],
    ['vdd', 1],
    ...inputs.map((level, pin): [string, number] => [`a${pin}`, level]),
  ]);
  for (let known = 0; known < levels.size;) {
    known = levels.size;
    for (const { kind, gate, source, drain } of transistors) {
      if (levels.get(gate) !== Number(kind === 'nmos') || levels.get(source) !== Number(kind === 'pmos')) continue;
      expect(levels.get(drain) ?? levels.get(source)).toBe(levels.get(source));
      levels.set(drain, levels.get(source) as number);
    }
  }
  return levels.get('y');
}

const expectSame = (type: CellType, inputs: number[]) =>
  expect(switchLevel(type, inputs)).toBe(evaluate(type.function, Uint8Array.from(inputs)));
const patterns = (pins: number) => range(2 ** pins).map((row) => range(pins).map((pin) => (row >> pin) & 1));

test('every built-in gate computes its function', () => {
  const gates = (['and', 'or', 'xor', 'nand', 'nor', 'xnor'] as const).flatMap((family) =>
    range(7).map((pins) => gateType(family, pins + 1)),
  );
  for (const type of [...gates, MUX, ...[1, 2, 3, 5].map(andOrType)])
    for (const row of patterns(type.pins.length)) expectSame(type, row);
});

test.each(['and', 'nor'] as const)('a wide %s sees each of its inputs', (family) => {
  for (let odd = -1; odd < 50; odd++)
    expectSame(
      gateType(family, 50),
      range(50).map((pin) => Number((family === 'and') !== (pin === odd))),
    );
});

test('so does a cell of any expression', () => {
  const { tree } = fc.letrec<{ tree: Expression }>((tie) => ({
    tree: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(fc.nat(3).map(operand), fc.nat(3).map(operand), fc.constantFrom<0 | 1>(0, 1).map(constant)),
      tie('tree').map(not),
      fc.tuple(tie('tree'), tie('tree'), tie('tree')).map((parts) => mux(...parts)),
      fc.record({ op: fc.constantFrom('and', 'or', 'xor'), terms: fc.array(tie('tree'), { maxLength: 5 }) }),
    ),
  }));
  fc.assert(
    fc.property(tree, (expression) => {
      for (const row of patterns(4)) expectSame({ ...logicType(operand(0), 4), function: expression }, row);
    }),
  );
});

import { expect, test } from 'vitest';
import { range } from '../../index.js';
import * as cells from '../../netlist/cells.js';
import { evaluate } from '../../netlist/expression.js';
import { levelsToLetters, levelsToValue, parseLevels } from '../../netlist/logic.js';
import { primeImplicants } from '../../netlist/prime-implicants.js';

const types = [
  ...(['and', 'nand', 'or', 'nor', 'xor', 'xnor'] as const).map((family) => cells.gateType(family, 3)),
  ...[
    cells.MUX,
    cells.logicType(
      {
        op: 'or',
        terms: [
          { op: 'and', terms: [cells.operand(0), cells.operand(1)] },
          { op: 'and', terms: [cells.not(cells.operand(0)), cells.operand(2)] },
        ],
      },
      3,
    ),
    cells.andOrType(2),
    cells.KEEPER,
    cells.latchType(false),
    cells.srLatchType(false),
    cells.sramType(2),
  ],
];

test.each(types)('$name is known exactly when its known inputs determine it', (type) => {
  const operands = type.pins.length + Number(cells.holdsState(type));
  const primes = primeImplicants(type.function);
  for (const index of range(3 ** operands)) {
    const levels = Uint8Array.from(range(operands), (place) => Math.floor(index / 3 ** place) % 3);
    const completions = range(2 ** operands).map((fill) =>
      levels.map((level, place) => (level === 2 ? (fill >> place) & 1 : level)),
    );
    const outcomes = new Set(completions.map((each) => evaluate(type.function, each)));
    const expected = outcomes.size === 1 ? [...outcomes][0] : 2;
    const holds = (literal: number) => levels[literal >> 1] === 1 - (literal & 1);
    const fails = (literal: number) => levels[literal >> 1] === (literal & 1);
    const bySum = primes.some((cube) => cube.every(holds)) ? 1 : primes.every((cube) => cube.some(fails)) ? 0 : 2;
    expect([evaluate(type.function, levels), bySum]).toEqual([expected, expected]);
  }
});

test.each([
  ['5', 4, '0101'],
  ['0xA', 4, '1010'],
  ['0X0a', 4, '1010'],
  ['0b1x_z', 4, '01xz'],
  ['0x1z', 5, '1zzzz'],
  ['0xx', 2, 'xx'],
  ['X', 3, 'xxx'],
  [true, 2, '01'],
  [(1n << 64n) + 1n, 65, `1${'0'.repeat(63)}1`],
])('%s on %i bits is %s', (value, width, letters) => {
  expect(levelsToLetters(parseLevels(value, width, 'p'))).toBe(letters);
});

test.each([
  ['16', /too wide for 'p', which has 4 bits/],
  ['0bx0000', /too wide/],
  ['-1', /no value/],
  ['1.5', /no value/],
  ['1E+21', /no value/],
  ['', /no value/],
  [2 ** 60, /give a bigint/],
])('%s is refused on 4 bits', (value, message) => {
  expect(() => parseLevels(value, 4, 'p')).toThrow(message);
});

test('a value is written so that no reader rounds it', () => {
  expect(levelsToValue(parseLevels(300, 48, 'p'))).toBe(300);
  expect(levelsToValue(parseLevels('9007199254740993', 64, 'p'))).toBe('0x20000000000001');
  expect(levelsToValue(parseLevels('0b1z', 3, 'p'))).toBe('0b01z');
});

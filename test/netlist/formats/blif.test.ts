import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Simulator, analyseTiming, range } from '../../../index.js';
import { gateType } from '../../../netlist/cells.js';
import { parseBlif } from '../../../netlist/formats/blif.js';
import type { PartLibrary } from '../../../netlist/library.js';
import { expectOnlyLocatedErrors, expectReadAsSaved, serialSum } from './support.js';

const ADDER = `# a serial adder
.model serial
.inputs a \\
  b clk
.outputs sum
.subckt half x=a y=b s=odd c=both
.cname first
.attr src "adder.v:3"
.subckt half x=odd y=carry s=total c=passed
.conn total sum
.names both passed next
00 0
.latch next carry re clk 0
.end

.model half
.inputs x y
.outputs s c
.names x y s
01 1
10 1
.gate $_AND_ A=x B=y Y=c
.exdc
.names x y s
11 1
.end
`;

test('a serial adder adds, with its clock found and its hierarchy named', () => {
  const netlist = parseBlif(ADDER);
  expect(netlist.inputs.map(({ name }) => name)).toEqual(['a', 'b']);
  expect(serialSum(netlist, 93, 58)).toBe(93 + 58);
  expect(new Simulator(netlist).step({ a: 1, b: 1 }).read('first.c')).toBe(1n);
});

test('top picks another model', () => {
  expect(parseBlif(ADDER, 'x.blif', { top: 'half' }).outputs.map(({ name }) => name)).toEqual(['s', 'c']);
  expect(() => parseBlif(ADDER, 'x.blif', { top: 'hafl' })).toThrow("x.blif: unknown top module 'hafl'. Did you mean");
});

test('a cover of any width is 1 where its rows say', () => {
  const covers = fc.integer({ min: 0, max: 8 }).chain((width) => {
    const row = fc.string({ unit: fc.constantFrom(...'01-'), minLength: width, maxLength: width });
    return fc.record({ width: fc.constant(width), rows: fc.array(row, { maxLength: 6 }), value: fc.nat(1) });
  });
  fc.assert(
    fc.property(covers, ({ width, rows, value }) => {
      const names = range(width).map((bit) => `a[${bit}]`);
      const table = rows.map((row) => `${row} ${value}\n`).join('');
      const sim = new Simulator(
        parseBlif(`.inputs ${names.join(' ')}\n.outputs y\n.names ${names.join(' ')} y\n${table}`),
      );
      for (const input of range(2 ** width)) {
        const bits = range(width).map((bit) => (input >> bit) & 1);
        const isListed = rows.some((row) => new RegExp(row.replaceAll('-', '.')).test(bits.join('')));
        sim.settle(Object.fromEntries(names.map((name, bit) => [name, bits[bit]])));
        expect(Number(sim.read('y'))).toBe(Number(rows.length > 0 && isListed === (value === 1)));
      }
    }),
    { numRuns: 150, examples: [[{ width: 2, rows: ['1-', '0-'], value: 0 }]] },
  );
});

test('each table counts one gate, however wide', async () => {
  const text = '.inputs a b c d e f g h\n.outputs y\n.names a b c d e f g m\n10-1-01 1\n0-1-0-0 1\n.names m h y\n01 1';
  expect(await analyseTiming(parseBlif(text))).toMatchObject({ topological: 2, true: 2 });
});

test.each([
  ['', 'x101'],
  ['1', '1101'],
  ['2', 'x101'],
  ['re NIL 0', '0101'],
  ['re c 1', '1101'],
  ['fe c 0', '1011'],
  ['ah en 0', '0001'],
  ['al en 0', '1111'],
])('.latch d q %s', (rest, expected) => {
  const sim = new Simulator(parseBlif(`.inputs d en c\n.outputs q\n.latch d q ${rest}`));
  const seen = range(4).map((cycle) => sim.step({ d: '1011'[cycle], en: '0101'[cycle] }).readBits('q'));
  expect(seen.join('')).toBe(expected);
});

test('.clock makes a clock of an input that only latches read', () => {
  const sim = new Simulator(parseBlif('.inputs d\n.clock c\n.outputs q\n.latch d m al c 0\n.latch m q ah c 0'));
  expect([1, 0, 1, 1].map((d) => sim.step({ d }).readBits('q')).join('')).toBe('0101');
});

test('a library defines a black box', () => {
  const type = { ...gateType('nand', 2), pins: ['A', 'B'] };
  const part = { name: 'ND2', inputs: type.pins, outputs: [{ pin: 'Z', type }], ignored: ['VDD'] };
  const library: PartLibrary = { names: ['ND2'], find: (name) => (name === 'ND2' ? part : undefined) };
  const text = '.inputs a b\n.outputs y\n.subckt ND2 A=a B=b Z=y VDD=p\n.model ND2\n.inputs A B\n.outputs Z\n.blackbox';
  const sim = new Simulator(parseBlif(text, 'x.blif', { library }));
  expect([0, 1].map((b) => sim.settle({ a: 1, b }).read('y'))).toEqual([1n, 0n]);
  expect(() => parseBlif(text, 'x.blif')).toThrow("x.blif:3: unknown cell 'ND2'");
});

test.each([
  ['.names a y\n11 1', "5: expected 1 of 0, 1 or -, then 0 or 1, not '11 1'"],
  ['.names a y\n1 1\n0 0', '6: the rows of one .names must all end in 1'],
  ['.names a b y\n11 1', "4: nothing drives 'b'"],
  ['', "3: nothing drives 'y'"],
  ['.names a y\n1 1\n.names a y\n0 1', "6: 'y' is already driven, at line 4"],
  ['.names y a\n1 1', "4: 'a' is an input"],
  ['.names y\n1\n.names y', '6: this joins two nets'],
  ['.nams a y', "4: unknown command '.nams'. Did you mean '.names'?"],
  ['.latch a y as a 0', "4: a latch is re, fe, ah or al, not 'as'"],
  ['.subckt m a=a y=y', "4: a module contains itself: 'm', 'm'"],
  ['.subckt $_NOT_ A=a Z=y', "4: unknown pin 'Z'"],
  ['.subckt $add A=a Y=y', "4: '$add' is not a gate. In Yosys, run"],
])('%j gets a located error', (body, message) => {
  expect(() => parseBlif(`.model m\n.inputs a\n.outputs y\n${body}`, 'x.blif')).toThrow(`x.blif:${message}`);
});

test('a small file cannot ask for a vast or deep design', () => {
  const nested = (levels: number, copies: number) =>
    range(levels)
      .map((level) => `.model m${level}\n.outputs y\n${`.subckt m${level + 1}\n`.repeat(copies)}`)
      .join('') + `.model m${levels}`;
  expect(() => parseBlif(nested(60, 2), 'x.blif')).toThrow(/^x\.blif:\d+: a design may have at most/);
  expect(() => parseBlif(nested(20_000, 1), 'x.blif')).toThrow(/^x\.blif:\d+: modules may nest at most 64 deep/);
});

test('a chain of 50,000 aliases overflows no stack', () => {
  const chain = range(50_000).map((index) => `.conn n${index + 1} n${index}`);
  const sim = new Simulator(parseBlif(['.inputs a', '.outputs n0', ...chain, '.names a n50000', '0 1'].join('\n')));
  expect(sim.settle({ a: 0 }).read('n0')).toBe(1n);
});

test('a file reads the same however it was saved', () => expectReadAsSaved('adder.blif', ADDER.replace('\\\n', '')));

test('a damaged file either loads or gets an error that names it', () => {
  expectOnlyLocatedErrors(ADDER, [...'\\#=-.', '\n.clock ', '\n.blackbox\n'], (bytes) =>
    parseBlif(String(bytes), 'damaged'),
  );
});

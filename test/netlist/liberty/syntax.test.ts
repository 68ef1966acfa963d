import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../../../netlist/collections.js';
import { InputError } from '../../../netlist/errors.js';
import { readText } from '../../../netlist/files.js';
import { type LibertyLibrary, libertyParts, parseLiberty } from '../../../netlist/formats/liberty/read.js';
import { lookUp } from '../../../netlist/formats/liberty/table.js';
import { libertyTechnology } from '../../../netlist/technology/liberty.js';
import { Simulator } from '../../../sim/simulator.js';
import { scratch } from '../../support/outside.js';
import { SAMPLE, inputPins, libraryOf, netlistOf, outputPin, plainUse } from './fixtures.js';

const gateWith = (formula: string) => libraryOf(`cell(c) { ${inputPins('A, B, C')} ${outputPin('Y', formula)} }`);
const meaningOf = ({ cells }: LibertyLibrary) =>
  [...cells.values()].map((cell) => [cell.area(), cell.part(), cell.timing()]);

test.each<[string, (a: number, b: number, c: number) => number]>([
  ["A B' + C", (a, b, c) => (a & ~b) | c],
  ['A&B^C', (a, b, c) => a & (b ^ c)],
  ['A^B*C', (a, b, c) => (a ^ b) & c],
  ["(A+B)'(C)", (a, b, c) => ~(a | b) & c],
  ["!A' | B !C", (a, b, c) => a | (b & ~c)],
  ['!A^B + 0 + C&1', (a, b, c) => (~a ^ b) | c],
])('%s is read by the rules of Liberty', (formula, expected) => {
  const simulator = new Simulator(netlistOf(gateWith(formula), [plainUse('c', 'A B C Y')]));
  for (const row of range(8)) {
    const [A, B, C] = [row & 1, (row >> 1) & 1, row >> 2];
    expect(Number(simulator.settle({ A, B, C }).read('Y'))).toBe(expected(A, B, C) & 1);
  }
});

test('loose Liberty means the same as tidy', () => {
  const loose = libraryOf(`cell(c)
    {
      area : 2
      novelty(x) { more() { depth : "}"; } }
      latch(IQ, IQN) { enable : (G); data_in : A /* both */ \\
        G }
      pin(A) { direction : input } pin(G) { direction : input /* no
      semicolon */ capacitance : 1
      };
      pin(Y) { direction : output; function : !A ; }
      pin(Q) { direction : output; function : IQ }
    }`);
  const tidy = libraryOf(`cell("c") { area : 2; latch("IQ", "IQN") { enable : "G"; data_in : "A & G"; }
    ${inputPins('A')} pin(G) { direction : input; capacitance : 1; } ${outputPin('Y', '!A')} ${outputPin('Q', 'IQ')} }`);
  expect(meaningOf(loose)).toEqual(meaningOf(tidy));
  expect(loose.cells.get('c')?.area()).toBe(2);
});

test.each([
  ['bus(D) { }', 'has no known bus_type'],
  ['pin(Y) { direction : output; }', "pin 'Y' has no function"],
  ['memory() { type : ram; }', 'memory groups are not supported'],
  [outputPin('Y', 'A + Z'), "reads 'Z'"],
  [outputPin('Y', 'A +'), 'unexpected end'],
  [outputPin('Y', 'A', 'driver_type : open_drain;'), 'driver_type is not supported'],
  [outputPin('Y', `${'('.repeat(100)}A${')'.repeat(100)}`), 'brackets nest more than 64 deep'],
  [
    outputPin(
      'Y',
      range(13)
        .map((index) => `A${index}`)
        .join(' '),
    ),
    'at most 12 inputs',
  ],
  ['ff(I, N) { next_state : A; }', 'needs both clocked_on and next_state'],
  ['ff(I, N) { next_state : A; clocked_on : B; clocked_on_also : "!B"; }', 'a second clock'],
  [`latch(I, N) { clear : A; preset : B; clear_preset_var1 : X; } ${outputPin('Q', 'I')}`, 'must be L or H'],
  ['statetable("A B", "M") { table : "R H : - : H"; }', "'R' is none"],
  ['statetable("A B", "M") { table : "L - : - : H"; }', "no known value for 'A=H B=L'"],
])('a cell that cannot be modelled is an error only when it is used (%#)', (body, cause) => {
  const parts = libertyParts([
    libraryOf(`cell(fine) { ${outputPin('Y', '1')} }\ncell(odd) { ${inputPins('A, B')} ${body} }`),
  ]);
  expect(parts.names).toEqual(['fine', 'odd']);
  expect(parts.find('fine')?.outputs).toHaveLength(1);
  expect(parts.find('absent')).toBeUndefined();
  expect(() => parts.find('odd')).toThrow("test.lib:3: cell 'odd' cannot be modelled: ");
  expect(() => parts.find('odd')).toThrow(cause);
});

test.each([
  ['', 'a.lib:1: there is no library group'],
  ['library(a) {\n cell(b) {\n', "a.lib:2: the file ends inside this 'cell' group"],
  ['library(a) { }\n}', "a.lib:2: this '}' closes no group"],
  ['library(a) { }\ncell(b) { }', 'a.lib:2: this cell comes outside'],
  ['library(a) {\n/* open', 'a.lib:2: this comment is never closed'],
  ['library(a) { b : "1\n2";\n c : "open', 'a.lib:3: this string is never closed'],
  ['library(a) {\n b : 1 c : 2; }', "a.lib:2: a ';' is missing"],
  ['library(a) {\n time_unit : "1 day"; }', "a.lib:2: '1day' is no time_unit"],
  ['library(a) { cell(b) { }\n cell(b) { } }', "a.lib:2: cell 'b' is defined twice"],
  ['library(a) {\n default_wire_load : w; }', "a.lib:2: unknown wire_load 'w'"],
  ['g(){'.repeat(100_000), 'a.lib:1: groups may nest at most 64 deep'],
])('a damaged file is refused with its line and cause (%#)', (text, message) => {
  expect(() => parseLiberty(text, 'a.lib')).toThrow(message);
});

test('a file means the same however it was saved', () => {
  const windows = `\uFEFF${SAMPLE.replaceAll('\n', '\r\n')}`;
  const files = {
    'bom.lib': windows,
    'little.lib': Buffer.from(windows, 'utf16le'),
    'big.lib': Buffer.from(windows, 'utf16le').swap16(),
    'latin.lib': Buffer.from(SAMPLE, 'latin1'),
    'packed.lib.gz': gzipSync(SAMPLE),
  };
  const { path } = scratch(files);
  const clean = meaningOf(parseLiberty(SAMPLE));
  expect(meaningOf(parseLiberty(windows))).toEqual(clean);
  for (const name of Object.keys(files)) expect(meaningOf(parseLiberty(readText(path(name))))).toEqual(clean);
});

test('power is kept in nW and fJ, and supplies are no inputs', () => {
  const nand = parseLiberty(SAMPLE).cells.get('nand');
  expect(nand?.part()).toMatchObject({ inputs: ['A', 'B'], ignored: ['VDD'] });
  const power = nand?.power();
  expect(power).toMatchObject({
    leakage: 0.5,
    leakageByState: [{ leakage: 0.25, when: { names: ['A', 'B'] } }],
    internal: [{ pin: 'Y', relatedPins: ['A'], fall: undefined }],
  });
  expect(power?.internal.map(({ rise }) => rise && lookUp(rise, { slew: 20 }))).toEqual([2]);
});

test('the first library that has a cell supplies it', () => {
  const parts = libertyParts([gateWith('A'), gateWith('B'), parseLiberty(SAMPLE)]);
  expect(parts.names).toEqual(['c', 'nand', 'flop', 'gate']);
  expect(parts.find('c')?.outputs[0].type.pins).toEqual(['A']);
});

test('a mutated file gives usable cells or a located error', () => {
  const tokens = SAMPLE.match(/\w+|\s+|./g) as string[];
  const place = fc.noBias(fc.nat(tokens.length - 1));
  const oddity = fc.constantFrom(
    '',
    '"',
    '\\',
    '/*',
    '{',
    '}',
    '(',
    '\n',
    '-1',
    '0',
    '1e39',
    '1e999',
    '__proto__',
    '\uFFFD',
  );
  const edit = fc.tuple(
    place,
    fc.oneof(
      oddity,
      place.map((at) => tokens[at]),
    ),
  );
  const outcomes = { used: 0, refused: 0 };
  const use = (text: string) => {
    const library = parseLiberty(text, 'a.lib');
    for (const cell of library.cells.values()) {
      const { inputs, outputs } = cell.part();
      const netlist = netlistOf(library, [
        plainUse(cell.name, [...inputs, ...outputs.map(({ pin }) => pin)].join(' ')),
      ]);
      const { rise, fall } = libertyTechnology([library]).annotate({
        ...netlist,
        file: 'a.lib',
        cellLine: netlist.cellLine.map(() => 1),
      });
      expect([...rise, ...fall].every((delay) => Number.isSafeInteger(delay) && delay >= 0)).toBe(true);
      expect(Number.isFinite(cell.area() + cell.power().leakage)).toBe(true);
    }
  };
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      try {
        use(edits.reduce((all, [at, token]) => all.with(at, token), tokens).join(''));
        outcomes.used++;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        expect(error.message).toMatch(/^a\.lib:\d+: /);
        outcomes.refused++;
      }
    }),
    { numRuns: 3000 },
  );
  expect(Math.min(outcomes.used, outcomes.refused)).toBeGreaterThan(200);
});

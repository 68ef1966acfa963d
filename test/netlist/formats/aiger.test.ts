import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Simulator, analyseTiming, loadDesign, simulate } from '../../../index.js';
import { parseAiger } from '../../../netlist/formats/aiger.js';
import { toAiger } from '../../../netlist/formats/writers/aiger.js';
import { sharedFile } from '../../support/outside.js';
import { expectOnlyLocatedErrors, expectReadAsSaved, serialSum } from './support.js';

const ADDER = `aag 12 2 1 1 7
2
4
6 25
16
24 9 15
8 2 4
10 3 5
12 9 11
14 12 6
20 13 7
16 15 21
i0 a
i1 b
l0 carry
o0 sum
c
a serial adder
`;

const parse = (text: string) => parseAiger(Buffer.from(text, 'latin1'), 'x.aig');

test('a serial adder adds, with its gates out of order and gaps among its variables', () => {
  expect(serialSum(parse(ADDER), 93, 58)).toBe(93 + 58);
});

test('latches start as the file says, and constants and bad states are outputs', () => {
  const sim = new Simulator(parse('aag 3 0 3 4 0 1\n2 3\n4 0 1\n6 1 6\n2\n4\n6\n1\n3\n'));
  const cycle = () => ['o0', 'o1', 'o2', 'o3', 'b0'].map((name) => sim.readBits(name)).join('');
  expect([sim.step() && cycle(), sim.step() && cycle()]).toEqual(['01x11', '10110']);
});

test('an AND counts one gate and an inversion nothing', async () => {
  expect(await analyseTiming(parse('aig 3 2 0 1 1\n7\n\x01\x03'))).toMatchObject({ topological: 1, true: 1 });
});

test('every EPFL circuit loads, and gives the same outputs from both its formats', async (context) => {
  const folder = sharedFile(context, 'circuits', 'epfl');
  const files = readdirSync(folder);
  expect(files.filter((file) => file.endsWith('.blif')).length).toBeGreaterThan(0);
  for (const file of files.filter((each) => each.endsWith('.aig'))) {
    const design = await loadDesign(join(folder, file));
    expect(design.gates.cellCount).toBeGreaterThan(100);
    const twin = file.replace('.aig', '.blif');
    if (!files.includes(twin)) continue;
    const run = { random: 20 };
    expect(simulate(await loadDesign(join(folder, twin)), run).checksum, twin).toBe(simulate(design, run).checksum);
  }
});

test('the EPFL multiplier multiplies', async (context) => {
  const design = await loadDesign(sharedFile(context, 'circuits', 'epfl', 'multiplier.aig'));
  const [a, b] = [0xfedcba9876543211n, 0x9e3779b97f4a7c15n];
  const operands = (b << 64n) | a;
  const sim = new Simulator(design, { delays: 'zero' });
  sim.settle(Object.fromEntries(design.gates.inputs.map(({ name }, bit) => [name, (operands >> BigInt(bit)) & 1n])));
  expect(design.gates.outputs.reduce((sum, { name }, bit) => sum + (sim.read(name) << BigInt(bit)), 0n)).toBe(a * b);
});

test.each([
  ['', ": expected 'aig M I L O A'"],
  ['aig 4000000000 4000000000 0 1 0\n2\n', ':1: an AIGER file may have at most 1000000 inputs'],
  ['aag 4000000000 1 0 1 0\n2\n2\n', ':1: an AIGER file may have at most 10000000 variables'],
  ['aig 4000001 1 0 1 4000000\n2\n\x02\x00', ': the file ends at byte 30, among its AND gates'],
  ['aig 2 1 0 1 1\n4\n\x05\x00', ': the AND gate at byte 16 has an input out of range'],
  ['aag 2 1 0 1 0\n2\n4\n', ':3: nothing defines literal 4'],
  ['aag 2 2 0 1 0\n2\n2\n2\n', ':3: literal 2 is defined twice'],
  ['aag 1 1 0 1 0\n2\n9\n', ":3: literal 9 is past the header's 1 variables"],
  ['aag 1 1 0 1 0 0 1\n2\n2\n2\n', ':1: it has constraints'],
  ['aag 1 1 0 1 0\n2\n2\ni1 b\n', ":4: there is no 'i1' to name"],
  ['aag 2 2 0 1 0\n2\n4\n2\ni0 a\ni1 a\n', ":6: two ports are named 'a'"],
])('%j gets a located error', (text, message) => {
  expect(() => parse(text)).toThrow(`x.aig${message}`);
});

test('a file reads the same however it was saved', () => expectReadAsSaved('adder.aag', ADDER));

test.each([
  ['ASCII', ADDER],
  ['binary', toAiger(parse(ADDER))],
])('a damaged %s file either loads or gets an error that names it', (_, sample) => {
  expectOnlyLocatedErrors(sample, [...'\x01\x02\x7f\x80ilobc'], (bytes) => parseAiger(bytes, 'damaged'));
});

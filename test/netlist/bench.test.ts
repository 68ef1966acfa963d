import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError, Simulator, analyseTiming, loadDesign, parseBench, range, simulate } from '../../index.js';
import { scratch } from '../support/outside.js';

const ADDER = `# a serial adder
INPUT(a)
INPUT(b)
OUTPUT(sum)
carry = DFF(next)
half = XOR(a, b)
sum = XOR(half, carry)
both = NAND(a, b)
passed = NAND(half, carry)
next = NAND(both, passed)
`;

test('a serial adder adds, starting with no carry', () => {
  const sim = new Simulator(parseBench(ADDER));
  const digits = range(8).map((bit) => sim.step({ a: (93 >> bit) & 1, b: (58 >> bit) & 1 }).read('sum'));
  expect(parseInt(digits.reverse().join(''), 2)).toBe(93 + 58);
});

test.each([
  ['a byte-order mark and CRLF', `\uFEFF${ADDER.replaceAll('\n', '\r\n')}`],
  ['CR alone', ADDER.replaceAll('\n', '\r')],
  ['UTF-16', Buffer.from(`\uFEFF${ADDER}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(ADDER, 'utf16le').swap16()],
  ['lower case, tabs and blank lines', ADDER.toLowerCase().replaceAll(' ', '\t').replaceAll('\n', '\n\n')],
  ['a comment in a legacy code page', Buffer.from(`# caf\xe9\n${ADDER}`, 'latin1')],
])('%s changes nothing', async (_, content) => {
  const design = await loadDesign(scratch({ 'adder.BENCH': content }).path('adder.BENCH'));
  expect(simulate(design, { random: 64 }).checksum).toBe(simulate(parseBench(ADDER), { random: 64 }).checksum);
});

test.each([
  ['y = NANDD(a, a)', /^x\.bench:3: unknown cell 'NANDD'\. Did you mean 'NAND'\?/],
  ['y = AND(a, cary)\ncarry = NOT(a)', /^x\.bench:3: nothing drives 'cary'\. Did you mean 'carry'\?/],
  ['y = NOT(a)\ny = BUFF(a)', /^x\.bench:4: 'y' is already driven, at line 3/],
  ['y = NOT(a, a)', /^x\.bench:3: NOT takes 1 input, not 2/],
  ['y = AND(a,', /^x\.bench:3: expected INPUT/],
  ['y = AND(a,, a)', /^x\.bench:3: expected names between commas/],
  ['y = AND()', /^x\.bench:3: AND takes 1 to 4096 inputs, not 0/],
  ['', /^x\.bench:2: nothing drives 'y'/],
])('%j gets a located error', (body, message) => {
  expect(() => parseBench(`INPUT(a)\nOUTPUT(y)\n${body}`, 'x.bench')).toThrow(message);
});

test('constants, an input that is an output, and a net named clk all work', () => {
  const sim = new Simulator(parseBench('INPUT(clk)\nOUTPUT(clk)\nOUTPUT(one)\nOUTPUT(q)\none = vdd\nq = DFF(clk)'));
  sim.step({ clk: 1 });
  expect(['clk', 'one', 'q'].map((name) => sim.read(name))).toEqual([1n, 1n, 0n]);
  expect(sim.step({ clk: 0 }).read('q')).toBe(1n);
});

test('a chain of 50,000 gates overflows no stack', async () => {
  const chain = range(50_000).map((index) => `n${index + 1} = NOT(n${index})`);
  const netlist = parseBench(['INPUT(n0)', 'OUTPUT(n50000)', ...chain.reverse()].join('\n'));
  expect(await analyseTiming(netlist)).toMatchObject({ true: 50_000, replayed: 50_000 });
});

test('a damaged file either loads or gets an error that names it', () => {
  const edit = fc.tuple(
    fc.nat(ADDER.length),
    fc.nat(6),
    fc.string({ maxLength: 3, unit: fc.constantFrom(...'(),=#\n aD\0') }),
  );
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      const text = edits.reduce((all, [at, length, added]) => all.slice(0, at) + added + all.slice(at + length), ADDER);
      try {
        expect(parseBench(text, 'x.bench').outputs.length).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect((error as Error).message).toMatch(/^x\.bench(:\d+)?: /);
      }
    }),
    { numRuns: 500 },
  );
});

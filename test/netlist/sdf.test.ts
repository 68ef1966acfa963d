import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError, type Netlist, analyseTiming, catalogue, loadDesign, parseBench, range } from '../../index.js';
import type { Delays } from '../../netlist/delays.js';
import { type SdfOptions, sdfTechnology } from '../../netlist/formats/sdf/technology.js';
import { toSdf } from '../../netlist/formats/sdf/write.js';
import { parseVerilog } from '../../netlist/formats/verilog-reader/read.js';
import { pinName } from '../../netlist/names.js';
import { connectivityOf, typeOf } from '../../netlist/netlist.js';
import { technologyOf } from '../../netlist/technology/built-in.js';
import {
  AND,
  DFF,
  DFFR,
  HALF_ADDER,
  INV,
  NAND,
  TBUF,
  absolute,
  cell,
  increment,
  netlistOf,
  sdf,
} from '../support/sdf-parts.js';
import { edgesOf } from '../support/waveforms.js';

const netlist = netlistOf(
  ['a', 'b'],
  ['y', 'z', 'q'],
  [
    ['i', INV, { A: 'a', Y: 'n' }],
    ['g', NAND, { A: 'n', B: 'b', Y: 'y' }],
    ['u:h', HALF_ADDER, { A: 'a', B: 'n', S: 's', C: 'c' }],
    ['t[0].x/y', TBUF, { A: 's', EN: 'c', Y: 'z' }],
    ['f', DFFR, { D: 's', CK: 'clk', R: 'b', Q: 'q' }],
  ],
);

const inverter = (entries: string) => cell('INV', 'i', absolute(entries));
const read = (text: string, options?: SdfOptions, on = netlist) =>
  sdfTechnology(text, 't.sdf', { base: 'unit', ...options }).annotate(on);

/** In ps, for each cell that has the named pin: its rise, fall and wire. */
function at({ rise, fall, sinkWire }: Delays, name: string, on = netlist) {
  return range(on.pinNet.length)
    .filter((pin) => pinName(on, connectivityOf(on).pinCell[pin], pin) === name)
    .flatMap((pin) => [rise[pin] / 1000, fall[pin] / 1000, sinkWire[pin] / 1000]);
}

test('TIMESCALE gives the unit, and an empty field keeps the earlier delay and says so', () => {
  const text = sdf(inverter('(IOPATH A Y (1::3) (2::4))'), '100ps');
  expect(at(read(text), 'i/A')).toEqual([300, 400, 0]);
  expect(at(read(text, { corner: 'min' }), 'i/A')).toEqual([100, 200, 0]);
  const typical = read(text, { corner: 'typ' });
  expect(at(typical, 'i/A')).toEqual([1, 1, 0]);
  expect(typical.notes).toContain(
    "t.sdf: empty fields, where the earlier value stays (2): 'i' A to Y rise; 'i' A to Y fall",
  );
  expect(read(text).notes.join()).not.toContain('empty');
  expect(at(read(`(DELAYFILE ${inverter('(IOPATH A Y (0.25))')})`), 'i/A')).toEqual([250, 250, 0]);
  expect(at(read(sdf(inverter('(IOPATH A Y (2e-3))'), '1.0 US')), 'i/A')).toEqual([2000, 2000, 0]);
});

test.each([
  ['(5)', 5, 5],
  ['(5) (6)', 5, 6],
  ['() (6)', 1, 6],
  ['(5) (6) (7)', 5, 6],
  ['(5) (6) (7) (8) (9) (10)', 5, 6],
  ['(5) (6) (7) (8) (9) (10) (11) (12) (13) (14) (15) (16)', 5, 6],
  ['( 1 : 2 : 3 ) ((4) (1) (2))', 3, 4],
  ['(RETAIN (1)) (5)', 5, 5],
])('the values %s are a rise of %d and a fall of %d', (values, rise, fall) => {
  expect(at(read(sdf(inverter(`(IOPATH A Y ${values})`))), 'i/A')).toEqual([rise, fall, 0]);
});

test("a tri-state's enable takes the delays from z, and an escaped name is one name", () => {
  const values = '(1) (2) (3) (4) (5) (6)';
  const delays = read(
    sdf(cell('TBUF', String.raw`t\[0\]\.x\/y`, absolute(`(IOPATH EN Y ${values}) (IOPATH A Y ${values})`))),
  );
  expect([at(delays, 't[0].x/y/EN'), at(delays, 't[0].x/y/A')]).toEqual([
    [4, 6, 0],
    [1, 2, 0],
  ]);
});

test('conditions and input edges take the worst, a repeated entry the last, and increments add', () => {
  const arc = (body: string) => at(read(sdf(cell('NAND', 'g', body))), 'g/A').slice(0, 2);
  const conditions = `(COND B==1'b1 (IOPATH A Y (9) (2))) (COND "low" !(B) (IOPATH A Y (3) (8))) (CONDELSE (IOPATH A Y (4)))`;
  expect(arc(absolute(conditions))).toEqual([9, 8]);
  expect(arc(absolute('(IOPATH (posedge A) Y (7) (0.5)) (IOPATH (negedge A) Y (6) ())'))).toEqual([7, 0.5]);
  expect(arc(absolute('(IOPATH A Y (7)) (IOPATH A Y (3) ())'))).toEqual([3, 7]);
  expect(arc(increment('(IOPATH A Y (2) (3)) (IOPATH A Y (2) (-0.5))'))).toEqual([5, 3.5]);
  expect(arc(absolute(conditions) + increment('(IOPATH A Y (1))'))).toEqual([10, 9]);
  expect(arc(increment('(COND B (IOPATH A Y (2))) (COND !B (IOPATH A Y (3)))'))).toEqual([4, 4]);
});

test('each output of a part has its own arcs, under either divider or a wildcard', () => {
  const body = absolute('(IOPATH A S (5)) (IOPATH A C (6))');
  const expected = [5, 5, 0, 6, 6, 0];
  expect(at(read(sdf(cell('HA', 'u/h', body))), 'u.h/A')).toEqual(expected);
  expect(at(read(sdf(cell('HA', String.raw`u\/h`, body))), 'u.h/A')).toEqual(expected);
  expect(at(read(`(DELAYFILE (TIMESCALE 1ps) ${cell('HA', 'u.h', body)})`), 'u.h/A')).toEqual(expected);
  expect(at(read(sdf(cell('HA', '*', body))), 'u.h/A')).toEqual(expected);
  expect(at(read(sdf(cell('block', 'u', absolute('(IOPATH h/A h/S (5)) (IOPATH h/A h/C (6))')))), 'u.h/A')).toEqual(
    expected,
  );
});

test('an arc through a gate inside a part counts once, in one row', async () => {
  const inner = netlistOf(['a', 'b'], ['y'], [['g', AND, { A: 'a', B: 'b', Y: 'y' }]]);
  const delays = sdfTechnology(sdf(cell('AND', 'g', absolute('(IOPATH A Y (7)) (IOPATH B Y (5))'))), 't.sdf', {
    base: 'unit',
  });
  const { path } = await analyseTiming(inner, { delays });
  expect(path.map((row) => `${row.pin} ${row.cell} ${row.time}`)).toEqual(['a start 0', 'g/Y AND 7', 'y end 7']);
});

test('wires reach every cell that reads the pin, and one to an output port delays that port', async () => {
  const wires = '(INTERCONNECT i/Y u/h/B (2) (3)) (INTERCONNECT a i/A (4)) (INTERCONNECT g/Y y (50))';
  const text = sdf(
    cell('top', '', absolute(wires) + increment('(INTERCONNECT a i/A (1))')) +
      cell('NAND', 'g', absolute('(PORT A (6))')),
  );
  const delays = read(text);
  expect([at(delays, 'u.h/B'), at(delays, 'i/A')]).toEqual([
    [1, 1, 3, 1, 1, 3],
    [1, 1, 5],
  ]);
  const result = await analyseTiming(netlist, { delays: sdfTechnology(text, 't.sdf', { base: 'unit' }) });
  expect(result).toMatchObject({ endpoint: 'y', true: 5 + 1 + 6 + 1 + 50 });
});

test('rise and fall go apart along wires, and the wire to an output port delays nothing else', async () => {
  const tapped = netlistOf(
    ['a'],
    ['n', 'y'],
    [
      ['i', INV, { A: 'a', Y: 'n' }],
      ['j', INV, { A: 'n', Y: 'y' }],
    ],
  );
  const text = sdf(
    cell('top', '', absolute('(INTERCONNECT i/Y n (90) (70)) (INTERCONNECT i/Y j/A (5) (8))')) +
      cell('INV', '*', absolute('(IOPATH A Y (20) (10))')),
  );
  for (const delays of [sdfTechnology(text), sdfTechnology(toSdf(tapped, { delays: sdfTechnology(text) }))]) {
    const { paths } = await analyseTiming(tapped, { delays, paths: 2 });
    expect(paths.map(({ path }) => path.map((row) => `${row.pin} ${row.cell} ${row.edge} ${row.time}`))).toEqual([
      ['a start fall 0', 'i/Y INV rise 20', 'n wire rise 110'],
      ['a start rise 0', 'i/Y INV fall 10', 'j/A wire fall 18', 'j/Y INV rise 38', 'y end rise 38'],
    ]);
    expect(edgesOf(tapped, delays, { a: '010' })).toEqual({ n: [1000 + 10 + 70, 2000 + 20 + 90], y: [1038, 2035] });
  }
});

test('timing keeps a negative delay, and so does the replay and the file that we write', async () => {
  const chain = netlistOf(
    ['a'],
    ['y'],
    [
      ['i', INV, { A: 'a', Y: 'n' }],
      ['j', INV, { A: 'n', Y: 'y' }],
    ],
  );
  const text = (ps: number) => sdf(inverter('(IOPATH A Y (-3))') + cell('INV', 'j', absolute(`(IOPATH A Y (${ps}))`)));
  const delays = sdfTechnology(toSdf(chain, { delays: sdfTechnology(text(10)) }));
  expect(await analyseTiming(chain, { delays })).toMatchObject({ topological: 7, true: 7, replayed: 7, exact: true });
  expect(await analyseTiming(chain, { delays: sdfTechnology(text(1)) })).toMatchObject({
    true: -2,
    replayed: -2,
    exact: true,
  });
  expect(edgesOf(chain, delays, { a: '01' })).toEqual({ y: [1010] });
});

const CHECKS = `(TIMINGCHECK (SETUP (posedge D) (posedge CK) (7)) (SETUP (negedge D) (COND !R (posedge CK)) (8))
  (SETUPHOLD (negedge D) CK (6) (-2) (SCOND R)) (HOLD (posedge D) (posedge CK) (1:2:3)) (WIDTH (negedge CK) (30))
  (RECOVERY (negedge R) (posedge CK) (1)))`;
const FLOP = cell('DFFR', 'f', absolute('(IOPATH (posedge CK) Q (20) (21)) (IOPATH R Q () (9)) (PORT D (4))') + CHECKS);
const checksOf = ({ checks }: Delays) =>
  checks
    .map(({ kind, instance, clock, data, limit }) =>
      [
        instance,
        kind,
        data && `${data.pin}:${data.edge}+${data.wire}`,
        `${clock.pin}:${clock.edge}`,
        limit / 1000,
      ].join(' '),
    )
    .sort();

test("a flip-flop gets its clock's arc and its checks, and a second file replaces only the edges that it names", () => {
  const base = sdfTechnology(sdf(FLOP), 'base.sdf');
  const delays = base.annotate(netlist);
  expect([at(delays, 'f/CK'), at(delays, 'f/R')]).toEqual([
    [20, 21, 0],
    [0, 9, 0],
  ]);
  const expected = [
    'f hold D:fall+4000 CK:rise -2',
    'f hold D:rise+4000 CK:rise 3',
    'f setup D:fall+4000 CK:rise 6',
    'f setup D:fall+4000 CK:rise 8',
    'f setup D:rise+4000 CK:rise 7',
    'f setup R:fall+0 CK:rise 1',
    'f width  CK:fall 30',
  ];
  expect(checksOf(delays)).toEqual(expected);
  expect(delays.checks[0].data?.net).toBe(netlist.instances[4].nets.get('D'));
  const later = read(sdf(cell('DFFR', 'f', '(TIMINGCHECK (SETUP (posedge D) CK (5)))')), { base });
  expect(checksOf(later)).toEqual(expected.with(4, 'f setup D:rise+4000 CK:rise 5'));
});

test('the notes count what was annotated, and name what was not', () => {
  const lines = [
    inverter('(IOPATH A Y (0.0004) (-1)) (IOPATH B Y (1)) (NETDELAY A (1))'),
    cell('INV', 'gone', absolute('(IOPATH A Y (1))')),
    cell('NOR', 'g', absolute('(IOPATH A Y (1))')),
    cell('top', '', absolute('(INTERCONNECT b g/A (1)) (PORT g/C (1))') + '(TIMINGENV (ARRIVAL a (1) (1) (1) (1)))'),
    cell('HA', '*', absolute('(IOPATH A S (1)) (IOPATH B S (1)) (IOPATH A C (1))')),
  ];
  expect(read(sdf(lines.join('\n'))).notes).toEqual(
    [
      'annotated 4 of 11 arcs; wires: 0; timing checks: 0 (max corner, over unit delays)',
      "entries that match nothing in the netlist (5): line 2, 'i' has no arc from 'B' to 'Y'; line 3, no instance 'gone'; " +
        "line 4, 'g' is 'NAND', not 'NOR'; line 5, 'b' does not drive 'g.A'; line 5, no pin or port 'g.C'",
      "arcs that keep their earlier delay, since no entry gives one (7): 'g' A to Y; 'g' B to Y; 'u.h' B to C; " +
        "'t[0].x/y' A to Y; 't[0].x/y' EN to Y; and 2 more",
      "delays that round to zero (1): 'i' A to Y rise",
      "negative delays, which timing keeps and simulation takes as zero (1): 'i' A to Y fall",
      'constructs that are not read: NETDELAY (1), TIMINGENV (1)',
    ].map((note) => `t.sdf: ${note}`),
  );
});

test('a delay is rounded once, after its increments', () => {
  const text = sdf(cell('INV', 'i', absolute('(IOPATH A Y (0.4))') + increment('(IOPATH A Y (0.4))')), '1fs');
  expect(at(read(text), 'i/A')).toEqual([0.001, 0.001, 0]);
});

const RICH = sdf(
  [
    '(DESIGN "a ) in (\\" a string") // a ) in a comment',
    inverter('/* ( */ (IOPATH A Y (1:2:3) (4::6))// another\n'),
    cell('NAND', '*', increment("(COND B==1'b1 (iopath (posedge A) Y (9) ()))")),
    cell('top', '', absolute('(INTERCONNECT i/Y u/h/B (2) (3)) (INTERCONNECT g/Y y (5))')),
    FLOP,
  ].join('\n'),
);

test('comments, a byte-order mark and CRLF change nothing', () => {
  const clean = read(RICH);
  expect([at(clean, 'i/A'), at(clean, 'g/A')]).toEqual([
    [3, 6, 0],
    [10, 1, 0],
  ]);
  expect(read(`\uFEFF${RICH.replaceAll('\n', '\r\n')}`)).toEqual(clean);
});

test.each([
  ['', /^t\.sdf:1: an SDF file starts with \(DELAYFILE$/],
  ['(DELAYFILE\n(CELL (CELLTYPE "INV") (INSTANCE i)\n\n', /^t\.sdf:2: the file ends before/],
  ['(DELAYFILE)\n)', /^t\.sdf:2: '\)' follows the end/],
  ['(DELAYFILE\n/* open', /^t\.sdf:2: this comment is never closed/],
  ['(DELAYFILE (DESIGN "open\n"))', /^t\.sdf:1: this string is not closed/],
  [sdf('', '3ns'), /^t\.sdf:1: a TIMESCALE is 1, 10 or 100/],
  [sdf(`${inverter('')}\n(TIMESCALE 1ns)`), /^t\.sdf:3: TIMESCALE must come before/],
  [sdf(`(CELL (CELLTYPE "INV") (INSTANCE i)\n${inverter('')})`), /^t\.sdf:3: a CELL cannot stand here/],
  [sdf(inverter('(IOPATH A Y (1:2))')), /^t\.sdf:2: expected \(number\) or \(min:typ:max\), not '\(1:2\)'/],
  [sdf(inverter('(IOPATH A Y (1 2))')), /^t\.sdf:2: expected \(number\)/],
  [sdf(inverter('(IOPATH A Y (0,5))')), /^t\.sdf:2: expected \(number\)/],
  [sdf(inverter('(IOPATH A Y)')), /^t\.sdf:2: a delay has 1 to 12 values, not 0/],
  [sdf(inverter('(IOPATH A Y (1e999))')), /^t\.sdf:2: '1e999' is longer than the limit/],
  [sdf(cell('DFFR', 'f', '(TIMINGCHECK (SETUP D (1)))')), /^t\.sdf:2: SETUP takes two pins and a value/],
  [sdf(inverter('(COND A== (IOPATH A Y (1)))')), /^t\.sdf:2: unexpected end in the condition 'A=='/],
  [sdf(inverter(`(COND ${'!'.repeat(5e4)}A (IOPATH A Y (1)))`)), /^t\.sdf:2: a condition may have at most 1000/],
  [`(DELAYFILE (X ${'('.repeat(1e6)}`, /^t\.sdf:1: parentheses may nest at most 64 deep/],
  [sdf(inverter(`(IOPATH A Y ${'(1)'.repeat(1e5)})`)), /^t\.sdf:2: an entry may have at most 10000 tokens/],
  [sdf(cell('INV', 'i'.repeat(1e6), '')), /^t\.sdf:2: a name may have at most/],
])('bad file %# is refused with its line and cause', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test('a mutated file gives whole, non-negative delays or a located error', () => {
  const pieces = [
    ...'()"\\/*:.-e \n\0\uFFFD',
    '',
    '()',
    '/*',
    '(COND',
    '(posedge',
    'constructor',
    '9'.repeat(400),
    '('.repeat(99),
  ];
  const edit = fc.tuple(fc.noBias(fc.nat(RICH.length)), fc.nat(6), fc.constantFrom(...pieces));
  const outcomes = { read: 0, refused: 0 };
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      const text = edits.reduce((all, [from, cut, piece]) => all.slice(0, from) + piece + all.slice(from + cut), RICH);
      let delays: Delays;
      try {
        delays = read(text);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        outcomes.refused++;
        return /^t\.sdf:\d+: /.test(error.message);
      }
      outcomes.read++;
      return [...delays.rise, ...delays.fall, ...delays.sinkWire].every(
        (ticks) => Number.isSafeInteger(ticks) && ticks >= 0,
      );
    }),
    { numRuns: 4000 },
  );
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(100);
});

/** Everything but the arc of a flip-flop's data pin, which nothing uses and SDF has no place for. */
function timesOf(on: Netlist, { rise, fall, sinkWire, driverWire }: Delays) {
  const isArc = (_: number, pin: number) => {
    const owner = connectivityOf(on).pinCell[pin];
    return typeOf(on, owner).role !== 'flipFlop' || pin !== on.pinStart[owner];
  };
  return [rise.filter(isArc), fall.filter(isArc), sinkWire, driverWire].map((times) => times.join());
}

test.each(catalogue.map(({ name }) => name))('the SDF of %s reads back to the same delays', async (name) => {
  const { parameters } = catalogue.find((unit) => unit.name === name) as (typeof catalogue)[number];
  const design = await loadDesign(name, 'entries' in parameters ? { entries: 8 } : {});
  const delays = read(toSdf(design), { base: 'zero' }, design.gates);
  expect(timesOf(design.gates, delays)).toEqual(timesOf(design.gates, technologyOf('32nm').annotate(design.gates)));
  expect(delays.notes).toEqual([expect.stringMatching(/annotated (\d+) of \1 arcs/)]);
});

test('library instances, checks and awkward names read back over any base', () => {
  const delays = sdfTechnology(RICH, 'rich.sdf', { base: '32nm' });
  const again = read(toSdf(netlist, { delays }));
  expect(timesOf(netlist, again)).toEqual(timesOf(netlist, delays.annotate(netlist)));
  expect(checksOf(again)).toEqual(checksOf(delays.annotate(netlist)));

  const bench = parseBench('INPUT(1/a)\nOUTPUT(*)\n* = NOT(x"y)\nx"y = DFF(é//\\)\né//\\ = AND(1/a, *)');
  const named = read(toSdf(bench, { delays: '32nm' }), {}, bench);
  expect(timesOf(bench, named)).toEqual(timesOf(bench, technologyOf('32nm').annotate(bench)));
  expect(named.notes).toHaveLength(1);
});

test('a path through library parts reads as instance/PIN, and its setup time counts against the period', async () => {
  const loop = netlistOf(
    ['a'],
    ['y'],
    [
      ['f', DFF, { D: 'd', CK: 'clk', Q: 'y', QN: 'yn' }],
      ['g', NAND, { A: 'yn', B: 'a', Y: 'd' }],
    ],
  );
  const delays = sdfTechnology(
    sdf(
      cell(
        'DFF',
        'f',
        absolute('(IOPATH CK Q (10)) (IOPATH CK QN (12)) (PORT D (2))') + '(TIMINGCHECK (SETUP D CK (5)))',
      ) + cell('NAND', 'g', absolute('(IOPATH A Y (7)) (IOPATH B Y (3))')),
    ),
  );
  const result = await analyseTiming(loop, { delays, period: 25, paths: 5 });
  expect(result.path.map((row) => `${row.pin} ${row.cell} ${row.time}`)).toEqual([
    'f/QN start 0',
    'f/QN DFF 12',
    'g/Y NAND 19',
    'f/D wire 21',
  ]);
  expect(result.paths.map(({ endpoint, slack }) => [endpoint, slack])).toEqual([
    ['f/D', -1],
    ['y', 15],
  ]);
  expect(result.notes[0]).toMatch(/annotated 4 of 4 arcs; wires: 1; timing checks: 2/);
  // Holding Q holds QN at the other value.
  expect(await analyseTiming(loop, { delays, constants: { y: 0 } })).toMatchObject({
    topological: 5,
    witness: { yn: 1 },
  });
  expect(await analyseTiming(loop, { delays, constants: { y: 1 } })).toMatchObject({ topological: 0, path: [] });
});

test('DEVICE gives every arc to one output, or to all', () => {
  const delays = read(sdf(cell('HA', 'u/h', absolute('(DEVICE (5) (6)) (DEVICE C (7))'))));
  expect([at(delays, 'u.h/A'), at(delays, 'u.h/B')]).toEqual(Array(2).fill([5, 6, 0, 7, 7, 0]));
});

test('an entry for an output that is left open is no mismatch', () => {
  const open = netlistOf(['a'], ['y'], [['h', HALF_ADDER, { A: 'a', B: 'a', S: 'y' }]]);
  const text = sdf(cell('HA', 'h', absolute('(IOPATH A S (1)) (IOPATH B S (1)) (IOPATH A C (1))')));
  expect(read(text, {}, open).notes.slice(1)).toEqual([
    't.sdf: entries for pins that lead to no connected output (1): line 2',
  ]);
});

test('a wire that is given in stretches, across the ports of a block, takes their sum', async () => {
  const verilog = `module c(output Y, input A); not (Y, A); specify (A => Y) = 0; endspecify endmodule
    module block(output y, input [1:2] a); c g(y, a[2]); endmodule
    module top(input a, b, output y, z); block u(n, {b, a}); c g(y, n); c h(z, a); endmodule`;
  const { netlist: blocks } = parseVerilog([{ file: 't.v', text: verilog }]);
  const text = sdf(
    cell('top', '', absolute('(INTERCONNECT a u/a[2] (1)) (INTERCONNECT u/y g/A (1000))')) +
      cell('block', 'u', absolute('(INTERCONNECT a[2] g/A (10)) (INTERCONNECT g/Y y (100))')),
  );
  const { paths } = await analyseTiming(blocks, { delays: sdfTechnology(text), paths: 2 });
  expect(paths.map((path) => path.true)).toEqual([1111, 0]);
});

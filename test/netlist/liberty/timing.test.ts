import { expect, test } from 'vitest';
import { INVERTER, TERMINAL } from '../../../netlist/cells.js';
import { MAIN_CLOCK } from '../../../netlist/clocking.js';
import { range } from '../../../netlist/collections.js';
import { TICKS_PER_PS } from '../../../netlist/delays.js';
import { NetlistDraft } from '../../../netlist/draft.js';
import { type LibertyLibrary, parseLiberty } from '../../../netlist/formats/liberty/read.js';
import { pinName } from '../../../netlist/names.js';
import { type Netlist, connectivityOf } from '../../../netlist/netlist.js';
import { withClocking } from '../../../netlist/passes/clocks.js';
import { libertyArea, libertyTechnology } from '../../../netlist/technology/liberty.js';
import { realLibrary, runOpenSta } from '../../support/mapping.js';
import { scratch } from '../../support/outside.js';
import { SAMPLE, type Use, libraryOf, netlistOf, outputPin, plainUse, verilogOf } from './fixtures.js';

/** In ps, by names such as `u0/A`. */
function arcsOf(library: LibertyLibrary, netlist: Netlist) {
  const { rise, fall } = libertyTechnology([library]).annotate(netlist);
  return Object.fromEntries(
    Array.from(connectivityOf(netlist).pinCell, (cell, pin) => [
      pinName(netlist, cell, pin),
      [rise[pin] / TICKS_PER_PS, fall[pin] / TICKS_PER_PS],
    ]),
  );
}

const HEADER = `time_unit : "10ps"; capacitive_load_unit(1, pf);
  lu_table_template(t) { variable_1 : total_output_net_capacitance; variable_2 : input_net_transition;
    index_1("100, 200"); index_2("0, 1"); }`;
const buffer = (name: string, timing: string, load = '') =>
  `cell(${name}) { pin(A) { direction : input; ${load} } ${outputPin('Y', 'A', timing)} }`;
const arc = (tables: string) => `timing() { related_pin : A; timing_sense : positive_unate; ${tables} }`;
const scalar = (name: string, value: number) => `${name}(scalar) { values("${value}"); }`;
const chain = (...cells: string[]) => cells.map((cell, at): Use => [cell, { A: `n${at}`, Y: `n${at + 1}` }]);

test.each([
  [2, 40],
  [5, 100],
  [0.5, 10],
])('a load of %f gives %i ps', (load, delay) => {
  const table = 'cell_rise(t) { index_1("1, 3"); values("2, 3", \\\n "6, 7"); }';
  const library = libraryOf(HEADER + buffer('drive', arc(table)) + buffer('load', '', `capacitance : ${load};`));
  expect(arcsOf(library, netlistOf(library, chain('drive', 'load')))['u0/A'][0]).toBe(delay);
});

test('each edge has its own load, and the worst delay and the worst slew may come from different arcs', () => {
  const byLoadAndSlew = (name: string) => `${name}(t) { index_1("0, 1"); values("0, 1", "100, 101"); }`;
  const library = libraryOf(
    HEADER +
      buffer(
        'two',
        arc(scalar('cell_rise', 9) + scalar('rise_transition', 2)) +
          arc(scalar('cell_rise', 1) + scalar('rise_transition', 5)),
      ) +
      buffer('probe', arc(byLoadAndSlew('cell_rise') + byLoadAndSlew('cell_fall'))) +
      buffer('load', '', 'capacitance : 7; rise_capacitance : 1; fall_capacitance : 2;'),
  );
  expect(arcsOf(library, netlistOf(library, chain('two', 'probe', 'load')))).toMatchObject({
    'u0/A': [90, 0],
    'u1/A': [1050, 2000],
  });
});

test.each([
  ['cell_rise(t) { values("1, 2, 3"); }', 'cell_rise has 3 values, and needs 4'],
  ['cell_rise(t) { values("1, 2, 3", "4"); }', 'each row of cell_rise needs 2 values'],
  ['cell_rise(t) { index_1("2, 1"); }', 'index_1 must be a rising list'],
  ['cell_rise(u) { }', "unknown table template 'u'"],
  ['intrinsic_rise : 1;', 'not intrinsic_rise'],
])('a damaged table stops timing, and nothing else: %s', (table, cause) => {
  const library = libraryOf(HEADER + buffer('c', arc(table)));
  const netlist = netlistOf(library, chain('c'));
  expect(() => libertyTechnology([library]).annotate(netlist)).toThrow(new RegExp(`^test.lib:4: .*${cause}`));
});

test('slews settle round a loop, and a long chain needs no stack', () => {
  const slewDependent = (name: string) => `${name}(t) { values("1, 1.25", "1, 1.25"); }`;
  const library = libraryOf(HEADER + buffer('c', arc(slewDependent('cell_rise') + slewDependent('rise_transition'))));
  const ring = netlistOf(library, [...chain('c'), ['c', { A: 'n1', Y: 'n0' }]]);
  for (const [rise] of Object.values(arcsOf(library, ring))) expect(rise).toBeCloseTo(40 / 3, 1);
  const backwards = netlistOf(library, chain(...range(20_000).map(() => 'c')).reverse());
  expect(arcsOf(library, backwards)).toMatchObject({ 'u0/A': [13.333, 0], 'u19999/A': [10, 0] });
});

test('what gets no delay is noted, unless it is free', () => {
  const library = libraryOf(HEADER + buffer('bare', ''));
  const draft = new NetlistDraft('top');
  for (const type of [INVERTER, TERMINAL]) draft.addCell(type, [draft.addNet()], draft.addNet());
  const { annotate } = libertyTechnology([library]);
  expect(annotate(draft.finish()).notes).toEqual([
    '1 cell is not from a Liberty library, and so without delay or load: not',
  ]);
  expect(annotate(netlistOf(library, chain('bare'))).notes).toEqual(['no usable timing arc, and so no delay: bare A']);
});

test('area adds up over instances', () => {
  const library = parseLiberty(SAMPLE);
  expect(
    libertyArea(netlistOf(library, [plainUse('nand', 'A B Y'), ['nand', { A: 'Y', B: 'B', Y: 'Z' }]]), [library]),
  ).toBe(5);
});

test('a least pulse width may be a number or a table', (context) => {
  const widthsOf = (library: LibertyLibrary, use: Use) =>
    libertyTechnology([library])
      .annotate(withClocking(netlistOf(library, [use]), [{ ...MAIN_CLOCK, name: 'CLK' }]))
      .checks.filter(({ kind }) => kind === 'width')
      .map(({ instance, clock, limit }) => `${instance}/${clock.pin} ${clock.edge} ${limit}`);
  expect(widthsOf(realLibrary(context, 'osu018').library, plainUse('LATCH', 'CLK D Q'))).toEqual([
    'u0/CLK rise 149322',
  ]);
  const tabled = libraryOf(`${HEADER} cell(c) { latch(I, N) { enable : CLK; data_in : 1; } ${outputPin('Q', 'I')}
    pin(CLK) { direction : input; min_pulse_width_low : 9; min_pulse_width_high : 4;
      timing() { timing_type : min_pulse_width; related_pin : CLK; ${scalar('fall_constraint', 3)} } } }`);
  expect(widthsOf(tabled, plainUse('c', 'CLK Q'))).toEqual(['u0/CLK fall 30000', 'u0/CLK rise 40000']);
});

test.for([
  ['osu018', 'BUFX2 A Y', 'DFFPOSX1', 'INVX1'],
  ['sky130', 'sky130_fd_sc_hd__buf_1 A X', 'sky130_fd_sc_hd__dfxtp_1', 'sky130_fd_sc_hd__inv_1'],
] as const)(
  "%s: behind an ideal clock, clock-to-Q, setup and hold are OpenSTA's",
  ([name, driver, flop, inverter], context) => {
    const { library, text } = realLibrary(context, name);
    const [driverCell, from, to] = driver.split(' ');
    const uses: Use[] = [
      [driverCell, { [from]: 'clk', [to]: 'tree' }],
      [flop, { CLK: 'tree', D: 'd', Q: 'q' }],
      [inverter, { A: 'q', Y: 'd' }],
      [inverter, { A: 'q', Y: 'y' }],
    ];
    const netlist = withClocking(netlistOf(library, uses), [{ ...MAIN_CLOCK, name: 'clk' }]);
    const { checks, notes, sinkWire } = libertyTechnology([library]).annotate(netlist);
    const arcs = arcsOf(library, netlist);
    expect(arcs['u0/A']).toEqual([0, 0]);
    expect(notes).toEqual([expect.stringContaining('clocks are ideal')]);

    const edges = ['rise', 'fall'] as const;
    const { report } = runOpenSta(context, verilogOf(library, uses), 'top', text, [
      'create_clock -period 10 clk',
      ...edges.map((edge) => `report_checks -path_delay min_max -${edge}_to u1/D -digits 5`),
    ]);
    const column = (pattern: RegExp) => [...report.matchAll(pattern)].map((match) => 1000 * Number(match[1]));
    const [holds, setups] = ['hold', 'setup'].map((kind) =>
      column(new RegExp(`(\\S+) +\\S+ +library ${kind} time`, 'g')),
    );
    const arrivals = column(/ (\d\S+) +data arrival time\n\n *10\./g);
    edges.forEach((edge, side) => {
      const check = (kind: string) => checks.find((each) => each.kind === kind && each.data?.edge === edge);
      expect(check('setup')).toMatchObject({ instance: 'u1', clock: { pin: 'CLK', edge: 'rise' }, data: { pin: 'D' } });
      expect(Number(check('setup')?.limit) / TICKS_PER_PS).toBeCloseTo(-setups[side], 0);
      expect(Number(check('hold')?.limit) / TICKS_PER_PS).toBeCloseTo(holds[side], 0);
      const arrival = arcs['u1/CLK'][1 - side] + arcs['u2/A'][side] + Math.max(...sinkWire) / TICKS_PER_PS;
      expect(Math.abs(arrival / arrivals[side] - 1)).toBeLessThan(0.005);
    });
  },
);

test('generate reports the area', () => {
  const { gatewright } = scratch({
    'l.lib': SAMPLE,
    't.v': 'module t(input a, b, output y); \\nand p(.A(a), .B(b), .Y(n)), q(.A(n), .B(b), .Y(y)); endmodule',
  });
  const generate = (...more: string[]) => gatewright('generate', 't.v', '--liberty', 'l.lib', ...more).stdout;
  expect(JSON.parse(generate('--json')).estimates).toEqual({ 'Liberty cell area': 2 * 2.5 });
  expect(generate()).toMatch(/Liberty cell area +5\n/);
});

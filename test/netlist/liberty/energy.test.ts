import { expect, test } from 'vitest';
import { type EnergyResult, type Vector, simulate } from '../../../index.js';
import { libertyParts } from '../../../netlist/formats/liberty/read.js';
import { sdfTechnology } from '../../../netlist/formats/sdf/technology.js';
import { toSdf } from '../../../netlist/formats/sdf/write.js';
import { parseVerilog } from '../../../netlist/formats/verilog-reader/read.js';
import { libertyTechnology } from '../../../netlist/technology/liberty.js';
import { realLibrary, runOpenSta } from '../../support/mapping.js';
import { scratch } from '../../support/outside.js';
import { type Use, libraryOf, netlistOf, plainUse, verilogOf } from './fixtures.js';

const scalar = (name: string, value: number) => `${name}(scalar) { values("${value}"); }`;
const power = (rise: number, fall: number, more = '') =>
  `internal_power() { ${more} ${scalar('rise_power', rise)} ${scalar('fall_power', fall)} }`;
const arc = (from: string, more = 'timing_sense : negative_unate;') =>
  `timing() { related_pin : "${from}"; ${more} ${scalar('cell_rise', 10)} ${scalar('cell_fall', 10)}
    ${scalar('rise_transition', 30)} ${scalar('fall_transition', 20)} }`;

const CELLS = `
  time_unit : "1ps"; capacitive_load_unit(1, ff); leakage_power_unit : "1uW";
  voltage_map(HIGH, 3);
  power_lut_template(t) {
    variable_1 : input_transition_time; variable_2 : total_output_net_capacitance; index_1("0, 100"); index_2("0, 10");
  }
  cell(inv) {
    cell_leakage_power : 1;
    pin(A) { direction : input; capacitance : 5; }
    pin(Y) { direction : output; function : "!A"; ${arc('A')}
      internal_power() { related_pin : A; rise_power(t) { values("1, 11", "101, 111"); } fall_power(t) { values("0, 0", "10, 10"); } } }
  }
  cell(nand) {
    cell_leakage_power : 7;
    leakage_power() { when : "A B"; value : 100; }
    leakage_power() { when : "!A !B"; value : 20; }
    pin(A) { direction : input; ${power(0.25, 0.5, 'when : "!B";')} }
    pin(B) { direction : input; }
    pin(Y) { direction : output; function : "!(A B)"; ${arc('A B')}
      ${power(1, 2, 'related_pin : A;')} ${power(10, 20, 'related_pin : B;')} }
  }
  cell(xor) {
    pin(A, B) { direction : input; }
    pin(Y) { direction : output; function : "A ^ B"; ${arc('A B', '')}
      ${power(1, 2, 'related_pin : A; when : "B";')} ${power(10, 20, 'related_pin : A; when : "!B";')} ${power(100, 200)} }
  }
  cell(shifter) {
    pg_pin(VH) { pg_type : primary_power; voltage_name : HIGH; }
    leakage_power() { related_pg_pin : VH; value : 2; }
    leakage_power() { related_pg_pin : VL; value : 3; }
    pin(A) { direction : input; }
    pin(Y) { direction : output; function : "!A"; capacitance : 4; ${arc('A')}
      ${power(1, 1, 'related_pin : A; related_pg_pin : VH;')} ${power(2, 2, 'related_pin : A; related_pg_pin : VL;')} }
  }
  cell(dff) {
    ff(IQ, IQN) { clocked_on : CK; next_state : D; }
    pin(CK) { direction : input; capacitance : 3; ${power(1, 2)} }
    pin(D) { direction : input; }
    pin(Q) { direction : output; function : IQ; ${arc('CK', 'timing_type : rising_edge;')} ${power(10, 20, 'related_pin : CK;')} }
    pin(QN) { direction : output; function : IQN; ${arc('CK', 'timing_type : rising_edge;')} ${power(100, 200, 'related_pin : CK;')} }
  }
  cell(bare) { pin(A) { direction : input; } pin(Y) { direction : output; function : A; ${arc('A', '')} } }`;
const library = libraryOf(`nom_voltage : 2; ${CELLS}`);
const delays = libertyTechnology([library]);

/** Each of `rows` gives a digit to each of `names`. */
const vectorsOf = (names: string, rows: string): Vector[] =>
  rows.split(' ').map((row) => Object.fromEntries(names.split(' ').map((name, at) => [name, row[at]])));

/** Over all the cycles, which last a nanosecond, so that a microwatt is a femtojoule. */
function spent(uses: Use[], names: string, rows: string, technology = delays) {
  const vectors = vectorsOf(names, rows);
  const options = { delays: technology, energy: true, period: 1000, init: 'zero' } as const;
  const { switching, internal, leakage, inputs } = simulate(netlistOf(library, uses), { vectors }, options)
    .energy as EnergyResult;
  const whole = (mean: number) => Number((mean * vectors.length).toFixed(3));
  return { switching: whole(switching), internal: whole(internal), leakage: whole(leakage), inputs: whole(inputs) };
}

const CHAIN: Use[] = [
  ['inv', { A: 'a', Y: 'b' }],
  ['inv', { A: 'b', Y: 'y' }],
];

test("tables are read at the input's slew and the output's load", () => {
  // b falls at slew 0 and y rises at slew 20 into no load; then b rises into 5 fF and y falls at slew 30.
  expect(spent(CHAIN, 'a', '0 1 0')).toEqual({ switching: 20, internal: 0 + 21 + 6 + 3, leakage: 6, inputs: 20 });
});

test('SDF delays leave the tables in force', () => {
  const sdf = sdfTechnology(toSdf(netlistOf(library, CHAIN), { delays }), 'top.sdf', { base: delays });
  expect(spent(CHAIN, 'a', '0 1 0', sdf)).toEqual(spent(CHAIN, 'a', '0 1 0'));
});

test.each([
  ['01 11', 2],
  ['10 11', 20],
  ['11 01', 1],
  ['11 10', 10],
  ['00 10', 0.25],
  ['10 00', 0.5],
  ['00 01', 0],
])('a NAND gate from and to %s takes %d fJ inside', (rows, internal) => {
  expect(spent([plainUse('nand', 'A B Y')], 'A B', rows).internal).toBe(internal);
});

test.each([
  ['11 01', 1],
  ['01 11', 2],
  ['00 10', 10],
  ['10 00', 20],
  ['00 01', 100],
])('`when` picks the table: an XOR gate from and to %s takes %d fJ', (rows, internal) => {
  expect(spent([plainUse('xor', 'A B Y')], 'A B', rows).internal).toBe(internal);
});

test("leakage follows the state, and is the cell's own where no state is given", () => {
  expect(spent([plainUse('nand', 'A B Y')], 'A B', '11 11 00 01').leakage).toBe(100 + 100 + 20 + 7);
});

test('supplies add up, and a net swings by the supply of its driver', () => {
  expect(spent([plainUse('shifter', 'A Y')], 'A', '0 1')).toMatchObject({ switching: 18, internal: 3, leakage: 10 });
});

test('a flip-flop pays for each clock edge, and for an output that is not connected', () => {
  const { internal } = spent([plainUse('dff', 'CK D Q')], 'CK D', '01 11 01 11 00 10');
  expect(internal).toBe(3 * 1 + 2 * 2 + (10 + 200) + (20 + 100));
});

test('a cell with no tables is noted, and a library with no voltage is refused', () => {
  const run = (from: typeof library) =>
    simulate(
      netlistOf(from, [plainUse('bare', 'A Y')]),
      { random: 2 },
      { delays: libertyTechnology([from]), energy: true },
    );
  expect(run(library).notes.join()).toMatch(/no internal_power.*bare/);
  expect(() => run(libraryOf(CELLS))).toThrow(/test\.lib.*'bare'.*nom_voltage/);
});

test.for([
  ['osu018', ['INVX1', 'INVX4', 'INVX2']],
  ['sky130', ['inv_1', 'inv_4', 'inv_2'].map((name) => `sky130_fd_sc_hd__${name}`)],
] as const)("%s: a chain of inverters takes OpenSTA's power", ([name, cells], context) => {
  const { library: real, text } = realLibrary(context, name);
  const verilog = verilogOf(
    real,
    cells.map((cell, at): Use => [cell, { A: `n${at}`, Y: `n${at + 1}` }]),
  );
  // With no clock, that is a transition a second, so its watts are joules.
  const commands = ['set_power_activity -input -activity 1', 'report_power -digits 6'];
  const { report } = runOpenSta(context, verilog, 'top', text, commands);
  const [internal, switching, leakage] = (/^Total(.*)/m.exec(report)?.[1] ?? '')
    .trim()
    .split(/\s+/)
    .map((watts) => Number(watts) * 1e15);
  const { netlist } = parseVerilog([{ file: 'top.v', text: verilog }], { library: libertyParts([real]) });
  const vectors = vectorsOf('n0', `0${' 1 0'.repeat(500)}`);
  const ours = simulate(netlist, { vectors }, { delays: libertyTechnology([real]), period: 10_000, energy: true })
    .energy as EnergyResult;
  expect(ours.switching / switching).toBeCloseTo(1, 1);
  expect(ours.leakage / (leakage * 10e-9)).toBeCloseTo(1, 2);
  // OpenSTA 2.0 charges each transition both its rise table and its fall table.
  const tablesCharged = scratch().run('sta', '-version').stdout.startsWith('2.0.') ? 2 : 1;
  expect(Math.abs((tablesCharged * ours.internal) / internal - 1)).toBeLessThan(0.08);
});

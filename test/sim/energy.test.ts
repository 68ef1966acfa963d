import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type EnergyResult, type RunOptions, type Vector, simulate, simulateVcd } from '../../index.js';
import { FLIP_FLOP, INVERTER, TRISTATE, gateType, latchType } from '../../netlist/cells.js';
import type { Netlist } from '../../netlist/netlist.js';
import { PROCESS_32NM } from '../../netlist/technology/built-in.js';
import { layoutOf } from '../../netlist/technology/cmos/layout.js';
import {
  at,
  bit,
  block,
  bus,
  circuit,
  driver,
  not,
  phase,
  precharged,
  pullDown,
  range,
  sense,
  xor,
} from '../../rtl/index.js';
import { scratch } from '../support/outside.js';
import { sketch } from '../support/sketch.js';
import { dominoChain } from '../support/spice-energy.js';
import { unit } from '../support/units.js';

const { cells, energy: coefficients, supply, wire, geometry } = PROCESS_32NM;
const HALF_V2 = supply.volts ** 2 / 2;
const gateLoad = (...widths: number[]) => widths.reduce((sum, width) => sum + width * cells.gateLoadPerLambda, 0);
const drainLoad = (...widths: number[]) =>
  widths.reduce((sum, width) => sum + cells.drainLoadPerTransistor + width * cells.drainLoadPerLambda, 0);

/** Over all the cycles together. */
function spent(netlist: Netlist, vectors: Vector[], options: RunOptions = {}) {
  const mean = simulate(netlist, { vectors }, { delays: '32nm-raw', energy: true, ...options }).energy as EnergyResult;
  const kinds = ['switching', 'internal', 'contention', 'leakage', 'inputs', 'clocks'] as const;
  return Object.fromEntries(kinds.map((kind) => [kind, mean[kind] * vectors.length])) as Record<
    (typeof kinds)[number],
    number
  >;
}

const levelsOf = (name: string, levels: string) => [...levels].map((level) => ({ [name]: level }));
const inverters = sketch('a', 'y', [
  ['b', INVERTER, 'a'],
  ['y', INVERTER, 'b'],
]);

test('two inverters take half of C V squared a transition, and the port pays for the first gate', () => {
  const { switching, internal, inputs } = spent(inverters, levelsOf('a', '011010'));
  expect(switching).toBeCloseTo(4 * HALF_V2 * (2 * drainLoad(10, 20) + gateLoad(10, 20)), 4);
  expect(internal).toBeCloseTo(switching * (coefficients.switchingFactor - 1), 4);
  expect(inputs).toBeCloseTo(4 * HALF_V2 * gateLoad(10, 20), 4);
});

test.each([
  ['0', 10 * coefficients.nmosNanoampsPerLambda],
  ['1', 20 * coefficients.pmosNanoampsPerLambda],
])('an inverter with %s at its input leaks through the transistor that is off', (level, nanoamps) => {
  const inverter = sketch('a', 'y', [['y', INVERTER, 'a']]);
  const { energy } = simulate(
    inverter,
    { vectors: levelsOf('a', level.repeat(4)) },
    { delays: '32nm', energy: true, period: 1e6 },
  );
  expect(energy).toMatchObject({ dynamic: 0, cycleTime: 1e6 });
  expect(energy?.leakage).toBeCloseTo(nanoamps * supply.volts, 3);
  expect(energy?.power).toBeCloseTo((nanoamps * supply.volts) / 1000, 5);
});

test('without a period there is no power', () => {
  expect(simulate(inverters, { random: 4 }, { delays: '32nm', energy: true }).energy).not.toHaveProperty('power');
});

test('a glitch costs two transitions', () => {
  const late = range(4).map((index) => [`n${index + 1}`, INVERTER, `n${index}`] as [string, typeof INVERTER, string]);
  const both = (second: string) => sketch('n0', 'y', [...late, ['y', gateType('nand', 2), `n0 ${second}`]]);
  // With n3, the output is 1 at the end of every cycle, and dips as n0 rises. With n4 it falls once and rises once.
  const [glitching, plain] = ['n3', 'n4'].map((second) => spent(both(second), levelsOf('n0', '010')).switching);
  const chain = 4 * drainLoad(10, 20) + 3 * gateLoad(10, 20) + gateLoad(15, 20);
  expect(plain).toBeCloseTo(2 * HALF_V2 * (chain + drainLoad(15, 20, 20)), 4);
  expect(glitching).toBeCloseTo(plain, 4);
});

test('a wire counts by its length, with its repeaters', () => {
  const lambda = 60_000;
  const netlist = circuit('far', { a: bit() }, ({ a }) => {
    const sent = block('sender', () => driver(a));
    return { y: block('receiver', () => at({ x: lambda }, () => not(sent))) };
  });
  const { models, repeaters } = layoutOf(netlist, PROCESS_32NM);
  const [{ model, at: places }] = repeaters.values();
  expect(places.size).toBeGreaterThan(1);
  const { energy } = simulate(netlist, { vectors: levelsOf('a', '01') }, { energy: true, delays: '32nm-raw' });
  const sender = energy?.blocks.find(({ name }) => name === 'sender');
  const line = lambda * geometry.micronsPerLambda * wire.femtofaradsPerMicron;
  const transistorLoad = ({ transistors }: typeof model) =>
    transistors.reduce((sum, { width }) => sum + gateLoad(width) + drainLoad(width), 0);
  const driven =
    transistorLoad(models[0]) - models[0].pinLoads[0] + places.size * transistorLoad(model) + gateLoad(10, 20);
  expect(2 * Number(sender?.dynamic)).toBeCloseTo(HALF_V2 * (line + coefficients.switchingFactor * driven), 3);
});

test('a net that floats keeps its charge', () => {
  const netlist = sketch('a on', 'y', [['y', TRISTATE, 'a on']]);
  const run = (...rows: number[][]) =>
    spent(
      netlist,
      rows.map(([a, on]) => ({ a, on })),
    ).switching;
  expect(run([1, 1], [1, 0], [1, 1])).toBe(0);
  expect(run([1, 1], [1, 0], [0, 0], [0, 1])).toBeCloseTo(HALF_V2 * drainLoad(15, 30), 4);
});

test.each([latchType(false), FLIP_FLOP])('a $name whose output stays still spends energy on its clock', (type) => {
  const netlist = sketch('d ck', 'q', [['q', type, 'd ck', 0]]);
  const ticking = (pulses: number) =>
    spent(
      netlist,
      [...`010${'10'.repeat(pulses)}`].map((ck) => ({ d: 0, ck })),
    );
  const [few, many] = [ticking(2), ticking(12)];
  expect(many.switching).toBe(0);
  // The inverter on that pin drives at least one transistor of each clocked stage.
  expect(many.internal - few.internal).toBeGreaterThan(20 * HALF_V2 * (drainLoad(4, 8) + gateLoad(6, 12)));
  expect(many.internal - few.internal).toBeLessThan(20 * HALF_V2 * 4);
});

const dynamicGate = circuit('dynamic', { a: bit() }, ({ a }) => {
  const node = precharged(phase('precharge', 0, 1 / 2), { drive: 10 });
  pullDown(node, [a], { drive: 40 });
  return { y: sense(node) };
});

test('a precharged net pays in every cycle that discharges it, though its outputs never change', () => {
  const run = (cycles: number, level: string) =>
    spent(dynamicGate, levelsOf('a', level.repeat(cycles)), { period: 1000 });
  expect(run(4, '0')).toMatchObject({ switching: 0, contention: 0 });
  const { models } = layoutOf(dynamicGate, PROCESS_32NM);
  const reader = models.find(({ type }) => type.family === 'sense') as (typeof models)[0];
  const load = drainLoad(10, 40) + reader.pinLoads[0] + reader.outputLoad;
  expect(run(5, '1').switching - run(4, '1').switching).toBeCloseTo(2 * HALF_V2 * load, 4);
});

test('a stack that stays on fights the precharge for its whole phase', () => {
  const run = (cycles: number) => spent(dynamicGate, levelsOf('a', '1'.repeat(cycles)), { period: 1000 }).contention;
  expect(run(5) - run(4)).toBeCloseTo((10 * coefficients.contentionMicroampsPerLambda * supply.volts * 500) / 1000, 3);
});

test('a chain of strong stacks lets go one gate at a time, and a chain of weak ones all at once', () => {
  const fight = (length: number, stack: number) =>
    spent(dominoChain(length, stack, 10), levelsOf('a', '0000'), { period: 4000 }).contention;
  expect(fight(16, 40) / fight(8, 40)).toBeCloseTo(4, 0);
  expect(fight(16, 8) / fight(8, 8)).toBeCloseTo(2, 0);
});

test('the rows of the CSV add up to the result, whose run is the same as one without energy', () => {
  const design = unit('issue-queue', { entries: 4, width: 2, tagBits: 3, payloadBits: 2 });
  const property = fc.property(fc.nat(), fc.constantFrom(undefined, 300, 2000), (seed, period) => {
    let csv = '';
    const options = { seed, period, init: 'zero' } as const;
    const { energy, checksum } = simulate(design, { random: 12 }, { ...options, energyCsv: (text) => (csv += text) });
    const { blocks, total, inputs, clocks, peak } = energy as EnergyResult;
    expect(checksum).toBe(simulate(design, { random: 12 }, options).checksum);
    const [header, ...lines] = csv.trim().split('\n');
    expect(header.split(',')).toEqual(['cycle', 'total', 'inputs', 'clocks', ...blocks.map(({ name }) => name)]);
    const rows = lines.map((line) => line.split(',').map(Number));
    expect(Math.min(...rows.flat())).toBeGreaterThanOrEqual(0);
    [5.5, total, inputs, clocks, ...blocks.map((each) => each.total)].forEach((mean, column) =>
      expect(rows.reduce((sum, row) => sum + row[column], 0) / 12).toBeCloseTo(mean, 4),
    );
    expect(blocks.reduce((sum, each) => sum + each.total, 0)).toBeCloseTo(total, 4);
    expect(rows[Number(peak?.cycle)][1]).toBe(Math.max(...rows.map((row) => row[1])));
  });
  fc.assert(property, { numRuns: 5, seed: 1 });
});

test('a gate with more states than are kept costs the same for the same inputs', () => {
  const netlist = circuit('wide', { a: bus(24) }, ({ a }) => ({ y: xor(...a) }));
  const vectors = fc.sample(fc.nat(2 ** 24 - 1), { numRuns: 1500, seed: 1, unbiased: true }).map((a) => ({ a }));
  const totals: string[] = [];
  const energyCsv = (line: string) => totals.push(line.split(',')[1]);
  simulate(netlist, { vectors: [...vectors, ...vectors.slice(0, 40)] }, { delays: '32nm', period: 500, energyCsv });
  expect(totals.slice(-10)).toEqual(totals.slice(31, 41));
});

test("a waveform's inputs cost what the same vectors do", async () => {
  const { path, write } = scratch();
  const [vectors, options] = [levelsOf('a', '01010'), { delays: '32nm', period: 100, energy: true }];
  let dump = '';
  const direct = simulate(inverters, { vectors }, { ...options, vcd: (text) => (dump += text) }).energy;
  write('in.vcd', dump);
  const replayed = await simulateVcd(inverters, path('in.vcd'), { delays: '32nm', energy: true });
  expect(replayed.energy).toMatchObject({ dynamic: direct?.dynamic, cycleTime: 100, power: direct?.power });
});

test('nets that stay at x are noted, and no cycles cost nothing', () => {
  const { notes } = simulate(inverters, { vectors: levelsOf('a', 'xx1') }, { delays: '32nm', energy: true });
  expect(notes.join()).toMatch(/energy is too low: 2 of 3 cycles/);
  const { energy } = simulate(inverters, { random: 0 }, { delays: '32nm', energy: true, period: 10 });
  expect(energy).toMatchObject({ total: 0, cycleTime: 0 });
});

test.each(['zero', 'unit', 'source'])('%s delays have no energy', (delays) => {
  expect(() => simulate(inverters, { random: 1 }, { delays, energy: true })).toThrow(/energy needs loads.*32nm/);
});

test('a note counts the cycles that end before they have settled', () => {
  const chain = circuit('chain', { a: bit() }, ({ a }) => ({ y: range(8).reduce((last) => not(last), a) }));
  const vectors = [0, 0, 0, 1, 1, 1].map((a) => ({ a }));
  const notesAt = (period?: number) => simulate(chain, { vectors }, { delays: '32nm', energy: true, period }).notes;
  const { cycleTime } = simulate(chain, { vectors: vectors.slice(2, 4) }, { delays: '32nm', energy: true })
    .energy as EnergyResult;
  expect([notesAt(), notesAt(1000)]).toEqual([[], []]);
  expect(notesAt(Math.ceil(0.75 * cycleTime)).join()).toMatch(/[12] of 6 cycles end while nets are still changing/);
});

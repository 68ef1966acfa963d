import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  type Bit,
  type Netlist,
  analyseArea,
  analyseTiming,
  at,
  bit,
  block,
  circuit,
  domino,
  driver,
  loadTechnology,
  nand,
  not,
  phase,
  precharged,
  pullDown,
  range,
  sense,
  terminal,
  toSpice,
} from '../../index.js';
import { PROCESS_32NM, technologyOf } from '../../netlist/technology/built-in.js';
import { layoutOf } from '../../netlist/technology/cmos/layout.js';
import { LoadedWire, route } from '../../netlist/technology/cmos/wire-tree.js';
import { unit } from '../support/units.js';

const annotate = (netlist: Netlist) => technologyOf('32nm-raw').annotate(netlist);
const MICRON = 1 / 0.016;
const { cells, wire } = PROCESS_32NM;
const gateLoad = (lambda: number) => lambda * cells.gateLoadPerLambda;
const drainLoad = (lambda: number) => cells.drainLoadPerTransistor + lambda * cells.drainLoadPerLambda;
const switching = ({ delay, slope }: { delay: number; slope: number }, load: number, width: number) =>
  delay + (slope * load) / (width - cells.widthLoss);

test('an inverter moves its own drains and the gates that it drives', () => {
  const fanOutOfFour = circuit('fo4', { a: bit() }, ({ a }) => {
    const driven = not(a);
    return { y: range(4).map(() => not(driven)) };
  });
  const load = drainLoad(10) + drainLoad(20) + 4 * gateLoad(30);
  const { rise, fall } = annotate(fanOutOfFour);
  expect(rise[0] / 1000).toBeCloseTo(switching(cells.pullUp[0], load, 20), 1);
  expect(fall[0] / 1000).toBeCloseTo(switching(cells.pullDown[0], load, 10), 1);
});

test('a wire loads its driver and delays its sink, by its placed length', () => {
  const netlist = circuit('far', { a: bit() }, ({ a }) => {
    const driven = not(a).drive(40);
    return { y: at({ x: 60 * MICRON, y: 40 * MICRON }, () => not(driven)) };
  });
  const { fall, sinkWire } = annotate(netlist);
  const load = drainLoad(40) + drainLoad(80) + 16.5 + gateLoad(30);
  expect(fall[0] / 1000).toBeCloseTo(switching(cells.pullDown[0], load, 40), 1);
  const elmore = 1.174 * (16.5 / 2 + gateLoad(30));
  expect(sinkWire[1] / 1000).toBeCloseTo(wire.elmoreFactor * elmore, 1);
  const thin = loadTechnology('32nm-raw', { wires: '16nm' }).annotate(netlist);
  expect(thin.sinkWire[1] / 1000).toBeCloseTo(4 * wire.elmoreFactor * elmore, 1);
});

test.each([1, 2, 8])('a domino gate with %i stacks pays for their drains', (stacks) => {
  const netlist = circuit('gate', { a: bit(), b: bit() }, ({ a, b }) => ({
    y: domino(
      phase('pre', 0, 0.5),
      range(stacks).map(() => [a, b]),
    ).drive(20),
  }));
  const load = stacks * drainLoad(20) + drainLoad(10) + gateLoad(24);
  expect(annotate(netlist).fall[netlist.pinStart[1]] / 1000).toBeCloseTo(switching(cells.stack[1], load, 20), 1);
});

test('on a bit line, each driving row has its own wire delay', () => {
  const netlist = circuit('line', { a: bit() }, ({ a }) => {
    const line = precharged(phase('pre', 0, 0.5));
    for (const row of [0, 50, 100]) at({ y: row * MICRON }, () => pullDown(line, [a]));
    return { y: terminal(sense(line)) };
  });
  const [near, middle, far] = annotate(netlist).driverWire.slice(1, 4);
  expect(near).toBe(0);
  expect(far).toBeGreaterThan(3 * middle);
});

test.each([Infinity, 3])('Elmore delay is resistance times the capacitance beyond it, in pieces of %d', (piece) => {
  const tree = route(
    [
      [0, 0],
      [10, 0],
      [20, 0],
      [10, 5],
    ].map(([x, y]) => ({ x, y })),
    piece,
  );
  const loads = tree.parents.map((_, node) => [0, 1, 2, 4][tree.nodes.indexOf(node)] ?? 0);
  const loaded = new LoadedWire(tree, loads, { ohmsPerMicron: 100, femtofaradsPerMicron: 0.2 });
  expect(loaded.capacitance).toBeCloseTo(7 + 25 * 0.2);
  const trunk = 1 * (1 + 1 + 2 + 2 + 1 + 4);
  [0, trunk, trunk + 1 * (1 + 2), trunk + 0.5 * (0.5 + 4)].forEach((ps, point) =>
    expect(loaded.delaysFromRoot()[tree.nodes[point]]).toBeCloseTo(ps),
  );
  expect(loaded.delaysToRoot()[tree.nodes[2]]).toBeCloseTo(1 * (1 + 1 + 5 + 2) + 1 * 1);
});

const line = (microns: number, drive: (input: Bit) => Bit) =>
  circuit('line', { a: bit() }, ({ a }) => {
    const driven = drive(not(a));
    return { y: at({ x: microns * MICRON }, () => terminal(driven)) };
  });
const delayOf = async (netlist: Netlist, delays = technologyOf('32nm-raw')) =>
  (await analyseTiming(netlist, { delays })).true;

test('repeaters make delay grow in proportion to length, and thinner wires get more of them', async () => {
  const [short, long, bare] = [line(500, driver), line(1000, driver), line(1000, (input) => not(input).drive(80))];
  expect((await delayOf(long)) / (await delayOf(short))).toBeCloseTo(2, 0);
  expect(await delayOf(long)).toBeLessThan((await delayOf(bare)) / 2);
  expect([line(20, driver), bare].map((each) => analyseArea(each).repeaters)).toEqual([0, 0]);
  const thin = analyseArea(short, { delays: loadTechnology('32nm', { wires: '16nm' }) });
  expect(thin.repeaters).toBeGreaterThan(analyseArea(short).repeaters);
});

test('a gate that is sized by search is within a tenth of the fastest of any width', () =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 300 }), async (microns) => {
      const sized = (width: number | 'auto') => delayOf(line(microns, (input) => nand(input, input).drive(width)));
      const fixed = await Promise.all([4, 7, 12, 25, 50, 100].map(sized));
      expect(await sized('auto')).toBeLessThan(1.1 * Math.min(...fixed));
    }),
    { numRuns: 15 },
  ));

test('calibration changes no size', () => {
  const design = unit('issue-queue', { entries: 7 });
  const raw = { ...PROCESS_32NM, calibration: technologyOf('32nm-raw').process?.calibration as never };
  expect(layoutOf(unit('issue-queue', { entries: 7 }).gates, raw).models).toEqual(
    layoutOf(design.gates, PROCESS_32NM).models,
  );
});

test('area adds up by hand, block by block', () => {
  const netlist = circuit('two', { a: bit(), b: bit() }, ({ a, b }) => ({
    x: block('first', () => not(a)),
    y: block('second', () => at({ x: 1000, y: 500 }, () => nand(a, b))),
  }));
  const area = (widths: number[]) =>
    expect.closeTo(widths.reduce((sum, each) => sum + (each + 8) * 8, 0) * 0.016 ** 2, 2);
  expect(analyseArea(netlist)).toEqual({
    transistors: 6,
    repeaters: 0,
    area: area([10, 20, 15, 15, 20, 20]),
    footprint: { width: 16, height: 8 },
    blocks: [
      { name: 'first', transistors: 2, repeaters: 0, area: area([10, 20]) },
      { name: 'second', transistors: 4, repeaters: 0, area: area([15, 15, 20, 20]) },
    ],
  });
});

test('the transistors that are counted are those that SPICE is given', () => {
  const design = unit('issue-queue', { entries: 80, width: 2, tagBits: 2 });
  const delays = loadTechnology('32nm', { wires: '16nm' });
  const bodies = toSpice(design, { delays }).replaceAll('\n+', '').split('\n.subckt ').slice(1);
  const sizes = new Map(bodies.map((body) => [body.split(' ')[0], body.match(/^m/gm)?.length ?? 0]));
  const used = [...(bodies.at(-1) as string).matchAll(/^x.* (\S+)$/gm)].map(([, name]) => sizes.get(name) as number);
  const { transistors, repeaters } = analyseArea(design, { delays });
  expect(repeaters).toBeGreaterThan(0);
  expect([used.length, used.reduce((a, b) => a + b)]).toEqual([design.gates.cellCount + repeaters, transistors]);
});

import { expect, test } from 'vitest';
import {
  type Netlist,
  at,
  bit,
  circuit,
  domino,
  not,
  phase,
  precharged,
  pullDown,
  range,
  sense,
  terminal,
} from '../../index.js';
import { technologyOf } from '../../netlist/technology/built-in.js';
import { WireTree } from '../../netlist/technology/wire-tree.js';

const annotate = (netlist: Netlist) => technologyOf('32nm').annotate(netlist);
const MICRON = 1 / 0.016;
const INVERTER_LOAD = 30 * 0.0185;

test('an inverter takes its parasitic delay plus its effort', () => {
  const fanOutOfFour = circuit('fo4', { a: bit() }, ({ a }) => {
    const driven = not(a);
    return { y: range(4).map(() => not(driven)) };
  });
  expect(annotate(fanOutOfFour).rise[0] / 1000).toBeCloseTo(5.6 + (26.7 * 4 * INVERTER_LOAD) / 10, 2);
});

test('a wire loads its driver and delays its sink, by its placed length', () => {
  const netlist = circuit('far', { a: bit() }, ({ a }) => {
    const driven = not(a).drive(40);
    return { y: at({ x: 60 * MICRON, y: 40 * MICRON }, () => not(driven)) };
  });
  const { fall, sinkWire } = annotate(netlist);
  expect(fall[0] / 1000).toBeCloseTo(5.6 + (26.7 * (16.5 + INVERTER_LOAD)) / 40, 1);
  expect(sinkWire[1] / 1000).toBeCloseTo(0.71 * 1.174 * (16.5 / 2 + INVERTER_LOAD), 1);
});

test.each([1, 2, 8])('a domino gate with %i stacks pays for their drains', (stacks) => {
  const netlist = circuit('gate', { a: bit(), b: bit() }, ({ a, b }) => ({
    y: not(
      domino(
        phase('pre', 0, 0.5),
        range(stacks).map(() => [a, b]),
      ),
    ),
  }));
  const { rise, fall } = annotate(netlist);
  const evaluation = fall[netlist.pinStart[1]] + rise[netlist.pinStart[stacks + 1]];
  expect(evaluation / 1000).toBeCloseTo(8.7 + (53.7 * (stacks - 1) * 20 * 0.022) / 20 + 2.27 * INVERTER_LOAD, 1);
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

test('Elmore delay on a branching wire is the sum of resistance times the capacitance beyond it', () => {
  const points = [
    [0, 0, 0],
    [10, 0, 1],
    [20, 0, 2],
    [10, 5, 4],
  ].map(([x, y, load]) => ({ x, y, load }));
  const tree = new WireTree(points, { ohmsPerMicron: 100, femtofaradsPerMicron: 0.2 });
  expect(tree.capacitance).toBeCloseTo(7 + 25 * 0.2);
  const trunk = 1 * (1 + 1 + 2 + 2 + 1 + 4);
  [0, trunk, trunk + 1 * (1 + 2), trunk + 0.5 * (0.5 + 4)].forEach((ps, point) =>
    expect(tree.delaysFromRoot()[point]).toBeCloseTo(ps),
  );
  expect(tree.delaysToRoot()[2]).toBeCloseTo(1 * (1 + 1 + 5 + 2) + 1 * 1);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Simulator, range, simulate } from '../../index.js';
import { BUFFER, FLIP_FLOP } from '../../netlist/cells.js';
import type { Technology, TimingCheck } from '../../netlist/delays.js';
import { findSignal } from '../../netlist/names.js';
import { givenDelays } from '../support/random-circuits.js';
import { sketch } from '../support/sketch.js';

const delayed = sketch('clk a', 'q', [
  ['d', BUFFER, 'a'],
  ['q', FLIP_FLOP, 'd clk'],
]);

interface Limits {
  setup?: number;
  hold?: number;
  width?: number;
  edge?: 'rise' | 'fall';
  data?: string;
}

/** The buffer's delay, then the wires to D and CK, in ps. */
function checked(delay: number, { edge, data = 'd', ...limits }: Limits, wire = [0, 0]): Technology {
  const given = givenDelays([
    { rise: [delay], fall: [delay] },
    { rise: [0, 0], fall: [0, 0], wire },
  ]);
  const side = (pin: string, name: string, ps: number) => ({
    pin,
    net: findSignal(delayed, name).nets[0],
    wire: ps * 1000,
  });
  const checks = Object.entries(limits).map(([kind, limit]): TimingCheck => ({
    kind: kind as TimingCheck['kind'],
    instance: 'q',
    clock: { ...side('CK', 'clk', wire[1]), edge: 'rise' },
    data: kind === 'width' ? undefined : { ...side('D', data, wire[0]), edge },
    limit: limit * 1000,
  }));
  return { ...given, annotate: (netlist) => ({ ...given.annotate(netlist), checks, notes: ['a note'] }) };
}

const toggling = (cycles: number) => ({ vectors: range(cycles).map((cycle) => ({ a: cycle % 2 })) });
const PINS = { instance: 'q', clockPin: 'CK', dataPin: 'D' };

test('a violation names the instance, the pins, the time, the limit and the margin', () => {
  expect(simulate(delayed, toggling(2), { delays: checked(93, { setup: 10 }), period: 100 })).toMatchObject({
    violations: [{ kind: 'setup', ...PINS, time: 100, limit: 10, actual: 7 }],
    violationCount: 1,
    notes: ['a note'],
  });
  const sim = new Simulator(delayed, { delays: checked(3, { hold: 5, width: 60 }), period: 100 }).step().step({ a: 1 });
  expect(sim.violations).toEqual([
    { kind: 'hold', ...PINS, time: 103, limit: 5, actual: 3 },
    { kind: 'width', instance: 'q', clockPin: 'CK', time: 150, limit: 60, actual: 50 },
  ]);
  expect(sim.violationCount).toBe(2);
});

test('checks fail exactly when the arithmetic of gate and wire delays says', () => {
  const ps = (max: number) => fc.integer({ min: 1, max });
  fc.assert(
    fc.property(ps(80), fc.nat(15), fc.nat(15), ps(40), ps(40), (delay, dataWire, clockWire, setup, hold) => {
      const after = delay + dataWire - clockWire;
      fc.pre(after !== 0);
      const delays = checked(delay, { setup, hold }, [dataWire, clockWire]);
      const { violations } = simulate(delayed, toggling(5), { delays, period: 100 });
      const phase = (after + 100) % 100;
      const expected = [
        ...(phase < hold ? [`hold ${phase}`] : []),
        ...(100 - phase < setup ? [`setup ${100 - phase}`] : []),
      ];
      expect(new Set(violations.map(({ kind, actual }) => `${kind} ${actual}`))).toEqual(new Set(expected));
    }),
    { numRuns: 300 },
  );
});

test('a check on one edge of the data passes over the other', () => {
  const times = (edge: Limits['edge']) =>
    simulate(delayed, toggling(5), { delays: checked(3, { hold: 5, edge }), period: 100 }).violations.map(
      ({ time }) => time,
    );
  expect([times('rise'), times('fall')]).toEqual([
    [103, 303],
    [203, 403],
  ]);
});

test('the list is bounded and the count is not', () => {
  const result = simulate(delayed, toggling(501), { delays: checked(95, { setup: 10 }), period: 100 });
  expect([result.violations.length, result.violationCount]).toEqual([100, 500]);
});

test('neither a settled cycle nor a row applied at the edge breaks a limit', () => {
  expect(simulate(delayed, toggling(9), { delays: checked(5, { setup: 50, width: 70 }) }).violationCount).toBe(0);
  const delays = checked(5, { hold: 3, data: 'a' });
  expect(simulate(delayed, toggling(9), { delays, period: 100 }).violationCount).toBe(0);
});

const skewed = sketch('clk d', 'q1 q2', [
  ['late', BUFFER, 'clk'],
  ['between', BUFFER, 'q1'],
  ['q1', FLIP_FLOP, 'd clk'],
  ['q2', FLIP_FLOP, 'between late'],
]);

test.each([
  [0, 0, '10', []],
  [1, 0, '11', [{ time: 11, actual: -1 }]],
  [2, 2, '11', [{ time: 12, actual: 0 }]],
  [2, 3, '10', []],
])('with %i ps in the clock and %i in the data, one edge gives %s', (clock, data, stored, violations) => {
  const delays = givenDelays([clock, data].map((ps) => ({ rise: [ps], fall: [ps] })));
  const sim = new Simulator(skewed, { delays, period: 10 }).step({ d: 1 }).step();
  expect(sim.readBits('q1') + sim.readBits('q2')).toBe(stored);
  const place = { kind: 'hold', instance: 'q2', clockPin: 'CK', dataPin: 'D', limit: 0 };
  expect(sim.step().step().violations).toEqual(violations.map((times) => ({ ...place, ...times })));
});

test('flip-flops that share a late clock do not race', () => {
  const balanced = sketch('clk d', 'q2', [
    ['late', BUFFER, 'clk'],
    ['slow', BUFFER, 'd'],
    ['q1', FLIP_FLOP, 'slow late'],
    ['q2', FLIP_FLOP, 'q1 late'],
  ]);
  const delays = givenDelays([2, 3].map((ps) => ({ rise: [ps], fall: [ps] })));
  expect(simulate(balanced, { random: 50 }, { delays }).violationCount).toBe(0);
});

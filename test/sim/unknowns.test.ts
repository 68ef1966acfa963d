import { expect, test } from 'vitest';
import { Simulator, bus, circuit, not, simulate } from '../../index.js';
import { BUFFER, FLIP_FLOP, INVERTER, MUX, TRISTATE, gateType, latchType } from '../../netlist/cells.js';
import { X } from '../../netlist/logic.js';
import { sketch } from '../support/sketch.js';

const chain = (sim: Simulator, signal: string) =>
  sim
    .explainUnknown(signal)
    ?.steps.map(({ net, cause, time, location }) => `${net} ${cause} ${time} ${location?.line ?? '-'}`);

const pipe = sketch('clk a', 'y', [
  ['n', INVERTER, 'a'],
  ['p', FLIP_FLOP, 'n clk', X],
  ['q', FLIP_FLOP, 'p clk', X],
  ['y', BUFFER, 'q'],
]);

test('an x is followed through flip-flops to an input that has long been known again', () => {
  const sim = new Simulator(pipe, { period: 10 }).step();
  expect(chain(sim, 'y')).toEqual(['y gate 0 4', 'q uninitialised 0 3']);
  expect(chain(sim.step(), 'y')).toEqual(['y gate 0 4', 'q stored 10 3', 'p uninitialised 0 2']);
  expect(chain(sim.step({ a: 'x' }), 'y')).toBeUndefined();
  sim.step({ a: 0 }).step();
  expect(chain(sim, 'y')).toEqual(['y gate 41 4', 'q stored 40 3', 'p stored 30 2', 'n gate 21 1', 'a input 20 -']);
});

test('a register that was never known blames what it last stored', () => {
  const sim = new Simulator(pipe, { period: 10 }).step({ a: 'x' }).step();
  expect(chain(sim, 'p')?.at(-1)).toBe('a input 0 -');
});

test('an unknown that is masked is not blamed', () => {
  const sim = new Simulator(sketch('s a b', 'y', [['y', MUX, 's a b']])).step({ a: 'x', b: 'z' });
  expect([chain(sim, 'y')?.[1], chain(sim.step({ s: 1 }), 'y')?.[1]]).toEqual(['a input 0 -', 'b input 0 -']);
});

test('a shared net floats, or names the drivers that fight', () => {
  const sim = new Simulator(
    sketch('a b on', 'y', [
      ['w', TRISTATE, 'a on'],
      ['w', TRISTATE, 'b on'],
      ['y', BUFFER, 'w'],
    ]),
    { period: 10 },
  );
  expect(chain(sim.step({ a: 1 }), 'y')).toEqual(['y gate 0 3', 'w floating 1 -']);
  expect(sim.step({ on: 1 }).explainUnknown('y')?.steps[1]).toMatchObject({
    net: 'w',
    cause: 'fight',
    time: 11,
    drivers: [
      { name: 'tristate(a, on)', level: 1, location: { file: 'sketch.v', line: 1 } },
      { name: 'tristate(b, on)', level: 0, location: { file: 'sketch.v', line: 2 } },
    ],
  });
  expect(chain(sim.step({ b: 'x' }), 'w')).toEqual(['w gate 21 2', 'b input 20 -']);
});

test('an unknown clock or enable is followed to its own cause', () => {
  const gated = sketch('clk d on', 'q', [
    ['gated', gateType('and', 2), 'clk on'],
    ['q', FLIP_FLOP, 'd gated'],
    ['held', latchType(false), 'd on'],
  ]);
  const sim = new Simulator(gated, { period: 10, delays: 'zero' }).step({ d: 1 }).step({ on: 'x' }).settle({ on: 0 });
  expect(chain(sim, 'q')).toEqual(['q unknown-clock 10 2', 'gated gate 10 1', 'on input 10 -']);
  expect(chain(sim, 'held')).toEqual(['held unknown-clock 10 3', 'on input 10 -']);
});

test('a net with no driver and a loop that nothing has set are origins', () => {
  const sim = new Simulator(
    sketch('a', 'y', [
      ['y', BUFFER, 'typo'],
      ['p', gateType('nor', 2), 'a q'],
      ['q', INVERTER, 'p'],
    ]),
  ).step();
  expect(chain(sim, 'y')).toEqual(['y gate 0 1', 'typo floating 0 -']);
  expect(chain(sim, 'p')).toEqual(['p gate 0 2', 'q gate 0 3', 'p loop 0 2']);
});

test('an x that circles for ever keeps its origin and a bounded chain', () => {
  const toggle = sketch('clk', 'q', [
    ['n', INVERTER, 'q'],
    ['q', FLIP_FLOP, 'n clk', X],
  ]);
  const steps = simulate(toggle, { random: 3001 }, { whyX: 'q' }).unknown?.steps ?? [];
  expect(steps.length).toBeLessThanOrEqual(1000);
  expect(steps.at(-1)).toMatchObject({ net: 'q', cause: 'uninitialised' });
  expect(steps.length + (steps.at(-2)?.omitted ?? 0)).toBe(2 * 3000 + 1);
});

test('a bus is asked about by its lowest unknown bit, or by one bit', () => {
  const sim = new Simulator(circuit('wide', { a: bus(3) }, ({ a }) => ({ y: not(a) }))).step({ a: '0bxx0' });
  expect(['y', 'y[2]', 'y[0]'].map((name) => sim.explainUnknown(name)?.steps.at(-1)?.net)).toEqual([
    'a[1]',
    'a[2]',
    undefined,
  ]);
  expect(() => sim.explainUnknown('y[3]')).toThrow(/there is no 'y\[3\]'/);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as rtl from '../../index.js';
import { Simulator, analyseTiming, bit, bus, circuit, defineUnit, loadDesign, parseBench, range } from '../../index.js';
import { csvRows, sharedFile } from '../support/outside.js';
import {
  type RandomCircuit,
  bitsOf,
  build,
  evaluateCycle,
  functionOf,
  givenDelays,
  randomCircuits,
} from '../support/random-circuits.js';

/** Floating mode from its definition: take inputs in order of arrival until the rest no longer matter. */
function settleTimes(plan: RandomCircuit, input: number, state: number) {
  const { values } = evaluateCycle(plan, input, state);
  const times = range(plan.inputs + plan.registers.length).map(() => 0);
  for (const { kind, inputs, rise, fall } of plan.gates) {
    const value = values[times.length];
    const arrivals = inputs.map((signal, pin) => times[signal] + Math.round(1000 * (value ? rise : fall)[pin]));
    const isDecidedAt = (time: number) =>
      range(2 ** inputs.length).every(
        (fill) =>
          functionOf(
            kind,
            bitsOf(fill, inputs.length).map((free, pin) => (arrivals[pin] <= time ? values[inputs[pin]] : free)),
          ) === value,
      );
    times.push(Math.min(...arrivals.filter(isDecidedAt)));
  }
  return [...plan.outputs, ...plan.registers].map((signal) => times[signal] / 1000);
}

function bruteForce(plan: RandomCircuit) {
  const vectors = range(2 ** plan.inputs).flatMap((input) =>
    range(2 ** plan.registers.length).map((state) => settleTimes(plan, input, state)),
  );
  return vectors[0].map((_, end) => Math.max(...vectors.map((times) => times[end]))).sort((a, b) => b - a);
}

test.each([
  ['whole', fc.nat(9)],
  ['fine', fc.noBias(fc.integer({ min: 3000, max: 4000 })).map((fs) => fs / 1000)],
])('with %s random delays, every endpoint of a random circuit equals brute force', async (_, delay) => {
  let withFalsePaths = 0;
  await fc.assert(
    fc.asyncProperty(randomCircuits({ registers: 2, gates: 30, delay }), async (plan) => {
      const result = await analyseTiming(build(plan), { delays: givenDelays(plan.gates), paths: 9 });
      const expected = bruteForce(plan);
      expect(result.paths.map((path) => [path.true, path.replayed, path.exact])).toEqual(
        expected.map((ps) => [ps, ps, true]),
      );
      expect(result.path.reduce((sum, row) => sum + row.delay, 0)).toBeCloseTo(result.true, 6);
      const state = plan.registers.reduce(
        (all, _signal, index) => all + (Number(result.witness[`q${index}`]) << index),
        0,
      );
      expect(Math.max(...settleTimes(plan, Number(result.witness.a), state))).toBe(result.true);
      withFalsePaths += Number(result.true < result.topological);
    }),
    { numRuns: 300 },
  );
  expect(withFalsePaths).toBeGreaterThan(50);
});

test('where each cell has one delay, no simulated change settles later than the true delay', async () => {
  await fc.assert(
    fc.asyncProperty(
      randomCircuits({ equalArcs: true }),
      fc.array(fc.nat(31), { minLength: 20 }),
      async (raw, inputs) => {
        const plan = { ...raw, outputs: raw.gates.map((_, index) => raw.inputs + index) };
        const delays = givenDelays(plan.gates);
        const bound = (await analyseTiming(build(plan), { delays })).true;
        const sim = new Simulator(build(plan), { delays });
        for (const a of inputs) {
          const before = sim.time;
          expect(sim.settle({ a: a % 2 ** plan.inputs }).time - before).toBeLessThanOrEqual(bound);
        }
      },
    ),
  );
});

test('the true delay of every reference circuit', async (context) => {
  const rows = csvRows(sharedFile(context, 'circuits', 'true-delay.csv'));
  const folders: Record<string, string> = { c: 'iscas85', s: 'iscas89', b: 'itc99' };
  expect(rows.length).toBeGreaterThan(30);
  for (const { circuit: name, topological, floating } of rows) {
    const result = await analyseTiming(
      await loadDesign(sharedFile(context, 'circuits', folders[name[0]], `${name}.bench`)),
    );
    const expected = {
      unit: 'gates',
      topological: Number(topological),
      true: Number(floating),
      replayed: Number(floating),
      exact: true,
    };
    expect(result, name).toMatchObject(expected);
  }
});

/** Two slow buffers that the same select can never put in series. */
const twoSelectors = circuit('selectors', { a: bit(), s: bit() }, ({ a, s }) => {
  const middle = rtl.choose(s, rtl.buffer(a).named('d1'), a).named('m');
  return { y: rtl.choose(s, middle, rtl.buffer(middle).named('d2')) };
});
const selectorDelays = givenDelays([[10], [1, 1, 1], [10], [1, 1, 1]].map((arcs) => ({ rise: arcs, fall: arcs })));

test('a false path is reported beside the true one', async () => {
  const result = await analyseTiming(twoSelectors, { delays: selectorDelays });
  expect(result).toMatchObject({ topological: 22, true: 12, replayed: 12, exact: true, endpointsWithFalsePaths: 1 });
  expect(result.falsePaths[0].path.map(({ pin, time }) => `${pin}@${time}`)).toEqual([
    'a@0',
    'd1@10',
    'm@11',
    'd2@21',
    'y@22',
  ]);
});

test('with no time to search, it gives both bounds and a witness for the lower', async () => {
  const result = await analyseTiming(twoSelectors, { delays: selectorDelays, timeout: 0 });
  expect(result).toMatchObject({ exact: false, true: 12, replayed: 12, upperBound: 22, falsePaths: [] });
});

test('assumptions and proved invariants rule paths out, and a false invariant does not', async () => {
  const slowUnless = (extra: object, next: (flags: rtl.Bus, go: rtl.Bit) => rtl.Bus) =>
    defineUnit({
      name: 'guarded',
      inputs: () => ({ a: bit(), go: bit(), mode: bus(2) }),
      gates({ a, go, mode }) {
        const flags = rtl.register('flags', 2, { reset: 0 });
        flags.next(next(flags, go));
        return {
          y: rtl.and(
            range(5).reduce((late) => rtl.buffer(late), a),
            ...mode,
            ...flags,
          ),
        };
      },
      ...extra,
    }).elaborate();
  const opposite = (_: rtl.Bus, go: rtl.Bit) => [go, rtl.not(go)];
  const invariants = (state: rtl.State) => ({ 'one flag': rtl.atMostOne(state('flags')) });
  const assume = ({ mode }: { mode: rtl.Bus }) => ({ 'one mode': rtl.atMostOne(mode) });
  const timed = async (design: rtl.Design) =>
    (({ true: delay, assumptions }) => [delay, assumptions])(await analyseTiming(design, { delays: 'unit' }));
  expect(await timed(slowUnless({}, opposite))).toEqual([6, []]);
  expect(await timed(slowUnless({ assume }, opposite))).toEqual([2, ['one mode']]);
  expect(await timed(slowUnless({ invariants }, opposite))).toEqual([2, ['one flag']]);
  expect(await timed(slowUnless({ invariants }, (flags, go) => [go, flags[0]]))).toEqual([6, []]);
  await expect(timed(slowUnless({ assume: () => ({ never: rtl.LOW }) }, opposite))).rejects.toThrow(
    /can never all hold/,
  );
});

test('latches are transparent unless cut, and clocks let signals through', async () => {
  const through = (cut: boolean) =>
    circuit('latched', { a: bit() }, ({ a }) => {
      const phi = rtl.phase('phi', 0, 0.5);
      return { y: rtl.not(rtl.and(rtl.latch(rtl.not(a), phi, { cut }), rtl.not(phi))) };
    });
  expect((await analyseTiming(through(false))).true).toBe(4);
  expect((await analyseTiming(through(true), { paths: 2 })).paths.map((path) => path.true)).toEqual([2, 1]);
});

test('a path group times its own start points and endpoints', async () => {
  const grouped = circuit('grouped', { fast: bit(), slow: bit() }, ({ fast, slow }) => {
    const y = rtl.xor(fast, rtl.not(rtl.not(slow)));
    rtl.pathGroup('quick', { from: [fast], to: [y] });
    return { y, z: rtl.not(y) };
  });
  const result = await analyseTiming(grouped);
  expect(result.groups.map((group) => [group.name, group.true])).toEqual([
    ['quick', 1],
    ['all', 4],
  ]);
  expect(result).toMatchObject({ group: 'quick', true: 1, replayed: 1 });
  await expect(analyseTiming(grouped, { group: 'quik' })).rejects.toThrow(/Did you mean 'quick'/);
});

test('outputs that never change, or are inputs, take no time', async () => {
  expect(await analyseTiming(parseBench('INPUT(a)\nOUTPUT(y)\nk = gnd\ny = AND(a, k)'))).toMatchObject({
    true: 0,
    exact: true,
    path: [],
  });
  expect(await analyseTiming(parseBench('INPUT(a)\nOUTPUT(a)'))).toMatchObject({
    topological: 0,
    true: 0,
    replayed: 0,
    exact: true,
  });
});

test('a loop is walked with its source lines', async () => {
  const loop = parseBench('INPUT(a)\nOUTPUT(y)\ny = NOT(p)\np = AND(a, q)\nq = NOT(p)', 'loop.bench');
  await expect(analyseTiming(loop)).rejects.toThrow(/has no longest path: q \(loop\.bench:5\), p \(loop\.bench:4\)$/);
});

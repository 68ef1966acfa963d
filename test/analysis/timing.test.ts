import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as rtl from '../../index.js';
import { Simulator, analyseTiming, bit, bus, circuit, defineUnit, loadDesign, parseBench, range } from '../../index.js';
import type { Technology } from '../../netlist/delays.js';
import { csvRows, sharedFile } from '../support/outside.js';
import {
  type RandomCircuit,
  bitsOf,
  build,
  evaluateCycle,
  functionOf,
  givenDelays,
  numberOf,
  randomCircuits,
} from '../support/random-circuits.js';

/** Floating mode from its definition: take inputs in order of arrival until the rest no longer matter. */
function settleTimes(plan: RandomCircuit, input: number, state: number, starts: number[] = []) {
  const { values } = evaluateCycle(plan, input, state);
  const times = range(plan.inputs + plan.registers.length).map((source) => 1000 * (starts[source] ?? 0));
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

/** Each endpoint's latest fall and rise by structure, through only the arcs that the held values leave able to switch. */
function longestPaths(plan: RandomCircuit, starts: number[], held: (number | undefined)[]) {
  const [latest, fixed] = [starts.map((time) => [time, time]), [...held]];
  for (const { kind, inputs, rise, fall } of plan.gates) {
    const fills = range(2 ** inputs.length).map((fill) =>
      bitsOf(fill, inputs.length).map((free, pin) => fixed[inputs[pin]] ?? free),
    );
    const own = [-Infinity, -Infinity];
    for (const fill of fills) {
      const value = functionOf(kind, fill);
      inputs.forEach((signal, pin) => {
        if (functionOf(kind, fill.with(pin, fill[pin] ^ 1)) === value) return;
        own[value] = Math.max(own[value], latest[signal][fill[pin]] + (value ? rise : fall)[pin]);
      });
    }
    const values = new Set(fills.map((fill) => functionOf(kind, fill)));
    fixed.push(values.size === 1 ? [...values][0] : undefined);
    latest.push(own);
  }
  return [...plan.outputs, ...plan.registers].map((signal) => latest[signal]);
}

test('under input and output delays, setup times and constants, delay and slack equal brute force', async () => {
  const some = <T>(item: fc.Arbitrary<T>) => fc.array(item, { minLength: 7, maxLength: 7 });
  const surroundings = fc.record({
    arrivals: some(fc.nat(20)),
    holds: some(fc.constantFrom(undefined, undefined, undefined, 0, 1)),
    needs: some(fc.nat(20)),
    setups: some(fc.tuple(fc.integer({ min: -9, max: 20 }), fc.integer({ min: -9, max: 20 }))),
    period: fc.nat(80),
  });
  const seen = { blocked: 0, tightElsewhere: 0, falsePaths: 0 };
  await fc.assert(
    fc.asyncProperty(randomCircuits({ registers: 2, gates: 30 }), surroundings, async (plan, given) => {
      const { arrivals, needs, setups, period } = given;
      const inputs = range(plan.inputs).map((index) => `a[${index}]`);
      const stored = plan.registers.map((_, index) => `q${index}`);
      const outputs = plan.outputs.map((_, index) => (plan.outputs.length > 1 ? `y[${index}]` : 'y'));
      const ends = [...outputs, ...stored.map((name) => `${name}/D`)];
      const held = given.holds.slice(0, inputs.length + stored.length);
      const starts = held.map((value, at) => (value !== undefined ? -Infinity : at < plan.inputs ? arrivals[at] : 0));
      const margins = [...outputs.map((_, at) => [needs[at], needs[at]]), ...setups];
      const checks = stored.flatMap((instance, at) =>
        (['fall', 'rise'] as const).map((edge, value) => ({
          kind: 'setup' as const,
          instance,
          clock: { pin: 'CK', net: 0, wire: 0 },
          data: { pin: 'D', net: 0, wire: 0, edge },
          limit: 1000 * setups[at][value],
        })),
      );
      const arcs = givenDelays(plan.gates);
      const delays: Technology = { ...arcs, annotate: (netlist) => ({ ...arcs.annotate(netlist), checks }) };
      const result = await analyseTiming(build(plan), {
        delays,
        period,
        paths: 9,
        inputDelays: Object.fromEntries(inputs.map((name, at) => [name, arrivals[at]])),
        outputDelays: Object.fromEntries(outputs.map((name, at) => [name, needs[at]])),
        constants: Object.fromEntries(
          [...inputs, ...stored].flatMap((name, at) => (held[at] === undefined ? [] : [[name, held[at]]])),
        ),
      });

      const run = (input: number, state: number) => {
        const { values } = evaluateCycle(plan, input, state);
        const times = settleTimes(plan, input, state, starts);
        const signals = [...plan.outputs, ...plan.registers];
        const slacks = times.map((time, end) => period - margins[end][values[signals[end]]] - time);
        return { times, slacks, isAllowed: held.every((value, at) => value === undefined || value === values[at]) };
      };
      const runWitness = ({ witness }: { witness: rtl.EndpointTiming['witness'] }) =>
        run(Number(witness.a), numberOf(stored.map((name) => Number(witness[name]))));
      const runs = range(2 ** plan.inputs)
        .flatMap((input) => range(2 ** stored.length).map((state) => run(input, state)))
        .filter(({ isAllowed }) => isAllowed);
      const longest = longestPaths(plan, starts, held);
      const least = (slacks: number[]) => (Math.min(...slacks) === Infinity ? undefined : Math.min(...slacks));
      const structuralSlacks = longest.map((edges, end) =>
        edges.map((time, value) => period - margins[end][value] - time),
      );

      expect(result.true).toBe(Math.max(0, ...runs.flatMap(({ times }) => times)));
      expect(result.topological).toBe(Math.max(0, ...longest.flat()));
      expect(result.slack).toBe(least(runs.flatMap(({ slacks }) => slacks)));
      expect(result.slackBound).toBe(result.slack);
      expect(result.topologicalSlack).toBe(least(structuralSlacks.flat()));
      for (const path of result.paths) {
        const end = ends.indexOf(path.endpoint);
        const time = Math.max(0, ...runs.map(({ times }) => times[end]));
        expect([path.true, path.replayed, path.exact]).toEqual([time, time, true]);
        expect(path.path.reduce((sum, row) => sum + row.delay, 0)).toBe(time);
        expect(path.slack).toBe(least(runs.map(({ slacks }) => slacks[end])));
        expect(runWitness(path).isAllowed).toBe(true);
        expect(Math.max(0, runWitness(path).times[end])).toBe(time);
      }
      const { tightest } = result;
      expect(tightest === undefined).toBe(result.slack === undefined);
      if (tightest) {
        expect(tightest.required - tightest.replayed).toBe(result.slack);
        expect(tightest.path.at(-1)?.time).toBe(tightest.arrival);
        expect(runWitness(tightest).slacks[ends.indexOf(tightest.endpoint)]).toBe(result.slack);
      }
      const unblocked = longestPaths(
        plan,
        starts,
        held.map(() => undefined),
      );
      seen.blocked += Number(result.topological < Math.max(...unblocked.flat()));
      seen.tightElsewhere += Number(tightest !== undefined && tightest.arrival < result.true);
      seen.falsePaths += Number(result.true < result.topological);
    }),
    { numRuns: 300 },
  );
  for (const [kind, count] of Object.entries(seen)) expect(count, kind).toBeGreaterThan(10);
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

test('a clock at a gate may have either level, so it blocks no path that is open for half the cycle', async () => {
  const gated = circuit('gated', { a: bit(), b: bit() }, ({ a, b }) => ({
    y: rtl.and(
      rtl.nand(rtl.clock(), a),
      a,
      range(10).reduce((late) => rtl.buffer(late), b),
    ),
  }));
  expect(await analyseTiming(gated)).toMatchObject({
    true: 11,
    replayed: 11,
    witness: { a: 1, b: expect.any(Number) },
  });
});

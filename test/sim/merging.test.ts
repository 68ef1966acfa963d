import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseBench, range, simulate } from '../../index.js';
import type { Technology } from '../../netlist/delays.js';
import type { Vector } from '../../netlist/formats/vectors.js';
import { X } from '../../netlist/logic.js';
import { type Netlist, typeOf } from '../../netlist/netlist.js';
import { designOf } from '../../netlist/unit.js';
import { runMerged } from '../../sim/merge/merged-run.js';
import { planMerge } from '../../sim/merge/plan.js';
import { applyVector, emptyRow } from '../../sim/rows.js';
import type { RunOptions, SimulationResult } from '../../sim/run-record.js';
import { DELAY_STYLES, anyDelays, anyNetlist, dice } from '../support/any-cells.js';
import { givenDelays } from '../support/random-circuits.js';

const delayKinds = fc.record({
  style: fc.constantFrom(...DELAY_STYLES.filter((style) => style !== 'zero')),
  byPin: fc.boolean(),
  wires: fc.boolean(),
  cases: fc.constant(false),
});
const periods = fc.constantFrom(undefined, 0.001, 1, 2, 3, 4.321, 20, 1e7);

/** A run of any length, merged and on the event engine. Undefined if it cannot be merged. */
function bothEngines(netlist: Netlist, vectors: Vector[], options: RunOptions & { delays: Technology }) {
  const plan = planMerge(
    netlist,
    options.delays.annotate(netlist),
    options.period && Math.round(1000 * options.period),
  );
  const rows = () => (cycle: number) => applyVector(netlist, vectors[cycle], emptyRow(netlist));
  const kept = ({ engine, checksum, transitions, cycles }: SimulationResult) => ({
    engine,
    checksum,
    transitions,
    cycles,
  });
  return (
    plan && {
      merged: kept(runMerged(designOf(netlist), { cycles: vectors.length, rows }, options, plan)),
      event: kept(simulate(netlist, { vectors }, { ...options, engine: 'event' })),
    }
  );
}

test('merged waveforms give the outputs and the transitions of the event engine, settled or not', () => {
  let transitions = 0;
  fc.assert(
    fc.property(
      fc.noShrink(fc.noBias(fc.integer())),
      delayKinds,
      periods,
      fc.boolean(),
      (seed, kinds, period, isKnown) => {
        const netlist = anyNetlist(seed, 25, ['gate', 'gate', 'gate', 'gate', 'shared']);
        const delays = { name: 'any', unit: 'ps', annotate: () => anyDelays(netlist, seed, kinds) } as const;
        const { pick } = dice(~seed);
        const digit = () => pick([...(isKnown ? '01' : '01010101xz')]);
        const both = bothEngines(
          netlist,
          range(70).map(() => ({ a: `0b${range(4).map(digit).join('')}` })),
          { delays, period },
        );
        fc.pre(both !== undefined);
        expect(both.merged).toEqual({ ...both.event, engine: 'merging' });
        transitions += both.event.transitions ?? 0;
      },
    ),
    { numRuns: 150 },
  );
  expect(transitions).toBeGreaterThan(100_000);
});

const chain = (length: number, last = `y = BUFF(n${length - 1})`) =>
  parseBench(
    ['INPUT(n0)', 'OUTPUT(y)', ...range(length - 1).map((at) => `n${at + 1} = BUFF(n${at})`), last].join('\n'),
  );

test('an output comes as many cycles late as its delay says', () => {
  const { below } = dice(1);
  const bits = range(1000).map(() => below(2));
  const seen: number[] = [];
  const onRow = ([level]: Uint8Array) => void seen.push(level);
  const { engine } = simulate(chain(1000), { vectors: bits.map((n0) => ({ n0 })) }, { period: 10, onRow });
  expect([engine, seen]).toEqual(['merging', [...range(99).fill(X), ...bits.slice(0, -99)]]);
});

test('a cycle with too many events to hold goes to the event engine', () => {
  // Each stage doubles the edges, since a net meets a late copy of itself.
  const stages = range(23).map((stage) => `b${stage} = BUFF(n${stage})\nn${stage + 1} = XOR(n${stage}, b${stage})\n`);
  const doubler = parseBench(`INPUT(n0)\nOUTPUT(n23)\n${stages.join('')}`);
  const delays = givenDelays(
    range(doubler.cellCount).map((cell) => {
      const { pins } = typeOf(doubler, cell);
      const arcs = pins.map(() => (pins.length === 1 ? 2 ** (22 - (cell >> 1)) / 1000 : 0));
      return { rise: arcs, fall: arcs };
    }),
  );
  const both = bothEngines(
    doubler,
    [0, 0, 1, 1].map((n0) => ({ n0 })),
    { delays },
  );
  expect(both?.merged).toEqual(both?.event);
  expect(both?.merged.transitions).toBeGreaterThan(2 ** 24);
});

test.each([
  ['plain gates', 'y = NOT(n999)', 1000, 'merging'],
  ['a short run', 'y = NOT(n999)', 100, 'event'],
  ['storage', 'y = DFF(n999)', 1000, 'event'],
  ['a loop', 'y = AND(n999, y)', 1000, 'event'],
  ['a very wide gate', `y = AND(${range(17).map((at) => `n${at}`)})`, 1000, 'event'],
])('the engine for %s', (_, last, random, engine) => {
  expect(simulate(chain(1000, last), { random }).engine).toBe(engine);
});

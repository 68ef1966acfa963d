import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseBench, range, simulate } from '../../index.js';
import { FLIP_FLOP, andOrType, gateType, mux, not, operand } from '../../netlist/cells.js';
import type { Technology } from '../../netlist/delays.js';
import type { Vector } from '../../netlist/formats/vectors.js';
import { type Netlist, typeOf } from '../../netlist/netlist.js';
import { designOf } from '../../netlist/unit.js';
import { applyVector, emptyRow } from '../../sim/rows.js';
import type { RunOptions, SimulationResult } from '../../sim/run-record.js';
import { planSweep } from '../../sim/sweep/plan.js';
import { runSwept } from '../../sim/sweep/swept-run.js';
import { DELAY_STYLES, anyDelays, dice } from '../support/any-cells.js';
import { EDGE_STYLES, clockedNetlist } from '../support/clocked-cells.js';
import { givenDelays } from '../support/random-circuits.js';

const outcome = ({ checksum, transitions, cycles, violationCount }: SimulationResult) => ({
  checksum,
  transitions,
  cycles,
  violationCount,
});

/** The engine that a swept run of any size ends on, once it has agreed with the event engine. */
function sweptLikeEvents(netlist: Netlist, vectors: Vector[], options: RunOptions & { delays: Technology }) {
  const plan = planSweep(
    netlist,
    options.delays.annotate(netlist),
    options.period && Math.round(1000 * options.period),
  );
  if (!plan) return undefined;
  const rows = () => (cycle: number) => applyVector(netlist, vectors[cycle], emptyRow(netlist));
  const swept = runSwept(designOf(netlist), { cycles: vectors.length, rows }, options, plan);
  expect(outcome(swept)).toEqual(outcome(simulate(netlist, { vectors }, { ...options, engine: 'event' })));
  return swept.engine;
}

/** One of them would keep the whole netlist on the event engine. */
const withoutWideAndOrs = (netlist: Netlist): Netlist => ({
  ...netlist,
  types: netlist.types.map((type) => (type === andOrType(4) ? gateType('xor', 8) : type)),
});

/** Every flip-flop toggles while its data is 1, so an edge may change it although no pin has. */
const toggling = (netlist: Netlist): Netlist => ({
  ...netlist,
  types: netlist.types.map((type) => {
    const stored = operand(type.pins.length);
    return type.role === 'flipFlop' ? { ...type, function: mux(operand(0), stored, not(stored)) } : type;
  }),
});

const RUNS = 60;
const runs = fc.record({
  seed: fc.noShrink(fc.noBias(fc.integer())),
  size: fc.constantFrom(6, 25, 25, 100),
  style: fc.constantFrom(...DELAY_STYLES),
  byPin: fc.boolean(),
  wires: fc.constantFrom(false, false, true),
  period: fc.constantFrom(undefined, undefined, 0.001, 1, 2, 3, 4.321, 20, 1e7),
  init: fc.constantFrom(undefined, 'x', 'random', 'zero'),
  digits: fc.constantFrom('01', '00000001', '01010101xz', 'xxxxxxxx01'),
  toggles: fc.boolean(),
});

test.each(Object.keys(EDGE_STYLES))('sweeps give the outputs and the transitions of the event engine: %s', (kind) => {
  let swept = 0;
  fc.assert(
    fc.property(runs, ({ seed, size, period, init, digits, toggles, ...arcs }) => {
      const plain = withoutWideAndOrs(clockedNetlist(seed, kind, size));
      const netlist = toggles ? toggling(plain) : plain;
      const annotate = () => {
        const delays = anyDelays(netlist, seed, { ...arcs, cases: false });
        for (const ticks of [delays.rise, delays.fall, delays.sinkWire])
          ticks.set(ticks.map((each) => Math.min(each, 4e9)));
        return delays;
      };
      const { pick, below } = dice(~seed);
      const vectors = range(40).map(() => ({
        a: `0b${netlist.inputs[0].nets.map(() => pick([...digits])).join('')}`,
        ...(netlist.reset && { reset: Number(below(8) === 0) }),
      }));
      const delays = { name: 'any', unit: 'ps', annotate } as const;
      if (sweptLikeEvents(netlist, vectors, { delays, period, init }) === 'merging') swept++;
    }),
    { numRuns: RUNS },
  );
  expect(swept).toBeGreaterThan(RUNS / 3);
});

test('data that changes before a late clock has taken it sends the run to the event engine', () => {
  const plain = parseBench('INPUT(a)\nOUTPUT(q)\nq = DFF(d)\nd = XOR(a, q)\nlate = BUFF(a)');
  const pinNet = plain.pinNet.slice();
  pinNet[plain.pinStart[0] + FLIP_FLOP.control] = plain.cellOutput[2];
  pinNet[plain.pinStart[2]] = plain.clocks[0].net;
  const delays = givenDelays([[0, 0], [11, 11], [2]].map((arcs) => ({ rise: arcs, fall: arcs })));
  const vectors = [0, 0, 0, 0, 1, 1, 1, 0, 0, 1, 1].map((a) => ({ a }));
  const engineAt = (period: number) => sweptLikeEvents({ ...plain, pinNet }, vectors, { delays, period });
  expect([engineAt(20), engineAt(10)]).toEqual(['merging', 'event']);
});

test('a step with too many events to hold sends the run to the event engine', () => {
  // Each stage doubles the edges, since a net meets a late copy of itself.
  const stages = range(22).map((stage) => `b${stage} = BUFF(n${stage})\nn${stage + 1} = XOR(n${stage}, b${stage})\n`);
  const doubler = parseBench(`INPUT(a)\nOUTPUT(n22)\n${stages.join('')}n0 = DFF(a)`);
  const delays = givenDelays(
    range(2 * stages.length).map((cell) => {
      const { pins } = typeOf(doubler, cell);
      const arcs = pins.map(() => (pins.length === 1 ? 2 ** (21 - (cell >> 1)) / 1000 : 0));
      return { rise: arcs, fall: arcs };
    }),
  );
  const engineFor = (bits: number[]) =>
    sweptLikeEvents(
      doubler,
      bits.map((a) => ({ a })),
      { delays },
    );
  expect([engineFor([0, 0, 0, 0]), engineFor([0, 1, 1, 1])]).toEqual(['merging', 'event']);
});

test('a large design with flip-flops is swept, unless the run is short or drives its clock', () => {
  const stages = range(40_000).map(
    (at) =>
      `q${at + 1} = DFF(c${at})\na${at} = NOT(q${at})\nb${at} = NAND(a${at}, q${at >> 1})\nc${at} = XOR(b${at}, a${at >> 2})`,
  );
  const large = parseBench(`INPUT(q0)\nOUTPUT(q50)\nOUTPUT(c39999)\n${stages.join('\n')}`);
  const { below } = dice(1);
  const vectors = range(100).map(() => ({ q0: below(2) }));
  const again = { [Symbol.iterator]: () => vectors.values() };
  for (const stimulus of [{ random: 100 }, { vectors: again, count: 100 }]) {
    const swept = simulate(large, stimulus);
    expect(swept.engine).toBe('merging');
    expect(outcome(swept)).toEqual(outcome(simulate(large, stimulus, { engine: 'event' })));
  }
  expect(simulate(large, { random: 20 }).engine).toBe('event');
  expect(simulate(large, { vectors: vectors.map((vector) => ({ ...vector, [large.clocks[0].name]: 0 })) }).engine).toBe(
    'event',
  );
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Netlist, loadDesign, simulate } from '../../../index.js';
import { range } from '../../../netlist/collections.js';
import { parseBench } from '../../../netlist/formats/bench.js';
import { Checksum } from '../../../sim/checksum.js';
import { BLOCK_CYCLES } from '../../../sim/compiled/blocks.js';
import type { CycleModel } from '../../../sim/compiled/cycle-model.js';
import { cycleModelsOf } from '../../../sim/compiled/cycle-models.js';
import { SOURCE } from '../../../sim/compiled/graph.js';
import { packedGroups } from '../../../sim/compiled/packing.js';
import { SkippingStream } from '../../../sim/compiled/skipping-stream.js';
import { Stream } from '../../../sim/compiled/stream.js';
import { randomRows } from '../../../sim/stimulus.js';
import { dice } from '../../support/any-cells.js';
import { clockedNetlist } from '../../support/clocked-cells.js';

const seeds = fc.noShrink(fc.noBias(fc.integer()));
const numRuns = Number(process.env.GATEWRIGHT_RUNS ?? 30);
const modelOf = (netlist: Netlist) => cycleModelsOf(netlist).with('none') as CycleModel;
const onEvents = (netlist: Netlist, random: number) =>
  simulate(netlist, { random }, { delays: 'zero', engine: 'event', init: 'zero', seed: 1 }).checksum;

/** Rows of like gates that read other rows shifted, reversed, spread or along themselves, with a few odd ones out. */
function slicedCircuit(seed: number): Netlist {
  const { below, pick } = dice(seed);
  const [width, rowCount] = [pick([5, 32, 45, 70]), 4 + below(14)];
  const lanes = range(width);
  const rows = ['a', 'b', 'q', 'r'];
  const lines = ['a', 'b'].flatMap((row) => lanes.map((lane) => `INPUT(${row}_${lane})`));
  const reader = (own?: string) => {
    const [row, step] = [pick(rows), 1 + below(9)];
    const moves = [(lane: number) => lane, (lane: number) => (lane + step) % width, (lane: number) => width - 1 - lane];
    const move = pick([
      ...moves,
      moves[0],
      () => step % width,
      (lane: number) => lane % step,
      (lane: number) => lane - (lane % step),
    ]);
    const ripples = own && below(8) === 0;
    return (lane: number) =>
      ripples && lane >= step ? `${own}_${lane - step}` : `${below(40) === 0 ? pick(rows) : row}_${move(lane)}`;
  };
  const gates = ['AND', 'NAND', 'OR', 'NOR', 'XOR', 'XNOR'];
  for (const row of range(rowCount).map((index) => `g${index}`)) {
    const [gate, first, second] = [pick(gates), reader(row), reader()];
    lines.push(
      ...lanes.map((lane) => `${row}_${lane} = ${below(30) ? gate : pick(gates)}(${first(lane)}, ${second(lane)})`),
    );
    rows.push(row);
  }
  for (const [row, next] of [['q', reader()] as const, ['r', reader()] as const])
    lines.push(...lanes.map((lane) => `${row}_${lane} = DFF(${next(lane)})`));
  for (const row of ['q', ...rows.slice(-3)]) lines.push(...lanes.map((lane) => `OUTPUT(${row}_${lane})`));
  return parseBench(lines.join('\n'));
}

test('gates packed into words give what the event engine gives', () => {
  let packed = 0;
  fc.assert(
    fc.property(seeds, (seed) => {
      const netlist = slicedCircuit(seed);
      const options = { delays: 'zero', init: 'zero', seed: 1 } as const;
      expect(simulate(netlist, { random: 140 }, options)).toMatchObject({
        engine: 'compiled',
        checksum: onEvents(netlist, 140),
      });
      const model = modelOf(netlist);
      const { groupOf } = packedGroups(model);
      packed += Number(groupOf.filter((group, node) => group >= 0 && model.graph.kind[node] !== SOURCE).length > 64);
    }),
    { numRuns },
  );
  expect(packed).toBeGreaterThan(numRuns / 5);
});

test('a CAM takes under a fifth of an instruction for each gate', async () => {
  const { gates } = await loadDesign('cam', { entries: 32, width: 2 });
  const model = modelOf(gates);
  expect(new Stream(gates, model, 1).steps).toBeLessThan(model.graph.size / 5);
});

/** A counter whose high bits wake one by one, each letting the inputs into a cone that was idle until then. */
function wakingCircuit(seed: number): Netlist {
  const { below, pick } = dice(seed);
  const inputs = ['a', 'b', 'c', 'd'];
  const lines = [...inputs.map((name) => `INPUT(${name})`), 'carry0 = OR(a, b)'];
  for (const bit of range(12)) {
    lines.push(`count${bit} = DFF(sum${bit})`, `sum${bit} = XOR(count${bit}, carry${bit})`);
    lines.push(`carry${bit + 1} = AND(count${bit}, carry${bit})`, `asleep${bit} = NOT(count${bit})`);
    const nets = [...inputs, `kept${bit}`];
    for (const net of range(3 + below(20)).map((index) => `n${bit}_${index}`)) {
      lines.push(`${net} = ${pick(['NAND', 'NOR', 'XOR'])}(${nets.at(-1)}, ${pick(nets)})`);
      nets.push(net);
    }
    lines.push(`gated${bit} = ${pick([`AND(count${bit}`, `OR(asleep${bit}`])}, ${nets.at(-1)})`);
    lines.push(`kept${bit} = DFF(gated${bit})`, `OUTPUT(${pick(['kept', 'gated'])}${bit})`);
  }
  return parseBench(lines.join('\n'));
}

test('idle logic is left out, and comes back in the very cycle that wakes it', () => {
  const totals = { leanCycles: 0, wakings: 0 };
  fc.assert(
    fc.property(seeds, (seed) => {
      const { below } = dice(seed);
      const netlist = wakingCircuit(seed);
      const stream = new SkippingStream(netlist, modelOf(netlist), 1, 5 + below(30));
      const [checksum, rowOf, outputs] = [new Checksum(netlist), randomRows(netlist, 1), new Uint8Array(12)];
      for (const block of range(8)) {
        if (below(2)) checksum.addSums(stream.digest(block, 1), BLOCK_CYCLES);
        else range(BLOCK_CYCLES).forEach(() => checksum.add(stream.cycle(rowOf(checksum.cycles), outputs)));
      }
      expect(checksum.toString()).toBe(onEvents(netlist, 8 * BLOCK_CYCLES));
      totals.leanCycles += stream.leanCycles;
      totals.wakings += stream.wakings;
    }),
    { numRuns },
  );
  expect(totals.leanCycles).toBeGreaterThan(numRuns * BLOCK_CYCLES);
  expect(totals.wakings).toBeGreaterThan(numRuns);
});

test('four-valued models, latches and buses also lose nothing with their idle logic', () => {
  let wakings = 0;
  fc.assert(
    fc.property(seeds, (seed) => {
      const { below, pick } = dice(seed);
      const netlist = clockedNetlist(seed, pick(['flip-flops and buses', 'phases'] as const), 40);
      const model = cycleModelsOf(netlist).with(pick(['state', 'state and inputs'] as const));
      if (!model) return;
      const [plain, skipping] = [new Stream(netlist, model, 1), new SkippingStream(netlist, model, 1, 4)];
      const row = new Uint8Array(model.inputs.low.length);
      const outputsOf = (stream: Stream | SkippingStream) =>
        stream.cycle(row, new Uint8Array(model.outputs.low.length)).join('');
      for (let cycle = 0; cycle < 200; cycle++) {
        if (below(8) === 0) row[below(row.length)] = below(model.inputs.high ? 4 : 2);
        expect(outputsOf(skipping)).toBe(outputsOf(plain));
      }
      expect(skipping.state).toEqual(plain.state);
      wakings += skipping.wakings;
    }),
    { numRuns },
  );
  expect(wakings).toBeGreaterThan(0);
});

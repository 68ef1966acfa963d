import { expect, test } from 'vitest';
import { type Design, type ParameterValues, type TimingResult, analyseTiming, range } from '../../index.js';
import { findSignal } from '../../netlist/names.js';
import { PROCESS_32NM, technologyOf } from '../../netlist/technology/built-in.js';
import { cmosTechnology } from '../../netlist/technology/cmos/technology.js';

import { type LoopParts, measureLoop } from '../../studies/measure/queue-loop.js';
import { addersBefore, unit } from '../support/units.js';

const loopOf = (design: Design, delays?: ReturnType<typeof technologyOf>) =>
  analyseTiming(design, { group: 'loop', delays });
const loop = (parameters: ParameterValues) => loopOf(unit('issue-queue', parameters));

test('at 128 entries the true path is exact and shorter than its blocks added up, and banking shortens it', async () => {
  const [banked, unbanked] = [await loop({ entries: 128 }), await loop({ entries: 128, bankSize: 128 })];
  for (const timing of [banked, unbanked]) {
    expect(timing).toMatchObject({ exact: true, replayed: timing.true });
    expect(timing.blocks.map(({ name }) => name).sort()).toEqual(['connection', 'select', 'tag_ram', 'wakeup']);
    expect(timing.true).toBeLessThanOrEqual(timing.topological);
    expect(timing.topological).toBeLessThan(timing.sumOfWorstCases);
  }
  expect(banked.true).toBeLessThan(unbanked.true);
});

test('the path runs from a broadcast through each block once to an issued tag', async () => {
  const { path } = await loop({});
  expect(path[0].pin).toMatch(/^bcast/);
  expect(path.at(-1)?.pin).toMatch(/^issuedTag/);
  const blocks = path.map(({ block }) => block).filter((block) => block !== 'connection');
  expect(blocks.filter((block, index) => block !== blocks[index - 1])).toEqual(['wakeup', 'select', 'tag_ram']);
});

async function loopsThroughEachEntry(layout: 'A' | 'B') {
  const context = { technology: technologyOf('32nm'), timeout: 0, onProgress() {} };
  const { byRow = [] } = await measureLoop({ width: 4, entries: 128, bankSize: 32, layout }, context, { byRow: true });
  return (byRow as LoopParts[]).map(({ tag_ram: tagRam, ...rest }) => ({ ...rest, tagRam }));
}

const spread = (values: number[]) => Math.max(...values) / Math.min(...values) - 1;

test('in layout A, wakeup is the same for every turning point, select gains an adder after each power of two, and RAM delay drops at each bank', async () => {
  const loops = await loopsThroughEachEntry('A');
  expect(spread(loops.map(({ wakeup }) => wakeup))).toBeLessThan(0.03);
  const { gates } = unit('prefix-select', { entries: 128 });
  const adders = addersBefore(gates);
  const expected = range(128).map((entry) => (entry < 2 ? 0 : Math.ceil(Math.log2(entry))));
  expect(findSignal(gates, 'grant0').nets.map((net) => adders[net])).toEqual(expected);
  const slowest = (upTo: number) => Math.max(...loops.slice(0, upTo + 1).map(({ select }) => select));
  // The adder takes the place of a buffer.
  for (const power of [4, 8, 16, 32, 64]) expect(slowest(2 * power)).toBeGreaterThan(slowest(power) + 5);
  // A bank's rows take nearly the same time, and each bank is nearer the output than the one before.
  const banks = range(4).map((bank) => loops.slice(32 * bank, 32 * bank + 32).map(({ tagRam }) => tagRam));
  for (const bank of [1, 2, 3])
    banks[bank].forEach((delay, row) => expect(delay).toBeLessThan(banks[bank - 1][row] - 1));
  const drops = range(127).map((entry) => loops[entry].tagRam - loops[entry + 1].tagRam);
  const steepest = range(127).sort((a, b) => drops[b] - drops[a]);
  expect(new Set(steepest.slice(0, 3).map((entry) => entry + 1))).toEqual(new Set([32, 64, 96]));
});

test('in layout B, RAM delay is the same for every turning point, and wakeup grows along the queue', async () => {
  const loops = await loopsThroughEachEntry('B');
  expect(spread(loops.slice(0, -1).map(({ tagRam }) => tagRam))).toBeLessThan(0.03);
  expect(loops[127].wakeup).toBeGreaterThan(loops[0].wakeup + 10);
});

test('delay rises with entries and width, and odd sizes fall between their neighbours', async () => {
  const grid: TimingResult[][] = [];
  for (const width of [4, 6, 8]) {
    grid.push([]);
    for (const entries of [8, 16, 32, 48, 64]) {
      // This size is slow to search, and its first bounds already lie between its neighbours.
      const timeout = entries === 48 && width === 8 ? 0 : undefined;
      grid.at(-1)?.push(await analyseTiming(unit('issue-queue', { entries, width }), { group: 'loop', timeout }));
    }
  }
  const rising = (results: TimingResult[]) =>
    results.slice(1).forEach((result, before) => expect(result.true).toBeGreaterThan(results[before].upperBound));
  grid.forEach(rising);
  range(5).forEach((size) => rising(grid.map((row) => row[size])));
});

test('more wire resistance, or a taller entry, slows a large queue most', async () => {
  const resistive = cmosTechnology({
    ...PROCESS_32NM,
    wire: { ...PROCESS_32NM.wire, ohmsPerMicron: 4 * PROCESS_32NM.wire.ohmsPerMicron },
  });
  const slowdowns = async (entries: number) => {
    const design = unit('issue-queue', { entries });
    const tall = { ...design, gates: { ...design.gates, cellY: design.gates.cellY.map((y) => 2 * y) } };
    const usual = (await loopOf(design)).true;
    return [(await loopOf(design, resistive)).true / usual, (await loopOf(tall)).true / usual];
  };
  const [small, large] = [await slowdowns(8), await slowdowns(64)];
  for (const change of [0, 1]) {
    expect(small[change]).toBeGreaterThan(1);
    expect(large[change]).toBeGreaterThan(small[change]);
  }
});

import { expect, test } from 'vitest';
import { queueInGates, queueParameters, queuePeriod } from '../../../core/gates/issue-queue.js';
import type { SettlingResult } from '../../../core/gates/settling.js';
import { type EnergyResult, loadDesign, simulate, toVerilog } from '../../../index.js';
import { scratch } from '../../support/outside.js';
import { coreOn, runOn, smallCore, vectorSink } from './support.js';

const config = smallCore(4, 2);
const design = await loadDesign('issue-queue', queueParameters(config));
const timedCycles = ({ bins }: SettlingResult) => bins.reduce((sum, { cycles }) => sum + cycles, 0);

test.each([undefined, 900])('skipped cycles cost what running them would (period %s)', async (period) => {
  const [sink, warmUp, cycles] = [vectorSink(), 100, 400];
  const gates = await queueInGates(config, { design, timed: true, period, onVectors: sink.onVectors });
  const core = coreOn('sort', config, gates.wrap);
  core.run({ cycles: warmUp });
  gates.resetStatistics();
  core.run({ cycles });
  gates.finish();
  const { energy, evaluatedCycles, engine } = gates.result();
  expect(engine).toBe('event');
  expect(evaluatedCycles).toBeLessThan(0.7 * cycles);

  const vectors = sink.vectors(design);
  const [early, all] = [vectors.slice(0, warmUp), vectors].map(
    (some) => simulate(design, { vectors: some }, { energy: true, period }).energy as EnergyResult,
  );
  const expectSame = (pick: (each: EnergyResult) => number) =>
    expect(pick(energy as EnergyResult)).toBeCloseTo(
      ((warmUp + cycles) * pick(all) - warmUp * pick(early)) / cycles,
      3,
    );
  for (const field of ['switching', 'internal', 'contention', 'leakage', 'clocks', 'cycleTime'] as const)
    expectSame((each) => each[field]);
  all.blocks.forEach((_, block) => expectSame(({ blocks }) => blocks[block].total));
  expect(energy?.blocks.map(({ name }) => name)).toEqual(expect.arrayContaining(['wakeup', 'select', 'tag_ram']));
});

test.each(['32nm', 'unit'])('under %s delays the loop comes near its true delay, and never past it', async (delays) => {
  const gates = await queueInGates(config, { design, timed: true, delays });
  runOn('queens', config, 1000, gates);
  const settling = gates.result().settling as SettlingResult;
  const { period } = await queuePeriod(config, { design, delays });
  expect(settling).toMatchObject({ criticalPath: period, exact: true, untimedCycles: 0 });
  expect(timedCycles(settling) + settling.quietCycles).toBe(1000);
  expect(settling.latest).toBeGreaterThan(0.9 * period);
  expect(settling.bins.at(-1)?.to).toBe(period);
});

test('an export is timed with its own delays', async () => {
  const exported = await loadDesign(scratch({ 'queue.v': toVerilog(design) }).path('queue.v'));
  const gates = await queueInGates(config, { design: exported, timed: true });
  runOn('queens', config, 600, gates);
  const { delays, settling, energy } = gates.result();
  expect([delays, energy, settling?.untimedCycles]).toEqual(['source', undefined, 0]);
  expect(timedCycles(settling as SettlingResult)).toBeGreaterThan(0);
});

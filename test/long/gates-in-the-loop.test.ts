import { expect, test } from 'vitest';
import { loadConfig } from '../../core/config/load.js';
import { queueInGates, queueParameters } from '../../core/gates/issue-queue.js';
import { WORKLOADS } from '../../core/workloads.js';
import { loadDesign } from '../../index.js';
import { runOn } from '../core/gates/support.js';

const config = loadConfig('default');
const design = await loadDesign('issue-queue', queueParameters(config));

test.each(WORKLOADS)('a million cycles of $name run in gates without a mismatch', async ({ name }) => {
  const gates = await queueInGates(config, { design });
  expect(runOn(name, config, 1_000_000, gates)).toEqual(runOn(name, config, 1_000_000));
  expect(gates.result()).toMatchObject({ engine: 'compiled', checkedCycles: 1_000_000 });
});

test('so do those of a queue of 128 entries, 8 wide', async () => {
  const wide = loadConfig('default', { width: 8, 'issueQueue.entries': 128, 'units.alu': 6 });
  expect(runOn('compress', wide, 1_000_000, await queueInGates(wide))).toEqual(runOn('compress', wide, 1_000_000));
});

test('no cycle of the default queue settles later than its true delay', async () => {
  const gates = await queueInGates(config, { design, timed: true });
  runOn('queens', config, 4000, gates);
  const { settling, violationCount } = gates.result();
  expect(settling).toMatchObject({ exact: true, untimedCycles: 0 });
  expect(settling?.latest).toBeGreaterThan(0.8 * Number(settling?.criticalPath));
  expect(violationCount).toBe(0);
});

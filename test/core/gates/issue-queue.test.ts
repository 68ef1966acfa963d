import { expect, test } from 'vitest';
import { loadConfig } from '../../../core/config/load.js';
import { queueInGates, queueParameters, queuePeriod } from '../../../core/gates/issue-queue.js';
import { analyseTiming, loadDesign, range, simulate } from '../../../index.js';
import { coreOn, runOn, smallCore, vectorSink } from './support.js';

test.each([
  ['queens', 1, 1, {}],
  ['sort', 5, 3, { bankSize: 2, layout: 'B' }],
  ['matrix', 12, 2, { tagBits: 9, payloadBits: 33 }],
  ['interpret', 35, 2, { topology: 'sklansky' }],
])('%s takes the same cycles with a queue of %i x %i in gates', async (workload, entries, width, parameters) => {
  const config = smallCore(entries, width);
  const gates = await queueInGates(config, { parameters });
  const statistics = runOn(workload, config, 15_000, gates);
  expect(statistics).toEqual(runOn(workload, config, 15_000));
  expect(statistics.wrongPathInstructions).toBeGreaterThan(0);
  expect(gates.result()).toMatchObject({ engine: 'compiled', checkedCycles: 15_000, parameters, notes: [] });
  expect(gates.result().evaluatedCycles).toBeLessThan(15_000);
});

test("the count of checked cycles starts again with the core's statistics", async () => {
  const config = smallCore(4, 2);
  const gates = await queueInGates(config);
  const core = coreOn('sort', config, gates.wrap);
  core.run({ cycles: 700 });
  core.resetStatistics();
  gates.resetStatistics();
  core.run({ instructions: 1000 });
  expect(gates.result()).toMatchObject({ checkedCycles: core.statistics().cycles });
  expect(JSON.parse(JSON.stringify(gates.result()))).toEqual(gates.result());
});

test('the saved vectors give the same grants on the event engine, flushes and idle cycles included', async () => {
  const [config, sink, cycles] = [smallCore(6, 2), vectorSink(), 1500];
  const gates = await queueInGates(config, sink);
  const seen: number[][] = [];
  const core = coreOn('queens', config, (queue) => {
    const [step, skip] = [queue.step.bind(queue), queue.skip.bind(queue)];
    queue.skip = (idle) => void (seen.push(...range(idle).map(() => [0, 0])), skip(idle));
    queue.step = (free) => {
      const grants = step(free);
      seen.push(range(2).map((port) => (port < grants ? 2 ** queue.grantedEntries[port] : 0)));
      return grants;
    };
    return gates.wrap(queue);
  });
  core.run({ cycles });
  gates.finish();

  const design = await loadDesign('issue-queue', gates.result().parameters);
  const vectors = sink.vectors(design);
  const replayed: unknown[] = [];
  const onCycle = ({ grant0, grant1 }: Record<string, unknown>) => replayed.push([grant0, grant1]);
  simulate(design, { vectors }, { delays: 'zero', engine: 'event', onCycle });
  expect(replayed).toEqual(seen);
  expect(vectors.length).toBe(cycles);
  expect(vectors.some(({ kill }) => Number(kill) > 0)).toBe(true);
});

test('the period is the true delay of the loop', async () => {
  const [config, parameters] = [smallCore(6, 2), { bankSize: 3 }];
  const design = await loadDesign('issue-queue', queueParameters(config, parameters));
  for (const delays of ['32nm', 'unit']) {
    const timing = await analyseTiming(design, { group: 'loop', delays });
    const period = await queuePeriod(config, { parameters, delays });
    expect(period).toEqual({ period: timing.true, unit: timing.unit, exact: true });
  }
});

test('a queue that cannot be built, or that contradicts the core, is refused', async () => {
  const config = smallCore(4, 2);
  await expect(queuePeriod(smallCore(300, 2))).rejects.toThrow(
    /cannot be built for this core \(entries=300 width=2 .*entries must be a whole number from 1 to 256/,
  );
  await expect(queueInGates(smallCore(4, 16))).rejects.toThrow(/width must be a whole number from 1 to 8/);
  await expect(queuePeriod(loadConfig('functional'))).rejects.toThrow(/functional model has no issue queue/);
  expect(() => queueParameters(config, { entries: 8 })).toThrow(/entries follows .* must be 4, not '8'/);
  expect(() => queueParameters(config, { tagBits: '3' })).toThrow(/must be at least 7, not '3'/);
  await expect(queueInGates(config, { parameters: { banksize: 2 } })).rejects.toThrow(/Did you mean 'bankSize'/);
  await expect(queueInGates(config, { period: 500 })).rejects.toThrow(/a period is for a timed run/);
});

test.each([
  [{ entries: 5 }, /'kill' has 5 bits, and not 4\. The core needs the ports of issue-queue with entries=4 width=2/],
  [{ tagBits: 3 }, /'srcA0' has 3 bits, and not 7/],
  [{ width: 1 }, /it lacks the inputs valid1, srcA1/],
  [{ width: 3 }, /nothing would drive its inputs valid2, srcA2/],
])('a design with %o does not fit', async (changes, message) => {
  const config = smallCore(4, 2);
  const design = await loadDesign('issue-queue', { ...queueParameters(config), ...changes });
  await expect(queueInGates(config, { design })).rejects.toThrow(message);
});

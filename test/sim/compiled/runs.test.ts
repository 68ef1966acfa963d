import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { type RunOptions, loadDesign, simulate } from '../../../index.js';
import { range } from '../../../netlist/collections.js';
import { parseBench } from '../../../netlist/formats/bench.js';
import type { Progress } from '../../../netlist/progress.js';
import { Batch } from '../../../sim/compiled/batch.js';
import type { CycleModel } from '../../../sim/compiled/cycle-model.js';
import { cycleModelsOf } from '../../../sim/compiled/cycle-models.js';
import { digestOnThreads } from '../../../sim/compiled/threads.js';
import { clockedNetlist } from '../../support/clocked-cells.js';
import { ROOT, scratch } from '../../support/outside.js';

const HALF_ADDER = 'INPUT(a)\nINPUT(b)\nOUTPUT(s)\nOUTPUT(c)\ns = XOR(a, b)\nc = AND(a, b)\n';
const PARITY = 'INPUT(a)\nOUTPUT(q)\nq = DFF(d)\nd = XOR(a, q)\n';
const ENDLESS = { random: 2 ** 44 };

test.each([
  ['prefix-select', 1000, undefined, 'b4a80c2fdbc9fc44'],
  ['prefix-select', 333, 7, '2fa91cf9dfe65c1b'],
  ['issue-queue', 1000, undefined, 'fbb8fcfb7f9f4f50'],
  ['issue-queue', 333, 7, '51868dc983681a42'],
])('%s keeps the checksum that users have recorded for %i cycles of seed %s', async (name, random, seed, checksum) => {
  const design = await loadDesign(name, { entries: 8, width: 2 });
  expect(simulate(design, { random }, { delays: 'zero', seed })).toMatchObject({ engine: 'compiled', checksum });
});

test.each<[string, RunOptions, string]>([
  ['no delays', { delays: 'zero' }, 'compiled'],
  ['no delays and a period', { delays: 'zero', period: 10 }, 'compiled'],
  ['delays', { delays: 'unit' }, 'event'],
  ['the event engine asked for', { delays: 'zero', engine: 'event' }, 'event'],
  ['a waveform', { delays: 'zero', vcd: () => undefined }, 'event'],
  ['a question about x', { delays: 'zero', whyX: 'q' }, 'event'],
])('the engine for %s', (_what, options, engine) => {
  const result = simulate(parseBench(PARITY), { random: 200 }, options);
  expect(result).toMatchObject({ engine, threads: 1 });
  expect('transitions' in result).toBe(engine === 'event');
});

test('a loop of gates is left to the event engine', () => {
  const loop = parseBench('INPUT(s)\nOUTPUT(q)\nq = OR(s, r)\nr = BUFF(q)\n');
  expect(simulate(loop, { random: 200 }, { delays: 'zero' }).engine).toBe('event');
});

test('a run that starts unknown is compiled once its enables are known', async () => {
  const design = await loadDesign('issue-queue', { entries: 4, width: 1 });
  const [auto, event] = (['auto', 'event'] as const).map((engine) =>
    simulate(design, { random: 700 }, { delays: 'zero', init: 'x', engine }),
  );
  expect(auto).toMatchObject({ checksum: event.checksum, engine: 'compiled' });
});

test.each([0, 1.5, 257, NaN])('%d threads are refused', (threads) => {
  expect(() => simulate(parseBench(HALF_ADDER), { random: 1 }, { threads })).toThrow(/threads must be a whole number/);
});

test('the sums do not depend on how many threads share the work', () => {
  const netlist = clockedNetlist(1, 'buses', 200, 32);
  const batch = new Batch(netlist, cycleModelsOf(netlist).with('none') as CycleModel, 1);
  const blocks = 100_003;
  const alone = digestOnThreads(batch, blocks, 1, () => undefined);
  // Holding this thread back makes the run look long, and leaves most of it to the others.
  let pauses = 40;
  const dawdle = () => void (pauses-- > 0 && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 25));
  expect(alone).toEqual({ sums: batch.digest(0, blocks), threads: 1 });
  expect(digestOnThreads(batch, blocks, 3, dawdle)).toEqual({ sums: alone.sums, threads: 3 });
});

test.each([
  ['a batch', HALF_ADDER, 'auto'],
  ['a stream', PARITY, 'auto'],
  ['the event engine', PARITY, 'event'],
] as const)('%s reports progress, and stops when that throws', (_what, text, engine) => {
  const reports: Progress[] = [];
  const onProgress = (progress: Progress) => {
    if (reports.push(progress) === 2) throw new Error('enough');
  };
  expect(() => simulate(parseBench(text), ENDLESS, { delays: 'zero', engine, onProgress, threads: 1 })).toThrow(
    'enough',
  );
  expect(reports[0].activity).toBe('Simulating');
  expect(reports[1].fraction).toBeGreaterThan(reports[0].fraction as number);
});

test('workers do not keep the process alive after a run is stopped', () => {
  const { run } = scratch({
    'half.bench': HALF_ADDER,
    'stop.mjs': `import { loadDesign, simulate } from '${pathToFileURL(`${ROOT}/dist/index.js`).href}';
      let reports = 0;
      const onProgress = () => { if (++reports === 4) throw new Error('enough'); };
      try { simulate(await loadDesign('half.bench'), { random: 2 ** 44 }, { delays: 'zero', threads: 3, onProgress }); }
      catch (error) { console.log(error.message); }`,
  });
  expect(run(process.execPath, 'stop.mjs')).toMatchObject({ status: 0, stdout: 'enough\n', stderr: '' });
});

test('vectors that can be read again are replayed from their first x, and stay compiled until then', async () => {
  const design = await loadDesign('tag-ram', { entries: 2, width: 1, tagBits: 2 });
  const [write, dst, grant] = ['write', 'dst', 'grant'].map(
    (name) => design.gates.inputs.find((port) => port.name.startsWith(name))?.name as string,
  );
  const known = range(20).map((cycle) => ({ [write]: cycle % 3, [dst]: cycle % 4, [grant]: 1 + (cycle % 2) }));
  for (const [rows, engine] of [
    [known, 'compiled'],
    [[...known, { [write]: '0b0x' }, ...known], 'event'],
  ] as const) {
    const stimulus = { vectors: { [Symbol.iterator]: () => rows.values() }, count: rows.length };
    const { checksum } = simulate(design, stimulus, { delays: 'zero', engine: 'event' });
    expect(simulate(design, stimulus, { delays: 'zero' })).toMatchObject({ engine, checksum });
  }
});

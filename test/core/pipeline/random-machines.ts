import fc from 'fast-check';
import { expect } from 'vitest';
import type { Settings } from '../../../core/config/load.js';
import { GuestProcess } from '../../../core/linux/process.js';
import { start } from './support.js';

/** The least value is the likeliest to wedge something, so it comes up often. */
const size = (least: number, most: number) =>
  fc.oneof(fc.constant(least), fc.integer({ min: least, max: most }), fc.integer({ min: least, max: most }));
const power = (least: number, most: number) => size(least, most).map((bits) => 2 ** bits);
const each = (section: string, keys: string, values: fc.Arbitrary<number | boolean>) =>
  Object.fromEntries(keys.split(' ').map((key) => [`${section}.${key}`, values]));
const cache = (name: string, lineBytes: fc.Arbitrary<number>) => ({
  [`${name}.kilobytes`]: power(0, 4),
  [`${name}.ways`]: power(0, 2),
  [`${name}.lineBytes`]: lineBytes,
  [`${name}.missRegisters`]: size(1, 8),
  [`${name}.perfect`]: fc.nat(7).map((draw) => draw === 3),
});

export const machines: fc.Arbitrary<Settings> = fc.record({
  width: size(1, 9),
  'reorderBuffer.entries': fc.oneof(size(1, 12), fc.integer({ min: 30, max: 300 })),
  'issueQueue.entries': size(1, 100),
  'issueQueue.order': fc.constantFrom('random', 'random', 'shift'),
  'loadStoreQueue.entries': size(1, 40),
  'loadStoreQueue.ordering': fc.constantFrom('conservative', 'perfect'),
  ...each('registers', 'integer float', size(33, 200)),
  ...each('units', 'alu multiply memory float', size(1, 4)),
  ...each('latency', 'multiply divide floatAdd floatMultiply floatDivide floatRoot', size(1, 30)),
  'latency.alu': size(1, 3),
  'predictor.kind': fc.constantFrom('gshare', 'gshare', 'gshare', 'perfect'),
  'predictor.entries': power(1, 12),
  'predictor.historyBits': size(0, 30),
  'predictor.penalty': size(2, 20),
  'btb.entries': power(2, 10),
  'btb.missPenalty': size(0, 4),
  'returnStack.entries': size(0, 12),
  ...cache('instructionCache', power(4, 6)),
  ...cache('dataCache', power(4, 6)),
  ...cache('l2Cache', power(6, 8)),
  ...each('dataCache', 'latency ports', size(1, 4)),
  'l2Cache.latency': size(1, 15),
  'memory.latency': fc.oneof(size(1, 60), size(1, 60), fc.integer({ min: 1000, max: 1100 })),
  'memory.bytesPerCycle': size(4, 64),
  'prefetcher.kind': fc.constantFrom('none', 'stride', 'stream'),
  ...each('prefetcher.stride', 'degree distance', size(1, 16)),
  ...each('prefetcher.stream', 'entries degree distance window threshold', size(1, 16)),
});

export function runFunctionally(program: string) {
  let stdout = '';
  const process = new GuestProcess(program, { onOutput: (_, bytes) => (stdout += Buffer.from(bytes).toString()) });
  process.run(Infinity);
  process.close();
  return { stdout, exitCode: process.exitCode, instructions: process.hart.retired };
}

/** Each machine gives the functional result, and the same statistics when run a cycle at a time, which skips none. */
export function checkMachines(program: string, numRuns: number, seed: number) {
  const expected = runFunctionally(program);
  const holds = fc.property(machines, (settings) => {
    const { core, process, config, stdout } = start(program, settings);
    core.run();
    const statistics = core.statistics();
    const { instructions, cycles, breakdown, occupancy } = statistics;
    expect({ stdout: stdout(), exitCode: process.exitCode, instructions }).toEqual(expected);
    expect(Object.values(breakdown).reduce((sum, part) => sum + part)).toBe(cycles);
    // Rounding the nine other parts down leaves less than a cycle each.
    expect(breakdown.useful - instructions / config.width).toSatisfy((extra: number) => extra >= 0 && extra < 9);
    for (const part of ['issueQueue', 'reorderBuffer', 'loadStoreQueue'] as const)
      expect(occupancy[part]).toBeLessThanOrEqual(config[part].entries);

    const stepped = start(program, settings);
    while (!stepped.core.isFinished) stepped.core.run({ cycles: 1 });
    expect(stepped.core.statistics()).toEqual(statistics);
    process.close();
    stepped.process.close();
  });
  fc.assert(holds, { numRuns, seed, endOnFailure: true });
}

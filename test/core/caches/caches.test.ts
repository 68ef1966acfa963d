import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Refusal } from '../../../core/caches/data-cache.js';
import { Hierarchy } from '../../../core/caches/hierarchy.js';
import { MissRegisters } from '../../../core/caches/miss-registers.js';
import type { PrefetchTarget, Prefetcher } from '../../../core/caches/prefetcher.js';
import { StreamPrefetcher } from '../../../core/caches/stream-prefetcher.js';
import { StridePrefetcher } from '../../../core/caches/stride-prefetcher.js';
import { type Settings, loadConfig } from '../../../core/config/load.js';

const hierarchy = (settings: Settings) =>
  new Hierarchy(loadConfig('default', { 'prefetcher.kind': 'none', ...settings }));

test('misses and write-backs are those of lists in order of use', () => {
  const accesses = fc.array(fc.tuple(fc.nat(4095), fc.boolean()), { minLength: 300, maxLength: 300 });
  const agrees = fc.property(fc.constantFrom(1, 2, 4, 16), accesses, (ways, all) => {
    const { data } = hierarchy({ 'dataCache.kilobytes': 1, 'dataCache.ways': ways });
    const sets = Array.from({ length: 16 / ways }, () => new Map<number, boolean>());
    const expected = { misses: 0, writeBacks: 0 };
    all.forEach(([address, isWrite], time) => {
      data.access(address, 0, 1000 * time, isWrite);
      const line = address >> 6;
      const set = sets[line % sets.length];
      const isDirty = isWrite || (set.get(line) ?? false);
      if (!set.delete(line)) expected.misses++;
      set.set(line, isDirty);
      if (set.size <= ways) return;
      const [[oldest, wasDirty]] = set;
      set.delete(oldest);
      if (wasDirty) expected.writeBacks++;
    });
    expect(data.counts).toMatchObject(expected);
  });
  fc.assert(agrees, { numRuns: 20, seed: 1 });
});

test('miss registers fall free in order of time', () => {
  const agrees = fc.property(
    fc.integer({ min: 1, max: 6 }),
    fc.array(fc.nat(50), { size: 'medium' }),
    (count, waits) => {
      const registers = new MissRegisters(count);
      const times = new Array<number>(count).fill(0);
      for (const wait of waits) {
        registers.holdUntil((times[0] += wait));
        expect(registers.freeAt).toBe(times.sort((a, b) => a - b)[0]);
      }
    },
  );
  fc.assert(agrees, { numRuns: 30, seed: 1 });
});

test('under a miss, a hit goes on, its own line waits for it, and another miss is refused', () => {
  const { dataPorts, data } = hierarchy({ 'dataCache.missRegisters': 1 });
  const load = (address: number, at: number) => dataPorts.access(address, 8, 0, at, false);
  load(0, 0);
  expect([load(64, 1000), load(0, 1001), load(72, 1001), load(0, 1001)]).toEqual([1322, 1003, 1322, Refusal.busy]);
  expect([load(128, 1002), dataPorts.retryAt, load(128, 1322)]).toEqual([Refusal.full, 1322, 1644]);
  expect(data.counts).toMatchObject({ accesses: 5, misses: 3, delayedHits: 1 });
});

test('an access across two lines waits for both', () => {
  expect(hierarchy({}).dataPorts.access(60, 8, 0, 0, false)).toBe(322 + 8);
  expect(hierarchy({ 'dataCache.missRegisters': 1 }).dataPorts.access(60, 8, 0, 0, false)).toBe(2 * 322);
});

describe('prefetchers', () => {
  /** For each address that is observed, the lines asked for. */
  function requests(make: (target: PrefetchTarget) => Prefetcher, addresses: number[]) {
    let lines: number[] = [];
    const prefetcher = make({ lineBits: 6, prefetch: (address) => lines.push(address >> 6) > 0 });
    return addresses.map((address) => {
      lines = [];
      prefetcher.observe(address, 0x100, true, 0);
      return lines;
    });
  }
  const atLines = (...lines: number[]) => lines.map((line) => 64 * line);
  const stride = (target: PrefetchTarget) =>
    new StridePrefetcher({ entries: 4, ways: 1, degree: 3, distance: 2 }, target);
  const stream = (target: PrefetchTarget) =>
    new StreamPrefetcher({ entries: 2, degree: 2, distance: 3, window: 4, threshold: 2 }, target);

  test('stride starts at the second equal step, either way, and asks for nothing twice', () => {
    expect(requests(stride, atLines(10, 15, 20, 25, 99))).toEqual([[], [], [30, 35, 40], [45], []]);
    expect(requests(stride, atLines(90, 80, 70))).toEqual([[], [], [50, 40, 30]]);
  });

  test('stride follows the uneven misses of a 24-byte step', () => {
    expect(requests(stride, [0, 72, 144, 192, 264])).toEqual([[], [], [4, 5, 6], [7], [8]]);
  });

  test('stream follows two streams at once, and keeps within its distance', () => {
    const asked = requests(stream, atLines(10, 90, 11, 89, 12, 88, 13, 12, 14));
    expect(asked).toEqual([[], [], [], [], [13, 14], [87, 86], [15, 16], [], [17]]);
  });
});

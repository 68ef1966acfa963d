import { describe, expect, test } from 'vitest';
import type { CoreConfig } from '../../../core/config/load.js';
import { IDEAL_FETCH, MACHINES, kernel, measure, repeated, start } from './support.js';

/** 64 and 256 lines, so that a short ring overflows them. */
const SMALL = { ...IDEAL_FETCH, 'dataCache.kilobytes': 4, 'l2Cache.kilobytes': 16, 'prefetcher.kind': 'none' };

const transfer = ({ l2Cache, memory }: CoreConfig) => Math.ceil(l2Cache.lineBytes / memory.bytesPerCycle);
const fromL1 = ({ dataCache }: CoreConfig) => 1 + dataCache.latency;
const fromL2 = (config: CoreConfig) => fromL1(config) + config.l2Cache.latency;
const fromMemory = (config: CoreConfig) => fromL2(config) + config.memory.latency + transfer(config);

/** Nodes that each point to the next, `stride` bytes on. */
const ring = (name: string, nodes: number, stride = 64) =>
  `.balign 64\n${name}:\n${repeated(nodes - 1, `.quad . + ${stride}\n.skip ${stride - 8}`)}\n.quad ${name}\n.skip 56`;
const CHASE = 'lla a0, ring\n1: ld a0, 0(a0)\nj 1b';
const sweep = (access: string) => `lla a0, area\n1: ${access}\naddi a0, a0, 64\nj 1b`;
const AREA = '.bss\n.balign 64\narea: .skip 1 << 22';

describe('load-to-use latency', () => {
  test.for([
    ['the first level', 16, fromL1, 0, 0],
    ['the second level', 128, fromL2, 1, 0],
    ['memory', 512, fromMemory, 1, 1],
  ] as const)('from %s', ([, nodes, latency, l1MissRate, l2MissRate], context) => {
    const program = kernel(context, CHASE, ring('ring', nodes));
    for (const [preset, settings] of MACHINES) {
      const { cycles, config, dataCache, l2Cache } = measure(program, preset, { ...settings, ...SMALL }, 2000, 200);
      expect(cycles).toBe(100 * latency(config));
      expect([dataCache.accesses, dataCache.missRate, l2Cache.missRate]).toEqual([100, l1MissRate, l2MissRate]);
    }
  });

  test('with a perfect cache is that of a hit there', (context) => {
    const program = kernel(context, CHASE, ring('ring', 512));
    expect(measure(program, 'default', { ...SMALL, 'dataCache.perfect': true }, 20, 200).cycles).toBe(300);
    expect(measure(program, 'default', { ...SMALL, 'l2Cache.perfect': true }, 20, 200).cycles).toBe(1500);
  });

  test('is blamed on the level that serves the load', (context) => {
    const [near, far] = [128, 512].map((nodes) => kernel(context, CHASE, ring('ring', nodes)));
    // Two instructions commit for each load, in half a cycle's slots.
    expect(measure(near, 'default', SMALL, 2000, 200).breakdown).toMatchObject({ useful: 50, l2Cache: 1450 });
    expect(measure(far, 'default', SMALL, 2000, 200).breakdown).toMatchObject({ useful: 50, memory: 32250 });
  });

  test('is counted rightly past 2^31 cycles', (context) => {
    const program = kernel(context, CHASE, ring('ring', 512));
    const slow = { ...SMALL, 'memory.latency': 100_000 };
    const whole = measure(program, 'default', slow, 10, 44_000);
    expect(whole.cycles).toBe(22_000 * fromMemory(whole.config));
    expect(whole.cycles).toBeGreaterThan(2 ** 31);
    expect(whole.occupancy.reorderBuffer).toBeCloseTo(128, 1);
  });
});

describe('misses', () => {
  const chains = ['a0', 'a1', 'a2', 'a3'];
  const heads = chains.map((chain) => `lla ${chain}, ring_${chain}`).join('\n');
  const chase = `${heads}\n1:\n${chains.map((chain) => `ld ${chain}, 0(${chain})`).join('\n')}\nj 1b`;
  const rings = chains.map((chain) => ring(`ring_${chain}`, 256)).join('\n');

  test('of independent chains overlap', (context) => {
    const program = kernel(context, chase, rings);
    for (const [preset, settings] of MACHINES) {
      const { cycles, config } = measure(program, preset, { ...settings, ...SMALL }, 108, 500);
      expect(cycles).toBe(100 * fromMemory(config));
    }
  });

  test.for(['dataCache', 'l2Cache'])('overlap only as far as %s has miss registers', (cache, context) => {
    const program = kernel(context, sweep('ld a1, 0(a0)'), AREA);
    for (const registers of [1, 2, 4]) {
      const settings = { ...SMALL, [`${cache}.missRegisters`]: registers };
      const { cycles, config } = measure(program, 'default', settings, 1202, 1200);
      const held = fromMemory(config) - (cache === 'dataCache' ? 1 : fromL1(config));
      expect(cycles).toBe((400 / registers) * held);
    }
  });

  test.for([
    ['ld a1, 0(a0)', 1],
    ['sd a1, 0(a0)', 2],
  ] as const)('are bound by the bus: %s moves %i lines', ([access, lines], context) => {
    const program = kernel(context, sweep(access), AREA);
    for (const bytes of [1, 2, 5]) {
      const settings = { ...SMALL, 'memory.latency': 40, 'memory.bytesPerCycle': bytes };
      const { cycles, config, memory } = measure(program, 'default', settings, 3002, 3 * 512);
      expect([cycles, memory.reads + memory.writes]).toEqual([512 * lines * transfer(config), 512 * lines]);
    }
  });

  test.for(['stride', 'stream'])('are hidden by the %s prefetcher', (kind, context) => {
    const program = kernel(context, CHASE, ring('ring', 2000));
    const settings = { ...SMALL, 'prefetcher.kind': kind, 'memory.latency': 100 };
    const { cycles, config, prefetches, l2Cache } = measure(program, 'default', settings, 1000, 2000);
    expect([cycles, l2Cache.misses]).toEqual([1000 * fromL2(config), 0]);
    expect(prefetches).toEqual({ issued: 1000, useful: 1000 });
  });
});

describe('the load-store queue', () => {
  test('takes as many hits in a cycle as there are ports', (context) => {
    const program = kernel(context, repeated(2000, 'ld a0, 0(sp)'));
    for (const ports of [1, 2, 3, 4]) {
      const settings = { ...IDEAL_FETCH, 'dataCache.perfect': true, 'units.memory': 4, 'dataCache.ports': ports };
      expect(measure(program, 'default', settings, 600, 600).ipc).toBe(ports);
    }
  });

  test.for([
    ['sd a0, -8(sp)\nld a0, -8(sp)', 0],
    ['sd a0, -8(sp)\nlbu a0, -1(sp)', 0],
    ['sd a0, -12(sp)\nlw a0, -10(sp)', 0],
    ['sw a0, -8(sp)\nld a0, -8(sp)', 2],
    ['sd a0, -15(sp)\nld a0, -8(sp)', 2],
  ] as const)('passes a value through memory: %j', ([pair, untilCommitted], context) => {
    const program = kernel(context, repeated(400, pair));
    for (const [preset, settings] of MACHINES) {
      const ideal = { ...settings, ...IDEAL_FETCH, 'dataCache.perfect': true };
      const { cycles, config, forwardedLoads } = measure(program, preset, ideal, 200, 200);
      expect(cycles).toBe(100 * (fromL1(config) + untilCommitted));
      expect(forwardedLoads).toBe(untilCommitted ? 0 : 100);
    }
  });

  test('does not tie a load to a store beside it', (context) => {
    const program = kernel(context, repeated(400, 'sw a0, -8(sp)\nlw a0, -4(sp)'));
    const settings = { ...IDEAL_FETCH, 'dataCache.perfect': true, 'dataCache.ports': 4, 'units.memory': 4 };
    expect(measure(program, 'default', settings, 200, 200)).toMatchObject({ ipc: 4, forwardedLoads: 0 });
  });

  test('holds a load for the addresses of older stores, unless ordering is perfect', (context) => {
    const round = 'mul a1, a0, zero\nadd a1, a1, sp\nsd zero, -8(a1)\nld a0, -16(sp)';
    const program = kernel(context, repeated(400, round));
    const settings = { ...IDEAL_FETCH, 'dataCache.perfect': true };
    expect(measure(program, 'default', settings, 400, 400).cycles).toBe(100 * (3 + 1 + 3));
    expect(measure(program, 'default', { ...settings, 'loadStoreQueue.ordering': 'perfect' }, 400, 400).ipc).toBe(4);
  });

  test('does an atomic only when it is the oldest', (context) => {
    const program = kernel(context, repeated(400, 'amoadd.d a0, a1, (sp)'));
    const { cycles, config } = measure(program, 'default', { ...IDEAL_FETCH, 'dataCache.perfect': true }, 100, 100);
    expect(cycles).toBe(100 * (fromL1(config) + 2));
  });
});

describe('a wrong path', () => {
  // The branch is cold, so it is predicted taken, and it waits for a division.
  const astray = (wrong: string) =>
    `lla s0, area\ndiv a1, zero, sp\nbnez a1, 1f\nld a0, 0(s0)\nmul a0, a0, sp\nj 2f\n1:\n${wrong}\nebreak\n2:`;
  const settings = { 'instructionCache.perfect': true, 'latency.divide': 400 };
  const finish = (program: string) => {
    const { core, process } = start(program, settings);
    core.run();
    return { ...core.statistics(), exitCode: process.exitCode };
  };

  test('brings in a line that the right path then hits', (context) => {
    const [plain, helped] = ['nop', 'ld a2, 8(s0)'].map((wrong) => finish(kernel(context, astray(wrong), AREA)));
    expect(plain.cycles - helped.cycles).toBe(12 + 300 + 8);
    expect([helped.dataCache.accesses, helped.dataCache.misses, helped.wrongPathInstructions]).toEqual([2, 1, 1]);
  });

  test('leaves no store, register or fault behind', (context) => {
    const wrong = 'li a0, 9\nsd a0, 0(s0)\nld a0, 0(zero)\nsd a0, 0(zero)\nli s0, 0\nli a7, 93\necall';
    const { exitCode, wrongPathInstructions, instructions } = finish(kernel(context, astray(wrong), AREA));
    expect([exitCode, wrongPathInstructions, instructions]).toEqual([0, 6, 9]);
  });

  test('fills the issue queue', (context) => {
    const { core } = start(kernel(context, astray(repeated(300, 'add a2, a1, a1')), AREA), settings);
    core.run({ cycles: 100 });
    core.resetStatistics();
    core.run({ cycles: 100 });
    const { occupancy, dispatchStalls } = core.statistics();
    expect([occupancy.issueQueue, dispatchStalls.issueQueue]).toEqual([64, 100]);
  });
});

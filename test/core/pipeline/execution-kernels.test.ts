import { describe, expect, test } from 'vitest';
import { IDEAL_FETCH, MACHINES, kernel, measure, repeated, start } from './support.js';

const COUNT = 840;

describe('a dependent chain takes its latency for each link', () => {
  const links = [
    ['add a0, a0, a1', 'alu'],
    ['mul a0, a1, a0', 'multiply'],
    ['div a0, a0, a1', 'divide'],
    ['fadd.d f1, f1, f2', 'floatAdd'],
    ['fmul.d f1, f2, f1', 'floatMultiply'],
    ['fmadd.d f1, f2, f3, f1', 'floatMultiply'],
    ['fdiv.d f1, f1, f2', 'floatDivide'],
    ['fsqrt.d f1, f1', 'floatRoot'],
  ] as const;
  test.for(links)('%s', ([link, latency], context) => {
    const program = kernel(context, repeated(1000, link));
    for (const [preset, settings] of MACHINES) {
      const { cycles, config } = measure(program, preset, { ...settings, ...IDEAL_FETCH }, 100, COUNT);
      expect(cycles).toBe(COUNT * config.latency[latency]);
    }
  });
});

describe('independent operations', () => {
  test('go at the full width when there are units for it', (context) => {
    const program = kernel(context, repeated(2000, 'add a0, a1, a2'));
    for (const width of [1, 2, 3, 4, 6, 8]) {
      const { ipc, breakdown } = measure(program, 'default', { ...IDEAL_FETCH, width, 'units.alu': 8 }, 240, COUNT);
      expect([ipc, breakdown.useful]).toEqual([width, COUNT / width]);
    }
  });

  test('of four classes fill a machine that has two ALUs', (context) => {
    const mix = 'add a0, a1, a2\nmul a3, a1, a2\nld a4, 0(sp)\nfadd.d f1, f2, f3';
    const program = kernel(context, repeated(1000, mix));
    expect(measure(program, 'normal', { ...IDEAL_FETCH, 'dataCache.perfect': true }, 400, COUNT).ipc).toBe(4);
  });

  // Issue is counted, since commit comes in bursts: a full queue without age logic starves its last entries.
  const scarce = [
    ['add a0, a1, a2', 'alu', undefined],
    ['mul a0, a1, a2', 'multiply', undefined],
    ['fmul.d f1, f2, f3', 'float', undefined],
    ['div a0, a1, a2', 'multiply', 'divide'],
    ['fsqrt.d f1, f2', 'float', 'floatRoot'],
  ] as const;
  test.for(scarce)('go as fast as their units take them: %s', ([operation, unit, blocksFor], context) => {
    const program = kernel(context, repeated(1000, operation));
    for (const count of [1, 2, 3]) {
      const { core, config } = start(program, { ...IDEAL_FETCH, [`units.${unit}`]: count }, 'prescheduling');
      core.run({ cycles: 50 });
      core.resetStatistics();
      core.run({ cycles: 120 });
      expect(core.statistics().issuedInstructions).toBe((120 * count) / (blocksFor ? config.latency[blocksFor] : 1));
    }
  });

  test('are held to one for each free register in the time that a register is held', (context) => {
    const program = kernel(context, repeated(2000, 'mul a0, a1, a2'));
    for (const free of [1, 2, 3]) {
      const settings = { ...IDEAL_FETCH, 'registers.integer': 32 + free };
      const { cycles, dispatchStalls } = measure(program, 'default', settings, 120, COUNT);
      // Dispatch, then 3 cycles from issue, then writeback and commit.
      expect([cycles, dispatchStalls.registers]).toEqual([(COUNT / free) * 6, cycles]);
    }
  });
});

describe('the front end', () => {
  const PERFECT_CACHE = { 'instructionCache.perfect': true };

  test('loses exactly the penalty to each misprediction', (context) => {
    // Each indirect jump is met once, so it is predicted to fall through.
    const jumps = Array.from({ length: 200 }, (_, index) => `jr ${8 * index + 8}(s0)\nadd a1, a1, a1`).join('\n');
    const program = kernel(context, `lla s0, 1f\n1:\n${jumps}`);
    for (const [preset, settings] of MACHINES) {
      const real = measure(program, preset, { ...settings, ...PERFECT_CACHE }, 50, 100);
      const ideal = measure(program, preset, { ...settings, ...IDEAL_FETCH }, 50, 100);
      expect([ideal.mispredictions, ideal.wrongPathInstructions, ideal.cycles]).toEqual([0, 0, 100]);
      expect([real.mispredictions, real.branches]).toEqual([100, 100]);
      expect(real.cycles - ideal.cycles).toBe(100 * real.config.predictor.penalty);
    }
  });

  test('adds the time for which a mispredicted branch waits for its operand', (context) => {
    const program = kernel(context, repeated(200, 'div a1, zero, sp\nbnez a1, 1f\nj 2f\n1: ebreak\n2:'));
    for (const [preset, settings] of MACHINES) {
      const cold = { ...settings, ...PERFECT_CACHE, 'predictor.historyBits': 0, 'btb.missPenalty': 0 };
      const { cycles, config, mispredictions } = measure(program, preset, cold, 150, 300);
      // The two fetch groups, the division and the penalty.
      expect([mispredictions, cycles]).toEqual([100, 100 * (2 + config.latency.divide + config.predictor.penalty)]);
    }
  });

  test('waits for decode when the BTB lacks a direct jump', (context) => {
    const program = kernel(context, `2:\n${repeated(99, 'j 1f\nebreak\n1:')}\nj 2b`);
    for (const [preset, settings] of MACHINES) {
      const cold = measure(program, preset, { ...settings, ...PERFECT_CACHE }, 10, 80);
      expect([cold.cycles, cold.mispredictions]).toEqual([80 * (1 + cold.config.btb.missPenalty), 0]);
      expect(measure(program, preset, { ...settings, ...PERFECT_CACHE }, 1000, 80).cycles).toBe(80);
    }
  });

  test('stops for the second level at each line that it misses', (context) => {
    const program = kernel(context, `.balign 64\n${repeated(2000, 'add a0, a1, a2')}`);
    for (const latency of [5, 12, 40]) {
      const settings = { 'l2Cache.perfect': true, 'l2Cache.latency': latency, 'units.alu': 4 };
      const { cycles, instructionCache } = measure(program, 'default', settings, 160, 1600);
      // Sixteen instructions are four groups, and the fifth cycle finds the miss.
      expect([cycles, instructionCache.misses]).toEqual([100 * (4 + latency), 100]);
    }
  });

  test('is drained and refilled for a system call', (context) => {
    const program = kernel(context, `li a7, 172\n${repeated(100, 'ecall')}`);
    for (const [preset, settings] of MACHINES) {
      const { cycles, config, systemCalls } = measure(program, preset, { ...settings, ...IDEAL_FETCH }, 10, 50);
      expect([systemCalls, cycles]).toEqual([50, 50 * (config.predictor.penalty + 1)]);
    }
  });
});

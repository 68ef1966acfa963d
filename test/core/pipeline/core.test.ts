import { expect, test } from 'vitest';
import { PRESETS, loadConfig } from '../../../core/config/load.js';
import { GuestFault, GuestProcess } from '../../../core/linux/process.js';
import { Core } from '../../../core/pipeline/core.js';
import { compile, runQemu } from '../../support/riscv.js';
import { MEDLEY } from './medley.js';
import { checkMachines, runFunctionally } from './random-machines.js';
import { kernel, repeated, start } from './support.js';

test('random machines give the functional result, with or without skipping idle cycles', (context) => {
  checkMachines(compile(context, MEDLEY), 6, 1);
});

test('a machine with one line in each cache and one entry in its queue gets to the end', (context) => {
  const program = compile(context, MEDLEY);
  const line = { kilobytes: 1, ways: 1, lineBytes: 1024, missRegisters: 1 };
  const least = loadConfig({
    issueQueue: { entries: 1 },
    instructionCache: line,
    dataCache: line,
    l2Cache: line,
  });
  const process = new GuestProcess(program, { onOutput: () => undefined });
  const core = new Core(process, least);
  core.run();
  expect(core.statistics().instructions).toBe(runFunctionally(program).instructions);
});

test("every preset gives QEMU's output", (context) => {
  const program = compile(context, MEDLEY);
  const qemu = runQemu(context, program);
  for (const { name } of PRESETS) {
    const { core, process, stdout } = start(program, {}, name);
    core.run();
    expect([stdout(), process.exitCode]).toEqual([qemu.stdout, qemu.status]);
  }
});

test('a limit on instructions is met exactly, and slices add up to the whole', (context) => {
  const program = compile(context, MEDLEY);
  const [whole, sliced] = [start(program).core, start(program).core];
  let wanted = 0;
  for (let slice = 0; wanted < 20_000; slice++) {
    sliced.run({ instructions: slice % 7 });
    wanted += slice % 7;
    if (slice % 50 === 0) expect(sliced.statistics().instructions).toBe(wanted);
  }
  whole.run({ instructions: wanted });
  expect(sliced.statistics()).toEqual(whole.statistics());

  const uncut = start(program).core;
  for (const core of [uncut, sliced]) core.run();
  expect(sliced.statistics()).toEqual(uncut.statistics());
});

test('a system call beyond the limit is not made', (context) => {
  const { core, stdout } = start(kernel(context, 'li a0, 1\nlla a1, x\nli a2, 1\nli a7, 64\necall', 'x: .ascii "x"'));
  core.run({ instructions: 5 });
  expect(stdout()).toBe('');
  core.run({ instructions: 1 });
  expect([stdout(), core.isFinished]).toEqual(['x', false]);
});

test.for(['ld a0, 8(zero)', 'sd a0, 8(zero)', '.word 0', 'ebreak', 'li t1, 64\njr t1', 'li t1, -2\njr t1'])(
  'a fault is that of the functional model, after all that came before it: %j',
  (fault, context) => {
    const program = kernel(context, `${repeated(20, 'div a1, a1, sp')}\n${fault}`);
    const caught = (run: () => unknown) => {
      try {
        return run();
      } catch (error) {
        return error;
      }
    };
    const { core, process } = start(program);
    const error = caught(() => core.run());
    expect(error).toBeInstanceOf(GuestFault);
    expect(error).toEqual(caught(() => runFunctionally(program)));
    expect(core.statistics().instructions).toBe(process.hart.retired);
  },
);

test('warming in slices is warming at once', (context) => {
  const program = compile(context, MEDLEY);
  const [whole, sliced] = [start(program).core, start(program).core];
  whole.warm(20_000);
  for (let slice = 0; slice < 400; slice++) sliced.warm(50);
  for (const core of [whole, sliced]) core.run({ instructions: 5000 });
  expect(sliced.statistics()).toEqual(whole.statistics());
});

test('warming trains the caches and the predictor, and is not counted', (context) => {
  const loop = '1: lla a0, area\nli a1, 100\n2: ld a2, 0(a0)\naddi a0, a0, 64\naddi a1, a1, -1\nbnez a1, 2b\nj 1b';
  const program = kernel(context, loop, 'area: .skip 6400');
  const [cold, warm] = [start(program), start(program)];
  cold.process.run(4040);
  warm.core.warm(4040);
  expect([warm.process.hart.retired, warm.core.statistics().dataCache.accesses]).toEqual([4040, 0]);
  for (const { core } of [cold, warm]) core.run({ instructions: 200 });
  expect(cold.core.statistics().dataCache.misses).toBeGreaterThanOrEqual(50);
  expect(warm.core.statistics()).toMatchObject({
    mispredictions: 0,
    dataCache: { misses: 0, delayedHits: 0 },
    instructionCache: { misses: 0, delayedHits: 0 },
  });
  expect(() => warm.core.warm(1)).toThrow('only before it runs');
});

import { expect, test } from 'vitest';
import { type ProgramResult, runProgram } from '../../index.js';
import { assemble, bareProgram } from '../support/riscv.js';

/** Two instructions a round, one before and three after. */
const countdown = (rounds: number) => bareProgram(`li t0, ${rounds}\n1: addi t0, t0, -1\nbnez t0, 1b\nli a0, 7`);
const timeless = (result: ProgramResult) => ({ ...result, seconds: 0 });

test.for(['functional', 'default'])('under %s, skipping and limits count exactly', async (config, context) => {
  const program = assemble(context, countdown(1000));
  const run = (options: object) => runProgram(program, { config, ...options });
  expect(await run({})).toMatchObject({ stoppedBy: 'exit', exitCode: 7, instructions: 2004, skipped: 0 });
  for (const warmUp of [0, 100, undefined])
    expect(await run({ skip: 500, warmUp })).toMatchObject({ exitCode: 7, instructions: 1504, skipped: 500 });
  for (const maxInstructions of [0, 1, 777]) {
    const limited = { stoppedBy: 'instructions', exitCode: null, instructions: maxInstructions };
    expect(await run({ skip: 3, maxInstructions })).toMatchObject(limited);
  }
  expect(await run({ skip: 5000 })).toMatchObject({
    exitCode: 7,
    instructions: 0,
    skipped: 2004,
    ipc: 0,
    warnings: [expect.stringContaining('ended after 2004 instructions')],
  });
});

test('a limit on cycles is exact, and progress changes no result', async () => {
  for (const maxCycles of [0, 5000]) {
    const options = { skip: 20_000, warmUp: 10_000, maxCycles };
    const plain = await runProgram('sort', options);
    expect(plain).toMatchObject({ stoppedBy: 'cycles', cycles: maxCycles });
    expect(timeless(await runProgram('sort', { ...options, onProgress() {} }))).toEqual(timeless(plain));
  }
});

test('warming up saves the cold misses', async () => {
  const [cold, warm] = await Promise.all(
    [0, 200_000].map((warmUp) => runProgram('queens', { skip: 200_000, warmUp, maxInstructions: 2000 })),
  );
  expect(cold.instructionCache?.misses).toBeGreaterThan(0);
  expect(warm.instructionCache?.misses).toBe(0);
  expect(warm.cycles).toBeLessThan(cold.cycles);
});

test('a fault is a result, with the output and the count until then', async (context) => {
  const body = 'li a0, 1\nla a1, text\nli a2, 3\nli a7, 64\necall\nbad: ld a0, 8(zero)';
  const program = assemble(context, bareProgram(body, 'text: .ascii "hi\\n"'));
  for (const config of ['functional', 'default']) {
    expect(await runProgram(program, { config })).toMatchObject({
      stoppedBy: 'fault',
      exitCode: null,
      stdout: 'hi\n',
      instructions: 6,
      fault: { message: expect.stringContaining('wild load from 0x8') },
    });
  }
});

test.each([
  [{ skip: -1 }, 'skip must be a whole number'],
  [{ maxCycles: 1.5 }, 'maxCycles must be a whole number'],
  [{ period: 0 }, 'period must be auto or a number'],
  [{ trace: 'x.log' }, "trace must be a function, not 'x.log'"],
  [{ args: '1 2' }, 'args must be a list of strings'],
  [{ maxInstruction: 5 }, "Did you mean 'maxInstructions'?"],
  [{ warmUp: 5 }, '--warm-up is a part of --skip'],
  [{ gates: 'issue-queue', set: { 'issueQueue.order': 'shift' } }, 'only a random queue has a netlist'],
  [{ gates: 'isue-queue' }, "Did you mean 'issue-queue'?"],
  [{ config: 'functional', gates: 'issue-queue' }, '--gates needs a core with timing'],
  [{ timed: true }, '--timed needs --gates'],
  [{ delays: '32nm-raw' }, '--delays needs --timed or --period auto'],
  [{ parameters: { bankSize: 8 } }, '-p needs --gates or --period auto'],
  [{ period: 'auto', delays: 'unit', set: { 'issueQueue.entries': 4 } }, 'needs delays in ps'],
] as const)('%j is refused', async (options, cause) => {
  await expect(runProgram('queens', options as object)).rejects.toThrow(cause);
});

test.for(['functional', 'default'])('under %s, an abort gives the counts so far', async (config, context) => {
  const forever = assemble(context, bareProgram('1: j 1b'));
  const stop = new AbortController();
  const { stoppedBy, instructions } = await runProgram(forever, {
    config,
    signal: stop.signal,
    onProgress: () => stop.abort(),
  });
  expect(stoppedBy).toBe('abort');
  expect(instructions).toBeGreaterThan(0);
});

test('a clock that is too short is named as the likely cause of a mismatch', async () => {
  const options = { gates: 'issue-queue', set: { 'issueQueue.entries': 4, width: 2 }, skip: 1000, maxCycles: 100 };
  expect(await runProgram('queens', { ...options, timed: true, period: 150 })).toMatchObject({
    stoppedBy: 'mismatch',
    warnings: [expect.stringContaining('the period may be too short')],
  });
  expect((await runProgram('queens', { ...options, timed: true, period: 1000 })).stoppedBy).toBe('cycles');
});

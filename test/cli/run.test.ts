import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { ROOT, scratch } from '../support/outside.js';
import { compile } from '../support/riscv.js';

const MAIN = join(ROOT, 'dist/cli/main.js');
const SMALL = ['--set', 'issueQueue.entries=8', '--set', 'width=2'];
const ECHO = `#include <stdio.h>
int main(int count, char **words) {
  for (int each = 1; each < count; each++) printf("<%s>", words[each]);
  for (int byte; (byte = getchar()) != EOF;) putchar(byte);
  fputs("aside", stderr);
  return 3;
}`;

test("the program has the command's streams, and whatever follows -- as it was typed", (context) => {
  const program = compile(context, ECHO);
  const { run, gatewright } = scratch();
  const words = ['007', '--', '--json', '0x10', '--help', 'a b', ''];
  const piped = run('sh', '-c', 'echo in | "$@"', 'sh', process.execPath, MAIN, 'run', program, ...words);
  expect(piped).toMatchObject({ status: 0, stdout: '<007><--json><0x10><--help><a b><>in\n' });
  expect(piped.stderr).toMatch(/^aside\n.* exited with status 3: [^]*IPC/);
  expect(JSON.parse(gatewright('run', program, '--config', 'functional', '--json', '--', '-x').stdout)).toMatchObject({
    exitCode: 3,
    stdout: '<-x>',
    stderr: 'aside',
    cycles: 0,
  });
});

test('a fault exits 2, names its place, and keeps the output and the trace', (context) => {
  const program = compile(
    context,
    'int puts(), fflush(); int main() { puts("so far"); fflush(0); return *(int*)16; }',
    '-w',
  );
  const { gatewright, read } = scratch();
  const { status, stdout, stderr } = gatewright('run', program, '--json', '--trace', 'trace.log');
  expect(status).toBe(2);
  expect(stderr).toMatch(/^error: .*wild load from 0x10 at pc 0x\w+ \(main\+0x\w+\).*\n$/);
  expect(JSON.parse(stdout)).toMatchObject({ error: expect.stringContaining('wild load'), stdout: 'so far\n' });
  expect(read('trace.log')).toMatch(/^Kanata\t0004\n/);
});

test('a configuration that was written runs as its settings do, and counts may be abbreviated', () => {
  const { gatewright } = scratch();
  expect(gatewright('config', 'large', ...SMALL, '-o', 'mine.json').status).toBe(0);
  const [set, file] = [
    ['--config', 'large', ...SMALL, '--skip', '1.1k', '--max-instructions', '20,000'],
    ['--config', 'mine.json', '--skip', '1100', '--max-instructions', '2e4'],
  ].map((flags) => ({ ...JSON.parse(gatewright('run', 'sort', '--json', ...flags).stdout), seconds: 0 }));
  expect(set).toMatchObject({ skipped: 1100, instructions: 20_000, config: { width: 2 } });
  expect(file).toEqual(set);
  expect(gatewright('run', 'sort', '--skip', '1.5').stderr).toContain('--skip must be a whole number');
});

test('gates take the same cycles, at the period that timing gives, and their vectors replay', () => {
  const { gatewright } = scratch();
  const json = (...args: string[]) => JSON.parse(gatewright(...args, '--json').stdout);
  const run = ['run', 'queens', ...SMALL, '--max-instructions', '1000'];
  const gated = json(
    ...run,
    '--gates',
    'issue-queue',
    '-p',
    'bankSize=4',
    '--period',
    'auto',
    '--save-vectors',
    'in.csv',
  );
  const { cycles } = json(...run);
  expect(gated).toMatchObject({ cycles, checkedCycles: cycles, mismatches: 0 });
  const queue = ['issue-queue', ...Object.entries(gated.gates[0].parameters).flatMap((each) => ['-p', each.join('=')])];
  const period = json('timing', ...queue, '--group', 'loop').true;
  expect(gated.time).toEqual({ period, exact: true, nanoseconds: (cycles * period) / 1000 });
  expect(json('simulate', ...queue, '--delays', 'zero', '--vectors', 'in.csv').cycles).toBe(cycles);
});

test('a fault planted in exported Verilog stops the run, and leaves a waveform', () => {
  const { gatewright, read, write, path } = scratch();
  const run = ['run', 'queens', ...SMALL, '--max-cycles', '3000', '--gates', 'queue.v'];
  gatewright('generate', 'issue-queue', '-p', 'entries=8', '-p', 'width=2', '--delays', 'zero', '-o', 'queue.v');
  expect(gatewright(...run).stderr).toContain('agreed with the core in all 3,000 cycles');
  expect(existsSync(path('out'))).toBe(false);
  write('queue.v', read('queue.v').replace(/\bnand(?= [^;]*wakeA)/, 'and'));
  const { status, stderr } = gatewright(...run);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^error: mismatch in cycle \d+: \w+ is .* out.mismatch\.vcd\n$/);
  expect(read('out/mismatch.vcd')).toContain('$enddefinitions');
});

test('a timed run reports energy by block, and settling beside the true path', () => {
  const flags = ['--gates', 'issue-queue', '--timed', '--skip', '50k', '--max-cycles', '100'];
  const { status, stderr } = scratch().gatewright('run', 'queens', ...SMALL, ...flags);
  expect(status).toBe(0);
  expect(stderr).toMatch(/GHz[^]*Energy from the supply[^]*wakeup[^]*how late the loop settled[^]*true critical path/);
});

test('Ctrl-C gives the report so far, with any warning', async (context) => {
  const source = '#include <unistd.h>\nint main() { alarm(9); write(1, "!", 1); for (;;); }';
  const child = spawn(process.execPath, [MAIN, 'run', compile(context, source, '-w')]);
  const [report, closed] = [text(child.stderr), once(child, 'close')];
  await once(child.stdout, 'data');
  child.kill('SIGINT');
  expect(await closed).toEqual([130, null]);
  expect(await report).toMatch(/alarm or timer, which never goes off[^]*was interrupted: [^]*IPC/);
});

test('a reader that has gone is no failure, and a full disk has a message', () => {
  const shell = (script: string) =>
    scratch().run('bash', '-c', script, 'bash', process.execPath, MAIN, 'run', 'queens', '--max-cycles', '100');
  expect(shell('set -o pipefail; "$@" 2>&1 | true').status).toBe(0);
  expect(shell('"$@" --json >/dev/full')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^error: cannot write to standard output: .*\n$/),
  });
});

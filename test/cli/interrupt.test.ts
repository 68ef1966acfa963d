import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT, needPeers, scratch } from '../support/outside.js';

const MAIN = join(ROOT, 'dist/cli/main.js');
const NETLIST = 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = NAND(a, b)\n';
const ENDLESS = ['simulate', 'nand.bench', '--random', '1000000000000'];

function start(cwd: string, command: string, ...args: string[]) {
  const child = spawn(command, args, { cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  let printed = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (printed += text));
  const until = async (isReady: () => boolean) => {
    while (!isReady() && child.exitCode === null) await setTimeout(20);
  };
  return { child, closed: once(child, 'close'), until, printed: () => printed };
}

test.each([
  ['SIGINT', 'unit'],
  ['SIGINT', 'zero'],
  ['SIGKILL', 'unit'],
] as const)('%s with %s delays leaves the old file, and no part of a new one', async (signal, delays) => {
  const { folder, read } = scratch({ 'nand.bench': NETLIST, 'old.csv': 'kept' });
  const outputs = ['-o', 'old.csv', ...(delays === 'unit' ? ['--vcd', 'new.vcd'] : [])];
  const run = start(folder, process.execPath, MAIN, ...ENDLESS, '--delays', delays, ...outputs);
  await setTimeout(1500);
  run.child.kill(signal);
  expect(await run.closed).toEqual([null, signal]);
  expect([run.printed(), readdirSync(folder).sort(), read('old.csv')]).toEqual(['', ['nand.bench', 'old.csv'], 'kept']);
});

test('a terminal sees progress, and its Ctrl-C ends the run', async (context) => {
  needPeers(context, 'script');
  const { folder } = scratch({ 'nand.bench': NETLIST });
  const command = [process.execPath, MAIN, ...ENDLESS].map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');
  const run = start(folder, 'script', '--quiet', '--return', '--command', command, '/dev/null');
  await run.until(() => run.printed().includes('%'));
  run.child.stdin.write('\x03');
  expect(await run.closed).toEqual([130, null]);
  expect(run.printed()).toMatch(/Simulating \[\.{20}\] 0%/);
});

test('a signal that comes while files are saved takes effect afterwards', async () => {
  const { folder, read } = scratch({
    'save.mjs': `import { writeFileSync } from 'node:fs';
      import { uninterrupted } from '${pathToFileURL(join(ROOT, 'dist/cli/signals.js'))}';
      await uninterrupted(() => { process.kill(process.pid, 'SIGINT'); writeFileSync('saved', 'whole'); });
      console.log('went on');`,
  });
  const run = start(folder, process.execPath, 'save.mjs');
  expect([await run.closed, run.printed(), read('saved')]).toEqual([[null, 'SIGINT'], '', 'whole']);
});

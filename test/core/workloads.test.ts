import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { WORKLOADS, programFile } from '../../core/workloads.js';
import { ROOT, needPeers, scratch } from '../support/outside.js';
import { runQemu } from '../support/riscv.js';
import { ending, runGuest } from './linux/support.js';

const NAMES = WORKLOADS.map(({ name }) => name);

test.for(NAMES)('%s passes its own checks and prints what it does under QEMU', (name, context) => {
  const ours = runGuest(name);
  expect(ours).toMatchObject({ exitCode: 0, warnings: [] });
  expect(ours.instructions).toBeGreaterThan(5e6);
  expect(ours.instructions).toBeLessThan(30e6);
  expect(ending(ours)).toEqual(ending(runQemu(context, programFile(name))));
});

test('the argument multiplies the work, and must be a number', () => {
  const [once, twice] = ['1', '2'].map((rounds) => runGuest('queens', { args: [rounds] }));
  expect(once.lines[0]).toBe('8 queens: 92 solutions');
  expect(twice.instructions / once.instructions).toBeCloseTo(2);
  for (const args of [['0'], ['x'], ['99999999999999999999'], ['1', '1']])
    expect(runGuest('queens', { args })).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('number of rounds'),
    });
});

test('the shipped executables are what the sources give', (context) => {
  needPeers(context, 'riscv64-linux-gnu-gcc');
  const { folder, path, read, run } = scratch();
  const shipped = (name: string) => readFileSync(join(ROOT, 'workloads/bin', name));
  expect(run(process.execPath, join(ROOT, 'scripts/build-workloads.js'), folder)).toMatchObject({ status: 0 });
  expect(readdirSync(folder).sort()).toEqual([...NAMES, 'compiler.txt'].sort());
  // Another compiler gives other bytes, but must give the same results.
  const isSameCompiler = read('compiler.txt') === shipped('compiler.txt').toString();
  for (const name of NAMES) {
    if (isSameCompiler)
      expect(readFileSync(path(name)).equals(shipped(name)), `${name}: run npm run workloads`).toBe(true);
    else expect(ending(runGuest(path(name)))).toEqual(ending(runGuest(name)));
  }
});

test('the build scripts say which tool is missing', () => {
  const { run, folder } = scratch();
  const script = join(ROOT, 'scripts/build-workloads.js');
  const { status, stderr } = run('env', `PATH=${folder}`, process.execPath, script, folder);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/gcc is not installed.*apt-get install gcc-riscv64/)]);
});

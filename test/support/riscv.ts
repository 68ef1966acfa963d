// Small static RV64GC programs, built by the cross compiler, and what QEMU makes of them.
import { spawnSync } from 'node:child_process';
import type { TestContext } from 'vitest';
import { needPeers, scratch } from './outside.js';

const GCC = 'riscv64-linux-gnu-gcc';
const QEMU = 'qemu-riscv64';
/** QEMU's processor has the bit-manipulation extensions unless they are turned off. */
const ONLY_RV64GC = ['-cpu', 'rv64,zba=false,zbb=false,zbc=false,zbs=false'];

function build(context: TestContext, compiler: string, name: string, source: string, flags: string[]) {
  needPeers(context, compiler);
  const { run, path } = scratch({ [name]: source });
  const { status, stderr } = run(compiler, '-static', '-o', 'program', name, ...flags);
  if (status !== 0) throw new Error(`${compiler} failed:\n${stderr.slice(0, 4000)}`);
  return path('program');
}

/** The path of an executable that lasts for this test. The source defines `_start`, and has no C library. */
export const assemble = (context: TestContext, source: string, ...flags: string[]) =>
  build(context, GCC, 'program.s', `${source}\n`, ['-nostdlib', '-Wl,--no-relax', ...flags]);

/** The same for C with glibc. */
export const compile = (context: TestContext, source: string, ...flags: string[]) =>
  build(context, GCC, 'program.c', source, ['-O2', ...flags, '-lm']);

export const compileCpp = (context: TestContext, source: string, ...flags: string[]) =>
  build(context, 'riscv64-linux-gnu-g++', 'program.cpp', source, ['-O2', ...flags]);

/** Assembly for a program that runs `body`, then exits with a0. */
export const bareProgram = (body: string, data = '') =>
  `.globl _start\n.text\n_start:\n${body}\nli a7, 93\necall\n.data\n${data}`;

export interface QemuOptions {
  args?: string[];
  env?: Record<string, string>;
  stdin?: string | Uint8Array;
  cwd?: string;
}

/** Runs with an empty environment and no core file. `status` is null if a signal ended the program. */
export function runQemu(context: TestContext, program: string, { args = [], env = {}, stdin, cwd }: QemuOptions = {}) {
  needPeers(context, QEMU);
  const qemu = spawnSync('sh', ['-c', `command -v ${QEMU}`], { encoding: 'utf8' }).stdout.trim();
  const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  const command = ['env', '-i', ...variables, qemu, ...ONLY_RV64GC, '-seed', '1', program, ...args];
  const { status, signal, stdout, stderr, error } = spawnSync(
    'sh',
    ['-c', 'ulimit -c 0; exec "$@"', 'sh', ...command],
    {
      cwd,
      input: stdin,
      maxBuffer: 1 << 30,
      timeout: 600_000,
    },
  );
  if (error && status === null) throw error;
  return {
    status,
    signal,
    bytes: stdout,
    get stdout() {
      return stdout.toString();
    },
    stderr: stderr.toString(),
  };
}

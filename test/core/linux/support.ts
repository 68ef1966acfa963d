import { execFileSync } from 'node:child_process';
import { lstatSync, mkdtempSync, readFileSync, readdirSync, readlinkSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, parse } from 'node:path';
import { type TestContext, afterAll } from 'vitest';
import type { ProcessOptions } from '../../../core/linux/options.js';
import { GuestProcess } from '../../../core/linux/process.js';
import { ROOT, needPeers } from '../../support/outside.js';

/** Gives a way to compile the sources in programs/, each once for a test file. */
export function programBuilder() {
  const built = new Map<string, string>();
  const folder = mkdtempSync(join(tmpdir(), 'gatewright-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (context: TestContext, source: string) => {
    const compiler = `riscv64-linux-gnu-${source.endsWith('.cpp') ? 'g++' : 'gcc'}`;
    const program = join(folder, parse(source).name);
    if (built.has(source)) return program;
    needPeers(context, compiler);
    execFileSync(compiler, ['-static', '-w', '-o', program, source, '-lm'], {
      cwd: join(ROOT, 'test/core/linux/programs'),
    });
    built.set(source, program);
    return program;
  };
}

export function runGuest(program: string, options: ProcessOptions = {}, most = 1e9) {
  const output = { stdout: [] as Uint8Array[], stderr: [] as Uint8Array[] };
  const guest = new GuestProcess(program, { onOutput: (stream, bytes) => output[stream].push(bytes), ...options });
  try {
    guest.run(most);
  } finally {
    guest.close();
  }
  const [stdout, stderr] = [output.stdout, output.stderr].map((pieces) => Buffer.concat(pieces).toString());
  const { exitCode, signal, warnings, hart } = guest;
  return {
    exitCode,
    signal,
    stdout,
    stderr,
    lines: stdout.split('\n').slice(0, -1),
    warnings,
    instructions: hart.retired,
  };
}

/** How a run ended, in the form that QEMU's is given. */
export function ending(run: {
  exitCode?: number;
  status?: number | null;
  signal?: string | null;
  stdout: string;
  stderr: string;
}) {
  return { end: run.signal ?? run.exitCode ?? run.status, stdout: run.stdout, stderr: run.stderr };
}

/** Everything below a folder. */
export function treeOf(folder: string): Record<string, unknown> {
  const describe = (path: string) => {
    const stats = lstatSync(path);
    if (stats.isSymbolicLink()) return `-> ${readlinkSync(path)}`;
    return [stats.mode, stats.isDirectory() ? treeOf(path) : readFileSync(path, 'latin1')];
  };
  return Object.fromEntries(readdirSync(folder).map((name) => [name, describe(join(folder, name))]));
}

// Compiles workloads/src into workloads/bin, or into the folder given. The same compiler gives the same bytes.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { GCC, reporting, runTool } from './tools.js';

const SOURCES = fileURLToPath(new URL('../workloads/src', import.meta.url));
const FLAGS = [
  ...['-O2', '-std=gnu11', '-march=rv64gc', '-mabi=lp64d', '-Wall', '-Wextra', '-Werror'],
  ...['-static', '-nostdlib', '-ffreestanding', '-fno-pie', '-fno-stack-protector', '-fno-math-errno'],
  ...['-fno-ident', '-fno-asynchronous-unwind-tables', '-ffunction-sections', '-Wl,--gc-sections,--build-id=none'],
];

const target = resolve(process.argv[2] ?? join(SOURCES, '../bin'));
reporting('cannot build the workloads', () => {
  const [compiler] = runTool(GCC, ['--version']).split('\n');
  mkdirSync(target, { recursive: true });
  for (const source of readdirSync(SOURCES).filter((file) => file.endsWith('.c') && file !== 'runtime.c'))
    runTool(GCC, [...FLAGS, '-o', join(target, basename(source, '.c')), source, 'runtime.c'], SOURCES);
  writeFileSync(join(target, 'compiler.txt'), `${compiler}\n`);
});

// The programs that the suites run, and QEMU as their peer.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { WORKLOADS } from '../core/workloads.js';
import { lazily } from '../netlist/collections.js';
import { ROOT, type Run, type RunOptions, run } from './harness.js';

export const QEMU = 'qemu-riscv64';

export interface Program {
  readonly name: string;
  readonly file: string;
  readonly args: readonly string[];
}

export const REAL_PROGRAMS: readonly string[] = Object.keys(
  JSON.parse(readFileSync(join(ROOT, 'workloads/drivers/programs.json'), 'utf8')) as object,
);

/** A round is 5 to 30 million instructions. */
export function shippedPrograms(rounds = 1): Program[] {
  return WORKLOADS.map(({ name }) => ({ name, file: join(ROOT, 'workloads/bin', name), args: [String(rounds)] }));
}

/** Builds those that are not built yet. A round is 20 to 150 million instructions. */
export function realPrograms(rounds = 1, names: readonly string[] = REAL_PROGRAMS): Program[] {
  if (names.length > 0) run(process.execPath, [join(ROOT, 'scripts/build-programs.js'), ...names]);
  return names.map((name) => ({ name, file: join(ROOT, 'out/programs', name), args: [String(rounds)] }));
}

const qemuPath = lazily(() => run('sh', ['-c', `command -v ${QEMU}`]).stdout.trim());
/** QEMU 8.1 renamed it. */
const singleStepFlag = lazily(() =>
  run(QEMU, ['-h']).stdout.includes('-one-insn-per-tb') ? '-one-insn-per-tb' : '-singlestep',
);

/** With `singleStep`, QEMU translates one instruction at a time. The program gets an empty environment, as ours do. */
export function runUnderQemu({ file, args }: Program, options: RunOptions & { singleStep?: boolean } = {}): Run {
  const flags = options.singleStep ? [singleStepFlag()] : [];
  return run('env', ['-i', qemuPath(), '-seed', '1', ...flags, file, ...args], options);
}

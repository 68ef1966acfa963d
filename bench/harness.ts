import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** One comparison. Both times are in seconds, for the same work. */
export interface Row {
  readonly work: string;
  readonly ours: number;
  readonly peer?: { readonly name: string; readonly seconds: number };
  /** The least ratio of the peer's time to ours; or, for a row with no peer, the most seconds. */
  readonly must?: number;
  readonly aim?: number;
  readonly note?: string;
}

export interface SuiteContext {
  /** An empty folder, removed afterwards. */
  readonly folder: string;
  /** Whether to add the cases that take many minutes. */
  readonly full: boolean;
  /** Whether `--only` leaves this case in. */
  wants(name: string): boolean;
  report(row: Row): void;
}

/** The default export of each file in `suites/`. It throws if any answer differs from the peer's. */
export interface Suite {
  readonly title: string;
  /** Programs that must be on the path. */
  readonly peers: readonly string[];
  run(context: SuiteContext): void | Promise<void>;
}

export interface Run {
  readonly seconds: number;
  readonly stdout: string;
  readonly stderr: string;
  /** Null if it was stopped at its time limit. */
  readonly status: number | null;
}

export interface RunOptions {
  readonly cwd?: string;
  /** In seconds. With one, running out of time is no error. */
  readonly timeout?: number;
  /** The exit statuses that are no error. */
  readonly allowed?: readonly number[];
}

/** Runs a program and takes its wall time. */
export function run(command: string, args: readonly string[], { cwd, timeout, allowed = [0] }: RunOptions = {}): Run {
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    timeout: timeout && 1000 * timeout,
  });
  const seconds = (performance.now() - start) / 1000;
  const ranOut = (error as NodeJS.ErrnoException | undefined)?.code === 'ETIMEDOUT';
  if (ranOut || (status !== null && allowed.includes(status))) return { seconds, stdout, stderr, status };
  throw new Error(`${[command, ...args].join(' ')} failed: ${error?.message ?? stderr + stdout}`);
}

/** Runs the built command with `--json`, as a user would. */
export function gatewright<Result>(args: readonly string[], options: RunOptions = {}): Run & { result: Result } {
  const done = run(process.execPath, [join(ROOT, 'dist/cli/main.js'), ...args, '--json'], options);
  return { ...done, result: JSON.parse(done.stdout || '{}') as Result };
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The median of each measurement over several rounds. They take turns, so that a busy spell slows all alike. */
export function interleaved(measurements: readonly (() => number)[], rounds = 3): number[] {
  const taken = Array.from({ length: rounds }, () => measurements.map((measure) => measure()));
  return measurements.map((_, index) => median(taken.map((round) => round[index])));
}

export function expectSame(what: string, ours: unknown, theirs: unknown): void {
  if (ours !== theirs) throw new Error(`${what}: ours is ${String(ours)}, but the peer's is ${String(theirs)}`);
}

/** A path among the reference circuits, which are kept beside the checkout or where GATEWRIGHT_SHARED says. */
export function referenceCircuit(...path: string[]): string {
  const file = join(process.env.GATEWRIGHT_SHARED ?? join(ROOT, '..', 'shared'), 'circuits', ...path);
  if (!existsSync(file)) throw new Error(`${file} is missing: set GATEWRIGHT_SHARED to the reference data's folder`);
  return file;
}

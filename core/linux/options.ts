import { InputError, quote } from '../../netlist/errors.js';
import { MOST_MEGABYTES } from './address-space.js';

/** A function fills some of the buffer and returns how much, or 0 at the end. */
export type Input = string | Uint8Array | { fd: number } | ((into: Uint8Array) => number);

export interface ProcessOptions {
  /** What follows the program's name. */
  args?: readonly string[];
  /** The whole environment. None of the host's is passed on. */
  env?: Readonly<Record<string, string>>;
  stdin?: Input;
  /** The working folder, which the program may read. `read` and `write` are relative to it. */
  cwd?: string;
  read?: readonly string[];
  write?: readonly string[];
  /** The cap on memory, in MB. */
  memory?: number;
  seed?: number;
  onOutput?(stream: 'stdout' | 'stderr', bytes: Uint8Array): void;
}

export const DEFAULT_MEGABYTES = 1024;

export function checkOptions({ memory = DEFAULT_MEGABYTES, seed = 1, env = {} }: ProcessOptions): void {
  if (!Number.isInteger(memory) || memory < 1 || memory > MOST_MEGABYTES)
    throw new InputError(`--memory must be a whole number of MB from 1 to ${MOST_MEGABYTES}, not ${memory}`);
  if (!Number.isSafeInteger(seed)) throw new InputError(`the seed must be a whole number, not ${seed}`);
  const badName = Object.keys(env).find((name) => name === '' || name.includes('='));
  if (badName !== undefined) throw new InputError(`${quote(badName)} cannot be the name of an environment variable`);
}

import type { Hart } from '../isa/hart.js';
import type { AddressSpace } from './address-space.js';
import type { Clock } from './clock.js';
import type { Descriptors } from './files/descriptors.js';
import type { Folders } from './files/folders.js';
import type { Inodes } from './files/inodes.js';
import type { MappedFiles } from './files/mapped-files.js';
import type { RandomBytes } from './random.js';
import type { Signals } from './signals.js';
import type { UserMemory } from './user-memory.js';
import type { Warnings } from './warnings.js';

export const PROCESS_ID = 1000;
export const USER_ID = 1000;
export const CLOCK_TICKS_PER_SECOND = 100;

/** All that a system call can reach. */
export interface Kernel {
  /** The program's name, without its folder. */
  readonly name: string;
  readonly hart: Hart;
  readonly user: UserMemory;
  readonly space: AddressSpace;
  readonly clock: Clock;
  readonly random: RandomBytes;
  readonly signals: Signals;
  readonly folders: Folders;
  readonly inodes: Inodes;
  readonly descriptors: Descriptors;
  readonly mappedFiles: MappedFiles;
  readonly warnings: Warnings;
  exit(status: number): void;
}

/** Takes its arguments as signed numbers, and gives the result or throws a system error. */
export type SystemCall = (kernel: Kernel, ...args: number[]) => number | bigint;
export type SystemCalls = Readonly<Record<string, SystemCall>>;

import type { Cause } from '../faults.js';
import type { SystemCall, SystemCalls } from '../kernel.js';
import { DESCRIPTOR_CALLS } from './descriptors.js';
import { FOLDER_CALLS } from './folders.js';
import { MEMORY_CALLS } from './memory.js';
import { CALL_NAMES } from './names.js';
import { OPEN_CALLS } from './open.js';
import { SIGNAL_CALLS } from './signals.js';
import { STATUS_CALLS } from './status.js';
import { SYSTEM_CALLS } from './system.js';
import { TIME_CALLS } from './time.js';
import { TRANSFER_CALLS } from './transfer.js';

export const CALLS: SystemCalls = {
  ...DESCRIPTOR_CALLS,
  ...FOLDER_CALLS,
  ...MEMORY_CALLS,
  ...OPEN_CALLS,
  ...SIGNAL_CALLS,
  ...STATUS_CALLS,
  ...SYSTEM_CALLS,
  ...TIME_CALLS,
  ...TRANSFER_CALLS,
};

const REASONS: readonly [names: RegExp, reason: string][] = [
  [/^clone3?$/, 'A program runs as one thread, and cannot start threads or fork'],
  [/^(execve|pipe2)/, 'A program runs alone, and cannot start or talk to others'],
  [
    /^(socket|bind|listen|accept|connect|[gs]etsock|getpeer|send[tm]|recv|shutdown)/,
    'A program has no sockets or network',
  ],
  [/^timer/, 'A program has no POSIX timers'],
];

export function callNumbered(number: number): SystemCall | undefined {
  return CALLS[CALL_NAMES.get(number) ?? ''];
}

export function whyUnsupported(number: bigint, reason?: string): Cause {
  const name = CALL_NAMES.get(Number(number));
  if (!name) return { what: `unknown system call ${number}` };
  return {
    what: `unsupported system call ${name} (${number})`,
    why: reason ?? REASONS.find(([names]) => names.test(name))?.[1],
  };
}

import { NANOSECONDS } from '../clock.js';
import { Unsupported, fail } from '../errno.js';
import { CLOCK_TICKS_PER_SECOND, type Kernel, type SystemCalls } from '../kernel.js';

const ClockId = { real: 0, monotonic: 1 };
/** By Linux's numbers. Negative ones name the processor time of a process or thread. */
const CLOCKS = [
  'sinceEpoch',
  'sinceStart',
  'busy',
  'busy',
  'sinceStart',
  'sinceEpoch',
  'sinceStart',
  'sinceStart',
  'sinceEpoch',
  'sinceStart',
  undefined,
  'sinceEpoch',
] as const;
const ABSOLUTE = 1;
const Futex = {
  wait: 0,
  wake: 1,
  requeue: 3,
  compareAndRequeue: 4,
  waitUntil: 9,
  wakeSome: 10,
  operations: 127,
  realClock: 256,
};
const CHILDREN = -1;
const TIMER_BYTES = 32;

export const timeWords = (nanoseconds: bigint): bigint[] => [nanoseconds / NANOSECONDS, nanoseconds % NANOSECONDS];
const microsecondWords = (nanoseconds: bigint): bigint[] => [
  nanoseconds / NANOSECONDS,
  (nanoseconds % NANOSECONDS) / 1000n,
];

export function durationAt({ user }: Kernel, address: number): bigint {
  const [seconds, rest] = user.words(address, 2);
  return seconds < 0n || rest < 0n || rest >= NANOSECONDS ? fail('EINVAL') : seconds * NANOSECONDS + rest;
}

function timeOn({ clock }: Kernel, id: number): bigint {
  return clock[id < 0 ? 'busy' : (CLOCKS[id] ?? fail('EINVAL'))];
}

function sleep(kernel: Kernel, id: number, flags: number, address: number): number {
  const now = timeOn(kernel, id);
  kernel.clock.sleep(durationAt(kernel, address) - (flags & ABSOLUTE ? now : 0n));
  return 0;
}

function futex(kernel: Kernel, address: number, flags: number, expected: number, timeoutAt: number): number {
  const operation = flags & Futex.operations;
  if ([Futex.wake, Futex.wakeSome, Futex.requeue, Futex.compareAndRequeue].includes(operation)) return 0;
  if (operation !== Futex.wait && operation !== Futex.waitUntil) fail('ENOSYS');
  if (kernel.user.input(address, 4).readInt32LE() !== (expected | 0)) fail('EAGAIN');
  if (!timeoutAt) throw new Unsupported('The program is deadlocked, waiting for a thread when it has only one');
  sleep(
    kernel,
    flags & Futex.realClock ? ClockId.real : ClockId.monotonic,
    operation === Futex.waitUntil ? ABSOLUTE : 0,
    timeoutAt,
  );
  return fail('ETIMEDOUT');
}

export const TIME_CALLS: SystemCalls = {
  clock_gettime(kernel, id, address) {
    kernel.user.setWords(address, timeWords(timeOn(kernel, id)));
    return 0;
  },
  clock_getres(kernel, id, address) {
    timeOn(kernel, id);
    if (address) kernel.user.setWords(address, timeWords(1n));
    return 0;
  },
  gettimeofday({ user, clock }, address, zoneAt) {
    if (address) user.setWords(address, microsecondWords(clock.sinceEpoch));
    if (zoneAt) user.blank(zoneAt, 8);
    return 0;
  },
  nanosleep: (kernel, address) => sleep(kernel, ClockId.monotonic, 0, address),
  clock_nanosleep: sleep,
  times({ user, clock }, address) {
    const tick = NANOSECONDS / BigInt(CLOCK_TICKS_PER_SECOND);
    if (address) user.setWords(address, [clock.busy / tick, 0, 0, 0]);
    return clock.sinceStart / tick;
  },
  getrusage({ user, clock, space }, who, address) {
    if (Math.abs(who) > 1) fail('EINVAL');
    user.blank(address, 144);
    if (who !== CHILDREN) user.setWords(address, [...microsecondWords(clock.busy), 0, 0, space.peakBytes / 1024]);
    return 0;
  },
  // Most are watchdogs. To fire one, every model would have to stop at the same instruction.
  setitimer({ user, warnings }, _which, newAt, oldAt) {
    if (newAt && user.words(newAt, 4).some((word, index) => index >= 2 && word !== 0n))
      warnings.add('timer', 'the program set an alarm or timer, which never goes off here');
    if (oldAt) user.blank(oldAt, TIMER_BYTES);
    return 0;
  },
  getitimer({ user }, _which, address) {
    user.blank(address, TIMER_BYTES);
    return 0;
  },
  futex,
};

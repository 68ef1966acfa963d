import { Unsupported, fail } from '../errno.js';
import { MOST_OPEN_FILES } from '../files/descriptors.js';
import { Open, type OpenFile } from '../files/open-file.js';
import type { Kernel, SystemCall, SystemCalls } from '../kernel.js';
import { durationAt } from './time.js';
import { LARGEST_FILE } from './transfer.js';

const Control = {
  duplicate: 0,
  getCloses: 1,
  setCloses: 2,
  getFlags: 3,
  setFlags: 4,
  getLock: 5,
  setLock: 6,
  awaitLock: 7,
  duplicateClosing: 1030,
};
const CHANGEABLE_FLAGS = Open.append | Open.nonBlocking;
const UNLOCKED = 2;
const Poll = { input: 1, output: 4, invalid: 32 };

export function resize({ inodes }: Kernel, file: OpenFile, size: number): number {
  if (!file.resize || !file.isWritable || size < 0) fail('EINVAL');
  if (size > LARGEST_FILE) fail('EFBIG');
  file.resize(size);
  inodes.touch(file.inode);
  return 0;
}

function fcntl({ descriptors, user }: Kernel, number: number, command: number, argument: number): number {
  const entry = descriptors.entry(number);
  const { file } = entry;
  switch (command) {
    case Control.duplicate:
    case Control.duplicateClosing:
      if (argument < 0 || argument >= MOST_OPEN_FILES) fail('EINVAL');
      return descriptors.set(descriptors.lowestFree(argument), file, command === Control.duplicateClosing);
    case Control.getCloses:
      return Number(entry.closesOnExec);
    case Control.setCloses:
      entry.closesOnExec = (argument & 1) === 1;
      return 0;
    case Control.getFlags:
      return file.flags & (Open.accessMode | CHANGEABLE_FLAGS | Open.pathOnly);
    case Control.setFlags:
      file.flags = (file.flags & ~CHANGEABLE_FLAGS) | (argument & CHANGEABLE_FLAGS);
      return 0;
    // The program is alone, so every lock is free.
    case Control.getLock:
      user.output(argument, 2).writeInt16LE(UNLOCKED);
      return 0;
    case Control.setLock:
    case Control.awaitLock:
      return 0;
    default:
      return fail('EINVAL');
  }
}

/** With nothing ready, only the timeout can end a wait. */
function finishWait(kernel: Kernel, ready: number, timeoutAt: number): number {
  if (ready > 0) return ready;
  if (!timeoutAt) throw new Unsupported('It would wait for ever');
  kernel.clock.sleep(durationAt(kernel, timeoutAt));
  return 0;
}

function ppoll(kernel: Kernel, address: number, count: number, timeoutAt: number): number {
  if (count < 0 || count > MOST_OPEN_FILES) fail('EINVAL');
  const list = kernel.user.output(address, 8 * count);
  let ready = 0;
  for (let at = 0; at < list.length; at += 8) {
    const number = list.readInt32LE(at);
    const asked = list.readUInt16LE(at + 4) & (Poll.input | Poll.output);
    const events = number < 0 ? 0 : kernel.descriptors.has(number) ? asked : Poll.invalid;
    list.writeUInt16LE(events, at + 6);
    if (events) ready++;
  }
  return finishWait(kernel, ready, timeoutAt);
}

function pselect6(
  kernel: Kernel,
  count: number,
  readAt: number,
  writeAt: number,
  errorAt: number,
  timeoutAt: number,
): number {
  if (count < 0) fail('EINVAL');
  const numbers = Math.min(count, MOST_OPEN_FILES);
  const setBytes = Math.ceil(numbers / 8);
  let ready = 0;
  for (const set of [readAt, writeAt].filter(Boolean).map((address) => kernel.user.input(address, setBytes)))
    for (let number = 0; number < numbers; number++)
      if ((set[number >> 3] >> (number & 7)) & 1 && kernel.descriptors.file(number)) ready++;
  if (errorAt) kernel.user.blank(errorAt, setBytes);
  return finishWait(kernel, ready, timeoutAt);
}

/** For calls that change nothing which the program could see. */
const onlyCheck: SystemCall = ({ descriptors }, number) => (descriptors.has(number) ? 0 : fail('EBADF'));

export const DESCRIPTOR_CALLS: SystemCalls = {
  close({ descriptors }, number) {
    descriptors.close(number);
    return 0;
  },
  dup: (kernel, number) => fcntl(kernel, number, Control.duplicate, 0),
  dup3({ descriptors }, number, target, flags) {
    if (number === target) fail('EINVAL');
    if (target < 0 || target >= MOST_OPEN_FILES) fail('EBADF');
    return descriptors.set(target, descriptors.file(number), (flags & Open.closeOnExec) !== 0);
  },
  fcntl,
  // Nothing is a terminal, or the C library would buffer its output differently.
  ioctl: ({ descriptors }, number) => fail(descriptors.has(number) ? 'ENOTTY' : 'EBADF'),
  ftruncate: (kernel, number, size) => resize(kernel, kernel.descriptors.file(number), size),
  fallocate(kernel, number, mode, offset, length) {
    const file = kernel.descriptors.file(number);
    if (mode !== 0) fail('ENOTSUP');
    if (offset < 0 || length <= 0) fail('EINVAL');
    return resize(kernel, file, Math.max(file.status().size, offset + length));
  },
  ppoll,
  pselect6,
  flock: onlyCheck,
  fsync: onlyCheck,
  fdatasync: onlyCheck,
  fadvise64: onlyCheck,
  sync: () => 0,
};

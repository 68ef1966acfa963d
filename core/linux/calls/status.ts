import { chmodSync, readlinkSync } from 'node:fs';
import { PAGE } from '../../isa/memory.js';
import { pageAbove } from '../address-space.js';
import { NANOSECONDS } from '../clock.js';
import { fail } from '../errno.js';
import { GUEST_FOLDER } from '../files/folders.js';
import { FileKind, type FileStatus } from '../files/inodes.js';
import { HostFile, Open, OpenFolder } from '../files/open-file.js';
import { type Kernel, type SystemCalls, USER_ID } from '../kernel.js';
import { CURRENT_FOLDER, existing, findAt, specialFile } from './open.js';
import { timeWords } from './time.js';

const At = { noFollow: 0x100, emptyPath: 0x1000 };
const May = { execute: 1, write: 2 };
const Time = { now: 2n ** 30n - 1n, unchanged: 2n ** 30n - 2n };
const SECTOR_BYTES = 512;
const BASIC_FIELDS = 0x7ff;
const DEVICE = 1;

/** Two 32-bit fields as one word. */
const pair = (low: number, high: number): bigint => BigInt(low) | (BigInt(high) << 32n);

function statusAt(kernel: Kernel, folder: number, path: string, flags: number): FileStatus {
  const isOfFolder = path === '' && flags & At.emptyPath;
  if (isOfFolder && (folder | 0) !== CURRENT_FOLDER) return kernel.descriptors.file(folder).status();
  const special = specialFile(kernel, path, Open.readOnly);
  if (special) return special.status();
  const follow = !(flags & At.noFollow);
  return kernel.inodes.status(existing(findAt(kernel, folder, isOfFolder ? '.' : path, 'look', { follow })));
}

function putStat({ user }: Kernel, address: number, { inode, size, links }: FileStatus): number {
  const time = timeWords(inode.modified);
  const owner = [pair(inode.kind | inode.permissions, links), pair(USER_ID, USER_ID)];
  user.setWords(address, [
    DEVICE,
    inode.number,
    ...owner,
    0,
    0,
    size,
    PAGE,
    pageAbove(size) / SECTOR_BYTES,
    ...time,
    ...time,
    ...time,
    0,
  ]);
  return 0;
}

function putStatx({ user }: Kernel, address: number, { inode, size, links }: FileStatus): number {
  const time = timeWords(inode.modified);
  const owner = [pair(links, USER_ID), pair(USER_ID, inode.kind | inode.permissions)];
  const sizes = [size, pageAbove(size) / SECTOR_BYTES];
  user.blank(address, 256);
  user.setWords(address, [
    pair(BASIC_FIELDS, PAGE),
    0,
    ...owner,
    inode.number,
    ...sizes,
    0,
    ...time,
    ...time,
    ...time,
    ...time,
    0,
    pair(0, DEVICE),
  ]);
  return 0;
}

function access(kernel: Kernel, folder: number, pathAt: number, mode: number, flags: number): number {
  if (mode & ~7) fail('EINVAL');
  const path = kernel.user.path(pathAt);
  const { inode } = statusAt(kernel, folder, path, flags);
  if (mode & May.write && !specialFile(kernel, path, Open.readOnly)) findAt(kernel, folder, path, 'write');
  return mode & May.execute && !(inode.permissions & 0o100) ? fail('EACCES') : 0;
}

function readlinkat(kernel: Kernel, folder: number, pathAt: number, address: number, room: number): number {
  if (room <= 0) fail('EINVAL');
  const path = kernel.user.path(pathAt);
  const targetOf = (): string => {
    if (path === '/proc/self/exe') return `${GUEST_FOLDER}/${kernel.name}`;
    if (specialFile(kernel, path, Open.readOnly)) fail('EINVAL');
    const place = findAt(kernel, folder, path, 'look', { follow: false });
    // A link on the way to a named folder passes for a folder.
    return existing(place).isSymbolicLink() && kernel.folders.allows(place.path, 'read')
      ? readlinkSync(place.path)
      : fail('EINVAL');
  };
  const target = Buffer.from(targetOf()).subarray(0, room);
  return target.copy(kernel.user.output(address, target.length));
}

function chmod(kernel: Kernel, folder: number, path: string, mode: number): number {
  const place = findAt(kernel, folder, path, 'write');
  kernel.inodes.of(existing(place)).permissions = mode & 0o777;
  chmodSync(place.path, mode & 0o777);
  return 0;
}

/** The new time is the guest's alone: the host's files keep true times. */
function utimensat(kernel: Kernel, folder: number, pathAt: number, timesAt: number, flags: number): number {
  const options = { follow: !(flags & At.noFollow) };
  const inode = pathAt
    ? kernel.inodes.of(existing(findAt(kernel, folder, kernel.user.path(pathAt), 'write', options)))
    : kernel.descriptors.file(folder).inode;
  const [seconds, rest] = timesAt ? kernel.user.words(timesAt + 16, 2) : [0n, Time.now];
  if (rest === Time.now) kernel.inodes.touch(inode);
  else if (rest !== Time.unchanged) inode.modified = seconds * NANOSECONDS + rest;
  return 0;
}

/** A disk of a fixed size that is always half full. */
function putDisk({ user }: Kernel, address: number): number {
  const [kind, blocks, longestName] = [0xef53, 2 ** 28, 255];
  user.setWords(address, [
    kind,
    PAGE,
    blocks,
    blocks / 2,
    blocks / 2,
    blocks,
    blocks / 2,
    0,
    longestName,
    PAGE,
    0,
    0,
    0,
    0,
    0,
  ]);
  return 0;
}

const keepOwner = (...ids: number[]): number =>
  ids.every((id) => (id | 0) === -1 || id === USER_ID) ? 0 : fail('EPERM');

export const STATUS_CALLS: SystemCalls = {
  fstat: (kernel, number, address) => putStat(kernel, address, kernel.descriptors.file(number).status()),
  newfstatat: (kernel, folder, pathAt, address, flags) =>
    putStat(kernel, address, statusAt(kernel, folder, kernel.user.path(pathAt), flags)),
  statx: (kernel, folder, pathAt, flags, _mask, address) =>
    putStatx(kernel, address, statusAt(kernel, folder, kernel.user.path(pathAt), flags)),
  statfs: (kernel, pathAt, address) =>
    statusAt(kernel, CURRENT_FOLDER, kernel.user.path(pathAt), 0) && putDisk(kernel, address),
  fstatfs: (kernel, number, address) => kernel.descriptors.file(number) && putDisk(kernel, address),
  faccessat: (kernel, folder, pathAt, mode) => access(kernel, folder, pathAt, mode, 0),
  faccessat2: access,
  readlinkat,
  fchmodat: (kernel, folder, pathAt, mode) => chmod(kernel, folder, kernel.user.path(pathAt), mode),
  fchmod(kernel, number, mode) {
    const file = kernel.descriptors.file(number);
    if (file instanceof HostFile)
      file.setPermissions(
        kernel.folders.allows(file.path, 'write')
          ? mode & 0o777
          : kernel.folders.refuse(kernel.folders.guestPath(file.path), file.path, 'write'),
      );
    else if (file instanceof OpenFolder) return chmod(kernel, number, '.', mode);
    if (file.inode.kind === FileKind.file) file.inode.permissions = mode & 0o777;
    return 0;
  },
  fchown: (kernel, number, owner, group) => kernel.descriptors.file(number) && keepOwner(owner, group),
  fchownat: (kernel, folder, pathAt, owner, group, flags) =>
    statusAt(kernel, folder, kernel.user.path(pathAt), flags) && keepOwner(owner, group),
  utimensat,
  umask({ inodes }, mask) {
    const old = inodes.umask;
    inodes.umask = mask & 0o777;
    return old;
  },
};

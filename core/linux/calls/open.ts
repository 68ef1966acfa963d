import { type BigIntStats, constants, fstatSync, openSync } from 'node:fs';
import { quote } from '../../../netlist/errors.js';
import { fail } from '../errno.js';
import type { Place, Purpose } from '../files/folders.js';
import { FileKind } from '../files/inodes.js';
import { HostFile, Open, OpenFile, OpenFolder, UnnamedFile } from '../files/open-file.js';
import { Device } from '../files/streams.js';
import type { Kernel, SystemCalls } from '../kernel.js';
import { resize } from './descriptors.js';

export const CURRENT_FOLDER = -100;
/** musl's tmpfile makes a file of this name and removes it at once. */
export const MUSL_TEMPORARY = /^\/tmp\/tmpfile_[A-Za-z]{6}$/;
const STREAMS: Record<string, number> = { '/dev/stdin': 0, '/dev/stdout': 1, '/dev/stderr': 2 };

/** Finds a path that may be relative to an open folder. */
export function findAt(
  { folders, descriptors }: Kernel,
  folder: number,
  path: string,
  purpose: Purpose,
  options: { follow?: boolean; isQuiet?: boolean } = {},
): Place {
  if ((folder | 0) === CURRENT_FOLDER || path.startsWith('/')) return folders.find(path, purpose, options);
  const file = descriptors.file(folder);
  return folders.find(path, purpose, { ...options, from: file instanceof OpenFolder ? file.path : fail('ENOTDIR') });
}

export const existing = ({ stats }: Place): BigIntStats => stats ?? fail('ENOENT');

/** The files in /dev that every program has. None of them is the host's. */
export function specialFile(
  { descriptors, inodes, random }: Kernel,
  path: string,
  flags: number,
): OpenFile | undefined {
  const device = (fill?: (bytes: Uint8Array) => Uint8Array): Device =>
    new Device(inodes.make(FileKind.device), flags, fill);
  if (path === '/dev/null') return device();
  if (path === '/dev/zero') return device((bytes) => bytes.fill(0));
  if (path === '/dev/random' || path === '/dev/urandom') return device((bytes) => random.fill(bytes));
  const number = Object.hasOwn(STREAMS, path) ? STREAMS[path] : /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path)?.[1];
  if (number === undefined) return undefined;
  return descriptors.has(Number(number)) ? descriptors.file(Number(number)) : fail('ENOENT');
}

function unnamedFile({ inodes, space }: Kernel, flags: number): OpenFile {
  return new UnnamedFile(inodes.make(FileKind.file), flags, space);
}

function openHostFile({ inodes }: Kernel, { path, stats }: Place, flags: number, mode: number): OpenFile {
  const access = [constants.O_RDONLY, constants.O_WRONLY, constants.O_RDWR][flags & Open.accessMode] ?? fail('EINVAL');
  const change = stats ? (flags & Open.truncate ? constants.O_TRUNC : 0) : constants.O_CREAT | constants.O_EXCL;
  const descriptor = openSync(path, access | change | constants.O_NOFOLLOW, mode & 0o777 & ~inodes.umask);
  const inode = stats ? inodes.of(stats) : inodes.created(fstatSync(descriptor, { bigint: true }), mode);
  if (flags & Open.truncate) inodes.touch(inode);
  return new HostFile(inode, flags, descriptor, path);
}

function open(kernel: Kernel, folder: number, path: string, flags: number, mode: number): OpenFile {
  const special = specialFile(kernel, path, flags);
  if (special) return special;
  const mustBeNew = (flags & Open.create) !== 0 && (flags & Open.exclusive) !== 0;
  if (flags & Open.unnamed || (mustBeNew && MUSL_TEMPORARY.test(path))) return unnamedFile(kernel, flags);
  const changes = (flags & (Open.accessMode | Open.truncate)) !== 0;
  const follow = !mustBeNew && !(flags & Open.noFollow);
  const place = findAt(kernel, folder, path, changes ? 'write' : 'read', { follow });
  const { stats } = place;
  if (!stats) {
    if (!(flags & Open.create)) fail('ENOENT');
    if (path.endsWith('/')) fail('EISDIR');
    return openHostFile(kernel, findAt(kernel, folder, path, 'write', { follow }), flags, mode);
  }
  if (mustBeNew) fail('EEXIST');
  if (stats.isDirectory()) {
    if (changes || flags & Open.create) fail('EISDIR');
    const { inode, size } = kernel.inodes.status(stats);
    return new OpenFolder(inode, flags, place.path, size);
  }
  if (flags & Open.folder) fail('ENOTDIR');
  if (stats.isSymbolicLink()) fail('ELOOP');
  if (stats.isFile()) return openHostFile(kernel, place, flags, mode);
  kernel.warnings.add(
    place.path,
    `the program was not allowed to open ${quote(path)}: it is a device, a pipe or a socket`,
  );
  return fail('EACCES');
}

export const OPEN_CALLS: SystemCalls = {
  openat(kernel, folder, pathAt, flags, mode) {
    const [path, number] = [kernel.user.path(pathAt), kernel.descriptors.lowestFree()];
    const heeded = flags & Open.pathOnly ? flags & (Open.pathOnly | Open.folder | Open.noFollow) : flags;
    return kernel.descriptors.set(number, open(kernel, folder, path, heeded, mode), (flags & Open.closeOnExec) !== 0);
  },
  memfd_create: (kernel, _name, flags) =>
    kernel.descriptors.set(kernel.descriptors.lowestFree(), unnamedFile(kernel, Open.readWrite), (flags & 1) === 1),
  truncate(kernel, pathAt, size) {
    const file = open(kernel, CURRENT_FOLDER, kernel.user.path(pathAt), Open.writeOnly, 0).hold();
    try {
      return resize(kernel, file, size);
    } finally {
      file.release();
    }
  },
};

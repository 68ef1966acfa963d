import { linkSync, lstatSync, mkdirSync, readdirSync, renameSync, rmdirSync, symlinkSync, unlinkSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { fail } from '../errno.js';
import type { Place } from '../files/folders.js';
import { type FolderEntry, OpenFolder } from '../files/open-file.js';
import type { Kernel, SystemCalls } from '../kernel.js';
import { CURRENT_FOLDER, MUSL_TEMPORARY, existing, findAt } from './open.js';

const REMOVE_FOLDER = 0x200;
const FOLLOW_LINK = 0x400;
const NO_REPLACE = 1;
const NAME_OFFSET = 19;

/** Sorted by name, since the host's order is its own. */
function entriesOf({ inodes }: Kernel, { path }: OpenFolder): FolderEntry[] {
  const names = [Buffer.from('.'), Buffer.from('..'), ...readdirSync(path, 'buffer').sort(Buffer.compare)];
  return names.flatMap((name) => {
    const stats = lstatSync(Buffer.concat([Buffer.from(path + sep), name]), { bigint: true, throwIfNoEntry: false });
    return stats ? [{ name, inode: inodes.of(stats) }] : [];
  });
}

function getdents64(kernel: Kernel, number: number, address: number, room: number): number {
  const folder = kernel.descriptors.file(number);
  if (!(folder instanceof OpenFolder)) return fail('ENOTDIR');
  if (folder.position === 0) {
    // Its path may lead elsewhere by now.
    if (findAt(kernel, number, '.', 'read').path !== folder.path) fail('ENOENT');
    folder.entries = entriesOf(kernel, folder);
  }
  let filled = 0;
  for (; folder.position < folder.entries.length; folder.position++) {
    const { name, inode } = folder.entries[folder.position];
    const length = (NAME_OFFSET + name.length + 8) & ~7;
    if (filled + length > room) return filled || fail('EINVAL');
    const record = kernel.user.blank(address + filled, length);
    kernel.user.setWords(address + filled, [inode.number, folder.position + 1]);
    record.writeUInt16LE(length, 16);
    record[18] = inode.kind >> 12;
    name.copy(record, NAME_OFFSET);
    filled += length;
  }
  return filled;
}

function chdir(kernel: Kernel, folder: number, path: string): number {
  const place = findAt(kernel, folder, path, 'read');
  if (!existing(place).isDirectory()) fail('ENOTDIR');
  kernel.folders.current = place.path;
  return 0;
}

/** A name to make. That it is taken is no secret and no refusal, and programs that make a whole path rely on hearing so. */
function newEntry(kernel: Kernel, folder: number, path: string): Place {
  const isTaken = (): boolean => {
    try {
      return findAt(kernel, folder, path, 'look', { follow: false, isQuiet: true }).stats !== undefined;
    } catch {
      return false;
    }
  };
  return isTaken() ? fail('EEXIST') : findAt(kernel, folder, path, 'write', { follow: false });
}

/** A name to remove or replace, which changes the folder that holds it. */
function oldEntry(kernel: Kernel, folder: number, path: string): Place {
  if (/(^|\/)\.\.?\/*$/.test(path)) fail('EINVAL');
  const name = path.replace(/(?<=[^/])\/+$/, '');
  const place = findAt(kernel, folder, name, 'write', { follow: false });
  if (name !== path && place.stats?.isDirectory() === false) fail('ENOTDIR');
  if (!kernel.folders.allows(dirname(place.path), 'write')) kernel.folders.refuse(path, dirname(place.path), 'write');
  return kernel.folders.holdsNamedFolder(place.path) ? fail('EBUSY') : place;
}

function unlinkat(kernel: Kernel, folder: number, pathAt: number, flags: number): number {
  const path = kernel.user.path(pathAt);
  if (MUSL_TEMPORARY.test(path)) return 0;
  const place = oldEntry(kernel, folder, path);
  const stats = existing(place);
  if (stats.isDirectory() !== Boolean(flags & REMOVE_FOLDER)) fail(stats.isDirectory() ? 'EISDIR' : 'ENOTDIR');
  (stats.isDirectory() ? rmdirSync : unlinkSync)(place.path);
  kernel.inodes.removed(stats);
  return 0;
}

function rename(
  kernel: Kernel,
  fromFolder: number,
  fromAt: number,
  toFolder: number,
  toAt: number,
  flags: number,
): number {
  if (flags & ~NO_REPLACE) fail('EINVAL');
  const from = oldEntry(kernel, fromFolder, kernel.user.path(fromAt));
  const to = oldEntry(kernel, toFolder, kernel.user.path(toAt));
  const { ino } = existing(from);
  if (to.stats && flags & NO_REPLACE) fail('EEXIST');
  renameSync(from.path, to.path);
  if (to.stats && to.stats.ino !== ino) kernel.inodes.removed(to.stats);
  const { folders } = kernel;
  if ((folders.current + sep).startsWith(from.path + sep))
    folders.current = join(to.path, folders.current.slice(from.path.length));
  return 0;
}

export const FOLDER_CALLS: SystemCalls = {
  getdents64,
  getcwd({ folders, user }, address, room) {
    const path = Buffer.from(`${folders.guestPath(folders.current)}\0`);
    return room >= 0 && path.length > room ? fail('ERANGE') : path.copy(user.output(address, path.length));
  },
  chdir: (kernel, pathAt) => chdir(kernel, CURRENT_FOLDER, kernel.user.path(pathAt)),
  fchdir: (kernel, number) => chdir(kernel, number, '.'),
  mkdirat(kernel, folder, pathAt, mode) {
    const { path } = newEntry(kernel, folder, kernel.user.path(pathAt));
    mkdirSync(path, mode & 0o777 & ~kernel.inodes.umask);
    kernel.inodes.created(lstatSync(path, { bigint: true }), mode);
    return 0;
  },
  unlinkat,
  renameat: (kernel, fromFolder, fromAt, toFolder, toAt) => rename(kernel, fromFolder, fromAt, toFolder, toAt, 0),
  renameat2: rename,
  symlinkat(kernel, targetAt, folder, pathAt) {
    symlinkSync(kernel.user.path(targetAt) || fail('ENOENT'), newEntry(kernel, folder, kernel.user.path(pathAt)).path);
    return 0;
  },
  linkat(kernel, fromFolder, fromAt, toFolder, toAt, flags) {
    // The file can be written through its new name, so it must be writable under the old one.
    const from = findAt(kernel, fromFolder, kernel.user.path(fromAt), 'write', { follow: (flags & FOLLOW_LINK) !== 0 });
    if (!existing(from).isFile()) fail('EPERM');
    linkSync(from.path, newEntry(kernel, toFolder, kernel.user.path(toAt)).path);
    return 0;
  },
};

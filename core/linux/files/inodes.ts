import type { BigIntStats } from 'node:fs';
import { type Clock, NANOSECONDS, START_SECONDS } from '../clock.js';

export const FileKind = { pipe: 0o010000, device: 0o020000, folder: 0o040000, file: 0o100000, link: 0o120000 };

/** What the guest knows of a file besides its contents. */
export interface Inode {
  readonly number: number;
  readonly kind: number;
  permissions: number;
  /** In nanoseconds since 1970. */
  modified: bigint;
}

export interface FileStatus {
  readonly inode: Inode;
  readonly size: number;
  readonly links: number;
}

const FOLDER_BYTES = 4096;
const keyOf = ({ dev, ino }: BigIntStats): string => `${dev}:${ino}`;

export function kindOf(stats: Pick<BigIntStats, 'isDirectory' | 'isSymbolicLink' | 'isFile' | 'isFIFO'>): number {
  if (stats.isDirectory()) return FileKind.folder;
  if (stats.isSymbolicLink()) return FileKind.link;
  if (stats.isFile()) return FileKind.file;
  return stats.isFIFO() ? FileKind.pipe : FileKind.device;
}

/** Stands in for the host's inode numbers, permissions and file times, which differ from one checkout to the next. */
export class Inodes {
  umask = 0o022;
  private count = 0;
  private readonly known = new Map<string, Inode>();

  constructor(private readonly clock: Clock) {}

  make(kind: number): Inode {
    const permissions = kind === FileKind.folder ? 0o755 : kind === FileKind.link ? 0o777 : 0o644;
    return { number: ++this.count, kind, permissions, modified: START_SECONDS * NANOSECONDS };
  }

  of(stats: BigIntStats): Inode {
    const inode = this.known.get(keyOf(stats)) ?? this.make(kindOf(stats));
    this.known.set(keyOf(stats), inode);
    return inode;
  }

  status(stats: BigIntStats, inode = this.of(stats)): FileStatus {
    if (stats.isDirectory()) return { inode, size: FOLDER_BYTES, links: 1 };
    return { inode, size: Number(stats.size), links: Number(stats.nlink) };
  }

  created(stats: BigIntStats, mode: number): Inode {
    const inode = this.of(stats);
    inode.permissions = mode & 0o777 & ~this.umask;
    this.touch(inode);
    return inode;
  }

  touch(inode: Inode): void {
    inode.modified = this.clock.sinceEpoch;
  }

  /** The host may or may not use a removed file's number again, and the guest must not be able to tell. */
  removed(stats: BigIntStats): void {
    if (stats.isDirectory() || stats.nlink <= 1n) this.known.delete(keyOf(stats));
  }
}

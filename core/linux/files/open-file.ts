import { closeSync, fchmodSync, fstatSync, ftruncateSync, readSync, writeSync } from 'node:fs';
import { type AddressSpace, pageAbove } from '../address-space.js';
import { fail } from '../errno.js';
import type { FileStatus, Inode } from './inodes.js';

export const Open = {
  readOnly: 0,
  writeOnly: 1,
  readWrite: 2,
  accessMode: 3,
  create: 0o100,
  exclusive: 0o200,
  truncate: 0o1000,
  append: 0o2000,
  nonBlocking: 0o4000,
  folder: 0o200000,
  noFollow: 0o400000,
  closeOnExec: 0o2000000,
  pathOnly: 0o10000000,
  unnamed: 0o20000000,
};

/** An open file, which several descriptors may share. Without `read` it is empty, and without `write` it drops what it gets. */
export class OpenFile {
  position = 0;
  readonly isSeekable: boolean = false;
  private holders = 0;

  constructor(
    readonly inode: Inode,
    public flags: number,
  ) {}

  get isReadable(): boolean {
    return (this.flags & Open.accessMode) !== Open.writeOnly && !(this.flags & Open.pathOnly);
  }

  get isWritable(): boolean {
    return (this.flags & Open.accessMode) !== Open.readOnly;
  }

  read?(into: Uint8Array, position: number): number;
  write?(bytes: Uint8Array, position: number): void;
  resize?(size: number): void;
  protected close?(): void;

  status(): FileStatus {
    return { inode: this.inode, size: 0, links: 1 };
  }

  hold(): this {
    this.holders++;
    return this;
  }

  release(): void {
    if (--this.holders === 0) this.close?.();
  }
}

export class HostFile extends OpenFile {
  override readonly isSeekable = true;

  constructor(
    inode: Inode,
    flags: number,
    private readonly descriptor: number,
    readonly path: string,
  ) {
    super(inode, flags);
  }

  override read(into: Uint8Array, position: number): number {
    let filled = 0;
    for (let got = 1; got > 0 && filled < into.length; filled += got)
      got = readSync(this.descriptor, into, filled, into.length - filled, position + filled);
    return filled;
  }

  override write(bytes: Uint8Array, position: number): void {
    for (let done = 0; done < bytes.length;)
      done += writeSync(this.descriptor, bytes, done, bytes.length - done, position + done);
  }

  override resize(size: number): void {
    ftruncateSync(this.descriptor, size);
  }

  setPermissions(mode: number): void {
    fchmodSync(this.descriptor, mode);
  }

  override status(): FileStatus {
    const { size, nlink } = fstatSync(this.descriptor);
    return { inode: this.inode, size, links: nlink };
  }

  protected override close(): void {
    closeSync(this.descriptor);
  }
}

/** A temporary file. It is kept in memory, and counts against the cap, so that it needs no folder to write in. */
export class UnnamedFile extends OpenFile {
  override readonly isSeekable = true;
  private bytes = new Uint8Array(0);
  private size = 0;

  constructor(
    inode: Inode,
    flags: number,
    private readonly space: AddressSpace,
  ) {
    super(inode, flags);
  }

  override read(into: Uint8Array, position: number): number {
    const piece = this.bytes.subarray(position, Math.min(this.size, position + into.length));
    into.set(piece);
    return piece.length;
  }

  override write(bytes: Uint8Array, position: number): void {
    if (position + bytes.length > this.size) this.resize(position + bytes.length);
    this.bytes.set(bytes, position);
  }

  override resize(size: number): void {
    try {
      this.space.charge(pageAbove(size) - pageAbove(this.size));
    } catch {
      fail('ENOSPC');
    }
    if (size > this.bytes.length || size < this.bytes.length / 4) {
      const kept = this.bytes.subarray(0, Math.min(size, this.size));
      this.bytes = new Uint8Array(Math.min(2 * size, this.space.capBytes));
      this.bytes.set(kept);
    } else this.bytes.fill(0, size, this.size);
    this.size = size;
  }

  override status(): FileStatus {
    return { inode: this.inode, size: this.size, links: 0 };
  }

  protected override close(): void {
    this.resize(0);
  }
}

export interface FolderEntry {
  readonly name: Buffer;
  readonly inode: Inode;
}

export class OpenFolder extends OpenFile {
  override readonly isSeekable = true;
  /** Read when a listing starts. The position counts entries. */
  entries: readonly FolderEntry[] = [];

  constructor(
    inode: Inode,
    flags: number,
    readonly path: string,
    private readonly size: number,
  ) {
    super(inode, flags);
  }

  override read(): number {
    return fail('EISDIR');
  }

  override status(): FileStatus {
    return { inode: this.inode, size: this.size, links: 1 };
  }
}

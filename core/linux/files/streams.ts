import { readSync } from 'node:fs';
import type { Input } from '../options.js';
import type { Inode } from './inodes.js';
import { Open, OpenFile } from './open-file.js';

const RETRY_MILLISECONDS = 5;

/** Waits for input even where the host's descriptor is set not to. */
export function readWaiting(descriptor: number, into: Uint8Array): number {
  for (;;) {
    try {
      return readSync(descriptor, into, 0, into.length, null);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EOF') return 0;
      if (code !== 'EAGAIN' && code !== 'EINTR') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MILLISECONDS);
    }
  }
}

/** A read is short only at the end, so the pieces in which input reaches the host do not show. */
export class StandardInput extends OpenFile {
  private rest: Uint8Array = new Uint8Array(0);
  private readMore?: (into: Uint8Array) => number;

  constructor(inode: Inode, input: Input) {
    super(inode, Open.readOnly);
    if (typeof input === 'string') this.rest = Buffer.from(input);
    else if (input instanceof Uint8Array) this.rest = input;
    else this.readMore = typeof input === 'function' ? input : (into) => readWaiting(input.fd, into);
  }

  override read(into: Uint8Array): number {
    let filled = Math.min(into.length, this.rest.length);
    into.set(this.rest.subarray(0, filled));
    this.rest = this.rest.subarray(filled);
    while (this.readMore && filled < into.length) {
      const got = this.readMore(into.subarray(filled));
      if (got === 0) this.readMore = undefined;
      filled += got;
    }
    return filled;
  }
}

export class StandardOutput extends OpenFile {
  constructor(
    inode: Inode,
    private readonly receive: (bytes: Uint8Array) => void,
  ) {
    super(inode, Open.writeOnly);
  }

  override write(bytes: Uint8Array): void {
    // A copy, since the receiver may keep it.
    this.receive(Buffer.from(bytes));
  }
}

/** /dev/null, or with `fill` a device that never runs out. */
export class Device extends OpenFile {
  override readonly isSeekable = true;

  constructor(
    inode: Inode,
    flags: number,
    private readonly fill?: (bytes: Uint8Array) => Uint8Array,
  ) {
    super(inode, flags);
  }

  override read(into: Uint8Array): number {
    return this.fill?.(into).length ?? 0;
  }
}

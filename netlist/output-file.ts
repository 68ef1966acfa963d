import { closeSync, mkdirSync, openSync, readSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { withFile } from './files.js';

const FLUSH_AT = 1 << 16;
const COPIED_BYTES = 1 << 20;

function copy(from: number, to: number): void {
  const chunk = Buffer.allocUnsafe(COPIED_BYTES);
  for (let position = 0, got; (got = readSync(from, chunk, 0, chunk.length, position)) > 0; position += got)
    writeFileSync(to, chunk.subarray(0, got));
}

/**
 * A file that takes its name only once it is complete, so a failed run leaves the old one as it was. Until then its
 * text is in a file with no name, which the system removes however the process ends.
 */
export class OutputFile {
  private readonly target: string;
  /** Undefined for a device or a pipe, which cannot be replaced and is written in place. */
  private readonly temporary?: string;
  private descriptor?: number;
  private buffered = '';

  constructor(private readonly file: string) {
    const existing = withFile(file, 'write', () => statSync(file, { throwIfNoEntry: false }));
    this.target = existing?.isFile() ? realpathSync(file) : file;
    this.temporary = !existing || existing.isFile() ? `${this.target}.${process.pid}.partial` : undefined;
    withFile(file, 'write', () => {
      mkdirSync(dirname(file), { recursive: true });
      this.descriptor = this.temporary ? openSync(this.temporary, 'w+') : openSync(file, 'w');
      if (this.temporary) rmSync(this.temporary);
    });
  }

  write(text: string | Uint8Array): void {
    if (typeof text === 'string' && this.buffered.length < FLUSH_AT) return void (this.buffered += text);
    withFile(this.file, 'write', () => {
      for (const piece of [this.buffered, text]) writeFileSync(this.descriptor as number, piece);
    });
    this.buffered = '';
  }

  commit(ending: string | Uint8Array = ''): void {
    const { temporary } = this;
    const written = this.descriptor as number;
    withFile(this.file, 'write', () => {
      const named = temporary ? openSync(temporary, 'w') : written;
      try {
        if (temporary) copy(written, named);
        for (const text of [this.buffered, ending]) writeFileSync(named, text);
      } finally {
        if (temporary) closeSync(named);
      }
      if (temporary) renameSync(temporary, this.target);
    });
    this.discard();
  }

  /** Does nothing after `commit`. */
  discard(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    if (this.temporary) rmSync(this.temporary, { force: true });
  }
}

export function writeText(file: string, text: string | Uint8Array): void {
  const output = new OutputFile(file);
  try {
    output.commit(text);
  } finally {
    output.discard();
  }
}

import {
  closeSync,
  mkdirSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, extname } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { InputError } from './errors.js';
import { LIMITS } from './limits.js';

const TOO_LARGE = `it is larger than the limit of ${LIMITS.fileBytes / 2 ** 20} MiB`;

export const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of its path is not a folder',
  EEXIST: 'part of its path is not a folder',
  EACCES: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
};

function withFile<T>(file: string, verb: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new InputError(`cannot ${verb} it: ${SYSTEM_CAUSES[code] ?? message}`, { file });
  }
}

/** UTF-16 shows in its byte-order mark or, since these formats open with ASCII, in where its zero bytes fall. */
export function encodingOf(bytes: Uint8Array): string {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] > 0 && bytes[1] === 0)) return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0)) return 'utf-16be';
  return 'utf-8';
}

/** Drops a byte-order mark and a DOS end-of-file mark, and makes every line end a line feed. */
export function normaliseText(text: string): string {
  const whole = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  return whole.replace(/^\uFEFF/, '').replace(/\r*\n|\r/g, '\n');
}

/** Reads a file, unpacking it if it is gzipped. */
export function readBytes(file: string): Uint8Array {
  const bytes = withFile(file, 'read', () => {
    const stats = statSync(file);
    if (stats.isCharacterDevice() || stats.isBlockDevice())
      throw new InputError('it is a device, not a file', { file });
    if (stats.size <= LIMITS.fileBytes) return readFileSync(file);
    throw new InputError(TOO_LARGE, { file });
  });
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.fileBytes });
  } catch (error) {
    const isTooLarge = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
    throw new InputError(isTooLarge ? `unpacked, ${TOO_LARGE}` : 'its gzip data is damaged or cut short', { file });
  }
}

/** Reads UTF-8 or UTF-16. A byte that is neither becomes U+FFFD, which parsers refuse outside comments. */
export function readText(file: string): string {
  return decodeText(readBytes(file), file);
}

export function decodeText(bytes: Uint8Array, file: string): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (text.includes('\0')) throw new InputError('it is not text in UTF-8 or UTF-16', { file });
  return text;
}

/** A file's name without its folder, and its extension in lower case, both looking past a `.gz`. */
export function nameParts(file: string): { stem: string; extension: string } {
  const name = basename(file).replace(/\.gz$/i, '');
  return { stem: basename(name, extname(name)), extension: extname(name).toLowerCase() };
}

const FLUSH_AT = 1 << 16;

/** A file that takes its name only once it is complete, so a failed run leaves the old one as it was. */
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
    this.descriptor = withFile(file, 'write', () => {
      mkdirSync(dirname(file), { recursive: true });
      return openSync(this.temporary ?? file, 'w');
    });
  }

  write(text: string | Uint8Array): void {
    if (typeof text !== 'string') {
      this.flush();
      return withFile(this.file, 'write', () => writeFileSync(this.descriptor as number, text));
    }
    this.buffered += text;
    if (this.buffered.length >= FLUSH_AT) this.flush();
  }

  commit(): void {
    this.flush();
    withFile(this.file, 'write', () => {
      this.close();
      if (this.temporary) renameSync(this.temporary, this.target);
    });
  }

  /** Does nothing after `commit`. */
  discard(): void {
    this.close();
    if (this.temporary) rmSync(this.temporary, { force: true });
  }

  private flush(): void {
    withFile(this.file, 'write', () => writeFileSync(this.descriptor as number, this.buffered));
    this.buffered = '';
  }

  private close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

export function writeText(file: string, text: string | Uint8Array): void {
  const output = new OutputFile(file);
  try {
    output.write(text);
    output.commit();
  } finally {
    output.discard();
  }
}

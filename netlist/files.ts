import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { InputError } from './errors.js';
import { Unpacker, isGzip } from './gzip.js';
import { LIMITS, checkHeap, sizeText } from './limits.js';
import { decodedPieces } from './text.js';

const CHUNK_BYTES = 1 << 16;
const CHUNKS_BETWEEN_HEAP_CHECKS = 32;
/** Reading a smaller file twice would cost more than keeping it. */
const MOST_KEPT_CHARACTERS = 32 * 2 ** 20;

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of its path is not a folder',
  EEXIST: 'part of its path is not a folder',
  EACCES: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
};

/** Turns the system's errors into ours. */
export function withFile<T>(file: string, verb: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new InputError(`cannot ${verb} it: ${SYSTEM_CAUSES[code] ?? message}`, { file });
  }
}

/** Fills a chunk, unless the file ends first. A pipe has no position. */
function readChunk(descriptor: number, position?: number): Buffer {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  let filled = 0;
  for (let got = 1; got > 0 && filled < CHUNK_BYTES; filled += got)
    got = readSync(descriptor, chunk, filled, CHUNK_BYTES - filled, position === undefined ? null : position + filled);
  return chunk.subarray(0, filled);
}

/** A file is open only while a chunk is read, so a parser that stops at an error has nothing to close. */
function* storedChunks(file: string, mostBytes: number): Generator<Buffer> {
  const stats = withFile(file, 'read', () => statSync(file));
  if (stats.isCharacterDevice() || stats.isBlockDevice()) throw new InputError('it is a device, not a file', { file });
  if (stats.size > mostBytes) throw new InputError(`it is larger than the limit of ${sizeText(mostBytes)}`, { file });
  const pipe = stats.isFIFO() ? withFile(file, 'read', () => openSync(file, 'r')) : undefined;
  const chunkAt = (position: number): Buffer => {
    if (pipe !== undefined) return readChunk(pipe);
    const descriptor = openSync(file, 'r');
    try {
      return readChunk(descriptor, position);
    } finally {
      closeSync(descriptor);
    }
  };
  try {
    for (let position = 0, isFull = true; isFull; position += CHUNK_BYTES) {
      const chunk = withFile(file, 'read', () => chunkAt(position));
      isFull = chunk.length === CHUNK_BYTES;
      yield chunk;
    }
  } finally {
    if (pipe !== undefined) closeSync(pipe);
  }
}

/** A file's bytes, unpacked if it is gzipped. */
function* chunksOf(file: string, mostBytes: number): Generator<Buffer> {
  let [stored, given, chunks] = [0, 0, 0];
  let unpacker: Unpacker | undefined;
  const counted = (chunk: Buffer): Buffer => {
    given += chunk.length;
    if (given > mostBytes) {
      const cause = `${unpacker ? 'unpacked, ' : ''}it is larger than the limit of ${sizeText(mostBytes)}`;
      throw new InputError(cause, { file });
    }
    if (given > LIMITS.heldBytes && given > LIMITS.gzipRatio * stored && mostBytes < Infinity) {
      const cause = `it unpacks to over ${sizeText(LIMITS.heldBytes)}, and to over ${LIMITS.gzipRatio} times its size`;
      throw new InputError(`${cause}. If it is sound, unpack it first`, { file });
    }
    if (++chunks % CHUNKS_BETWEEN_HEAP_CHECKS === 0 && mostBytes < Infinity) checkHeap({ file });
    return chunk;
  };
  for (const chunk of storedChunks(file, mostBytes)) {
    if (stored === 0 && isGzip(chunk)) unpacker = new Unpacker(file);
    stored += chunk.length;
    for (const bytes of unpacker?.unpack(chunk) ?? [chunk]) yield counted(bytes);
  }
  for (const bytes of unpacker?.finish() ?? []) yield counted(bytes);
}

/** A file's text in pieces, unpacked and decoded. Each walk reads it anew. */
export function streamText(file: string, mostBytes: number = LIMITS.fileBytes): Iterable<string> {
  return { [Symbol.iterator]: () => decodedPieces(chunksOf(file, mostBytes), file) };
}

/** The same for text that is walked more than once: it is kept if it is small, or if it comes from a pipe. */
export function streamTextAgain(file: string): Iterable<string> {
  let whole: string[] | undefined;
  function* walk(): Generator<string> {
    const isPipe = withFile(file, 'read', () => statSync(file)).isFIFO();
    let room = isPipe ? Infinity : MOST_KEPT_CHARACTERS;
    const kept: string[] = [];
    for (const piece of streamText(file)) {
      if ((room -= piece.length) >= 0) kept.push(piece);
      else kept.length = 0;
      yield piece;
    }
    if (room >= 0) whole = kept;
  }
  return { [Symbol.iterator]: () => whole?.values() ?? walk() };
}

export function readBytes(file: string): Buffer {
  return Buffer.concat([...chunksOf(file, LIMITS.heldBytes)]);
}

export function readText(file: string): string {
  return [...streamText(file, LIMITS.heldBytes)].join('');
}

/** A file's name without its folder, and its extension in lower case, both looking past a `.gz`. */
export function nameParts(file: string): { stem: string; extension: string } {
  const name = basename(file).replace(/\.gz$/i, '');
  return { stem: basename(name, extname(name)), extension: extname(name).toLowerCase() };
}

import { fail } from '../errno.js';
import { FileKind } from '../files/inodes.js';
import { Open, type OpenFile } from '../files/open-file.js';
import type { Kernel, SystemCalls } from '../kernel.js';
import { signalNumber } from '../signals.js';

type Piece = readonly [address: number, length: number];

export const LARGEST_FILE = 2 ** 40;
const MOST_PIECES = 1024;
const COPY_BYTES = 2 ** 20;

function readFrom({ mappedFiles }: Kernel, file: OpenFile, into: Uint8Array, position: number): number {
  mappedFiles.beforeRead(file, position, into.length);
  return file.read?.(into, position) ?? 0;
}

function writeTo(
  { mappedFiles, inodes, signals }: Kernel,
  file: OpenFile,
  bytes: Uint8Array,
  position: number,
): number {
  if (bytes.length === 0) return 0;
  if (file.inode.kind === FileKind.file && position + bytes.length > LARGEST_FILE) fail('EFBIG');
  try {
    file.write?.(bytes, position);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EPIPE') signals.send(signalNumber('PIPE'));
    throw error;
  }
  mappedFiles.afterWrite(file, position, bytes);
  inodes.touch(file.inode);
  return bytes.length;
}

/** Reads or writes buffers in turn, at the file's own position unless one is given. */
function transfer(
  kernel: Kernel,
  isWrite: boolean,
  number: number,
  buffers: () => Uint8Array[],
  offset?: number,
): number {
  const file = kernel.descriptors.file(number);
  if (offset !== undefined && !file.isSeekable) fail('ESPIPE');
  if (!(isWrite ? file.isWritable : file.isReadable)) fail('EBADF');
  if (offset !== undefined && (offset < 0 || offset > Number.MAX_SAFE_INTEGER / 2)) fail('EINVAL');
  const start = isWrite && file.flags & Open.append ? file.status().size : (offset ?? file.position);
  let done = 0;
  for (const bytes of buffers()) {
    const moved = (isWrite ? writeTo : readFrom)(kernel, file, bytes, start + done);
    done += moved;
    if (moved < bytes.length) break;
  }
  if (offset === undefined && file.inode.kind === FileKind.file) file.position = start + done;
  return done;
}

function read(kernel: Kernel, number: number, pieces: Piece[], offset?: number): number {
  return transfer(kernel, false, number, () => pieces.map((piece) => kernel.user.output(...piece)), offset);
}

function write(kernel: Kernel, number: number, pieces: Piece[], offset?: number): number {
  return transfer(kernel, true, number, () => pieces.map((piece) => kernel.user.input(...piece)), offset);
}

function vector({ user }: Kernel, address: number, count: number): Piece[] {
  if (count < 0 || count > MOST_PIECES) fail('EINVAL');
  const words = user.words(address, 2 * count).map(Number);
  return Array.from({ length: count }, (_, index) => [
    words[2 * index],
    words[2 * index + 1] < 0 ? fail('EINVAL') : words[2 * index + 1],
  ]);
}

function sendfile(kernel: Kernel, target: number, source: number, offsetAt: number, count: number): number {
  if (!kernel.descriptors.file(target).isWritable) fail('EBADF');
  if (count < 0 || kernel.descriptors.file(source).inode.kind !== FileKind.file) fail('EINVAL');
  const offset = offsetAt ? Number(kernel.user.words(offsetAt, 1)[0]) : undefined;
  const total = Math.min(count, kernel.descriptors.file(source).status().size);
  const buffer = new Uint8Array(Math.min(total, COPY_BYTES));
  let done = 0;
  for (let got = 1; got > 0 && done < total; done += got) {
    got = transfer(
      kernel,
      false,
      source,
      () => [buffer.subarray(0, total - done)],
      offset === undefined ? offset : offset + done,
    );
    transfer(kernel, true, target, () => [buffer.subarray(0, got)]);
  }
  if (offset !== undefined) kernel.user.setWords(offsetAt, [offset + done]);
  return done;
}

function lseek({ descriptors }: Kernel, number: number, offset: number, whence: number): number {
  const file = descriptors.file(number);
  if (!file.isSeekable) fail('ESPIPE');
  if (file.inode.kind === FileKind.device) return 0;
  const origin = whence === 2 ? file.status().size : ([0, file.position][whence] ?? fail('EINVAL'));
  if (origin + offset < 0 || origin + offset > Number.MAX_SAFE_INTEGER / 2) fail('EINVAL');
  return (file.position = origin + offset);
}

export const TRANSFER_CALLS: SystemCalls = {
  read: (kernel, number, address, length) => read(kernel, number, [[address, length]]),
  write: (kernel, number, address, length) => write(kernel, number, [[address, length]]),
  pread64: (kernel, number, address, length, offset) => read(kernel, number, [[address, length]], offset),
  pwrite64: (kernel, number, address, length, offset) => write(kernel, number, [[address, length]], offset),
  readv: (kernel, number, address, count) => read(kernel, number, vector(kernel, address, count)),
  writev: (kernel, number, address, count) => write(kernel, number, vector(kernel, address, count)),
  preadv: (kernel, number, address, count, offset) => read(kernel, number, vector(kernel, address, count), offset),
  pwritev: (kernel, number, address, count, offset) => write(kernel, number, vector(kernel, address, count), offset),
  sendfile,
  lseek,
};

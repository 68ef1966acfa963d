import { readFileSync, statSync } from 'node:fs';
import { InputError } from '../../netlist/errors.js';
import { withFile } from '../../netlist/files.js';
import { EXECUTE, READ, WRITE } from '../isa/memory.js';
import { HOW_TO_BUILD, machineName, whyNotExecutable } from './not-executable.js';
import { Symbols } from './symbols.js';

export interface Segment {
  readonly start: number;
  readonly size: number;
  /** Its first bytes. The rest are zero. */
  readonly contents: Uint8Array;
  readonly access: number;
}

export interface Executable {
  readonly file: string;
  readonly entry: number;
  readonly segments: readonly Segment[];
  /** The C library reads the program headers, to find thread-local data and unwind tables. */
  readonly headers: { readonly address: number; readonly count: number };
  readonly hasExecutableStack: boolean;
  readonly symbols: Symbols;
}

interface ProgramHeader {
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly address: number;
  readonly fileSize: number;
  readonly size: number;
}

export const PROGRAM_HEADER_BYTES = 56;
const HEADER_BYTES = 64;
const MOST_FILE_BYTES = 2 ** 30;
const MOST_HEADERS = 256;
const RISCV = 243;
const FileType = { object: 1, executable: 2, shared: 3, core: 4 };
const HeaderType = { load: 1, dynamic: 2, interpreter: 3, stack: 0x6474e551 };
const DynamicTag = { end: 0, needed: 1 };
/** Where a position-independent executable is put. */
const PIE_BASE = 0x400000;

const REBUILD = 'Copy or build it again';

/** Why a file is no RV64 executable, going by its first 64 bytes. */
function wrongKind(bytes: Buffer, file: string): string | undefined {
  if (bytes.toString('latin1', 0, 4) !== '\x7fELF') return whyNotExecutable(bytes.subarray(0, 512), file);
  if (bytes.length < HEADER_BYTES) return `it is cut short inside its ELF header. ${REBUILD}`;
  const [width, order] = [bytes[4], bytes[5]];
  if (![1, 2].includes(width) || ![1, 2].includes(order)) return `its ELF header is damaged. ${REBUILD}`;
  const machine = order === 1 ? bytes.readUInt16LE(18) : bytes.readUInt16BE(18);
  if (machine !== RISCV) return `it is built for ${machineName(machine)}, not RISC-V. ${HOW_TO_BUILD}`;
  if (width === 1) return `it is a 32-bit RISC-V program, and only 64-bit ones run. ${HOW_TO_BUILD}`;
  if (order === 2) return `it is big-endian, and only little-endian programs run. ${HOW_TO_BUILD}`;
  const type = bytes.readUInt16LE(16);
  if (type === FileType.object)
    return 'it is an object file. Link it first: riscv64-linux-gnu-gcc -static -o PROGRAM OBJECT.o';
  if (type === FileType.core) return `it is a core dump, not an executable. ${HOW_TO_BUILD}`;
  if (type !== FileType.executable && type !== FileType.shared) return `its ELF header is damaged. ${REBUILD}`;
  return undefined;
}

function accessOf(flags: number): number {
  return (flags & 6 ? READ : 0) | (flags & 2 ? WRITE : 0) | (flags & 1 ? EXECUTE : 0);
}

export function parseExecutable(bytes: Buffer, file: string): Executable {
  const refuse = (cause: string): never => {
    throw new InputError(cause, { file });
  };
  const damaged = (cause: string): never => refuse(`it is damaged: ${cause}. ${REBUILD}`);
  const word = (at: number): number => Number(bytes.readBigUInt64LE(at));
  const need = (end: number, what: string): void => {
    if (end > bytes.length)
      refuse(`it is cut short or damaged: it ends at byte ${bytes.length}, before ${what}. ${REBUILD}`);
  };
  const wrong = wrongKind(bytes, file);
  if (wrong) refuse(wrong);

  const [tableAt, count] = [word(32), bytes.readUInt16LE(56)];
  if (count === 0 || count > MOST_HEADERS)
    damaged(`it has ${count} program headers, where 1 to ${MOST_HEADERS} are allowed`);
  if (bytes.readUInt16LE(54) !== PROGRAM_HEADER_BYTES) damaged('its program headers have the wrong size');
  need(tableAt + count * PROGRAM_HEADER_BYTES, 'its program headers do');
  const headers = Array.from({ length: count }, (_, index): ProgramHeader => {
    const at = tableAt + index * PROGRAM_HEADER_BYTES;
    const [offset, address, fileSize, size] = [8, 16, 32, 40].map((field) => word(at + field));
    return { type: bytes.readUInt32LE(at), flags: bytes.readUInt32LE(at + 4), offset, address, fileSize, size };
  });
  const ofType = (type: number): ProgramHeader[] => headers.filter((header) => header.type === type);

  if (ofType(HeaderType.interpreter).length > 0)
    refuse(`it is dynamically linked. Link it with -static. ${HOW_TO_BUILD}`);
  const isMovable = bytes.readUInt16LE(16) === FileType.shared;
  const needsLibraries = ofType(HeaderType.dynamic).some(({ offset, fileSize }) => {
    const end = Math.min(offset + fileSize, bytes.length);
    for (let at = offset; at + 16 <= end && word(at) !== DynamicTag.end; at += 16)
      if (word(at) === DynamicTag.needed) return true;
    return false;
  });
  if (isMovable && (needsLibraries || word(24) === 0))
    refuse(`it is a shared library, not an executable. ${HOW_TO_BUILD}`);

  const base = isMovable ? PIE_BASE : 0;
  const loaded = ofType(HeaderType.load).filter(({ size }) => size > 0);
  const segments = loaded.map(({ offset, address, fileSize, size, flags }): Segment => {
    if (fileSize > size) damaged('a segment is larger in the file than in memory');
    if (fileSize > 0) need(offset + fileSize, 'its code and data do');
    return {
      start: base + address,
      size,
      contents: bytes.subarray(offset, offset + fileSize),
      access: accessOf(flags),
    };
  });
  const inOrder = segments.toSorted((a, b) => a.start - b.start);
  if (inOrder.slice(1).some(({ start }, index) => start < inOrder[index].start + inOrder[index].size))
    damaged('its segments overlap');
  const entry = base + word(24);
  if (
    entry % 2 !== 0 ||
    !segments.some(({ start, size, access }) => access & EXECUTE && entry >= start && entry <= start + size)
  )
    damaged(`its entry point, 0x${entry.toString(16)}, is not in its code`);
  const holder = loaded.find(({ offset, fileSize }) => tableAt >= offset && tableAt < offset + fileSize);
  return {
    file,
    entry,
    segments,
    headers: { address: holder ? base + holder.address + tableAt - holder.offset : 0, count: holder ? count : 0 },
    hasExecutableStack: ofType(HeaderType.stack).some(({ flags }) => accessOf(flags) & EXECUTE),
    symbols: new Symbols(bytes, base),
  };
}

export function readExecutable(file: string): Executable {
  const stats = withFile(file, 'read', () => statSync(file));
  if (stats.isDirectory()) throw new InputError('it is a folder, not an executable', { file });
  if (!stats.isFile()) throw new InputError('it is a device or a pipe, not a file', { file });
  if (stats.size > MOST_FILE_BYTES) throw new InputError('it is larger than the limit of 1 GB', { file });
  return parseExecutable(
    withFile(file, 'read', () => readFileSync(file)),
    file,
  );
}

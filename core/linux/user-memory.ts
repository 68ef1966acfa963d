import { type GuestMemory, PAGE, READ, WRITE } from '../isa/memory.js';
import { fail } from './errno.js';

const LONGEST_PATH = 4096;
const NOTHING = Buffer.alloc(0);
const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** The guest's memory as a system call sees it: a bad pointer is EFAULT. */
export class UserMemory {
  constructor(private readonly memory: GuestMemory) {}

  private slice(address: number, length: number, access: number): Buffer {
    if (length === 0) return NOTHING;
    const { bytes, limit } = this.memory;
    const isInside = address >= 0 && length > 0 && address + length <= limit;
    if (!isInside || !this.memory.allows(address, length, access)) fail('EFAULT');
    return Buffer.from(bytes.buffer, bytes.byteOffset + address, length);
  }

  input(address: number, length: number): Buffer {
    return this.slice(address, length, READ);
  }

  /** Bytes that the call may fill. */
  output(address: number, length: number): Buffer {
    const bytes = this.slice(address, length, WRITE);
    if (length > 0) this.memory.noteWrite(address, length);
    return bytes;
  }

  /** A zeroed structure to fill. */
  blank(address: number, length: number): Buffer {
    return this.output(address, length).fill(0);
  }

  words(address: number, count: number): bigint[] {
    const bytes = this.input(address, 8 * count);
    return Array.from({ length: count }, (_, index) => bytes.readBigInt64LE(8 * index));
  }

  setWords(address: number, words: readonly (number | bigint)[]): void {
    const bytes = this.output(address, 8 * words.length);
    for (const [index, word] of words.entries()) bytes.writeBigInt64LE(BigInt.asIntN(64, BigInt(word)), 8 * index);
  }

  path(address: number): string {
    for (let at = address; at - address < LONGEST_PATH;) {
      const piece = this.input(at, PAGE - (at % PAGE));
      const end = piece.indexOf(0);
      at += end < 0 ? piece.length : end;
      if (end < 0 || at - address >= LONGEST_PATH) continue;
      const bytes = this.input(address, at - address);
      try {
        return utf8.decode(bytes);
      } catch {
        fail('EILSEQ');
      }
    }
    return fail('ENAMETOOLONG');
  }
}

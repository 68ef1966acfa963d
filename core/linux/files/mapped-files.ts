import { type GuestMemory, PAGE } from '../../isa/memory.js';
import { fail } from '../errno.js';
import { Ranges } from '../ranges.js';
import type { Warnings } from '../warnings.js';
import { MOST_OPEN_FILES } from './descriptors.js';
import type { OpenFile } from './open-file.js';

interface SharedMapping {
  readonly start: number;
  readonly end: number;
  readonly file: OpenFile;
  readonly offset: number;
  /** What the file held when the two last agreed, if the mapping can change it. */
  readonly saved?: Uint8Array;
}

/** A mapped file is a copy in memory. This keeps the copy and the file in step where the mapping is shared. */
export class MappedFiles {
  /** Every page that came from a file, shared or not. */
  readonly pages = new Ranges();
  private shared: SharedMapping[] = [];

  constructor(
    private readonly memory: GuestMemory,
    private readonly warnings: Warnings,
  ) {}

  /** A mapping that writes to its file keeps it open. */
  checkRoom(file: OpenFile): void {
    const held = new Set(this.shared.filter(({ saved }) => saved).map((mapping) => mapping.file));
    if (!file.isWritable || held.add(file).size <= MOST_OPEN_FILES) return;
    this.warnings.add(
      'mapped',
      `the program was refused a mapping: at most ${MOST_OPEN_FILES} files can be mapped for writing`,
    );
    fail('ENFILE');
  }

  add(start: number, length: number, file: OpenFile, offset: number, isShared: boolean): void {
    this.beforeRead(file, offset, length);
    const bytes = this.memory.bytes.subarray(start, start + length);
    file.read?.(bytes, offset);
    this.memory.noteWrite(start, length);
    this.pages.add(start, start + length);
    if (isShared)
      this.keep({ start, end: start + length, file, offset, saved: file.isWritable ? bytes.slice() : undefined });
  }

  private keep(mapping: SharedMapping): void {
    if (mapping.saved) mapping.file.hold();
    this.shared.push(mapping);
  }

  private overlapping(start: number, end: number): SharedMapping[] {
    return this.shared.filter((mapping) => mapping.start < end && mapping.end > start);
  }

  forbidsWriting(start: number, end: number): boolean {
    return this.overlapping(start, end).some(({ saved }) => !saved);
  }

  /** Writes the pages that the program changed to their files. */
  save(start: number, end: number): void {
    for (const mapping of this.overlapping(start, end)) this.saveOne(mapping, start, end);
  }

  private saveOne({ start, end, file, offset, saved }: SharedMapping, from: number, to: number): void {
    if (!saved) return;
    const last = Math.min(to, end, start + file.status().size - offset);
    for (let at = Math.max(from, start); at < last; at += PAGE) {
      const page = this.memory.bytes.subarray(at, Math.min(at + PAGE, last));
      if (Buffer.compare(page, saved.subarray(at - start, at - start + page.length)) === 0) continue;
      file.write?.(page, offset + at - start);
      this.afterWrite(file, offset + at - start, page);
    }
  }

  beforeRead({ inode }: OpenFile, position: number, length: number): void {
    for (const mapping of this.shared) {
      const address = mapping.start + position - mapping.offset;
      if (mapping.file.inode === inode) this.saveOne(mapping, address, address + length);
    }
  }

  afterWrite({ inode }: OpenFile, position: number, bytes: Uint8Array): void {
    for (const { start, end, file, offset, saved } of this.shared) {
      const address = start + position - offset;
      const [from, to] = [Math.max(start, address), Math.min(end, address + bytes.length)];
      if (file.inode !== inode || from >= to) continue;
      const piece = bytes.subarray(from - address, to - address);
      saved?.set(piece, from - start);
      this.memory.bytes.set(piece, from);
      this.memory.noteWrite(from, piece.length);
    }
  }

  remove(from: number, to: number): void {
    this.save(from, to);
    this.pages.remove(from, to);
    const cut = this.overlapping(from, to);
    this.shared = this.shared.filter((mapping) => !cut.includes(mapping));
    for (const mapping of cut) {
      const { start, end, file, offset, saved } = mapping;
      if (start < from) this.keep({ ...mapping, end: from, saved: saved?.subarray(0, from - start) });
      if (end > to)
        this.keep({ ...mapping, start: to, offset: offset + to - start, saved: saved?.subarray(to - start) });
      if (saved) file.release();
    }
  }
}

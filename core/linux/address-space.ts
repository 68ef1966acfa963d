import { type GuestMemory, PAGE, READ, WRITE } from '../isa/memory.js';
import { fail } from './errno.js';
import { Ranges } from './ranges.js';
import type { Warnings } from './warnings.js';

export const MEGABYTE = 2 ** 20;
export const STACK_BYTES = 8 * MEGABYTE;
/** Nothing is put this far below the stack, so that an overflow faults even when a frame is large. */
export const STACK_GAP = 16 * MEGABYTE;
/** The first page stays empty, so that a null pointer faults. */
export const LOWEST_ADDRESS = PAGE;
export const MOST_MEGABYTES = 1920;

export const pageBelow = (address: number): number => Math.floor(address / PAGE) * PAGE;
export const pageAbove = (address: number): number => Math.ceil(address / PAGE) * PAGE;

/** Which pages are in use: the program, the heap above it, mappings from the top down, and the stack. */
export class AddressSpace {
  /** One page at the very top holds the code that a signal handler returns to. */
  readonly stackTop: number;
  readonly stackBottom: number;
  /** The end of what is left to the program, its heap and its mappings. */
  readonly ceiling: number;
  /** Bytes that count against the cap: all but the stack. */
  usedBytes = 0;
  peakBytes = 0;
  private readonly used = new Ranges();
  private heapStart = 0;
  private heapEnd = 0;

  constructor(
    private readonly memory: GuestMemory,
    readonly capBytes: number,
    private readonly warnings: Warnings,
  ) {
    this.stackTop = pageBelow(memory.limit) - PAGE;
    this.stackBottom = this.stackTop - STACK_BYTES;
    this.ceiling = this.stackBottom - STACK_GAP;
  }

  /** Counts memory against the cap, or gives it back. */
  charge(bytes: number): void {
    this.checkRoom(bytes);
    this.usedBytes += bytes;
    this.peakBytes = Math.max(this.peakBytes, this.usedBytes);
  }

  private checkRoom(bytes: number): void {
    if (this.usedBytes + bytes <= this.capBytes) return;
    const wanted = Math.ceil((this.usedBytes + bytes) / MEGABYTE);
    const advice = wanted > MOST_MEGABYTES ? `--memory goes up to ${MOST_MEGABYTES}` : 'Raise it with --memory';
    const cause = `the program was refused memory: it wanted ${wanted} MB in all`;
    this.warnings.add('memory', `${cause}, and the limit is ${this.capBytes / MEGABYTE} MB. ${advice}`);
    fail('ENOMEM');
  }

  isFree(start: number, length: number): boolean {
    return start >= LOWEST_ADDRESS && start + length <= this.ceiling && this.used.count(start, start + length) === 0;
  }

  isMapped(start: number, length: number): boolean {
    const isInStack = start >= this.stackBottom && start + length <= this.stackTop;
    return isInStack || this.used.count(start, start + length) === length;
  }

  /** Where there is room for a mapping. `freed` bytes will be given back when it is made. */
  findRoom(length: number, freed = 0): number {
    this.checkRoom(length - freed);
    const start = this.used.highestGap(length, LOWEST_ADDRESS, this.ceiling);
    if (start !== undefined) return start;
    const cause = `the program was refused ${Math.ceil(length / MEGABYTE)} MB of memory`;
    this.warnings.add('addresses', `${cause}: its 2 GB of addresses have no gap so large, whatever --memory says`);
    return fail('ENOMEM');
  }

  /** Zeroed pages, in place of whatever was there. */
  map(start: number, length: number, access: number): void {
    if (start < LOWEST_ADDRESS || start + length > this.ceiling) fail('ENOMEM');
    this.charge(length - this.used.count(start, start + length));
    this.release(start, length);
    this.used.add(start, start + length);
    this.memory.map(start, length, access);
  }

  unmap(start: number, length: number): void {
    this.charge(-this.used.count(start, start + length));
    this.release(start, length);
    this.used.remove(start, start + length);
  }

  private release(start: number, length: number): void {
    for (const [from, to] of this.used.within(start, start + length)) this.memory.unmap(from, to - from);
  }

  /** Moves pages to a larger mapping. Only the growth counts against the cap. */
  move(start: number, length: number, target: number, targetLength: number): void {
    this.checkRoom(targetLength - length);
    this.usedBytes -= length;
    try {
      this.map(target, targetLength, READ | WRITE);
    } finally {
      this.usedBytes += length;
    }
    this.memory.bytes.copyWithin(target, start, start + length);
    this.memory.noteWrite(target, length);
    this.memory.protect(target, targetLength, this.memory.accessAt(start));
    this.unmap(start, length);
  }

  startHeap(address: number): void {
    this.heapStart = this.heapEnd = pageAbove(address);
  }

  /** Moves the end of the heap if it can, and says where the end is. */
  setBreak(wanted: number): number {
    if (wanted < this.heapStart) return this.heapEnd;
    const [oldEnd, newEnd] = [pageAbove(this.heapEnd), pageAbove(wanted)];
    if (newEnd > oldEnd) {
      try {
        this.checkRoom(newEnd - oldEnd);
      } catch {
        return this.heapEnd;
      }
      if (!this.isFree(oldEnd, newEnd - oldEnd)) return this.heapEnd;
      this.map(oldEnd, newEnd - oldEnd, READ | WRITE);
    } else this.unmap(newEnd, oldEnd - newEnd);
    return (this.heapEnd = wanted);
  }
}

import type { CoreConfig } from '../config/schema.js';
import { NO_TAG } from '../queues/queue.js';
import type { Op } from './op.js';
import { bitsFor } from './window.js';

const ARCHITECTURAL = 32;

/** A FIFO, so that tags come round evenly. */
class FreeList {
  count = 0;
  private first = 0;
  declare private readonly tags: Int32Array;

  constructor(firstTag: number, registers: number) {
    this.tags = new Int32Array(1 << bitsFor(registers));
    for (let register = ARCHITECTURAL; register < registers; register++) this.append(firstTag + register);
  }

  get next(): number {
    return this.tags[this.first];
  }

  take(): void {
    this.first = (this.first + 1) & (this.tags.length - 1);
    this.count--;
  }

  append(tag: number): void {
    this.tags[(this.first + this.count++) & (this.tags.length - 1)] = tag;
  }

  putBack(tag: number): void {
    this.first = (this.first - 1) & (this.tags.length - 1);
    this.tags[this.first] = tag;
    this.count++;
  }
}

/** The map from architectural registers to tags. The integer registers' tags come first, from x0's. */
export class Renamer {
  readonly tagOf = new Int32Array(2 * ARCHITECTURAL);
  /** By tag: 1 until the result has been broadcast. */
  declare readonly isPending: Uint8Array;
  declare private readonly integers: FreeList;
  declare private readonly floats: FreeList;

  constructor({ integer, float }: CoreConfig['registers']) {
    this.isPending = new Uint8Array(integer + float);
    this.integers = new FreeList(0, integer);
    this.floats = new FreeList(integer, float);
    for (let register = 0; register < ARCHITECTURAL; register++) {
      this.tagOf[register] = register;
      this.tagOf[ARCHITECTURAL + register] = integer + register;
    }
  }

  /** The tag that `rename` would give this destination, or `NO_TAG` if none is free. */
  nextTag(destination: number): number {
    const free = this.freeListOf(destination);
    return free.count > 0 ? free.next : NO_TAG;
  }

  rename(op: Op, destination: number): void {
    this.freeListOf(destination).take();
    op.oldTag = this.tagOf[destination];
    this.tagOf[destination] = op.tag;
    this.isPending[op.tag] = 1;
  }

  commit(op: Op): void {
    if (op.tag !== NO_TAG) this.freeListOf(op.instruction.destination).append(op.oldTag);
  }

  /** For the youngest instruction. */
  undo(op: Op): void {
    if (op.tag === NO_TAG) return;
    const { destination } = op.instruction;
    this.tagOf[destination] = op.oldTag;
    this.freeListOf(destination).putBack(op.tag);
  }

  private freeListOf(register: number): FreeList {
    return register < ARCHITECTURAL ? this.integers : this.floats;
  }
}

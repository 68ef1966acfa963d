import type { Instruction } from '../isa/instruction.js';
import { Op } from './op.js';

// Positions count up and wrap at 32 bits, so they stay small integers however long the run.
export const after = (position: number): number => (position + 1) | 0;
export const before = (position: number): number => (position - 1) | 0;
export const isOlder = (position: number, other: number): boolean => ((position - other) | 0) < 0;

/** Just short of the wrap, so that every test passes it. */
export const FIRST_POSITION = 2 ** 31 - 300;

/** The bits that number `count` things. */
export const bitsFor = (count: number): number => Math.max(1, 32 - Math.clz32(count - 1));

/** Every instruction in flight, as a ring: the reorder buffer from `head` to `dispatched`, then the front end. */
export class Window {
  declare readonly ops: readonly Op[];
  head = FIRST_POSITION;
  dispatched = FIRST_POSITION;
  tail = FIRST_POSITION;

  constructor(slotBits: number, filler: Instruction) {
    this.ops = Array.from({ length: 1 << slotBits }, (_, slot) => new Op(slot, filler));
  }

  get inReorderBuffer(): number {
    return (this.dispatched - this.head) | 0;
  }

  get inFrontEnd(): number {
    return (this.tail - this.dispatched) | 0;
  }

  at(position: number): Op {
    return this.ops[position & (this.ops.length - 1)];
  }

  push(): Op {
    const op = this.at(this.tail);
    op.position = this.tail;
    this.tail = after(this.tail);
    return op;
  }
}

import { Kind } from '../isa/instruction.js';
import { type Op, Overlap } from './op.js';
import { FIRST_POSITION, type Window, after, before, bitsFor } from './window.js';

const FILTER_SIZE = 4096;
const filterIndex = (address: number): number => (address >> 3) & (FILTER_SIZE - 1);

const writes = (op: Op): boolean => op.bytes !== 0 && op.instruction.kind !== Kind.load;

/** The loads, stores and atomics in flight, in program order. It finds the store on which each load depends. */
export class AccessOrder {
  head = FIRST_POSITION;
  tail = FIRST_POSITION;
  declare private readonly slots: Int32Array;
  /** The bytes that each writes, from first to last. For a load the last is -1. */
  declare private readonly firstWritten: Int32Array;
  declare private readonly lastWritten: Int32Array;
  /** Stores in flight to each hashed doubleword, which spares most loads the search. */
  private readonly filter = new Int32Array(FILTER_SIZE);

  constructor(
    entries: number,
    private readonly window: Window,
  ) {
    this.slots = new Int32Array(1 << bitsFor(entries));
    this.firstWritten = new Int32Array(this.slots.length);
    this.lastWritten = new Int32Array(this.slots.length);
  }

  get count(): number {
    return (this.tail - this.head) | 0;
  }

  at(position: number): Op {
    return this.window.ops[this.slots[position & (this.slots.length - 1)]];
  }

  push(op: Op): void {
    const index = this.tail & (this.slots.length - 1);
    const last = op.address + op.bytes - 1;
    this.slots[index] = op.slot;
    this.lastWritten[index] = -1;
    op.overlap = Overlap.none;
    if (writes(op)) {
      this.firstWritten[index] = op.address;
      this.lastWritten[index] = last;
      this.countInFilter(op, 1);
    } else if (op.bytes !== 0 && this.filter[filterIndex(op.address)] + this.filter[filterIndex(last)] > 0) {
      this.findStore(op, last);
    }
    op.accessPosition = this.tail;
    this.tail = after(this.tail);
  }

  dropOldest(op: Op): void {
    if (writes(op)) this.countInFilter(op, -1);
    this.head = after(this.head);
  }

  dropYoungest(op: Op): void {
    if (writes(op)) this.countInFilter(op, -1);
    this.tail = before(this.tail);
  }

  private countInFilter({ address, bytes }: Op, change: number): void {
    this.filter[filterIndex(address)] += change;
    this.filter[filterIndex(address + bytes - 1)] += change;
  }

  private findStore(load: Op, last: number): void {
    const { firstWritten, lastWritten } = this;
    const { address } = load;
    for (let position = this.tail; position !== this.head;) {
      position = before(position);
      const index = position & (lastWritten.length - 1);
      if (lastWritten[index] < address || firstWritten[index] > last) continue;
      const store = this.at(position);
      // An atomic's data exists only once it has been to the cache.
      const forwards =
        firstWritten[index] <= address && lastWritten[index] >= last && store.instruction.kind === Kind.store;
      load.overlap = forwards ? Overlap.covered : Overlap.partial;
      load.store = store.position;
      return;
    }
  }
}

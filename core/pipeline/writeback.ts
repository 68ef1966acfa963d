import { lowestBit } from '../../netlist/bits.js';
import { type IssueQueue, NO_TAG } from '../queues/queue.js';
import { NEVER, type Op, Stage } from './op.js';
import type { Renamer } from './rename.js';
import type { Trace } from './trace.js';
import type { Window } from './window.js';

/** A result that is due later than this is passed over once for each turn of the wheel. */
const BUCKETS = 1024;
const END = -1;

/** Results on their way, in a timing wheel, and the `width` buses on which their tags go out. */
export class Writeback {
  // Each bucket is a list of window slots, in the order in which they were scheduled.
  private readonly first = new Int32Array(BUCKETS).fill(END);
  private readonly last = new Int32Array(BUCKETS);
  declare private readonly following: Int32Array;
  /** A bit for each bucket that may hold something. */
  private readonly inUse = new Int32Array(BUCKETS / 32);

  constructor(
    private readonly buses: number,
    private readonly window: Window,
    private readonly renamer: Renamer,
    private readonly queue: IssueQueue,
    private readonly trace?: Trace,
  ) {
    this.following = new Int32Array(window.ops.length);
  }

  /** Its consumers may issue in cycle `dueAt`, and it may commit in the next. */
  schedule(op: Op, dueAt: number): void {
    if (op.tag === NO_TAG) {
      op.stage = Stage.done;
      op.dueAt = dueAt + 1;
      this.trace?.endsAt(op, dueAt);
      return;
    }
    op.stage = Stage.executing;
    op.dueAt = dueAt;
    this.append(op.slot, dueAt & (BUCKETS - 1));
  }

  cancel(op: Op): void {
    const bucket = op.dueAt & (BUCKETS - 1);
    const { following } = this;
    if (this.first[bucket] === op.slot) {
      this.first[bucket] = following[op.slot];
      return;
    }
    let earlier = this.first[bucket];
    while (following[earlier] !== op.slot) earlier = following[earlier];
    following[earlier] = following[op.slot];
    if (this.last[bucket] === op.slot) this.last[bucket] = earlier;
  }

  /** Broadcasts the results that are due, first come first served. Returns whether there were any. */
  step(now: number): boolean {
    const bucket = now & (BUCKETS - 1);
    let slot = this.first[bucket];
    this.first[bucket] = END;
    this.inUse[bucket >> 5] &= ~(1 << bucket);
    let busesUsed = 0;
    while (slot !== END) {
      const op = this.window.ops[slot];
      slot = this.following[slot];
      if (op.dueAt > now) this.append(op.slot, bucket);
      else if (busesUsed === this.buses) this.schedule(op, now + 1);
      else {
        busesUsed++;
        this.queue.broadcast(op.tag);
        this.renamer.isPending[op.tag] = 0;
        op.stage = Stage.done;
        op.dueAt = now + 1;
        this.trace?.broadcast(op, now);
      }
    }
    return busesUsed > 0;
  }

  /** No later than the next cycle in which a result is due. */
  nextEvent(now: number): number {
    for (let ahead = 1; ahead <= BUCKETS;) {
      const bucket = (now + ahead) & (BUCKETS - 1);
      const rest = this.inUse[bucket >> 5] >>> bucket;
      if (rest !== 0) return now + ahead + lowestBit(rest);
      ahead += 32 - (bucket & 31);
    }
    return NEVER;
  }

  private append(slot: number, bucket: number): void {
    if (this.first[bucket] === END) {
      this.first[bucket] = slot;
      this.inUse[bucket >> 5] |= 1 << bucket;
    } else this.following[this.last[bucket]] = slot;
    this.last[bucket] = slot;
    this.following[slot] = END;
  }
}

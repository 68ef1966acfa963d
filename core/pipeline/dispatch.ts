import type { CoreConfig } from '../config/schema.js';
import { Kind } from '../isa/instruction.js';
import { Outcome } from '../isa/outcome.js';
import { type IssueQueue, NO_ENTRY, NO_TAG, Source, Unit } from '../queues/queue.js';
import { UNIT_OF_KIND } from './function-units.js';
import type { LoadStoreQueue } from './load-store-queue.js';
import { Cause, NEVER, type Op, Stage, ifAfter } from './op.js';
import type { Renamer } from './rename.js';
import type { Trace } from './trace.js';
import { type Window, after } from './window.js';

/** What was full when dispatch stopped, in the order in which they are looked at. */
export const Stall = { none: 0, reorderBuffer: 1, loadStoreQueue: 2, registers: 3, issueQueue: 4 } as const;

/** Renames up to `width` instructions a cycle, in order, into the reorder buffer and the two queues. */
export class Dispatch {
  /** In the last cycle. */
  stall: number = Stall.none;
  declare private readonly width: number;
  declare private readonly reorderEntries: number;

  constructor(
    config: CoreConfig,
    private readonly window: Window,
    private readonly renamer: Renamer,
    private readonly queue: IssueQueue,
    private readonly accesses: LoadStoreQueue,
    private readonly trace?: Trace,
  ) {
    this.width = config.width;
    this.reorderEntries = config.reorderBuffer.entries;
  }

  /** Returns whether anything happened. */
  step(now: number): boolean {
    const { window } = this;
    const arrived = Math.min(this.width, window.inFrontEnd);
    let stall: number = Stall.none;
    let lane = 0;
    for (; lane < arrived; lane++) {
      const op = window.at(window.dispatched);
      if (op.dueAt > now) break;
      if (window.inReorderBuffer === this.reorderEntries) stall = Stall.reorderBuffer;
      else if (op.outcome === Outcome.done) stall = this.place(op);
      else this.placeTrap(op, now);
      if (stall !== Stall.none) break;
      window.dispatched = after(window.dispatched);
      this.trace?.dispatched(op, now);
    }
    this.stall = stall;
    return lane > 0;
  }

  nextEvent(now: number): number {
    const { window } = this;
    return window.inFrontEnd > 0 ? ifAfter(now, window.at(window.dispatched).dueAt) : NEVER;
  }

  private place(op: Op): number {
    const { renamer } = this;
    const { tagOf, isPending } = renamer;
    const { instruction } = op;
    const { kind, destination } = instruction;
    const unit = UNIT_OF_KIND[kind];
    if (unit === Unit.memory && this.accesses.isFull) return Stall.loadStoreQueue;
    const tag = destination === 0 ? NO_TAG : renamer.nextTag(destination);
    if (destination !== 0 && tag === NO_TAG) return Stall.registers;

    // A store issues on its address alone. Its data is waited for in the load-store queue, by a load that needs it.
    const sourceA = tagOf[instruction.sourceA];
    const sourceB = kind === Kind.store ? NO_TAG : tagOf[instruction.sourceB];
    const sourceC = tagOf[instruction.sourceC];
    const waiting = isPending[sourceA] * Source.a + isPending[sourceB] * Source.b + isPending[sourceC] * Source.c;
    op.entry = this.queue.dispatch(sourceA, sourceB, sourceC, waiting, tag, unit, op.slot);
    if (op.entry === NO_ENTRY) return Stall.issueQueue;

    op.tag = tag;
    op.stage = Stage.queued;
    if (op.cause === Cause.fetch) op.cause = Cause.execution;
    if (unit === Unit.memory) {
      op.dataTag = tagOf[instruction.sourceB];
      this.accesses.add(op);
    }
    if (destination !== 0) renamer.rename(op, destination);
    return Stall.none;
  }

  /** Nothing follows it, so it finds the pipeline drained when it comes to commit. */
  private placeTrap(op: Op, now: number): void {
    op.tag = NO_TAG;
    op.stage = Stage.done;
    op.cause = Cause.systemCall;
    op.dueAt = now + 1;
  }
}

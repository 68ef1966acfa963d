import { Kind } from '../isa/instruction.js';
import { Outcome } from '../isa/outcome.js';
import type { GuestProcess } from '../linux/process.js';
import type { Predictor } from '../predictors/predictor.js';
import type { Counters } from './counters.js';
import type { Fetch } from './fetch.js';
import type { LoadStoreQueue } from './load-store-queue.js';
import { Cause, NEVER, type Op, Stage, ifAfter } from './op.js';
import type { Renamer } from './rename.js';
import type { Trace } from './trace.js';
import { type Window, after } from './window.js';

/** Retires up to `width` finished instructions a cycle, in order, and blames the slots that it cannot fill. */
export class Commit {
  /** Slots of the last cycle that a limit on instructions left open. */
  openSlots = 0;

  constructor(
    private readonly process: GuestProcess,
    private readonly window: Window,
    private readonly fetch: Fetch,
    private readonly renamer: Renamer,
    private readonly accesses: LoadStoreQueue,
    private readonly predictor: Predictor,
    private readonly counters: Counters,
    private readonly trace?: Trace,
  ) {}

  /** Why nothing more commits. */
  get cause(): number {
    const { window } = this;
    return window.head === window.tail ? this.fetch.cause : window.at(window.head).cause;
  }

  /** Commits at most `most` instructions into `slots` slots, and returns how many. */
  step(now: number, slots: number, most: number): number {
    const { window, counters } = this;
    const wanted = Math.min(slots, most);
    let committed = 0;
    for (; committed < wanted && window.head !== window.dispatched; committed++) {
      const op = window.at(window.head);
      if (op.stage !== Stage.done || op.dueAt > now) break;
      if (op.outcome !== Outcome.done) this.trap(op, now);
      else if (op.bytes !== 0 && !this.accesses.commit(op, now)) break;
      if (op.isBranch) this.learn(op);
      this.renamer.commit(op);
      window.head = after(window.head);
      counters.instructions++;
      this.trace?.committed(op, now);
    }
    this.openSlots = committed === most ? slots - committed : 0;
    if (committed < wanted) counters.lostSlots[this.cause] += slots - committed;
    return committed;
  }

  nextEvent(now: number): number {
    const { window } = this;
    const oldest = window.at(window.head);
    return window.inReorderBuffer > 0 && oldest.stage === Stage.done ? ifAfter(now, oldest.dueAt) : NEVER;
  }

  /** Does the system call, or throws the fault. */
  private trap(op: Op, now: number): void {
    this.process.handle(op.outcome);
    this.counters.systemCalls++;
    this.fetch.restart(now + 1, Cause.systemCall);
  }

  private learn(op: Op): void {
    const { counters } = this;
    this.predictor.update(op);
    counters.branches++;
    if (op.instruction.kind === Kind.branch) counters.conditionalBranches++;
    if (op.isMispredicted) counters.mispredictions++;
  }
}

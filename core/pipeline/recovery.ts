import type { IssueQueue } from '../queues/queue.js';
import type { Fetch } from './fetch.js';
import type { LoadStoreQueue } from './load-store-queue.js';
import { NEVER, type Op, Stage } from './op.js';
import type { Renamer } from './rename.js';
import type { Trace } from './trace.js';
import { type Window, after, before } from './window.js';
import type { Writeback } from './writeback.js';

/** Flushes the wrong path once its branch has executed. Only the branch that left the right path ever causes this. */
export class Recovery {
  dueAt = NEVER;
  private firstWrong = 0;

  constructor(
    private readonly window: Window,
    private readonly fetch: Fetch,
    private readonly renamer: Renamer,
    private readonly queue: IssueQueue,
    private readonly accesses: LoadStoreQueue,
    private readonly writeback: Writeback,
    private readonly trace?: Trace,
  ) {}

  schedule(branch: Op, dueAt: number): void {
    this.firstWrong = after(branch.position);
    this.dueAt = dueAt;
  }

  /** Returns the number of instructions flushed. */
  flush(now: number): number {
    const { window, firstWrong } = this;
    const flushed = (window.tail - firstWrong) | 0;
    if (this.trace)
      for (let position = firstWrong; position !== window.tail; position = after(position))
        this.trace.flushed(window.at(position), now);
    while (window.dispatched !== firstWrong) {
      window.dispatched = before(window.dispatched);
      this.undo(window.at(window.dispatched));
    }
    window.tail = firstWrong;
    this.accesses.flushed(firstWrong);
    this.fetch.redirect(now);
    this.dueAt = NEVER;
    return flushed;
  }

  private undo(op: Op): void {
    if (op.stage === Stage.queued) this.queue.kill(op.entry);
    else if (op.stage === Stage.executing) this.writeback.cancel(op);
    if (op.instruction.bytes !== 0) this.accesses.undo(op);
    this.renamer.undo(op);
  }
}

import { type IssueQueue, Unit } from '../queues/queue.js';
import { type FunctionUnits, UNIT_OF_KIND } from './function-units.js';
import type { LoadStoreQueue } from './load-store-queue.js';
import { Cause } from './op.js';
import type { Recovery } from './recovery.js';
import type { Trace } from './trace.js';
import type { Window } from './window.js';
import type { Writeback } from './writeback.js';

/** Steps the issue queue, and starts whatever it grants. */
export class Issue {
  constructor(
    private readonly window: Window,
    private readonly queue: IssueQueue,
    private readonly units: FunctionUnits,
    private readonly accesses: LoadStoreQueue,
    private readonly writeback: Writeback,
    private readonly recovery: Recovery,
    private readonly trace?: Trace,
  ) {}

  /** Returns the number of instructions issued. */
  step(now: number): number {
    const { queue, units } = this;
    if (now >= units.releaseAt) units.release(now);
    const grants = queue.step(units.free);
    for (let port = 0; port < grants; port++) {
      const op = this.window.ops[queue.granted[port]];
      const { kind } = op.instruction;
      op.tag = queue.grantedTags[port];
      op.cause = Cause.execution;
      this.trace?.issued(op, now);
      if (UNIT_OF_KIND[kind] === Unit.memory) this.accesses.issue(op, now);
      else this.writeback.schedule(op, units.start(kind, now));
      if (op.isMispredicted) this.recovery.schedule(op, now + 1);
    }
    return grants;
  }
}

import { Stall } from './dispatch.js';
import { Cause } from './op.js';

/** What the pipeline counts as it goes. They are doubles when they need to be, so none wraps. */
export class Counters {
  cycles = 0;
  instructions = 0;
  branches = 0;
  conditionalBranches = 0;
  mispredictions = 0;
  wrongPathInstructions = 0;
  issued = 0;
  forwardedLoads = 0;
  systemCalls = 0;
  // Entries in use, summed over cycles.
  issueQueue = 0;
  reorderBuffer = 0;
  loadStoreQueue = 0;
  /** Commit slots, by `Cause`. */
  readonly lostSlots = new Float64Array(Object.keys(Cause).length);
  /** Cycles, by `Stall`. */
  readonly dispatchStalls = new Float64Array(Object.keys(Stall).length);

  reset(): void {
    Object.assign(this, new Counters());
  }
}

/** The classes of function unit. A queue knows them only as numbers, from 0 to 3. */
export const Unit = { alu: 0, multiply: 1, memory: 2, float: 3 } as const;

/** Bits of `waiting`: the sources whose tags have yet to be broadcast. */
export const Source = { a: 1, b: 2, c: 4 } as const;

/** The tag of x0. Nothing waits for it, and an instruction without a result carries it. */
export const NO_TAG = 0;
export const NO_ENTRY = -1;

export interface QueueShape {
  readonly entries: number;
  /** The most dispatches, broadcasts and grants in a cycle. */
  readonly width: number;
  readonly tagBits: number;
  readonly payloadBits: number;
}

/**
 * Wakeup and select. The core tells the queue a cycle's kills, dispatches and broadcasts, in any order, and then
 * steps it once. A new entry catches that cycle's tags and may be granted from the next cycle. A granted or killed
 * entry is free from the next cycle.
 */
export interface IssueQueue {
  readonly shape: QueueShape;
  /** Entries that this cycle's dispatches may still take. */
  readonly room: number;
  readonly occupancy: number;
  /** Whether a step that follows a step without events or grants would change nothing. */
  readonly isSettled: boolean;

  /** The last step's grants, by issue port: their payloads, destination tags and entries. */
  readonly granted: Int32Array;
  readonly grantedTags: Int32Array;
  readonly grantedEntries: Int32Array;
  /**
   * A bit for each entry, 32 to a word, that the last step held back for what a two-source queue cannot see: a third
   * source, or a busy unit. Its complement is a netlist's `mayIssue`.
   */
  readonly withheld: Int32Array;

  /** Returns the entry taken, or `NO_ENTRY`, having changed nothing, if there is no room. */
  dispatch(
    sourceA: number,
    sourceB: number,
    sourceC: number,
    waiting: number,
    destination: number,
    unit: number,
    payload: number,
  ): number;
  /** The tag's consumers may be granted in this cycle. */
  broadcast(tag: number): void;
  /** Flushes an entry that was dispatched in an earlier cycle. */
  kill(entry: number): void;
  /** Ends the cycle, given how many units of each class are free. Returns the number of grants. */
  step(freeUnits: Int32Array): number;
  /** Passes cycles that are like the last one, in which there was no event and no grant. */
  skip(idleCycles: number): void;
}

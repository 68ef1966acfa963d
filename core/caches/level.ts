export const Depth = { l1: 0, l2: 1, memory: 2 } as const;

/** In place of a pc, for an access that trains no prefetcher. */
export const NO_PC = -1;

/**
 * What lies below a cache. Levels hold no data, and have no events: when a request is made, they work out the cycle
 * in which it will be answered.
 */
export interface Level {
  /** The `Depth` from which the last read's line comes. */
  readonly servedBy: number;
  /** The cycle in which the line arrives, for a request that is made in cycle `at`. */
  read(address: number, pc: number, at: number): number;
  writeBack(address: number, at: number): void;
}

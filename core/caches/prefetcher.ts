export interface PrefetchTarget {
  readonly lineBits: number;
  /** Fetches the line unless it is there. Returns false if no miss register is free. */
  prefetch(address: number, at: number): boolean;
}

export interface Prefetcher {
  /** Hears of each access to its cache that a load or store causes, and whether it missed there. */
  observe(address: number, pc: number, isMiss: boolean, at: number): void;
}

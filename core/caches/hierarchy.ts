import type { CoreConfig } from '../config/schema.js';
import { Cache, CacheCounts } from './cache.js';
import { type DataCache, MultiportCache } from './data-cache.js';
import { Depth } from './level.js';
import { MainMemory } from './main-memory.js';
import { StreamPrefetcher } from './stream-prefetcher.js';
import { StridePrefetcher } from './stride-prefetcher.js';

/** Two first-level caches over a shared second level, into which the prefetcher fetches. */
export class Hierarchy {
  readonly memory: MainMemory;
  readonly l2: Cache;
  readonly instructions: Cache;
  readonly data: Cache;
  /** The load-store queue's way to `data`. */
  readonly dataPorts: DataCache;

  constructor({ memory, l2Cache, instructionCache, dataCache, prefetcher }: CoreConfig) {
    this.memory = new MainMemory(memory, l2Cache.lineBytes);
    this.l2 = new Cache(l2Cache, Depth.l2, this.memory);
    // A hit's time is part of the front end's depth.
    this.instructions = new Cache({ ...instructionCache, latency: 0 }, Depth.l1, this.l2);
    this.data = new Cache(dataCache, Depth.l1, this.l2);
    this.dataPorts = new MultiportCache(this.data, dataCache.ports);
    if (prefetcher.kind === 'stride') this.l2.prefetcher = new StridePrefetcher(prefetcher.stride, this.l2);
    if (prefetcher.kind === 'stream') this.l2.prefetcher = new StreamPrefetcher(prefetcher.stream, this.l2);
  }

  /** Lets every miss finish, so that time can start again from 0. */
  settle(): void {
    for (const level of [this.instructions, this.data, this.l2, this.memory]) level.settle();
  }

  resetCounts(): void {
    for (const cache of [this.instructions, this.data, this.l2]) cache.counts = new CacheCounts();
    this.memory.resetCounts();
  }
}

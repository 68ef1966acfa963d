import type { CacheCounts } from '../caches/cache.js';
import type { Hierarchy } from '../caches/hierarchy.js';
import type { Counters } from './counters.js';
import { Stall } from './dispatch.js';
import { Cause } from './op.js';

export interface CacheStatistics {
  /** With those of wrong paths, and without prefetches or write-backs. */
  readonly accesses: number;
  /** Accesses that sent for their line. */
  readonly misses: number;
  readonly missRate: number;
  /** Accesses that found their line on its way, and waited for it. */
  readonly delayedHits: number;
  readonly writeBacks: number;
}

export interface CoreStatistics {
  /** Committed. */
  readonly instructions: number;
  readonly cycles: number;
  readonly ipc: number;
  /** Committed branches and jumps. */
  readonly branches: number;
  readonly conditionalBranches: number;
  /** Committed branches and jumps whose final prediction was wrong. */
  readonly mispredictions: number;
  /** Fetched, and then flushed. */
  readonly wrongPathInstructions: number;
  /** Grants of the issue queue, on either path. */
  readonly issuedInstructions: number;
  readonly forwardedLoads: number;
  readonly systemCalls: number;
  /** Whole cycles that add up to `cycles`: those that commit's slots were used for, and what the rest waited for. */
  readonly breakdown: Readonly<Record<'useful' | keyof typeof Cause, number>>;
  /** Cycles in which dispatch stopped for want of each. */
  readonly dispatchStalls: Readonly<Record<Exclude<keyof typeof Stall, 'none'>, number>>;
  /** Mean entries in use. */
  readonly occupancy: { readonly issueQueue: number; readonly reorderBuffer: number; readonly loadStoreQueue: number };
  readonly instructionCache: CacheStatistics;
  readonly dataCache: CacheStatistics;
  readonly l2Cache: CacheStatistics;
  /** In lines. */
  readonly memory: { readonly reads: number; readonly writes: number };
  /** Lines sent for, and those of them that were later asked for. */
  readonly prefetches: { readonly issued: number; readonly useful: number };
}

const ratio = (part: number, whole: number): number => (whole > 0 ? part / whole : 0);

function cacheStatistics({ accesses, misses, delayedHits, writeBacks }: CacheCounts): CacheStatistics {
  return { accesses, misses, missRate: ratio(misses, accesses), delayedHits, writeBacks };
}

function breakdownOf({ cycles, lostSlots }: Counters, width: number): CoreStatistics['breakdown'] {
  const lost = Object.entries(Cause).map(([name, cause]) => [name, Math.floor(lostSlots[cause] / width)] as const);
  const useful = lost.reduce((rest, [, lostCycles]) => rest - lostCycles, cycles);
  return { useful, ...(Object.fromEntries(lost) as Record<keyof typeof Cause, number>) };
}

export function summarise(counters: Counters, caches: Hierarchy, width: number): CoreStatistics {
  const { instructions, cycles, dispatchStalls } = counters;
  return {
    instructions,
    cycles,
    ipc: ratio(instructions, cycles),
    branches: counters.branches,
    conditionalBranches: counters.conditionalBranches,
    mispredictions: counters.mispredictions,
    wrongPathInstructions: counters.wrongPathInstructions,
    issuedInstructions: counters.issued,
    forwardedLoads: counters.forwardedLoads,
    systemCalls: counters.systemCalls,
    breakdown: breakdownOf(counters, width),
    dispatchStalls: {
      reorderBuffer: dispatchStalls[Stall.reorderBuffer],
      loadStoreQueue: dispatchStalls[Stall.loadStoreQueue],
      registers: dispatchStalls[Stall.registers],
      issueQueue: dispatchStalls[Stall.issueQueue],
    },
    occupancy: {
      issueQueue: ratio(counters.issueQueue, cycles),
      reorderBuffer: ratio(counters.reorderBuffer, cycles),
      loadStoreQueue: ratio(counters.loadStoreQueue, cycles),
    },
    instructionCache: cacheStatistics(caches.instructions.counts),
    dataCache: cacheStatistics(caches.data.counts),
    l2Cache: cacheStatistics(caches.l2.counts),
    memory: { reads: caches.memory.reads, writes: caches.memory.writes },
    prefetches: { issued: caches.l2.counts.prefetches, useful: caches.l2.counts.usefulPrefetches },
  };
}

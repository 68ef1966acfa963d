import { type Level, NO_PC } from './level.js';
import { LruTable, MISSING } from './lru-table.js';
import { MissRegisters } from './miss-registers.js';
import type { PrefetchTarget, Prefetcher } from './prefetcher.js';

const DIRTY = 1;
/** Brought in by a prefetch, and not asked for since. */
const UNASKED = 2;
const ADDRESS_LIMIT = 2 ** 31;

export interface CacheShape {
  readonly kilobytes: number;
  readonly ways: number;
  readonly lineBytes: number;
  readonly latency: number;
  readonly missRegisters: number;
  readonly perfect: boolean;
}

export class CacheCounts {
  accesses = 0;
  misses = 0;
  delayedHits = 0;
  writeBacks = 0;
  prefetches = 0;
  usefulPrefetches = 0;
}

/** A non-blocking, write-back cache. A miss takes its line's place at once, and notes when the data will be there. */
export class Cache implements Level, PrefetchTarget {
  counts = new CacheCounts();
  declare servedBy: number;
  prefetcher: Prefetcher | undefined = undefined;
  declare readonly lineBits: number;
  declare readonly missRegisters: MissRegisters;

  declare private readonly latency: number;
  declare private readonly isPerfect: boolean;
  declare private readonly lines: LruTable;
  declare private readonly arrivesAt: Float64Array;
  declare private readonly comesFrom: Uint8Array;
  declare private readonly flags: Uint8Array;

  constructor(
    shape: CacheShape,
    private readonly depth: number,
    private readonly below: Level,
  ) {
    const lines = (shape.kilobytes * 1024) / shape.lineBytes;
    this.servedBy = depth;
    this.lineBits = 31 - Math.clz32(shape.lineBytes);
    this.missRegisters = new MissRegisters(shape.missRegisters);
    this.latency = shape.latency;
    this.isPerfect = shape.perfect;
    this.lines = new LruTable(lines, shape.ways);
    this.arrivesAt = new Float64Array(lines);
    this.comesFrom = new Uint8Array(lines);
    this.flags = new Uint8Array(lines);
  }

  /** Whether an access would need no miss register. */
  holds(address: number): boolean {
    return this.isPerfect || this.lines.find(address >> this.lineBits) !== MISSING;
  }

  read(address: number, pc: number, at: number): number {
    return this.access(address, pc, at, false);
  }

  /** The cycle in which the data is at hand. A miss that finds no free miss register waits for one. */
  access(address: number, pc: number, at: number, isWrite: boolean): number {
    const { counts } = this;
    let readyAt = at + this.latency;
    counts.accesses++;
    this.servedBy = this.depth;
    if (this.isPerfect) return readyAt;

    let slot = this.lines.use(address >> this.lineBits);
    const isMiss = slot === MISSING;
    if (isMiss) {
      counts.misses++;
      slot = this.fill(address, pc, at);
    }
    if (this.arrivesAt[slot] > readyAt) {
      if (!isMiss) counts.delayedHits++;
      readyAt = this.arrivesAt[slot];
      this.servedBy = this.comesFrom[slot];
    }
    if (isWrite) this.flags[slot] |= DIRTY;
    if (this.prefetcher !== undefined) {
      if (this.flags[slot] & UNASKED) counts.usefulPrefetches++;
      this.flags[slot] &= ~UNASKED;
      if (pc !== NO_PC) this.prefetcher.observe(address, pc, isMiss, at);
    }
    return readyAt;
  }

  /** A line that is not here goes on down. */
  writeBack(address: number, at: number): void {
    if (this.isPerfect) return;
    const slot = this.lines.find(address >> this.lineBits);
    if (slot === MISSING) this.below.writeBack(address, at + this.latency);
    else this.flags[slot] |= DIRTY;
  }

  prefetch(address: number, at: number): boolean {
    if (address < 0 || address >= ADDRESS_LIMIT || this.holds(address)) return true;
    if (this.missRegisters.freeAt > at) return false;
    this.counts.prefetches++;
    this.flags[this.fill(address, NO_PC, at)] = UNASKED;
    return true;
  }

  /** Lets every miss finish, so that time can start again from 0. */
  settle(): void {
    this.arrivesAt.fill(0);
    this.missRegisters.clear();
  }

  private fill(address: number, pc: number, at: number): number {
    const { lines, below } = this;
    const askedAt = Math.max(at, this.missRegisters.freeAt) + this.latency;
    const arrivesAt = below.read(address, pc, askedAt);
    this.missRegisters.holdUntil(arrivesAt);
    const slot = lines.insert(address >> this.lineBits);
    this.arrivesAt[slot] = arrivesAt;
    this.comesFrom[slot] = below.servedBy;
    if (this.flags[slot] & DIRTY) {
      this.counts.writeBacks++;
      below.writeBack(lines.evicted << this.lineBits, askedAt);
    }
    this.flags[slot] = 0;
    return slot;
  }
}

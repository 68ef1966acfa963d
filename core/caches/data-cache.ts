import type { Cache } from './cache.js';

/** Answers in place of a cycle. `busy`: ask again in the next cycle. `full`: ask again at `retryAt`. */
export const Refusal = { busy: -1, full: -2 } as const;

export interface DataCache {
  /** The `Depth` from which the last accepted access gets its data. */
  readonly servedBy: number;
  /** The first cycle in which a miss would be accepted. */
  readonly retryAt: number;
  /** The cycle in which the data is at hand, or a `Refusal`, which changes nothing. `at` never goes back. */
  access(address: number, bytes: number, pc: number, at: number, isWrite: boolean): number;
}

/** An ideal multiport cache: any `ports` accesses in a cycle, whatever their addresses. */
export class MultiportCache implements DataCache {
  servedBy = 0;
  private cycle = -1;
  private portsUsed = 0;

  constructor(
    private readonly cache: Cache,
    private readonly ports: number,
  ) {}

  get retryAt(): number {
    return this.cache.missRegisters.freeAt;
  }

  access(address: number, bytes: number, pc: number, at: number, isWrite: boolean): number {
    const { cache } = this;
    if (at !== this.cycle) {
      this.cycle = at;
      this.portsUsed = 0;
    }
    if (this.portsUsed === this.ports) return Refusal.busy;
    if (this.retryAt > at && !cache.holds(address)) return Refusal.full;
    this.portsUsed++;
    const readyAt = cache.access(address, pc, at, isWrite);
    this.servedBy = cache.servedBy;

    const last = address + bytes - 1;
    if (last >> cache.lineBits === address >> cache.lineBits) return readyAt;
    // The second line is never refused, or two such accesses could evict each other's first line for ever.
    const restReadyAt = cache.access(last, pc, at, isWrite);
    this.servedBy = Math.max(this.servedBy, cache.servedBy);
    return Math.max(readyAt, restReadyAt);
  }
}

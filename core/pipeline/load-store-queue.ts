import { type DataCache, Refusal } from '../caches/data-cache.js';
import type { CoreConfig } from '../config/schema.js';
import { Kind } from '../isa/instruction.js';
import { AccessOrder } from './access-order.js';
import type { Counters } from './counters.js';
import { Cause, type Op, Overlap, Stage, ifAfter } from './op.js';
import type { Renamer } from './rename.js';
import { FIRST_POSITION, type Window, after, isOlder } from './window.js';
import type { Writeback } from './writeback.js';

/** By the depth from which a load is served. */
const WAITS_FOR = [Cause.dataCache, Cause.l2Cache, Cause.memory];

const Attempt = { started: 0, blocked: 1, needsMissRegister: 2 } as const;

/** Window slots, in the order of their arrival. */
class SlotList {
  count = 0;
  declare readonly slots: Int32Array;

  constructor(most: number) {
    this.slots = new Int32Array(most);
  }

  push(slot: number): void {
    this.slots[this.count++] = slot;
  }

  dropFirst(count: number): void {
    this.slots.copyWithin(0, count, this.count);
    this.count -= count;
  }

  dropFrom(position: number, window: Window): void {
    const { count, slots } = this;
    this.count = 0;
    for (let index = 0; index < count; index++)
      if (isOlder(window.ops[slots[index]].position, position)) this.push(slots[index]);
  }
}

/**
 * Holds each load from its issue until it can take its data from a store or from the cache, and writes each store as
 * it commits. An access that is started in one cycle reaches the cache in the next, its address having taken one.
 */
export class LoadStoreQueue {
  declare private readonly order: AccessOrder;
  /** Every store before this position has its address. */
  private known = FIRST_POSITION;
  /** Tried in every cycle. */
  declare private readonly waiting: SlotList;
  /** Misses, tried in turn as miss registers fall free. */
  declare private readonly refused: SlotList;
  declare private readonly entries: number;
  declare private readonly isConservative: boolean;
  declare private readonly hitLatency: number;

  constructor(
    config: CoreConfig,
    private readonly window: Window,
    private readonly renamer: Renamer,
    private readonly cache: DataCache,
    private readonly writeback: Writeback,
    private readonly counters: Counters,
  ) {
    this.entries = config.loadStoreQueue.entries;
    this.isConservative = config.loadStoreQueue.ordering === 'conservative';
    this.hitLatency = config.dataCache.latency;
    this.order = new AccessOrder(this.entries, window);
    this.waiting = new SlotList(this.entries);
    this.refused = new SlotList(this.entries);
  }

  get occupancy(): number {
    return this.order.count;
  }

  get isFull(): boolean {
    return this.order.count === this.entries;
  }

  add(op: Op): void {
    this.order.push(op);
  }

  issue(op: Op, now: number): void {
    const { kind } = op.instruction;
    if (kind === Kind.store) {
      this.writeback.schedule(op, now + 1);
      return;
    }
    op.cause = Cause.dataCache;
    if (this.isConservative && !isOlder(op.accessPosition, this.known)) op.stage = Stage.unordered;
    else this.wait(op);
  }

  /** Returns whether any access was started. */
  step(now: number): boolean {
    if (this.isConservative) this.passKnownStores();
    const hasRetried = this.refused.count > 0 && this.retryRefused(now);
    return (this.waiting.count > 0 && this.tryWaiting(now)) || hasRetried;
  }

  /** Returns false if it is a store that the cache cannot take yet. */
  commit(op: Op, now: number): boolean {
    const { kind, pc } = op.instruction;
    if (kind === Kind.store) {
      const answer = this.cache.access(op.address, op.bytes, pc, now + 1, true);
      if (answer < 0) {
        op.cause = answer === Refusal.full ? Cause.missRegisters : Cause.dataCache;
        return false;
      }
    }
    this.order.dropOldest(op);
    return true;
  }

  /** For the youngest access. `flushed` must follow the last of them. */
  undo(op: Op): void {
    this.order.dropYoungest(op);
  }

  flushed(firstPosition: number): void {
    if (isOlder(this.order.tail, this.known)) this.known = this.order.tail;
    this.waiting.dropFrom(firstPosition, this.window);
    this.refused.dropFrom(firstPosition, this.window);
  }

  nextEvent(now: number): number {
    return ifAfter(now, this.cache.retryAt - 1);
  }

  private wait(op: Op): void {
    op.stage = Stage.accessing;
    this.waiting.push(op.slot);
  }

  private passKnownStores(): void {
    const { order } = this;
    for (; this.known !== order.tail; this.known = after(this.known)) {
      const op = order.at(this.known);
      if (op.stage === Stage.unordered) this.wait(op);
      else if (op.stage === Stage.queued && op.instruction.kind !== Kind.load) return;
    }
  }

  private retryRefused(now: number): boolean {
    const { refused } = this;
    let started = 0;
    while (started < refused.count && this.attempt(this.window.ops[refused.slots[started]], now) === Attempt.started)
      started++;
    if (started > 0) refused.dropFirst(started);
    return started > 0;
  }

  private tryWaiting(now: number): boolean {
    const { waiting } = this;
    const { slots, count } = waiting;
    waiting.count = 0;
    for (let index = 0; index < count; index++) {
      const attempt = this.attempt(this.window.ops[slots[index]], now);
      if (attempt === Attempt.blocked) waiting.push(slots[index]);
      else if (attempt === Attempt.needsMissRegister) this.refused.push(slots[index]);
    }
    return waiting.count < count;
  }

  private attempt(op: Op, now: number): number {
    const { window, cache } = this;
    const { kind, pc } = op.instruction;
    if (kind === Kind.atomic && op.position !== window.head) return Attempt.blocked;
    let readyAt = now + 1 + this.hitLatency;
    if (op.overlap !== Overlap.none && !isOlder(op.store, window.head)) {
      const store = window.at(op.store);
      const hasData = store.stage === Stage.done && this.renamer.isPending[store.dataTag] === 0;
      if (op.overlap === Overlap.partial || !hasData) return Attempt.blocked;
      this.counters.forwardedLoads++;
    } else if (op.bytes !== 0) {
      readyAt = cache.access(op.address, op.bytes, pc, now + 1, kind === Kind.atomic);
      if (readyAt === Refusal.busy) return Attempt.blocked;
      op.cause = readyAt === Refusal.full ? Cause.missRegisters : WAITS_FOR[cache.servedBy];
      if (readyAt === Refusal.full) return Attempt.needsMissRegister;
    }
    this.writeback.schedule(op, readyAt);
    return Attempt.started;
  }
}

import { Hierarchy } from '../caches/hierarchy.js';
import type { CoreConfig } from '../config/schema.js';
import type { GuestProcess } from '../linux/process.js';
import { createPredictor } from '../predictors/create.js';
import type { IssueQueue, QueueShape } from '../queues/queue.js';
import { RandomQueue } from '../queues/random-queue.js';
import { ShiftQueue } from '../queues/shift-queue.js';
import { Commit } from './commit.js';
import { Counters } from './counters.js';
import { Dispatch } from './dispatch.js';
import { Fetch, frontEndDepth } from './fetch.js';
import { FunctionUnits } from './function-units.js';
import { Issue } from './issue.js';
import { LoadStoreQueue } from './load-store-queue.js';
import { NEVER, ifAfter } from './op.js';
import { Recovery } from './recovery.js';
import { Renamer } from './rename.js';
import { type CoreStatistics, summarise } from './statistics.js';
import { Trace } from './trace.js';
import { Warmer } from './warm.js';
import { Window, bitsFor } from './window.js';
import { Writeback } from './writeback.js';

export type { CacheStatistics, CoreStatistics } from './statistics.js';

const QUEUES = { random: RandomQueue, shift: ShiftQueue };

export interface CoreOptions {
  /** Puts something else, such as gates, in the behavioural queue's place. */
  wrapQueue?(queue: IssueQueue): IssueQueue;
  /** Takes the pipeline trace, in the Kanata format, a piece at a time. */
  trace?(text: string): void;
}

/** How much further to run. */
export interface RunLimits {
  readonly instructions?: number;
  readonly cycles?: number;
}

/** A tag names a physical register, and the payload names a slot of the window. */
export function queueShape(config: CoreConfig): QueueShape {
  const { width, issueQueue, registers, reorderBuffer } = config;
  return {
    entries: issueQueue.entries,
    width,
    tagBits: bitsFor(registers.integer + registers.float),
    payloadBits: bitsFor(reorderBuffer.entries + width * frontEndDepth(config)),
  };
}

/** An out-of-order core, cycle by cycle. While it runs, the process's hart is ahead of commit and is the core's alone. */
export class Core {
  /** The cycle that comes next. */
  private now = 0;
  declare private readonly width: number;
  private readonly counters = new Counters();
  declare private readonly caches: Hierarchy;
  declare private readonly window: Window;
  declare private readonly queue: IssueQueue;
  declare private readonly units: FunctionUnits;
  declare private readonly accesses: LoadStoreQueue;
  declare private readonly fetch: Fetch;
  declare private readonly dispatch: Dispatch;
  declare private readonly issue: Issue;
  declare private readonly writeback: Writeback;
  declare private readonly recovery: Recovery;
  declare private readonly commit: Commit;
  declare private readonly warmer: Warmer;
  declare private readonly trace?: Trace;

  constructor(
    private readonly process: GuestProcess,
    config: CoreConfig,
    options: CoreOptions = {},
  ) {
    const { hart } = process;
    const { counters } = this;
    const shape = queueShape(config);
    const renamer = new Renamer(config.registers);
    const behaviour = new QUEUES[config.issueQueue.order](shape);
    const queue = (this.queue = options.wrapQueue?.(behaviour) ?? behaviour);
    const window = (this.window = new Window(shape.payloadBits, hart.fetch(hart.pc)));
    const trace = (this.trace = options.trace && new Trace(options.trace, window.ops.length, renamer));
    const caches = (this.caches = new Hierarchy(config));
    const predictor = createPredictor(config);
    const writeback = (this.writeback = new Writeback(config.width, window, renamer, queue, trace));
    const accesses = new LoadStoreQueue(config, window, renamer, caches.dataPorts, writeback, counters);
    this.width = config.width;
    this.accesses = accesses;
    this.units = new FunctionUnits(config);
    this.fetch = new Fetch(config, hart, window, predictor, caches.instructions, trace);
    this.dispatch = new Dispatch(config, window, renamer, queue, accesses, trace);
    this.recovery = new Recovery(window, this.fetch, renamer, queue, accesses, writeback, trace);
    this.issue = new Issue(window, queue, this.units, accesses, writeback, this.recovery, trace);
    this.commit = new Commit(process, window, this.fetch, renamer, accesses, predictor, counters, trace);
    this.warmer = new Warmer(process, caches, predictor);
  }

  get isFinished(): boolean {
    return this.process.exitCode !== undefined;
  }

  /** Before the first `run`: executes instructions without timing them, and trains the caches and the predictor. */
  warm(instructions: number): void {
    if (this.now > 0) throw new Error('a core can be warmed only before it runs');
    this.warmer.run(instructions);
  }

  /** Runs until the program exits or a limit is reached. Any slicing of a run gives the same result. */
  run({ instructions = Infinity, cycles = Infinity }: RunLimits = {}): void {
    const { commit, width } = this;
    const end = this.now + cycles;
    let left = instructions;
    if (this.now === 0) this.caches.settle();
    try {
      if (commit.openSlots > 0) left -= commit.step(this.now - 1, commit.openSlots, left);
      while (left > 0 && this.now < end && !this.isFinished) {
        const now = this.now++;
        const wasBusy = this.advance(now);
        this.count(1);
        // Commit comes last, so that a limit can stop it part-way and the next call can finish it.
        const committed = commit.step(now, width, Math.min(left, width + 1));
        left -= committed;
        if (!wasBusy && committed === 0) this.skipIdle(now, end);
      }
    } finally {
      this.trace?.drain();
    }
  }

  /** Counts from here on. What is in the pipeline, the caches and the predictor stays. */
  resetStatistics(): void {
    this.counters.reset();
    this.caches.resetCounts();
  }

  statistics(): CoreStatistics {
    return summarise(this.counters, this.caches, this.width);
  }

  /** One cycle of every stage but commit. Returns whether anything happened. */
  private advance(now: number): boolean {
    if (now === this.recovery.dueAt) this.counters.wrongPathInstructions += this.recovery.flush(now);
    // Dispatch reads the ready bits before this cycle's broadcasts, which the queue itself must catch.
    const hasDispatched = this.dispatch.step(now);
    const hasBroadcast = this.writeback.step(now);
    const issued = this.issue.step(now);
    const hasAccessed = this.accesses.step(now);
    // A recovery counts too, since fetch starts again in its cycle.
    const hasFetched = this.fetch.step(now);
    this.counters.issued += issued;
    return hasDispatched || hasBroadcast || issued > 0 || hasAccessed || hasFetched;
  }

  private count(cycles: number): void {
    const { counters } = this;
    counters.cycles += cycles;
    counters.issueQueue += cycles * this.queue.occupancy;
    counters.reorderBuffer += cycles * this.window.inReorderBuffer;
    counters.loadStoreQueue += cycles * this.accesses.occupancy;
    counters.dispatchStalls[this.dispatch.stall] += cycles;
  }

  /** Nothing happened in cycle `now`, so every cycle is the same as it until one of the stages' timers runs out. */
  private skipIdle(now: number, end: number): void {
    if (!this.queue.isSettled) return;
    const next = Math.min(
      ifAfter(now, this.fetch.resumeAt),
      this.dispatch.nextEvent(now),
      this.units.releaseAt,
      this.writeback.nextEvent(now),
      this.accesses.nextEvent(now),
      this.commit.nextEvent(now),
    );
    if (next === NEVER) {
      const { pc } = this.window.at(this.window.head).instruction;
      throw new Error(`the core is deadlocked in cycle ${now}, at ${this.process.describe(pc)}`);
    }
    const idle = Math.min(next, end) - this.now;
    if (idle <= 0) return;
    this.now += idle;
    this.queue.skip(idle);
    this.count(idle);
    this.counters.lostSlots[this.commit.cause] += idle * this.width;
  }
}

import type { Cache } from '../caches/cache.js';
import { NO_PC } from '../caches/level.js';
import type { CoreConfig } from '../config/schema.js';
import { type Hart, Outcome } from '../isa/hart.js';
import { type Instruction, Kind, isBranch } from '../isa/instruction.js';
import type { Predictor } from '../predictors/predictor.js';
import { Cause, NEVER, type Op, Stage } from './op.js';
import type { Trace } from './trace.js';
import type { Window } from './window.js';

/** Cycles from fetch to dispatch. With the cycle in which a branch issues, they make up the misprediction penalty. */
export const frontEndDepth = (config: CoreConfig): number => config.predictor.penalty - 1;

/**
 * Fetches up to `width` instructions a cycle, as far as the first that is predicted taken. Each is executed here and
 * now, so the later stages know its address and outcome, and model only time. After a wrong prediction the hart
 * follows the predicted path from a checkpoint.
 */
export class Fetch {
  resumeAt = 0;
  /** Why the next instruction is not here yet. */
  cause: number = Cause.fetch;
  private isOnWrongPath = false;
  /** The end of the line that fetch is in, or -1 after a jump. */
  private lastByte = -1;
  declare private readonly width: number;
  declare private readonly depth: number;

  constructor(
    config: CoreConfig,
    private readonly hart: Hart,
    private readonly window: Window,
    private readonly predictor: Predictor,
    private readonly cache: Cache,
    private readonly trace?: Trace,
  ) {
    this.width = config.width;
    this.depth = frontEndDepth(config);
  }

  /** Returns whether anything happened. */
  step(now: number): boolean {
    if (now < this.resumeAt) return false;
    const room = Math.min(this.width, this.width * this.depth - this.window.inFrontEnd);
    for (let lane = 0; lane < room; lane++) if (!this.fetchOne(now)) break;
    return room > 0;
  }

  /** Leaves the wrong path. */
  redirect(now: number): void {
    this.hart.rollBack();
    this.predictor.recover();
    this.isOnWrongPath = false;
    this.restart(now, Cause.misprediction);
  }

  /** Goes on from the hart's pc, wherever that now is. */
  restart(cycle: number, cause: number): void {
    this.lastByte = -1;
    this.stall(cycle, cause);
  }

  private stall(until: number, cause: number): void {
    this.resumeAt = until;
    this.cause = cause;
  }

  /** Returns whether another may follow in this cycle. */
  private fetchOne(now: number): boolean {
    const { hart } = this;
    const instruction = hart.fetch(hart.pc);
    if (instruction.pc + instruction.length - 1 > this.lastByte && !this.readLines(instruction, now)) return false;

    let outcome = hart.execute(instruction);
    let { bytes } = instruction;
    if (outcome !== Outcome.done && this.isOnWrongPath) {
      if (bytes === 0) {
        this.resumeAt = NEVER;
        return false;
      }
      // A wild access on a wrong path goes down the pipeline and touches nothing.
      outcome = Outcome.done;
      bytes = 0;
      hart.pc += instruction.length;
    }

    const op = this.window.push();
    op.instruction = instruction;
    op.stage = Stage.fetched;
    op.outcome = outcome;
    op.dueAt = now + this.depth;
    op.address = hart.address;
    op.bytes = bytes;
    op.isMispredicted = op.isBranch = false;
    op.cause = this.cause;
    this.cause = Cause.fetch;
    this.trace?.fetched(op, now);
    if (outcome !== Outcome.done) {
      this.stall(NEVER, Cause.systemCall);
      return false;
    }
    return !isBranch(instruction.kind) || this.predict(op, now);
  }

  /** Returns whether fetch goes straight on. */
  private predict(op: Op, now: number): boolean {
    const { hart, predictor } = this;
    op.isBranch = true;
    op.nextPc = hart.pc;
    const guess = predictor.predict(op);
    if (guess !== op.nextPc && !this.isOnWrongPath) {
      this.isOnWrongPath = op.isMispredicted = true;
      predictor.checkpoint(op);
      hart.speculate();
    }
    hart.pc = guess;
    if (guess === op.instruction.pc + op.instruction.length) return true;
    this.resumeAt = now + 1 + predictor.bubbles;
    this.lastByte = -1;
    return false;
  }

  /** Reads the one or two lines that hold the instruction. Returns whether they are here in this cycle. */
  private readLines({ pc, length, kind }: Instruction, now: number): boolean {
    if (kind === Kind.illegal) return true;
    const { cache } = this;
    const inLine = (1 << cache.lineBits) - 1;
    let readyAt = now;
    for (let byte = Math.max(pc, this.lastByte + 1); byte < pc + length; byte = this.lastByte + 1) {
      readyAt = Math.max(readyAt, cache.read(byte, NO_PC, now));
      this.lastByte = byte | inLine;
    }
    if (readyAt > now) this.stall(readyAt, Cause.instructionCache);
    return readyAt === now;
  }
}

import type { Instruction } from '../isa/instruction.js';
import { Outcome } from '../isa/outcome.js';
import type { Branch } from '../predictors/predictor.js';

export const NEVER = Infinity;

/** `cycle`, if it lies ahead. */
export const ifAfter = (now: number, cycle: number): number => (cycle > now ? cycle : NEVER);

export const Stage = {
  fetched: 0,
  /** In the issue queue. */
  queued: 1,
  /** A load that waits for the addresses of older stores. */
  unordered: 2,
  /** A load or atomic that waits for one store, or for the cache. */
  accessing: 3,
  /** Its result is due in a known cycle. */
  executing: 4,
  done: 5,
} as const;

/** What a commit slot that goes unused is blamed on. */
export const Cause = {
  execution: 0,
  dataCache: 1,
  l2Cache: 2,
  memory: 3,
  missRegisters: 4,
  misprediction: 5,
  instructionCache: 6,
  fetch: 7,
  systemCall: 8,
} as const;

/** How a load's bytes lie in those of the youngest older store that has any of them. */
export const Overlap = { none: 0, covered: 1, partial: 2 } as const;

/** An instruction in flight. There is one for each slot of the window, used over and over. */
export class Op implements Branch {
  /** Its place in the order of fetch. */
  position = 0;
  stage: number = Stage.fetched;
  /** Why commit waits, for as long as this is the oldest. */
  cause: number = Cause.fetch;
  /** Unless `done`, it is a system call or a fault, which is dealt with at commit. */
  outcome: Outcome = Outcome.done;
  /** The cycle in which it may leave its stage: be dispatched, broadcast its result, or commit. */
  dueAt = 0;

  tag = 0;
  /** The tag that its destination had before. */
  oldTag = 0;
  entry = 0;

  isBranch = false;
  isMispredicted = false;
  nextPc = 0;
  history = 0;
  note = 0;

  address = 0;
  /** 0 for an access that faults on a wrong path. */
  bytes = 0;
  /** Its place in the order of loads and stores. */
  accessPosition = 0;
  /** Of the register that a store writes to memory. */
  dataTag = 0;
  overlap: number = Overlap.none;
  /** The position of the store that it overlaps. */
  store = 0;
  // With `declare`, a field never holds undefined, so the engine need not check it. All the hot classes do this.
  declare readonly slot: number;
  declare instruction: Instruction;

  constructor(slot: number, instruction: Instruction) {
    this.slot = slot;
    this.instruction = instruction;
  }
}

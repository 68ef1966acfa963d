import { enlarged } from '../../../netlist/typed-arrays.js';

/**
 * Every unknown, truth value or time, has two sides: `2 * variable` for itself and the next for its negative. All that
 * is ever known is a lower bound on a side. A literal `(side, at)` says that the bound has reached `at`, and its
 * opposite is `(side ^ 1, -at)`. A truth value is decided at 0.
 */
export type Side = number;

/** Whole numbers, in 32 bits where they fit. */
export type Numbers = Int32Array | Float64Array;
export type NumbersType = new (length: number) => Numbers;

export const NO_ENTRY = -1;
/** The reason for a decision. A clause's reason is its place, from 0 up; lower ones belong to the timing rules. */
export const DECIDED = -1;

/** The bounds, and each step by which they got there. */
export class Trail {
  variables = 0;
  readonly bounds: Numbers;
  size = 0;
  /** How many entries have had their consequences drawn. */
  propagated = 0;
  /** The last entry contradicts an earlier one. */
  hasConflict = false;
  level = 0;
  readonly levelStarts: number[] = [];

  sides: Int32Array = new Int32Array(1024);
  reasons: Int32Array = new Int32Array(1024);
  levels: Int32Array = new Int32Array(1024);
  /** The side's bound before and after each entry. */
  before: Numbers;
  after: Numbers;
  private previous: Int32Array = new Int32Array(1024);
  private readonly latest: Int32Array;

  constructor(
    readonly capacity: number,
    readonly Numbers: NumbersType,
  ) {
    this.bounds = new Numbers(2 * capacity);
    this.latest = new Int32Array(2 * capacity);
    this.before = new Numbers(1024);
    this.after = new Numbers(1024);
  }

  /** Returns the new variable's first side. */
  addVariable(bound: number, oppositeBound: number): Side {
    if (this.variables === this.capacity) throw new Error('the timing solver has no room for another variable');
    const side = 2 * this.variables++;
    this.bounds[side] = bound;
    this.bounds[side + 1] = oppositeBound;
    this.latest[side] = this.latest[side + 1] = NO_ENTRY;
    return side;
  }

  /** `at` must be above the side's bound. */
  raise(side: Side, at: number, reason: number): void {
    if (this.size === this.sides.length) this.grow();
    const { bounds } = this;
    const entry = this.size++;
    this.sides[entry] = side;
    this.reasons[entry] = reason;
    this.levels[entry] = this.level;
    this.before[entry] = bounds[side];
    this.after[entry] = bounds[side] = at;
    this.previous[entry] = this.latest[side];
    this.latest[side] = entry;
    if (bounds[side ^ 1] + at >= 0) this.hasConflict = true;
  }

  decide(side: Side, at: number): void {
    this.levelStarts[this.level++] = this.size;
    if (this.bounds[side] < at) this.raise(side, at, DECIDED);
  }

  /** The entry that made a true literal so, or NO_ENTRY if it holds whatever is decided. */
  entryOf(side: Side, at: number): number {
    let entry = this.latest[side];
    while (entry !== NO_ENTRY && this.before[entry] >= at) entry = this.previous[entry];
    return entry === NO_ENTRY || this.levels[entry] === 0 ? NO_ENTRY : entry;
  }

  boundBefore(side: Side, entry: number): number {
    let bound = this.bounds[side];
    for (let later = this.latest[side]; later >= entry; later = this.previous[later]) bound = this.before[later];
    return bound;
  }

  /** Takes back every decision after the first `level`. */
  backtrack(level: number): void {
    if (level >= this.level) return;
    const { bounds, latest, sides, before, previous } = this;
    const size = this.levelStarts[level];
    for (let entry = this.size - 1; entry >= size; entry--) {
      bounds[sides[entry]] = before[entry];
      latest[sides[entry]] = previous[entry];
    }
    this.size = this.propagated = size;
    this.level = level;
    this.hasConflict = false;
  }

  private grow(): void {
    this.sides = enlarged(this.sides, 2 * this.size);
    this.reasons = enlarged(this.reasons, 2 * this.size);
    this.levels = enlarged(this.levels, 2 * this.size);
    this.before = enlarged(this.before, 2 * this.size);
    this.after = enlarged(this.after, 2 * this.size);
    this.previous = enlarged(this.previous, 2 * this.size);
  }
}

import { DECIDED, NO_ENTRY, type Numbers, type Side, type Trail } from './trail.js';

const DEEPEST_REDUNDANCY = 30;

/** What conflict analysis needs of the solver. */
export interface Reasons {
  /** Writes literals that were true before an entry, and bring its side to `at`, from `end` on. Returns the new end. */
  explain(entry: number, at: number, causes: number[], end: number): number;
  /** The literal takes part in the conflict. */
  involve(entry: number, at: number): void;
}

export interface Lesson {
  /** A clause whose first literal follows at `level`, and whose second fails there. */
  readonly literals: number[];
  readonly level: number;
  /** How many decision levels it spans. */
  readonly glue: number;
}

/** Turns a conflict into a clause at the first unique implication point, asking of each bound only as much as it must. */
export class Learner {
  private stamp = 0;
  /** By entry: `stamp` if it is needed, or one or two more if it was found to follow from the needed or not to. */
  private marks = new Int32Array(0);
  private needs: Numbers = new Int32Array(0);
  private levelMarks = new Int32Array(0);
  private readonly sideMarks: Int32Array;
  private readonly causes: number[] = [];
  /** The needed entries below `level`, and how many there are at it. */
  private earlier: number[] = [];
  private open = 0;
  private level = 0;

  constructor(
    private readonly trail: Trail,
    private readonly reasons: Reasons,
  ) {
    this.sideMarks = new Int32Array(2 * trail.capacity);
  }

  /** Undefined if the conflict follows from no decision. */
  analyse(): Lesson | undefined {
    const { trail } = this;
    this.begin();
    let entry = trail.size - 1;
    const side = trail.sides[entry];
    const at = 0 - trail.bounds[side ^ 1];
    this.need(side ^ 1, 0 - at);
    this.resolve(entry, at);
    for (;;) {
      if (this.open === 0 && !this.dropLevel()) return undefined;
      do entry--;
      while (this.marks[entry] !== this.stamp);
      if (--this.open === 0) return this.lessonAt(entry);
      this.marks[entry] = 0;
      this.resolve(entry, this.needs[entry]);
    }
  }

  private begin(): void {
    const { trail } = this;
    if (this.marks.length < trail.sides.length) {
      this.marks = new Int32Array(trail.sides.length);
      this.needs = new trail.Numbers(trail.sides.length);
      this.levelMarks = new Int32Array(trail.sides.length + 2);
    }
    this.stamp += 3;
    this.earlier = [];
    this.open = 0;
    this.level = trail.level;
  }

  private resolve(entry: number, at: number): void {
    const { causes } = this;
    const end = this.reasons.explain(entry, at, causes, 0);
    for (let index = 0; index < end; index += 2) this.need(causes[index], causes[index + 1]);
  }

  private need(side: Side, at: number): void {
    const entry = this.trail.entryOf(side, at);
    if (entry === NO_ENTRY) return;
    if (this.marks[entry] === this.stamp) {
      if (at > this.needs[entry]) this.needs[entry] = at;
      return;
    }
    this.marks[entry] = this.stamp;
    this.needs[entry] = at;
    this.reasons.involve(entry, at);
    if (this.trail.levels[entry] === this.level) this.open++;
    else this.earlier.push(entry);
  }

  /** Asking less of a bound can show that the conflict was there at an earlier level. */
  private dropLevel(): boolean {
    const { levels } = this.trail;
    const needed = this.earlier;
    this.level = needed.reduce((most, entry) => Math.max(most, levels[entry]), 0);
    this.earlier = needed.filter((entry) => levels[entry] < this.level);
    this.open = needed.length - this.earlier.length;
    return this.open > 0;
  }

  private lessonAt(pivot: number): Lesson {
    const { stamp, needs, levelMarks, sideMarks } = this;
    const { sides, levels } = this.trail;
    // Latest first, so that of two bounds on one side the stronger is kept.
    const earlier = Int32Array.from(this.earlier).sort();
    for (let index = 0; index < earlier.length; index++) levelMarks[levels[earlier[index]]] = stamp;
    const literals = [sides[pivot] ^ 1, 0 - needs[pivot]];
    sideMarks[sides[pivot]] = stamp;
    let level = 0;
    let glue = 1;
    for (let index = earlier.length - 1, last = 0; index >= 0; index--) {
      const entry = earlier[index];
      if (sideMarks[sides[entry]] === stamp || this.followsFromNeeded(entry, needs[entry], 0, 0)) continue;
      sideMarks[sides[entry]] = stamp;
      literals.push(sides[entry] ^ 1, 0 - needs[entry]);
      if (levels[entry] !== last) glue++;
      last = levels[entry];
      level ||= last;
    }
    return { literals, level, glue };
  }

  private followsFromNeeded(entry: number, at: number, start: number, depth: number): boolean {
    const { trail, causes, marks, needs, stamp } = this;
    if (trail.reasons[entry] === DECIDED || depth > DEEPEST_REDUNDANCY) return false;
    const end = this.reasons.explain(entry, at, causes, start);
    for (let index = start; index < end; index += 2) {
      const wanted = causes[index + 1];
      const cause = trail.entryOf(causes[index], wanted);
      if (cause === NO_ENTRY) continue;
      const mark = marks[cause] - stamp;
      if ((mark === 0 || mark === 1) && needs[cause] >= wanted) continue;
      if (mark === 0 || mark === 2 || this.levelMarks[trail.levels[cause]] !== stamp) return false;
      const follows = this.followsFromNeeded(cause, wanted, end, depth + 1);
      marks[cause] = stamp + (follows ? 1 : 2);
      needs[cause] = wanted;
      if (!follows) return false;
    }
    return true;
  }
}

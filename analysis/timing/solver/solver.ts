import type { Answer } from '../../sat/solver.js';
import { Clauses } from './clauses.js';
import { Learner, type Reasons } from './learning.js';
import { ActivityOrder } from './order.js';
import { type Region, TimingRules } from './rules.js';
import { type Numbers, type NumbersType, type Side, Trail } from './trail.js';

/** It restarts when recent lessons span this much more than usual, and in any case between these many conflicts. */
const RESTART_MARGIN = 1.1;
const [SOONEST_RESTART, LATEST_RESTART] = [10, 500];
const FIRST_REDUCTION = 2000;
const REDUCTION_GROWTH = 300;
/** In trail entries. */
const WORK_BETWEEN_CHECKS = 20_000;

/**
 * A clause-learning solver for truth values and settling times together, by lazy clause generation (Ohrimenko, Stuckey
 * and Codish, "Propagation via Lazy Clause Generation"). What it learns holds for every later question.
 */
export class TimedSolver implements Reasons {
  readonly trail: Trail;
  readonly clauses: Clauses;
  /** How many bounds it has raised, as a measure of effort. */
  work = 0;
  private conflicts = 0;
  private readonly learner: Learner;
  private readonly order: ActivityOrder;
  /** By variable: the bound on its first side at which to split it, and the side to try first. */
  private readonly splits: Numbers;
  private readonly phases: Uint8Array;
  private rules!: TimingRules;
  private goal: readonly [Side, number] = [0, 0];
  private reductions = 0;
  private nextReduction = FIRST_REDUCTION;
  private recentGlue = 0;
  private usualGlue = 0;

  constructor(
    capacity: number,
    Numbers: NumbersType,
    private readonly checkTime: () => void,
  ) {
    this.trail = new Trail(capacity, Numbers);
    this.clauses = new Clauses(this.trail);
    this.learner = new Learner(this.trail, this);
    this.order = new ActivityOrder(capacity);
    this.splits = new Numbers(capacity);
    this.phases = new Uint8Array(capacity);
  }

  addTruthValue(): Side {
    const side = this.trail.addVariable(-1, -1);
    this.order.insert(side >> 1);
    return side;
  }

  prefer(side: Side): void {
    this.phases[side >> 1] = side & 1;
  }

  /** Takes back every decision, as it must before anything is added. */
  reset(): void {
    this.backtrack(0);
  }

  /** Sets the question: can the region's last time be as late as it needs to be? */
  ask(region: Region): void {
    this.rules = new TimingRules(this.trail, region);
    this.goal = [region.times[region.times.length - 1], region.needs[region.needs.length - 1]];
  }

  /** After `unknown` it may be called again. After `satisfiable` the trail holds every truth value. */
  solve(mostWork: number): Answer {
    const { trail } = this;
    const [goal, late] = this.goal;
    const limit = this.work + mostWork;
    // Most questions yield to walking the longest path that is left, so that is tried until the first restart.
    let followsPaths = true;
    let hasPath = false;
    for (let sinceRestart = 0, nextCheck = 0; ;) {
      this.propagate();
      if (this.work >= nextCheck) {
        this.checkTime();
        nextCheck = this.work + WORK_BETWEEN_CHECKS;
      }
      if (trail.hasConflict) {
        if (!this.learn()) return 'unsatisfiable';
        sinceRestart++;
        hasPath = false;
      } else if (trail.level === 0) {
        if (trail.bounds[goal ^ 1] + late >= 0) return 'unsatisfiable';
        if (this.work >= limit) return 'unknown';
        if (this.conflicts >= this.nextReduction) this.reduce();
        trail.decide(goal, late);
      } else if (this.isRestartDue(sinceRestart)) {
        followsPaths = false;
        sinceRestart = 0;
        this.backtrack(this.work >= limit || this.conflicts >= this.nextReduction ? 0 : 1);
      } else if (followsPaths && !hasPath) hasPath = !this.rules.chooseCause();
      else if (!this.decide()) return 'satisfiable';
    }
  }

  explain(entry: number, at: number, causes: number[], end: number): number {
    const reason = this.trail.reasons[entry];
    return reason >= 0
      ? this.clauses.explain(reason, this.trail.sides[entry], causes, end)
      : this.rules.explain(entry, at, causes, end);
  }

  involve(entry: number, at: number): void {
    const side = this.trail.sides[entry];
    if (this.trail.reasons[entry] >= 0) this.clauses.markUsed(this.trail.reasons[entry]);
    this.splits[side >> 1] = side & 1 ? 0 - at : at;
    if (at !== 0) this.phases[side >> 1] = 1;
    this.order.bump(side >> 1);
    this.order.insert(side >> 1);
  }

  private isRestartDue(conflicts: number): boolean {
    if (conflicts < SOONEST_RESTART) return false;
    return conflicts > LATEST_RESTART || this.recentGlue > RESTART_MARGIN * this.usualGlue;
  }

  private propagate(): void {
    const { trail, clauses, rules } = this;
    const start = trail.propagated;
    do {
      while (trail.propagated < trail.size && !trail.hasConflict) {
        const entry = trail.propagated++;
        const side = trail.sides[entry];
        clauses.propagate(side, trail.before[entry], trail.after[entry]);
        rules.notice(side);
      }
    } while (!trail.hasConflict && rules.propagate());
    this.work += trail.propagated - start;
  }

  private learn(): boolean {
    const lesson = this.trail.level > 0 ? this.learner.analyse() : undefined;
    if (!lesson) return false;
    this.backtrack(lesson.level);
    this.clauses.learn(lesson.literals, lesson.glue);
    this.order.decay();
    this.conflicts++;
    this.recentGlue += (lesson.glue - this.recentGlue) / Math.min(this.conflicts, 32);
    this.usualGlue += (lesson.glue - this.usualGlue) / Math.min(this.conflicts, 4096);
    return true;
  }

  private reduce(): void {
    this.clauses.reduce();
    this.nextReduction = this.conflicts + FIRST_REDUCTION + REDUCTION_GROWTH * ++this.reductions;
  }

  private decide(): boolean {
    const { order, splits, trail } = this;
    const { bounds } = trail;
    while (order.size > 0) {
      const variable = order.pop();
      const at = splits[variable];
      if (bounds[2 * variable] >= at || bounds[2 * variable + 1] + at >= 0) continue;
      const phase = this.phases[variable];
      trail.decide(2 * variable + phase, phase ? 0 - at : at);
      return true;
    }
    return false;
  }

  private backtrack(level: number): void {
    const { trail, order, phases } = this;
    if (level >= trail.level) return;
    const { sides, after } = trail;
    for (let entry = trail.size - 1; entry >= trail.levelStarts[level]; entry--) {
      const side = sides[entry];
      if (after[entry] === 0) phases[side >> 1] = side & 1;
      else if (this.splits[side >> 1] === 0) continue;
      order.insert(side >> 1);
    }
    trail.backtrack(level);
    this.rules.forget();
  }
}

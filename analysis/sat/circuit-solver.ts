import { type Aig, FALSE, type Literal, TRUE } from '../../netlist/aig.js';
import { type Cone, NO_EDGE } from './cone.js';
import { Frontier } from './frontier.js';
import type { Answer } from './solver.js';

type Clause = Literal[];

const UNSET = 2;
const MOST_LEARNT_LITERALS = 50_000;
const CONFLICTS_BETWEEN_RESTARTS = 64;
const ACTIVITY_GROWTH = 1.05;

/**
 * A clause-learning solver for the thousands of small questions that sweeping asks. It works on the graph itself,
 * looks only inside one cone, and decides only what justifies a gate at 0, so its cost follows the question and not
 * the circuit. A general solver assigns every variable that it knows, however far away.
 */
export class CircuitSolver {
  /** Per literal: 0, 1 or UNSET. After `satisfiable` it holds the model, in which unset inputs are free. */
  private readonly values: Uint8Array;
  private readonly levels: Int32Array;
  /** What implied a node: two false literals of a gate, or a learnt clause. */
  private readonly reasonA: Int32Array;
  private readonly reasonB: Int32Array;
  private readonly reasonClause: (Clause | undefined)[];
  private readonly trail: Int32Array;
  private assigned = 0;
  private propagated = 0;
  private readonly levelStarts: number[] = [];
  private conflict: Clause | undefined;

  private watches: (Clause[] | undefined)[];
  private learntLiterals = 0;
  /** Per node: a literal that has been learnt always to hold, or FALSE. */
  private readonly facts: Int32Array;
  private readonly activity: Float64Array;
  private bump = 1;
  private readonly seen: Uint8Array;
  /** Gates at 0 that may have no fanin at 0 yet, and those taken from it, by level, to go back on backtracking. */
  private readonly frontier: Frontier;
  private readonly justified: number[] = [];
  private readonly justifiedStarts: number[] = [];

  constructor(
    private readonly aig: Aig,
    private readonly cone: Cone,
    capacity: number,
  ) {
    this.values = new Uint8Array(2 * capacity).fill(UNSET);
    [this.levels, this.reasonA, this.reasonB, this.trail, this.facts] = [0, 0, 0, 0, 0].map(
      () => new Int32Array(capacity),
    );
    this.reasonClause = new Array<undefined>(capacity).fill(undefined);
    this.watches = new Array<undefined>(2 * capacity).fill(undefined);
    this.activity = new Float64Array(capacity);
    this.seen = new Uint8Array(capacity);
    this.frontier = new Frontier(capacity);
    this.values.set([0, 1]);
  }

  /** 0 or 1, or undefined where the model leaves the node free. */
  valueOf(node: number): number | undefined {
    return this.values[2 * node] === UNSET ? undefined : this.values[2 * node];
  }

  /** Can all `goals` hold, within the cone? What is learnt is kept, so `axioms` must be true of every question. */
  solve(goals: readonly Literal[], axioms: readonly Literal[], mostConflicts: number): Answer {
    this.begin(axioms);
    for (let conflicts = 0; ;) {
      this.propagate();
      if (this.conflict) {
        if (this.levelStarts.length === 0) return 'unsatisfiable';
        this.learn(this.conflict);
        if (++conflicts > mostConflicts) return 'unknown';
        if (conflicts % CONFLICTS_BETWEEN_RESTARTS === 0) this.restart(goals.length);
        continue;
      }
      const goal = goals[this.levelStarts.length];
      if (goal !== undefined && this.values[goal] === 0) return 'unsatisfiable';
      this.levelStarts.push(this.assigned);
      this.justifiedStarts.push(this.justified.length);
      const decision = goal ?? this.nextDecision();
      if (decision === undefined) return 'satisfiable';
      this.imply(decision, FALSE, FALSE);
    }
  }

  private begin(axioms: readonly Literal[]): void {
    const { cone, facts } = this;
    this.unassignFrom(0);
    this.levelStarts.length = this.justifiedStarts.length = this.justified.length = 0;
    this.frontier.clear();
    this.conflict = undefined;
    if (this.learntLiterals > MOST_LEARNT_LITERALS) {
      this.watches.fill(undefined);
      this.learntLiterals = 0;
    }
    for (const axiom of axioms) this.imply(axiom, FALSE, FALSE);
    for (let index = 0; index < cone.size; index++) {
      if (facts[cone.nodes[index]] !== FALSE) this.imply(facts[cone.nodes[index]], FALSE, FALSE);
    }
  }

  /** Makes `literal` true because `a` and `b` are false, or notes the conflict. */
  private imply(literal: Literal, a: Literal, b: Literal, clause?: Clause): void {
    const { values } = this;
    if (values[literal] === 1) return;
    if (values[literal] === 0) {
      this.conflict ??= clause ?? [literal, a, b];
      return;
    }
    const node = literal >> 1;
    values[literal] = 1;
    values[literal ^ 1] = 0;
    this.levels[node] = this.levelStarts.length;
    this.reasonA[node] = a;
    this.reasonB[node] = b;
    this.reasonClause[node] = clause;
    this.trail[this.assigned++] = literal;
  }

  private propagate(): void {
    const { values, cone } = this;
    const { left, right } = this.aig;
    while (this.propagated < this.assigned && !this.conflict) {
      const literal = this.trail[this.propagated++];
      const node = literal >> 1;
      if (cone.isOpenGate(node)) this.propagateDown(literal, left[node], right[node]);
      for (let edge = cone.firstEdge[node]; edge !== NO_EDGE; edge = cone.nextEdge[edge]) {
        const gate = edge & ~1;
        const own = edge & 1 ? right[gate >> 1] : left[gate >> 1];
        const other = edge & 1 ? left[gate >> 1] : right[gate >> 1];
        if (own !== literal) this.imply(gate ^ 1, own, FALSE);
        else if (values[other] === 1) this.imply(gate, own ^ 1, other ^ 1);
        else if (values[gate] === 0) this.imply(other ^ 1, gate, own ^ 1);
      }
      const watching = this.watches[literal ^ 1];
      if (watching) this.propagateClauses(watching, literal ^ 1);
    }
  }

  private propagateDown(literal: Literal, a: Literal, b: Literal): void {
    const { values } = this;
    if ((literal & 1) === 0) {
      this.imply(a, literal ^ 1, FALSE);
      this.imply(b, literal ^ 1, FALSE);
    } else if (values[a] === 1) this.imply(b ^ 1, literal ^ 1, a ^ 1);
    else if (values[b] === 1) this.imply(a ^ 1, literal ^ 1, b ^ 1);
    else if (values[a] === UNSET && values[b] === UNSET) this.addToFrontier(literal >> 1);
  }

  private propagateClauses(watching: Clause[], falsified: Literal): void {
    const { values } = this;
    let kept = 0;
    for (let index = 0; index < watching.length; index++) {
      const clause = watching[index];
      if (clause[0] === falsified) {
        clause[0] = clause[1];
        clause[1] = falsified;
      }
      let spare = 2;
      if (values[clause[0]] !== 1) while (spare < clause.length && values[clause[spare]] === 0) spare++;
      if (values[clause[0]] === 1 || spare === clause.length) {
        watching[kept++] = clause;
        if (this.cone.has(clause[0] >> 1)) this.imply(clause[0], FALSE, FALSE, clause);
      } else {
        clause[1] = clause[spare];
        clause[spare] = falsified;
        (this.watches[clause[1]] ??= []).push(clause);
      }
    }
    while (watching.length > kept) watching.pop();
  }

  private addToFrontier(gate: number): void {
    this.frontier.push(
      gate,
      Math.max(this.activity[this.aig.left[gate] >> 1], this.activity[this.aig.right[gate] >> 1]),
    );
  }

  private nextDecision(): Literal | undefined {
    const { values, frontier, activity } = this;
    while (frontier.size > 0) {
      const gate = frontier.pop();
      if (values[2 * gate] !== 0) continue;
      this.justified.push(gate);
      const a = this.aig.left[gate];
      const b = this.aig.right[gate];
      if (values[a] !== 0 && values[b] !== 0) return (activity[a >> 1] >= activity[b >> 1] ? a : b) ^ 1;
    }
    return undefined;
  }

  /** Learns the clause at the first unique implication point, and jumps back to where it implies something. */
  private learn(conflict: Clause): void {
    const { seen, levels, trail } = this;
    const level = this.levelStarts.length;
    const earlier: Literal[] = [];
    let open = 0;
    let pivot = TRUE;
    const visit = (literal: Literal): void => {
      const node = literal >> 1;
      if (seen[node] || levels[node] === 0 || node === pivot >> 1) return;
      seen[node] = 1;
      this.activity[node] += this.bump;
      if (levels[node] === level) open++;
      else earlier.push(literal);
    };
    conflict.forEach(visit);
    for (let index = this.assigned - 1; ; index--) {
      if (!seen[trail[index] >> 1]) continue;
      pivot = trail[index];
      seen[pivot >> 1] = 0;
      if (--open === 0) break;
      this.reasonClause[pivot >> 1]?.forEach(visit);
      visit(this.reasonA[pivot >> 1]);
      visit(this.reasonB[pivot >> 1]);
    }
    const needed = earlier.filter((literal) => !this.followsFromSeen(literal >> 1));
    for (const literal of earlier) seen[literal >> 1] = 0;

    const clause = [pivot ^ 1, ...needed];
    for (let index = 2; index < clause.length; index++) {
      if (levels[clause[index] >> 1] > levels[clause[1] >> 1]) [clause[1], clause[index]] = [clause[index], clause[1]];
    }
    this.backtrack(clause.length > 1 ? levels[clause[1] >> 1] : 0);
    if (clause.length === 1) this.facts[pivot >> 1] = pivot ^ 1;
    else for (const watched of [clause[0], clause[1]]) (this.watches[watched] ??= []).push(clause);
    this.learntLiterals += clause.length;
    this.conflict = undefined;
    this.imply(clause[0], FALSE, FALSE, clause);
    if ((this.bump *= ACTIVITY_GROWTH) > 1e100) {
      this.activity.forEach((activity, node) => (this.activity[node] = activity / this.bump));
      this.bump = 1;
    }
  }

  private followsFromSeen(node: number): boolean {
    const isCovered = (literal: Literal): boolean => this.seen[literal >> 1] === 1 || this.levels[literal >> 1] === 0;
    const clause = this.reasonClause[node];
    if (clause) return clause.every(isCovered);
    return this.reasonA[node] !== FALSE && isCovered(this.reasonA[node]) && isCovered(this.reasonB[node]);
  }

  /** Keeps the goals, and sorts the frontier by today's activities. */
  private restart(goals: number): void {
    this.backtrack(goals);
    this.frontier.clear();
    for (let index = 0; index < this.propagated; index++) {
      if (this.trail[index] & 1 && this.cone.isOpenGate(this.trail[index] >> 1))
        this.addToFrontier(this.trail[index] >> 1);
    }
  }

  private backtrack(level: number): void {
    if (level >= this.levelStarts.length) return;
    this.unassignFrom(this.levelStarts[level]);
    for (const gate of this.justified.splice(this.justifiedStarts[level])) {
      if (this.values[2 * gate] === 0) this.addToFrontier(gate);
    }
    this.levelStarts.length = this.justifiedStarts.length = level;
  }

  private unassignFrom(position: number): void {
    while (this.assigned > position) {
      const literal = this.trail[--this.assigned];
      this.values[literal] = this.values[literal ^ 1] = UNSET;
    }
    this.propagated = position;
  }
}

import { type Aig, FALSE, type Literal } from '../../netlist/aig.js';
import { type Cone, EDGE_GATE, EDGE_OTHER, NO_EDGE } from './cone.js';
import { Frontier } from './frontier.js';
import { EVERLASTING, LITERALS, LearntClauses, NO_LIST, WATCHES } from './learnt-clauses.js';
import type { Answer } from './solver.js';

export type GateTest = (gate: number) => boolean;

const UNSET = 2;
const NO_DECISION = -1;
const CONFLICTS_BETWEEN_RESTARTS = 64;
const ACTIVITY_GROWTH = 1.05;
/** How far back through the reasons to look for proof that a learnt literal is not needed. */
const MOST_MINIMISING_DEPTH = 12;
const [UNSEEN, SEEN, NOT_IMPLIED] = [0, 1, 2];

/**
 * A clause-learning solver for the thousands of small questions that sweeping asks. It works on the graph itself,
 * looks only inside one cone, and decides only what justifies a gate at 0, so its cost follows the question and not
 * the circuit. A general solver assigns every variable that it knows, however far away.
 *
 * A reason is two numbers: the false literals of a gate's clause, padded with FALSE, or else minus a learnt clause.
 */
export class CircuitSolver {
  /** In all questions so far. */
  conflicts = 0;
  /** Per literal: 0, 1 or UNSET. After `satisfiable` it holds the model, in which unset inputs are free. */
  private readonly values: Uint8Array;
  private readonly levels: Int32Array;
  private readonly reasons: Int32Array;
  private readonly trail: Int32Array;
  private assigned = 0;
  private propagated = 0;
  private level = 0;
  private readonly levelStarts: number[] = [];
  /** A literal that is false although the reason after it implies it. */
  private readonly conflict = new Int32Array(3);

  private readonly learnt: LearntClauses;
  /** Per node: a literal that has been learnt always to hold, or FALSE. */
  private readonly facts: Int32Array;
  private readonly activity: Float64Array;
  private bump = 1;
  private readonly seen: Uint8Array;
  private readonly touched: number[] = [];
  private readonly lemma: Int32Array;
  private lemmaLength = 0;
  /** Gates at 0 that may have no fanin at 0 yet, and those taken from it, by level, to go back on backtracking. */
  private readonly frontier: Frontier;
  private readonly justified: Int32Array;
  private justifiedCount = 0;
  private readonly justifiedStarts: number[] = [];

  /** `pause` is called every few conflicts, and may throw. */
  constructor(
    private readonly aig: Aig,
    private readonly cone: Cone,
    capacity: number,
    private readonly pause: () => void = () => {},
  ) {
    this.values = new Uint8Array(2 * capacity).fill(UNSET);
    this.levels = new Int32Array(capacity);
    this.reasons = new Int32Array(2 * capacity);
    this.trail = new Int32Array(capacity);
    this.facts = new Int32Array(capacity);
    this.lemma = new Int32Array(capacity);
    this.justified = new Int32Array(capacity);
    this.learnt = new LearntClauses(capacity);
    this.activity = new Float64Array(capacity);
    this.seen = new Uint8Array(capacity);
    this.frontier = new Frontier(capacity);
    this.values.set([0, 1]);
  }

  /** 0 or 1, or undefined where the model leaves the node free. */
  valueOf(node: number): number | undefined {
    return this.values[2 * node] === UNSET ? undefined : this.values[2 * node];
  }

  /** The literals that the last model makes true, until the next question. */
  model(): Int32Array {
    return this.trail.subarray(0, this.assigned);
  }

  /** Takes it as a lasting fact that these literals, each of a different node, are never all true. */
  forbid(literals: readonly Literal[]): void {
    const clause = Int32Array.from(literals, (literal) => literal ^ 1);
    if (clause.length === 1) this.facts[clause[0] >> 1] = clause[0];
    else this.learnt.add(clause, 0, clause.length, EVERLASTING);
  }

  /**
   * Can all `goals` hold, within the cone? What is learnt is kept, so `axioms` must be true of every question.
   * A gate that `isExcused` may be left at 0 with no fanin at 0.
   */
  solve(goals: readonly Literal[], axioms: readonly Literal[], mostConflicts: number, isExcused?: GateTest): Answer {
    if (!this.begin(axioms)) return 'unsatisfiable';
    for (let conflicts = 0; ;) {
      if (!this.propagate()) {
        if (this.level === 0) return 'unsatisfiable';
        this.learn();
        if (++conflicts > mostConflicts) return 'unknown';
        if (conflicts % CONFLICTS_BETWEEN_RESTARTS === 0) this.restart(goals.length);
        continue;
      }
      const isGoal = this.level < goals.length;
      this.levelStarts[this.level] = this.assigned;
      this.justifiedStarts[this.level] = this.justifiedCount;
      const decision = isGoal ? goals[this.level] : this.nextDecision(isExcused);
      this.level++;
      if (decision === NO_DECISION) return 'satisfiable';
      if (!this.imply(decision, FALSE, FALSE)) return 'unsatisfiable';
    }
  }

  private begin(axioms: readonly Literal[]): boolean {
    const { facts } = this;
    const { nodes, size } = this.cone;
    this.unassignFrom(0);
    this.level = this.justifiedCount = 0;
    this.frontier.clear();
    if (this.learnt.isCrowded) this.learnt.thin();
    for (const axiom of axioms) if (!this.imply(axiom, FALSE, FALSE)) return false;
    for (let index = 0; index < size; index++) {
      if (facts[nodes[index]] !== FALSE && !this.imply(facts[nodes[index]], FALSE, FALSE)) return false;
    }
    return true;
  }

  /** Makes `literal` true for the given reason, or notes the conflict and returns false. */
  private imply(literal: Literal, a: number, b: Literal): boolean {
    const value = this.values[literal];
    if (value === UNSET) this.assign(literal, a, b);
    return value !== 0 || this.fail(literal, a, b);
  }

  private assign(literal: Literal, a: number, b: Literal): void {
    this.values[literal] = 1;
    this.values[literal ^ 1] = 0;
    this.levels[literal >> 1] = this.level;
    this.reasons[literal & ~1] = a;
    this.reasons[literal | 1] = b;
    this.trail[this.assigned++] = literal;
  }

  private fail(literal: Literal, a: number, b: Literal): false {
    this.conflict[0] = literal;
    this.conflict[1] = a;
    this.conflict[2] = b;
    return false;
  }

  /** False on a conflict. */
  private propagate(): boolean {
    const { values, trail, cone } = this;
    const { firstEdge, edges } = cone;
    const { listOf } = this.learnt;
    while (this.propagated < this.assigned) {
      const literal = trail[this.propagated++];
      const falsified = literal ^ 1;
      if (cone.tryToOpen(literal >> 1) && !this.propagateDown(literal)) return false;
      for (let edge = firstEdge[falsified]; edge !== NO_EDGE; edge = edges[edge]) {
        if (!this.imply(edges[edge + EDGE_GATE] ^ 1, falsified, FALSE)) return false;
      }
      for (let edge = firstEdge[literal]; edge !== NO_EDGE; edge = edges[edge]) {
        const gate = edges[edge + EDGE_GATE];
        const other = edges[edge + EDGE_OTHER];
        if (values[other] === 1) {
          if (!this.imply(gate, falsified, other ^ 1)) return false;
        } else if (values[other] === UNSET && values[gate] === 0) this.assign(other ^ 1, gate, falsified);
      }
      if (listOf[falsified] !== NO_LIST && !this.propagateClauses(falsified)) return false;
    }
    return true;
  }

  private propagateDown(literal: Literal): boolean {
    const { values } = this;
    const a = this.aig.left[literal >> 1];
    const b = this.aig.right[literal >> 1];
    if ((literal & 1) === 0) return this.imply(a, literal ^ 1, FALSE) && this.imply(b, literal ^ 1, FALSE);
    if (values[a] === 0 || values[b] === 0) return true;
    if (values[a] === 1) return this.imply(b ^ 1, literal ^ 1, a ^ 1);
    if (values[b] === 1) return this.imply(a ^ 1, literal ^ 1, b ^ 1);
    this.addToFrontier(literal >> 1);
    return true;
  }

  private propagateClauses(falsified: Literal): boolean {
    const { values, learnt } = this;
    const { clauses } = learnt;
    let { lists } = learnt;
    const list = learnt.listOf[falsified];
    const end = list + WATCHES + lists[list];
    let kept = list + WATCHES;
    let isConsistent = true;
    for (let watch = kept; watch < end; watch += 2) {
      const clause = lists[watch];
      let blocker = lists[watch + 1];
      if (isConsistent && values[blocker] !== 1) {
        const first = clause + LITERALS;
        blocker = clauses[first] ^ clauses[first + 1] ^ falsified;
        if (values[blocker] !== 1) {
          const last = first + clauses[clause];
          let spare = first + 2;
          while (spare < last && values[clauses[spare]] === 0) spare++;
          if (spare < last) {
            clauses[first] = blocker;
            clauses[first + 1] = clauses[spare];
            clauses[spare] = falsified;
            learnt.watch(clauses[first + 1], clause, blocker);
            lists = learnt.lists;
            continue;
          }
          if (this.cone.has(blocker >> 1)) isConsistent = this.imply(blocker, -clause, FALSE);
        }
      }
      lists[kept++] = clause;
      lists[kept++] = blocker;
    }
    lists[list] = kept - list - WATCHES;
    return isConsistent;
  }

  private addToFrontier(gate: number): void {
    const { activity, aig } = this;
    this.frontier.push(gate, Math.max(activity[aig.left[gate] >> 1], activity[aig.right[gate] >> 1]));
  }

  private nextDecision(isExcused?: GateTest): Literal {
    const { values, frontier, activity } = this;
    while (frontier.size > 0) {
      const gate = frontier.pop();
      if (values[2 * gate] !== 0) continue;
      this.justified[this.justifiedCount++] = gate;
      const a = this.aig.left[gate];
      const b = this.aig.right[gate];
      if (values[a] === 0 || values[b] === 0 || isExcused?.(gate)) continue;
      return (activity[a >> 1] >= activity[b >> 1] ? a : b) ^ 1;
    }
    return NO_DECISION;
  }

  /** Learns the clause at the first unique implication point, and jumps back to where it implies something. */
  private learn(): void {
    const { seen, levels, trail, reasons, conflict, lemma } = this;
    this.lemmaLength = 1;
    let open = this.visit(conflict[0]) + this.visitReason(conflict[1], conflict[2]);
    for (let index = this.assigned - 1; ; index--) {
      const pivot = trail[index];
      if (seen[pivot >> 1] === UNSEEN) continue;
      lemma[0] = pivot ^ 1;
      if (--open === 0) break;
      open += this.visitReason(reasons[pivot & ~1], reasons[pivot | 1]);
    }
    const length = this.minimise();
    for (let index = 2; index < length; index++) {
      const literal = lemma[index];
      if (levels[literal >> 1] <= levels[lemma[1] >> 1]) continue;
      lemma[index] = lemma[1];
      lemma[1] = literal;
    }
    if (length === 1) this.facts[lemma[0] >> 1] = lemma[0];
    const reason = length === 1 ? FALSE : -this.learnt.add(lemma, 0, length, 0);
    this.backtrack(length === 1 ? 0 : levels[lemma[1] >> 1]);
    this.assign(lemma[0], reason, FALSE);
    this.conflicts++;
    if ((this.bump *= ACTIVITY_GROWTH) > 1e200) {
      for (let node = 0; node < this.aig.size; node++) this.activity[node] /= this.bump;
      this.bump = 1;
    }
  }

  /** Takes a false literal into the clause being learnt. Returns 1 if it is new and has yet to be resolved away. */
  private visit(literal: Literal): number {
    const node = literal >> 1;
    if (this.seen[node] !== UNSEEN || this.levels[node] === 0) return 0;
    this.seen[node] = SEEN;
    this.touched.push(node);
    this.activity[node] += this.bump;
    if (this.levels[node] === this.level) return 1;
    this.lemma[this.lemmaLength++] = literal;
    return 0;
  }

  private visitReason(a: number, b: Literal): number {
    if (a >= 0) return this.visit(a) + this.visit(b);
    const { clauses } = this.learnt;
    this.learnt.renew(-a);
    let open = 0;
    for (let at = LITERALS - a, end = at + clauses[-a]; at < end; at++) open += this.visit(clauses[at]);
    return open;
  }

  /** Drops the lemma's literals that its others imply, and returns how many are left. */
  private minimise(): number {
    const { lemma, seen, touched } = this;
    let length = 1;
    for (let index = 1; index < this.lemmaLength; index++) {
      if (!this.isImplied(lemma[index] >> 1, MOST_MINIMISING_DEPTH)) lemma[length++] = lemma[index];
    }
    while (touched.length > 0) seen[touched.pop() as number] = UNSEEN;
    return length;
  }

  private isImplied(node: number, depth: number): boolean {
    const a = this.reasons[2 * node];
    if (a === FALSE) return false;
    if (a > 0) return this.isCovered(a >> 1, depth) && this.isCovered(this.reasons[2 * node + 1] >> 1, depth);
    const { clauses } = this.learnt;
    for (let at = LITERALS - a, end = at + clauses[-a]; at < end; at++) {
      if (clauses[at] >> 1 !== node && !this.isCovered(clauses[at] >> 1, depth)) return false;
    }
    return true;
  }

  private isCovered(node: number, depth: number): boolean {
    const { seen } = this;
    if (this.levels[node] === 0) return true;
    if (seen[node] === UNSEEN && depth > 0) {
      seen[node] = this.isImplied(node, depth - 1) ? SEEN : NOT_IMPLIED;
      this.touched.push(node);
    }
    return seen[node] === SEEN;
  }

  /** Keeps the goals, and sorts the frontier by today's activities. */
  private restart(goals: number): void {
    this.pause();
    this.backtrack(goals);
    this.frontier.clear();
    this.justifiedCount = 0;
    this.justifiedStarts.fill(0, 0, this.level);
    for (let index = 0; index < this.propagated; index++) {
      const literal = this.trail[index];
      if (literal & 1 && this.cone.isOpenGate(literal >> 1)) this.addToFrontier(literal >> 1);
    }
  }

  private backtrack(level: number): void {
    if (level >= this.level) return;
    this.unassignFrom(this.levelStarts[level]);
    while (this.justifiedCount > this.justifiedStarts[level]) {
      const gate = this.justified[--this.justifiedCount];
      if (this.values[2 * gate] === 0) this.addToFrontier(gate);
    }
    this.level = level;
  }

  private unassignFrom(position: number): void {
    const { values, trail } = this;
    for (let index = position; index < this.assigned; index++) values[trail[index]] = values[trail[index] ^ 1] = UNSET;
    this.assigned = this.propagated = position;
  }
}

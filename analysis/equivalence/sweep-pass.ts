import { Aig, type Literal, TRUE } from '../../netlist/aig.js';
import { getOrCreate } from '../../netlist/collections.js';
import type { Constraint } from '../sat/constraint.js';
import type { Answer, SatContext } from '../sat/solver.js';
import { type Equalities, NO_SIDES } from './equalities.js';
import { Prover } from './prover.js';
import type { Pair, Sampler } from './sampler.js';

const FIRST_CONFLICTS = 50;
/** How many other members of its class a node is tried against, where the leader is too hard. */
const OTHER_TWINS = 3;
/** After this many pairs have been too hard, the rest wait for the next pass. */
const MOST_HARD_PAIRS = 4;
/** In the first pass, the most doubt below a node for its whole cone to be searched, and for a wide window. */
const [WHOLE_DOUBT, NEAR_DOUBT] = [1, 4];

/** What the passes over one graph share. */
export interface SweepState {
  readonly sat: SatContext;
  readonly aig: Aig;
  readonly constraint: Constraint;
  readonly sampler: Sampler;
  readonly equalities: Equalities;
  /** Per node: in how many passes it has been too hard. */
  readonly failures: Uint8Array;
}

export function through(copyOf: Int32Array, literal: Literal): Literal {
  return copyOf[literal >> 1] ^ (literal & 1);
}

/**
 * One walk over a graph from the inputs upwards, which builds a copy with equal nodes merged. Later passes try harder.
 * Most hard questions need no answer, so a pass leaves them and goes on. Where one did matter, those above it fail
 * too; that is counted as doubt, and the more doubt lies below a node, the less is spent on it.
 */
export class SweepPass {
  readonly merged = new Aig();
  /** Each node's literal once merged. Inputs have the same number in both graphs. */
  readonly mergedOf: Int32Array;
  /** Some question was left open. */
  isIncomplete = false;
  private readonly prover: Prover;
  /** Per merged node: the literal of the graph that first came to it, or 0. */
  private readonly originOf: Int32Array;
  /** Per merged node: the longest chain of open questions that leads up to it. */
  private readonly doubt: Int32Array;
  /** By leader, the members of its class that could not be merged with it. */
  private readonly strays = new Map<number, number[]>();

  constructor(
    private readonly state: SweepState,
    private readonly index: number,
  ) {
    const { sat, aig, constraint } = state;
    const { merged } = this;
    this.mergedOf = new Int32Array(aig.size);
    for (const node of aig.inputs) this.mergedOf[node] = merged.input();
    // The constraint is copied as it stands: swept under itself, it would collapse to true.
    const parts = constraint.parts.map(merged.embed(aig, (input) => input, aig.cone(constraint.parts)));
    const capacity = merged.size + aig.size;
    this.prover = new Prover(sat, merged, { parts, partsOfInput: constraint.partsOfInput }, capacity);
    this.originOf = new Int32Array(capacity);
    this.doubt = new Int32Array(capacity);
  }

  /** Asks only about the nodes that lie on one of the `sides`, or on both. Stops at once if a watched pair turns out to differ. */
  mergeNodes(sides: Uint8Array): void {
    const { merged, mergedOf, originOf, doubt } = this;
    const { sat, aig, sampler, equalities } = this.state;
    const { left, right } = aig;
    for (let node = 1; node < aig.size && !sampler.witness; node++) {
      if ((node & 1023) === 0) sat.checkTime(node / aig.size);
      if (equalities.isMerged(node)) {
        mergedOf[node] = through(mergedOf, equalities.lowestEqualTo(2 * node));
        continue;
      }
      if (aig.isAnd(node)) mergedOf[node] = merged.and(through(mergedOf, left[node]), through(mergedOf, right[node]));
      const built = mergedOf[node] >> 1;
      if (built === 0 || originOf[built] !== 0) {
        this.merge(node, originOf[built] ^ (mergedOf[node] & 1));
        continue;
      }
      originOf[built] = 2 * node + (mergedOf[node] & 1);
      if (merged.isAnd(built)) doubt[built] = Math.max(doubt[merged.left[built] >> 1], doubt[merged.right[built] >> 1]);
      if (sampler.classes.twinOf(2 * node) >> 1 !== node) this.findTwin(node, sides);
    }
  }

  /** Asks about pairs that the walk has left apart. */
  mergePairs(pairs: readonly Pair[]): void {
    const { sampler, equalities } = this.state;
    let hard = 0;
    for (const [a, b] of pairs) {
      if (hard >= MOST_HARD_PAIRS || sampler.witness) return;
      if (equalities.areEqual(a, b) || sampler.classes.twinOf(a) !== sampler.classes.twinOf(b)) continue;
      const answer = this.ask(a, b, FIRST_CONFLICTS * 4 ** this.index, true);
      if (answer === 'unsatisfiable') equalities.add(a, b);
      if (answer === 'unknown') hard++;
    }
  }

  dispose(): void {
    this.prover.dispose();
  }

  private findTwin(node: number, sides: Uint8Array): void {
    const { mergedOf, doubt, index } = this;
    const { sampler, failures } = this.state;
    const built = mergedOf[node] >> 1;
    const conflicts = FIRST_CONFLICTS * 2 ** (index + failures[node]);
    const reach =
      doubt[built] <= WHOLE_DOUBT + index ? 'whole' : doubt[built] <= NEAR_DOUBT + 2 * index ? 'near' : 'adjacent';
    let twin = sampler.classes.twinOf(2 * node);
    while (sides[node] !== 0) {
      const others = this.otherTwins(twin);
      const found = [twin, ...others].find((each) =>
        this.prover.provesNearby(mergedOf[node], through(mergedOf, each), reach === 'adjacent', conflicts),
      );
      if (found !== undefined) return this.merge(node, found);
      const isAcross = twin > TRUE && sides[node] !== sides[twin >> 1];
      if (index === 0 && twin > TRUE && !isAcross && sides[node] !== NO_SIDES) {
        this.isIncomplete = true;
        break;
      }
      const answer = reach === 'whole' ? this.ask(2 * node, twin, conflicts, isAcross || index > 0) : 'unknown';
      if (answer === 'unsatisfiable') return this.merge(node, twin);
      if (answer === 'unknown') {
        if (reach === 'whole') failures[node]++;
        doubt[built]++;
        if (twin > TRUE) doubt[mergedOf[twin >> 1] >> 1] ||= 1;
        this.isIncomplete = true;
        break;
      }
      twin = sampler.classes.twinOf(2 * node);
      if (twin >> 1 === node || sampler.witness) return;
    }
    getOrCreate(this.strays, twin >> 1, () => []).push(node);
  }

  /** The latest strays that still look like `twin`, as literals that do. */
  private otherTwins(twin: Literal): Literal[] {
    const { classes } = this.state.sampler;
    const latest = this.strays.get(twin >> 1)?.slice(-OTHER_TWINS) ?? [];
    return latest
      .filter((node) => classes.twinOf(2 * node) >> 1 === twin >> 1)
      .map((node) => 2 * node + ((classes.twinOf(2 * node) ^ twin) & 1))
      .reverse();
  }

  private ask(a: Literal, b: Literal, conflicts: number, isPromising: boolean): Answer {
    const { mergedOf } = this;
    return this.prover.canDiffer(through(mergedOf, a), through(mergedOf, b), conflicts, isPromising, (model) =>
      this.state.sampler.separate(a, b, model),
    );
  }

  private merge(node: number, twin: Literal): void {
    this.state.equalities.add(2 * node, twin);
    this.mergedOf[node] = through(this.mergedOf, twin);
    this.doubt[this.mergedOf[node] >> 1] = 0;
  }
}

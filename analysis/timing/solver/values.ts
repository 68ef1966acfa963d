import type { Aig, Literal } from '../../../netlist/aig.js';
import { ALL_ROWS, Cuts, LEAF_TABLES, LEAVES, primesOf } from './cuts.js';
import type { TimedSolver } from './solver.js';
import type { Side } from './trail.js';

const WIDEST_AND = 32;
const NO_CUT = 0;
/** A cut that hides more than this is passed over, to keep its truth table cheap. */
const MOST_GATES = 40;
/** A tree over three leaves has two gates, so more than that read some leaf twice. */
const GATES_IN_TREE = 2;

/**
 * Gives the solver clauses for as much of a graph as has been asked about. Nodes that have not been asked about get no
 * variable where they are inside a wide AND, or inside a function of three nodes such as a sum, carry or multiplexer.
 */
export class TruthValues {
  /** The nodes that have a variable. */
  readonly loaded: number[] = [];
  /** One more than each node's side, or 0. */
  private readonly sides: Int32Array;
  private readonly fanouts: Int32Array;
  private readonly cuts: Cuts;
  /** The cut, if any, over which each node was defined. */
  private readonly cutUsed: Int32Array;
  /** The gates that `tableOf` has met, and whether any of them has a variable. */
  private covered = 0;
  private coversLoaded = false;

  constructor(
    private readonly aig: Aig,
    private readonly solver: TimedSolver,
  ) {
    this.sides = new Int32Array(aig.size);
    this.fanouts = new Int32Array(aig.size);
    this.cuts = new Cuts(aig);
    this.cutUsed = new Int32Array(aig.size);
    for (let node = 1; node < aig.size; node++) {
      if (!aig.isAnd(node)) continue;
      this.fanouts[aig.left[node] >> 1]++;
      this.fanouts[aig.right[node] >> 1]++;
    }
    solver.clauses.add([this.variableFor(0) ^ 1, 0]);
  }

  /** The side that is true when the literal is. */
  sideOf(literal: Literal): Side {
    if (this.sides[literal >> 1] === 0) this.defineAll(literal);
    return this.variableFor(literal);
  }

  /** The same, and its clauses now speak of any nodes just below it that have since been asked about. */
  tiedSideOf(literal: Literal): Side {
    const node = literal >> 1;
    if (this.cutUsed[node] !== NO_CUT && this.gatesOver(node, this.cutUsed[node]) === 0) this.defineAll(literal);
    return this.sideOf(literal);
  }

  /** Undefined if the solver does not know the literal, or has not decided it. */
  valueOf(literal: Literal): number | undefined {
    if (this.sides[literal >> 1] === 0) return undefined;
    const { bounds } = this.solver.trail;
    const side = this.variableFor(literal);
    return bounds[side] === 0 ? 1 : bounds[side ^ 1] === 0 ? 0 : undefined;
  }

  private variableFor(literal: Literal): Side {
    const node = literal >> 1;
    if (this.sides[node] === 0) {
      this.sides[node] = this.solver.addTruthValue() + 1;
      this.loaded.push(node);
    }
    return (this.sides[node] - 1) ^ (literal & 1);
  }

  private defineAll(literal: Literal): void {
    this.variableFor(literal);
    let next = this.loaded.length;
    this.define(literal >> 1);
    for (; next < this.loaded.length; next++) this.define(this.loaded[next]);
  }

  private isInner(node: number): boolean {
    return this.fanouts[node] === 1 && this.sides[node] === 0 && this.aig.isAnd(node);
  }

  private define(node: number): void {
    const { aig } = this;
    if (!aig.isAnd(node)) return;
    this.cutUsed[node] = this.bestCut(node);
    if (this.cutUsed[node] !== NO_CUT) return this.defineOverCut(node, this.cutUsed[node]);
    const { clauses } = this.solver;
    const output = this.variableFor(2 * node);
    const all = [output, 0];
    for (const pending = [aig.left[node], aig.right[node]]; pending.length > 0;) {
      const term = pending.pop() as Literal;
      const hasRoom = all.length / 2 + pending.length < WIDEST_AND;
      if (hasRoom && (term & 1) === 0 && this.isInner(term >> 1) && this.bestCut(term >> 1) === NO_CUT)
        pending.push(aig.left[term >> 1], aig.right[term >> 1]);
      else {
        const input = this.variableFor(term);
        if (all.includes(input ^ 1)) continue;
        clauses.add([output ^ 1, 0, input, 0]);
        all.push(input ^ 1, 0);
      }
    }
    clauses.add(all);
  }

  private defineOverCut(node: number, cut: number): void {
    this.covered = 0;
    const table = this.tableOf(2 * node, cut, node);
    for (let value = 0; value < 2; value++) {
      for (const cube of primesOf(value ? table : table ^ ALL_ROWS)) {
        const clause = [this.variableFor(2 * node + 1 - value), 0];
        for (const term of cube)
          clause.push(this.variableFor(2 * this.cuts.leaves[cut + (term >> 1)] + (~term & 1)), 0);
        this.solver.clauses.add(clause);
      }
    }
  }

  /** The cut that hides the most gates, if any hides more than a tree. */
  private bestCut(node: number): number {
    let best = NO_CUT;
    let most = GATES_IN_TREE;
    for (let cut = this.cuts.startOf(node) + LEAVES, end = this.cuts.endOf(node); cut < end; cut += LEAVES) {
      const gates = this.gatesOver(node, cut);
      if (gates <= most) continue;
      best = cut;
      most = gates;
    }
    return best;
  }

  /** How many gates lie between, each counted once for every way to it. 0 if the cut would hide a variable. */
  private gatesOver(node: number, cut: number): number {
    this.covered = 0;
    this.coversLoaded = false;
    this.tableOf(2 * node, cut, node);
    return this.coversLoaded || this.covered > MOST_GATES ? 0 : this.covered;
  }

  private tableOf(literal: Literal, cut: number, root: number): number {
    const { aig } = this;
    const node = literal >> 1;
    const flip = literal & 1 ? ALL_ROWS : 0;
    for (let place = 0; place < LEAVES; place++)
      if (this.cuts.leaves[cut + place] === node) return LEAF_TABLES[place] ^ flip;
    if (node !== root && this.sides[node] !== 0) this.coversLoaded = true;
    if (++this.covered > MOST_GATES) return 0;
    return (this.tableOf(aig.left[node], cut, root) & this.tableOf(aig.right[node], cut, root)) ^ flip;
  }
}

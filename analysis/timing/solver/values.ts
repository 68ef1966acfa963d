import type { Aig, Literal } from '../../../netlist/aig.js';
import type { TimedSolver } from './solver.js';
import type { Side } from './trail.js';

const WIDEST_AND = 32;

/**
 * Gives the solver clauses for as much of a graph as has been asked about. A node that only one other reads, and that
 * has not been asked about, gets no variable where it is part of a wide AND or of a multiplexer.
 */
export class TruthValues {
  /** The nodes that have a variable. */
  readonly loaded: number[] = [];
  /** One more than each node's side, or 0. */
  private readonly sides: Int32Array;
  private readonly fanouts: Int32Array;

  constructor(
    private readonly aig: Aig,
    private readonly solver: TimedSolver,
  ) {
    this.sides = new Int32Array(aig.size);
    this.fanouts = new Int32Array(aig.size);
    for (let node = 1; node < aig.size; node++) {
      if (!aig.isAnd(node)) continue;
      this.fanouts[aig.left[node] >> 1]++;
      this.fanouts[aig.right[node] >> 1]++;
    }
    solver.clauses.add([this.variableFor(0) ^ 1, 0]);
  }

  /** The side that is true when the literal is. */
  sideOf(literal: Literal): Side {
    if (this.sides[literal >> 1] === 0) {
      let next = this.loaded.length;
      this.variableFor(literal);
      for (; next < this.loaded.length; next++) this.define(this.loaded[next]);
    }
    return this.variableFor(literal);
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

  private isInner(node: number): boolean {
    return this.fanouts[node] === 1 && this.sides[node] === 0 && this.aig.isAnd(node);
  }

  private define(node: number): void {
    const { aig } = this;
    if (!aig.isAnd(node) || this.defineMultiplexer(node)) return;
    const { clauses } = this.solver;
    const output = this.variableFor(2 * node);
    const all = [output, 0];
    for (const pending = [aig.left[node], aig.right[node]]; pending.length > 0;) {
      const term = pending.pop() as Literal;
      const hasRoom = all.length / 2 + pending.length < WIDEST_AND;
      if (hasRoom && (term & 1) === 0 && this.isInner(term >> 1) && !this.selectOf(term >> 1))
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

  /** If the node is `!(select & a) & !(!select & b)`, then `select`. */
  private selectOf(node: number): Literal | undefined {
    const { left, right } = this.aig;
    const one = left[node] >> 1;
    const other = right[node] >> 1;
    if ((left[node] & right[node] & 1) === 0 || !this.isInner(one) || !this.isInner(other)) return undefined;
    if ((left[one] ^ 1) === left[other] || (left[one] ^ 1) === right[other]) return left[one];
    return (right[one] ^ 1) === left[other] || (right[one] ^ 1) === right[other] ? right[one] : undefined;
  }

  private defineMultiplexer(node: number): boolean {
    const chooser = this.selectOf(node);
    if (chooser === undefined) return false;
    const { left, right } = this.aig;
    const { clauses } = this.solver;
    const output = this.variableFor(2 * node + 1);
    const select = this.variableFor(chooser);
    const high = this.variableFor(left[left[node] >> 1] ^ right[left[node] >> 1] ^ chooser);
    const low = this.variableFor(left[right[node] >> 1] ^ right[right[node] >> 1] ^ chooser ^ 1);
    for (let flip = 0; flip < 2; flip++) {
      clauses.add([select ^ 1, 0, high ^ flip ^ 1, 0, output ^ flip, 0]);
      clauses.add([select, 0, low ^ flip ^ 1, 0, output ^ flip, 0]);
      if (high >> 1 !== low >> 1) clauses.add([high ^ flip ^ 1, 0, low ^ flip ^ 1, 0, output ^ flip, 0]);
    }
    return true;
  }
}

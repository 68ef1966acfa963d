import { type Aig, type Literal, TRUE } from '../../netlist/aig.js';
import type { Solver } from './solver.js';

/** Gives a solver the clauses for as much of a graph as has been asked about. The graph may keep growing. */
export class Cnf {
  /** The graph's nodes that have a variable, in the order that they got it. */
  readonly loaded: number[] = [];
  private variableOf: Int32Array = new Int32Array(1024);
  private variables = 0;

  constructor(
    private readonly aig: Aig,
    readonly solver: Solver,
  ) {
    solver.addClause([-this.load(0)]);
  }

  newVariable(): number {
    return ++this.variables;
  }

  has(node: number): boolean {
    return this.variableOf[node] > 0;
  }

  literal(literal: Literal): number {
    const pending = [literal >> 1];
    while (pending.length > 0) {
      const node = pending[pending.length - 1];
      if (this.has(node)) pending.pop();
      else if (!this.aig.isAnd(node)) this.load(node);
      else {
        const [left, right] = [this.aig.left[node], this.aig.right[node]];
        if (!this.has(left >> 1)) pending.push(left >> 1);
        else if (!this.has(right >> 1)) pending.push(right >> 1);
        else this.defineAnd(this.load(node), this.known(left), this.known(right));
      }
    }
    return this.known(literal);
  }

  assert(literal: Literal): void {
    if (literal !== TRUE) this.solver.addClause([this.literal(literal)]);
  }

  /** A loaded node's value in the solver's model. */
  valueOf(node: number): boolean {
    return this.solver.isTrue(this.variableOf[node]);
  }

  private known(literal: Literal): number {
    return literal & 1 ? -this.variableOf[literal >> 1] : this.variableOf[literal >> 1];
  }

  private load(node: number): number {
    if (node >= this.variableOf.length) {
      const larger = new Int32Array(2 * node);
      larger.set(this.variableOf);
      this.variableOf = larger;
    }
    this.loaded.push(node);
    return (this.variableOf[node] = this.newVariable());
  }

  private defineAnd(output: number, a: number, b: number): void {
    this.solver.addClause([-output, a]);
    this.solver.addClause([-output, b]);
    this.solver.addClause([output, -a, -b]);
  }
}

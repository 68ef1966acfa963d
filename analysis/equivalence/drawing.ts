import { type Aig, FALSE, type Literal, TRUE } from '../../netlist/aig.js';
import type { BddVariables } from './bdd-variables.js';
import { Bdds, MOST_VARIABLES, type Order, unlessTooMuchWork } from './bdd.js';

/** In steps of work: for one gate, which stops an exponential growth early, and for finding one contradiction. */
const [GATE_ALLOWANCE, CONTRADICTION_ALLOWANCE] = [5000, 100_000];
/** A question that needs more new variables is about something else, and would spoil the order. */
const MOST_ADDED_VARIABLES = 12;
const NOT_DRAWN = -1;

/** Decision diagrams for some nodes of a graph, over variables that stand for other nodes. */
export class Drawing {
  readonly bdds: Bdds;
  /** Per node: its diagram, or a negative number. */
  readonly diagramOf: Int32Array;
  private readonly path: number[] = [];

  constructor(
    private readonly aig: Aig,
    capacity: number,
    pause: () => void,
    order: Order,
  ) {
    this.bdds = new Bdds(pause, order);
    this.diagramOf = new Int32Array(capacity).fill(NOT_DRAWN);
    this.diagramOf[0] = FALSE;
  }

  has(node: number): boolean {
    return this.diagramOf[node] >= 0;
  }

  /** Whether a gate's diagram says all that its own fanins do, which is not so for a variable. */
  explains(gate: number): boolean {
    return this.reaches(gate) && !this.bdds.isVariable(this.diagramOf[gate]);
  }

  knowsEqual(a: Literal, b: Literal): boolean {
    return this.reaches(a >> 1) && this.reaches(b >> 1) && this.diagram(a) === this.diagram(b);
  }

  /** Draws both literals within `allowance` steps, with new variables where `variables` has chosen them. */
  showsEqual(a: Literal, b: Literal, variables: BddVariables, allowance: number): boolean {
    const { bdds, diagramOf } = this;
    const drawn: number[] = [];
    const variablesBefore = bdds.variables;
    const mostVariables =
      variablesBefore === 0 ? MOST_VARIABLES : Math.min(MOST_VARIABLES, variablesBefore + MOST_ADDED_VARIABLES);
    const lastStep = bdds.steps + allowance;
    const isDrawn = unlessTooMuchWork(() =>
      [a, b].every((root) => this.draw(root, variables, drawn, lastStep, mostVariables)),
    );
    if (isDrawn && this.diagram(a) === this.diagram(b)) return true;
    // Variables that were chosen for a failed question would only mislead the next.
    if (bdds.variables > variablesBefore) for (const node of drawn) diagramOf[node] = NOT_DRAWN;
    bdds.variables = variablesBefore;
    return false;
  }

  /** A few of the literals that cannot all be true, if the diagrams show that there are such. */
  contradictionAmong(literals: ArrayLike<Literal>): Literal[] | undefined {
    const { bdds } = this;
    const known: Literal[] = [];
    for (let index = 0; index < literals.length; index++)
      if (this.has(literals[index] >> 1)) known.push(literals[index]);
    bdds.allow(CONTRADICTION_ALLOWANCE);
    return unlessTooMuchWork(() => {
      // A literal joins only when an example of the others breaks it, which keeps the set and its diagram small.
      let core: Literal[] = [];
      for (let all = TRUE; all !== FALSE;) {
        const example = bdds.exampleOf(all);
        const broken = known.find((literal) => !bdds.holdsIn(this.diagram(literal), example));
        if (broken === undefined) return undefined;
        core.push(broken);
        all = bdds.and(all, this.diagram(broken));
      }
      for (const spare of core.slice(0, -1)) {
        const rest = core.filter((literal) => literal !== spare);
        if (rest.reduceRight((all, literal) => bdds.and(all, this.diagram(literal)), TRUE) === FALSE) core = rest;
      }
      return core;
    });
  }

  /** Draws a node if that takes no new variable and no large diagram. */
  private reaches(root: number): boolean {
    const { diagramOf, path } = this;
    const { left, right } = this.aig;
    // A failure is remembered for as long as the variables stay the same.
    const outOfReach = NOT_DRAWN - 1 - this.bdds.variables;
    if (this.has(root) || diagramOf[root] === outOfReach) return this.has(root);
    for (path.push(root); path.length > 0;) {
      const node = path[path.length - 1];
      if (left[node] < 0 || diagramOf[node] === outOfReach) break;
      const [a, b] = [left[node] >> 1, right[node] >> 1];
      if (diagramOf[a] === outOfReach || diagramOf[b] === outOfReach) break;
      if (!this.has(a) || !this.has(b)) path.push(this.has(a) ? b : a);
      else if ((diagramOf[node] = unlessTooMuchWork(() => this.gateDiagram(node)) ?? outOfReach) >= 0) path.pop();
    }
    while (path.length > 0) diagramOf[path.pop() as number] = outOfReach;
    return this.has(root);
  }

  private diagram(literal: Literal): number {
    return this.diagramOf[literal >> 1] ^ (literal & 1);
  }

  private gateDiagram(gate: number): number {
    this.bdds.allow(GATE_ALLOWANCE);
    return this.bdds.and(this.diagram(this.aig.left[gate]), this.diagram(this.aig.right[gate]));
  }

  /** False if it takes too many variables or steps. */
  private draw(
    root: Literal,
    variables: BddVariables,
    drawn: number[],
    lastStep: number,
    mostVariables: number,
  ): boolean {
    const { bdds, diagramOf } = this;
    const { left, right } = this.aig;
    for (const pending = [root >> 1]; pending.length > 0;) {
      const node = pending[pending.length - 1];
      if (this.has(node)) pending.pop();
      else if (variables.has(node)) {
        if (bdds.variables >= mostVariables) return false;
        diagramOf[node] = bdds.newVariable();
        drawn.push(node);
      } else if (!this.has(left[node] >> 1)) pending.push(left[node] >> 1);
      else if (!this.has(right[node] >> 1)) pending.push(right[node] >> 1);
      else {
        if (bdds.steps > lastStep) return false;
        diagramOf[node] = this.gateDiagram(node);
        drawn.push(node);
      }
    }
    return true;
  }
}

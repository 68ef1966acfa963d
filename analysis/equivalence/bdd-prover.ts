import type { Aig, Literal } from '../../netlist/aig.js';
import { type Cone, NO_EDGE } from '../sat/cone.js';
import { Bdds, TooManyNodes } from './bdd.js';

const FIRST_ALLOWANCE = 50_000;
const MOST_ALLOWANCE = 2_000_000;
const MOST_NODES = 16_000_000;
/** Bounds the depth of recursion. */
const MOST_VARIABLES = 1500;
const NOT_BUILT = -1;

/**
 * Proves equalities that are hard for SAT and easy for decision diagrams, above all between two ways of counting.
 * The variables are not the inputs but the highest nodes that have an input to themselves, since such a node can
 * usually take either value whatever the rest do. Equal diagrams are a proof; unequal ones show nothing.
 */
export class BddProver {
  /** The last attempt worked, so the next hard-looking question probably will too. */
  isOnARoll = false;
  private bdds?: Bdds;
  private readonly diagramOf: Int32Array;
  private readonly dominator: Int32Array;
  private readonly ownsInput: Uint8Array;
  private readonly marks: Uint8Array;
  private allowance = FIRST_ALLOWANCE;
  private failures = 0;
  private toSkip = 0;

  constructor(
    private readonly aig: Aig,
    private readonly cone: Cone,
    private readonly capacity: number,
  ) {
    this.diagramOf = new Int32Array(capacity);
    this.dominator = new Int32Array(capacity + 1);
    this.marks = new Uint8Array(capacity);
    this.ownsInput = new Uint8Array(capacity + 1);
  }

  provesEqual(a: Literal, b: Literal): boolean {
    if (this.toSkip-- > 0) return false;
    const hasOldDiagrams = this.bdds !== undefined;
    // Diagrams kept from earlier questions may rest on another choice of variables.
    this.isOnARoll = this.attempt(a, b) || (hasOldDiagrams && this.attempt(a, b));
    if (this.isOnARoll) this.allowance = Math.min(MOST_ALLOWANCE, 2 * this.allowance);
    else this.allowance = Math.max(FIRST_ALLOWANCE, this.allowance / 4);
    this.failures = this.isOnARoll ? 0 : this.failures + 1;
    this.toSkip = Math.floor(2 ** (this.failures - 3));
    return this.isOnARoll;
  }

  private attempt(a: Literal, b: Literal): boolean {
    if (!this.bdds || this.bdds.size > MOST_NODES) {
      this.bdds = new Bdds();
      this.diagramOf.fill(NOT_BUILT)[0] = 0;
    }
    this.bdds.limit = this.bdds.size + this.allowance;
    this.findOwners(a, b);
    try {
      if (this.build(a, this.bdds) === this.build(b, this.bdds)) return true;
    } catch (error) {
      if (!(error instanceof TooManyNodes)) throw error;
    }
    this.bdds = undefined;
    return false;
  }

  /** Marks the nodes through which every path from some input to the two literals passes. */
  private findOwners(a: Literal, b: Literal): void {
    const { cone, dominator, ownsInput, capacity: top } = this;
    cone.clear();
    cone.add([a, b]);
    const nodes = cone.nodes.slice(0, cone.size).sort();
    for (let index = nodes.length - 1; index >= 0; index--) {
      const node = nodes[index];
      let meeting = node === a >> 1 || node === b >> 1 ? top : cone.firstEdge[node] >> 1;
      for (let edge = cone.firstEdge[node]; edge !== NO_EDGE && meeting !== top; edge = cone.nextEdge[edge]) {
        for (let other = edge >> 1; other !== meeting;) {
          if (other < meeting) other = dominator[other];
          else meeting = dominator[meeting];
        }
      }
      dominator[node] = meeting;
      ownsInput[node] = Number(!this.aig.isAnd(node));
    }
    for (const node of nodes) ownsInput[dominator[node]] |= ownsInput[node];
    for (const root of [a >> 1, b >> 1]) ownsInput[root] = Number(!this.aig.isAnd(root));
    while (this.dropDependentOwners(nodes, a, b));
  }

  /** A variable that is a function of other variables would hide that fact, so it is opened up instead. */
  private dropDependentOwners(nodes: Int32Array, a: Literal, b: Literal): boolean {
    const { ownsInput, marks } = this;
    const { left, right } = this.aig;
    const [REACHED, HOLDS_VARIABLE] = [1, 2];
    for (const node of nodes) marks[node] = node === a >> 1 || node === b >> 1 ? REACHED : 0;
    for (let index = nodes.length - 1; index >= 0; index--) {
      const node = nodes[index];
      if (marks[node] && !ownsInput[node]) marks[left[node] >> 1] = marks[right[node] >> 1] = REACHED;
    }
    let hasDropped = false;
    for (const node of nodes) {
      const below = left[node] < 0 ? 0 : (marks[left[node] >> 1] | marks[right[node] >> 1]) & HOLDS_VARIABLE;
      const isVariable = marks[node] === REACHED && ownsInput[node] === 1;
      if (below && ownsInput[node]) ownsInput[node] = 0;
      hasDropped ||= isVariable && below !== 0;
      marks[node] |= isVariable ? HOLDS_VARIABLE : below;
    }
    return hasDropped;
  }

  private build(root: Literal, bdds: Bdds): number {
    const { diagramOf, aig } = this;
    const diagram = (literal: Literal): number => diagramOf[literal >> 1] ^ (literal & 1);
    for (const pending = [root >> 1]; pending.length > 0;) {
      const node = pending[pending.length - 1];
      if (diagramOf[node] !== NOT_BUILT) pending.pop();
      else if (bdds.variables >= MOST_VARIABLES) throw new TooManyNodes();
      else if (this.ownsInput[node]) diagramOf[node] = bdds.newVariable();
      else if (diagramOf[aig.left[node] >> 1] === NOT_BUILT) pending.push(aig.left[node] >> 1);
      else if (diagramOf[aig.right[node] >> 1] === NOT_BUILT) pending.push(aig.right[node] >> 1);
      else diagramOf[node] = bdds.and(diagram(aig.left[node]), diagram(aig.right[node]));
    }
    return diagram(root);
  }
}

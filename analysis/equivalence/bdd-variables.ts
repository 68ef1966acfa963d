import type { Aig, Literal } from '../../netlist/aig.js';

const [REACHED, HOLDS_VARIABLE] = [1, 2];

/**
 * Chooses the variables for decision diagrams. They are not the inputs but the highest nodes that have an input to
 * themselves, since such a node can usually take either value whatever the rest do.
 */
export class BddVariables {
  /** The nodes below the question that have no diagram yet. */
  private readonly nodes: Int32Array;
  /** Per node: the lowest node on every path from it to the question, or `top`. */
  private readonly dominator: Int32Array;
  private readonly ownsInput: Uint8Array;
  private readonly marks: Uint8Array;
  private readonly stamps: Int32Array;
  private stamp = 0;

  constructor(
    private readonly aig: Aig,
    private readonly top: number,
  ) {
    this.nodes = new Int32Array(top);
    this.dominator = new Int32Array(top + 1);
    this.ownsInput = new Uint8Array(top + 1);
    this.marks = new Uint8Array(top);
    this.stamps = new Int32Array(top);
  }

  has(node: number): boolean {
    return this.ownsInput[node] === 1;
  }

  /** Chooses among the nodes whose `diagramOf` is negative. */
  choose(a: Literal, b: Literal, diagramOf: Int32Array): void {
    const count = this.countMissing(a, b, diagramOf, Infinity);
    const nodes = this.nodes.subarray(0, count).sort();
    this.findOwners(nodes, a, b);
    while (this.dropDependentOwners(nodes, a, b));
  }

  /** How many nodes below the two lack a diagram. It stops counting soon after `mostNodes`. */
  countMissing(a: Literal, b: Literal, diagramOf: Int32Array, mostNodes: number): number {
    const { nodes, stamps, marks } = this;
    const { left, right } = this.aig;
    const stamp = ++this.stamp;
    let count = 0;
    const include = (node: number): void => {
      if (stamps[node] === stamp) return;
      if (diagramOf[node] >= 0) marks[node] = HOLDS_VARIABLE;
      else stamps[(nodes[count++] = node)] = stamp;
    };
    include(a >> 1);
    include(b >> 1);
    for (let index = 0; index < count && count <= mostNodes; index++) {
      if (left[nodes[index]] < 0) continue;
      include(left[nodes[index]] >> 1);
      include(right[nodes[index]] >> 1);
    }
    return count;
  }

  /** Marks the nodes through which every path from some input to the two literals passes. */
  private findOwners(nodes: Int32Array, a: Literal, b: Literal): void {
    const { aig, dominator, ownsInput, top } = this;
    for (const node of nodes) dominator[node] = 0;
    dominator[a >> 1] = dominator[b >> 1] = top;
    for (let index = nodes.length - 1; index >= 0; index--) {
      const node = nodes[index];
      ownsInput[node] = aig.isAnd(node) ? 0 : 1;
      if (!aig.isAnd(node)) continue;
      this.addReader(aig.left[node] >> 1, node);
      this.addReader(aig.right[node] >> 1, node);
    }
    for (const node of nodes) ownsInput[dominator[node]] |= ownsInput[node];
    for (const root of [a >> 1, b >> 1]) ownsInput[root] = Number(!aig.isAnd(root));
  }

  private addReader(node: number, reader: number): void {
    const { dominator, top } = this;
    if (this.stamps[node] !== this.stamp) return;
    let meeting = dominator[node] || reader;
    for (let other = reader; other !== meeting && meeting !== top;) {
      if (other < meeting) other = dominator[other];
      else meeting = dominator[meeting];
    }
    dominator[node] = meeting;
  }

  /** A variable that is a function of other variables would hide that fact, so it is opened up instead. */
  private dropDependentOwners(nodes: Int32Array, a: Literal, b: Literal): boolean {
    const { ownsInput, marks } = this;
    const { left, right } = this.aig;
    for (const node of nodes) marks[node] = node === a >> 1 || node === b >> 1 ? REACHED : 0;
    for (let index = nodes.length - 1; index >= 0; index--) {
      const node = nodes[index];
      if (marks[node] === 0 || ownsInput[node]) continue;
      marks[left[node] >> 1] |= REACHED;
      marks[right[node] >> 1] |= REACHED;
    }
    let hasDropped = false;
    for (const node of nodes) {
      const below = left[node] < 0 ? 0 : (marks[left[node] >> 1] | marks[right[node] >> 1]) & HOLDS_VARIABLE;
      const isVariable = marks[node] === REACHED && ownsInput[node] === 1;
      if (below) ownsInput[node] = 0;
      hasDropped ||= isVariable && below !== 0;
      marks[node] |= isVariable ? HOLDS_VARIABLE : below;
    }
    return hasDropped;
  }
}

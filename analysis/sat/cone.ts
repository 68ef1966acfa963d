import type { Aig, Literal } from '../../netlist/aig.js';

export const NO_EDGE = 0;
/** An edge is three numbers: the next edge of its list, the gate's literal and the gate's other fanin. */
export const [EDGE_GATE, EDGE_OTHER, EDGE_SIZE] = [1, 2, 3];

/** The part of a graph below some roots, with fanout lists that stay inside it. It is refilled for each question. */
export class Cone {
  size = 0;
  /** No gate was left closed for lack of room. */
  isWhole = true;
  /** A solver may open the closed gates that it comes to, and so see all that matters of a large cone. */
  mayGrow = false;
  /** In the order that they came in, which for `add` is breadth-first. */
  readonly nodes: Int32Array;
  /** Per literal: where in `edges` the list of the gates that read it starts. */
  readonly firstEdge: Int32Array;
  readonly edges: Int32Array;
  private edgesEnd = EDGE_SIZE;
  /** `stamp` for a member, and one more for a gate whose fanins are members too. */
  private readonly marks: Int32Array;
  private stamp = 2;
  private opened = 0;

  constructor(
    private readonly aig: Aig,
    capacity: number,
  ) {
    this.nodes = new Int32Array(capacity);
    this.firstEdge = new Int32Array(2 * capacity);
    this.edges = new Int32Array(EDGE_SIZE * (2 * capacity + 1));
    this.marks = new Int32Array(capacity);
  }

  clear(): void {
    this.stamp += 2;
    this.size = this.opened = 0;
    this.edgesEnd = EDGE_SIZE;
    this.isWhole = true;
    this.mayGrow = false;
  }

  has(node: number): boolean {
    return this.marks[node] >= this.stamp;
  }

  isOpenGate(node: number): boolean {
    return this.marks[node] > this.stamp;
  }

  /** Whether a member is an open gate, once it has been opened if it may be. */
  tryToOpen(node: number): boolean {
    if (this.marks[node] > this.stamp) return true;
    if (!this.mayGrow || this.aig.left[node] < 0) return false;
    this.open(node);
    return true;
  }

  /** Adds everything below the roots, or as much as fits in `mostNodes` more. */
  add(roots: readonly Literal[], mostNodes = Infinity): void {
    const { left } = this.aig;
    const { nodes } = this;
    const limit = Math.min(this.size + mostNodes, nodes.length + 1) | 0;
    for (const root of roots) this.include(root >> 1);
    for (let index = this.opened; index < this.size; index++) {
      const node = nodes[index];
      if (left[node] < 0 || this.isOpenGate(node)) continue;
      if (this.size >= limit) {
        this.isWhole = false;
        break;
      }
      this.open(node);
    }
    this.opened = this.size;
  }

  private open(gate: number): void {
    const { left, right } = this.aig;
    this.marks[gate]++;
    this.link(left[gate], 2 * gate, right[gate]);
    this.link(right[gate], 2 * gate, left[gate]);
  }

  private include(node: number): void {
    if (this.marks[node] >= this.stamp) return;
    this.marks[node] = this.stamp;
    this.firstEdge[2 * node] = this.firstEdge[2 * node + 1] = NO_EDGE;
    this.nodes[this.size++] = node;
  }

  private link(fanin: Literal, gate: Literal, other: Literal): void {
    const { edges, edgesEnd: edge } = this;
    this.include(fanin >> 1);
    edges[edge] = this.firstEdge[fanin];
    edges[edge + EDGE_GATE] = gate;
    edges[edge + EDGE_OTHER] = other;
    this.firstEdge[fanin] = edge;
    this.edgesEnd += EDGE_SIZE;
  }
}

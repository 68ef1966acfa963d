import type { Aig, Literal } from '../../netlist/aig.js';

export const NO_EDGE = -1;

/** The part of a graph below some roots, with fanout lists that stay inside it. It is refilled for each question. */
export class Cone {
  size = 0;
  /** In breadth-first order from the roots. */
  readonly nodes: Int32Array;
  /** An edge is twice the gate that it enters, plus 1 for the right fanin. */
  readonly firstEdge: Int32Array;
  readonly nextEdge: Int32Array;
  /** `stamp` for a member, and one more for a gate whose fanins are members too. */
  private readonly marks: Int32Array;
  private stamp = 0;
  private opened = 0;

  constructor(
    private readonly aig: Aig,
    capacity: number,
  ) {
    this.nodes = new Int32Array(capacity);
    this.firstEdge = new Int32Array(capacity);
    this.nextEdge = new Int32Array(2 * capacity);
    this.marks = new Int32Array(capacity);
  }

  clear(): void {
    this.stamp += 2;
    this.size = this.opened = 0;
  }

  has(node: number): boolean {
    return this.marks[node] >= this.stamp;
  }

  isOpenGate(node: number): boolean {
    return this.marks[node] > this.stamp;
  }

  /** Adds everything below the roots, or as much as fits in `mostNodes` more. */
  add(roots: readonly Literal[], mostNodes = Infinity): void {
    const { left, right } = this.aig;
    const limit = this.size + mostNodes;
    for (const root of roots) this.include(root >> 1);
    for (; this.opened < this.size; this.opened++) {
      const node = this.nodes[this.opened];
      if (left[node] < 0 || this.size >= limit) continue;
      this.marks[node]++;
      this.link(left[node] >> 1, 2 * node);
      this.link(right[node] >> 1, 2 * node + 1);
    }
  }

  private include(node: number): void {
    if (this.marks[node] >= this.stamp) return;
    this.marks[node] = this.stamp;
    this.firstEdge[node] = NO_EDGE;
    this.nodes[this.size++] = node;
  }

  private link(fanin: number, edge: number): void {
    this.include(fanin);
    this.nextEdge[edge] = this.firstEdge[fanin];
    this.firstEdge[fanin] = edge;
  }
}

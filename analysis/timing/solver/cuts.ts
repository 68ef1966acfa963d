import type { Aig } from '../../../netlist/aig.js';
import { type Cube, primeImplicants } from '../../../netlist/prime-implicants.js';
import { decisionTree } from '../../../netlist/truth-table.js';

export const LEAVES = 3;
const MOST_CUTS = 8;
/** Each leaf's column of a truth table. */
export const LEAF_TABLES = [0xaa, 0xcc, 0xf0];
export const ALL_ROWS = 0xff;

/** For each node of a graph, some sets of up to three nodes that decide it. A set is in falling order, padded with 0. */
export class Cuts {
  readonly leaves: Int32Array;
  /** The first of a node's cuts is the node alone. */
  private readonly counts: Uint8Array;

  constructor(private readonly aig: Aig) {
    this.leaves = new Int32Array(LEAVES * MOST_CUTS * aig.size);
    this.counts = new Uint8Array(aig.size);
  }

  /** Where in `leaves` the node's cuts start. */
  startOf(node: number): number {
    return LEAVES * MOST_CUTS * node;
  }

  endOf(node: number): number {
    if (this.counts[node] === 0) this.findBelow(node);
    return this.startOf(node) + LEAVES * this.counts[node];
  }

  private findBelow(root: number): void {
    const { aig, counts } = this;
    for (const pending = [root]; pending.length > 0;) {
      const node = pending[pending.length - 1];
      if (aig.isAnd(node) && counts[aig.left[node] >> 1] === 0) pending.push(aig.left[node] >> 1);
      else if (aig.isAnd(node) && counts[aig.right[node] >> 1] === 0) pending.push(aig.right[node] >> 1);
      else this.find(pending.pop() as number);
    }
  }

  private find(node: number): void {
    const { aig, leaves } = this;
    const start = this.startOf(node);
    let end = start + LEAVES;
    leaves[start] = node;
    if (aig.isAnd(node)) {
      const left = aig.left[node] >> 1;
      const right = aig.right[node] >> 1;
      const room = this.startOf(node + 1);
      const [leftEnd, rightEnd] = [this.endOf(left), this.endOf(right)];
      for (let a = this.startOf(left); a < leftEnd; a += LEAVES) {
        for (let b = this.startOf(right); b < rightEnd && end < room; b += LEAVES) {
          if (this.unite(a, b, end) && !this.isRepeat(start, end)) end += LEAVES;
        }
      }
    }
    this.counts[node] = (end - start) / LEAVES;
  }

  /** Returns whether the union fits. */
  private unite(a: number, b: number, into: number): boolean {
    const { leaves } = this;
    const aEnd = a + LEAVES;
    const bEnd = b + LEAVES;
    for (let place = 0; ; place++) {
      const fromA = a < aEnd ? leaves[a] : 0;
      const fromB = b < bEnd ? leaves[b] : 0;
      const leaf = fromA > fromB ? fromA : fromB;
      if (place === LEAVES) return leaf === 0;
      leaves[into + place] = leaf;
      if (fromA === leaf) a++;
      if (fromB === leaf) b++;
    }
  }

  private isRepeat(start: number, cut: number): boolean {
    const { leaves } = this;
    for (let other = start; other < cut; other += LEAVES) {
      if (
        leaves[other] === leaves[cut] &&
        leaves[other + 1] === leaves[cut + 1] &&
        leaves[other + 2] === leaves[cut + 2]
      )
        return true;
    }
    return false;
  }
}

const primes: (Cube[] | undefined)[] = [];

/** The prime implicants of a function of the leaves, given with a bit for each row. */
export function primesOf(table: number): Cube[] {
  return (primes[table] ??= primeImplicants(
    decisionTree(new Uint8Array(2 ** LEAVES).map((_, row) => (table >> row) & 1)),
  ));
}

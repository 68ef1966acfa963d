import type { Aig, Literal } from '../../netlist/aig.js';
import type { Pair } from './sampler.js';

export const [FIRST_SIDE, SECOND_SIDE, BOTH_SIDES] = [1, 2, 3];
/** Marks a node that is wanted although there are no two sides to tell apart. */
export const NO_SIDES = 4;

/** The equalities that have been proved between a graph's literals. */
export class Equalities {
  /** Per node: an equal literal of a lower node, or else its own. */
  private readonly lower: Int32Array;

  constructor(private readonly aig: Aig) {
    this.lower = new Int32Array(aig.size);
    for (let node = 0; node < aig.size; node++) this.lower[node] = 2 * node;
  }

  add(a: Literal, b: Literal): void {
    const p = this.lowestEqualTo(a);
    const q = this.lowestEqualTo(b);
    if (p === (q ^ 1)) throw new Error('a literal was proved equal to its own inverse');
    const high = Math.max(p, q);
    this.lower[high >> 1] = Math.min(p, q) ^ (high & 1);
  }

  areEqual(a: Literal, b: Literal): boolean {
    return this.lowestEqualTo(a) === this.lowestEqualTo(b);
  }

  isMerged(node: number): boolean {
    return this.lower[node] >> 1 !== node;
  }

  lowestEqualTo(literal: Literal): Literal {
    let lowest = literal;
    while (this.isMerged(lowest >> 1)) lowest = this.lower[lowest >> 1] ^ (lowest & 1);
    return lowest;
  }

  /** Per node: whether the pairs' first literals depend on it, or their second, once equal nodes are one. */
  sidesOf(pairs: readonly Pair[]): Uint8Array {
    const { aig, lower } = this;
    const sides = new Uint8Array(aig.size);
    for (const [a, b] of pairs) {
      sides[a >> 1] |= FIRST_SIDE;
      sides[b >> 1] |= SECOND_SIDE;
    }
    for (let node = aig.size - 1; node > 0; node--) {
      if (this.isMerged(node)) sides[lower[node] >> 1] |= sides[node];
      else if (aig.isAnd(node)) {
        sides[aig.left[node] >> 1] |= sides[node];
        sides[aig.right[node] >> 1] |= sides[node];
      }
    }
    return sides;
  }
}

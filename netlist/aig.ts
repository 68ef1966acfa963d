import type { Algebra } from './expression.js';

/** Twice a node's number, plus 1 if inverted. Node 0 is the constant, so FALSE is 0 and TRUE is 1. */
export type Literal = number;
export const FALSE = 0;
export const TRUE = 1;

const NO_FANIN = -1;

/** An and-inverter graph with structural hashing. A node's fanins always have lower numbers than it has. */
export class Aig {
  size = 1;
  left: Int32Array = new Int32Array(1024).fill(NO_FANIN);
  right: Int32Array = new Int32Array(1024).fill(NO_FANIN);
  /** The input nodes, in order of creation. */
  readonly inputs: number[] = [];
  private slots = new Int32Array(2048);

  /** Reads cell functions into this graph. */
  readonly algebra: Algebra<Literal> = {
    constant: (value) => value,
    not: (value) => value ^ 1,
    and: (terms) => this.all(terms),
    or: (terms) => this.any(terms),
    xor: (terms) => terms.reduce((a, b) => this.xor(a, b), FALSE),
    mux: (select, low, high) => (select === FALSE ? low() : select === TRUE ? high() : this.mux(select, low(), high())),
  };

  isAnd(node: number): boolean {
    return this.left[node] !== NO_FANIN;
  }

  input(): Literal {
    const node = this.addNode(NO_FANIN, NO_FANIN);
    this.inputs.push(node);
    return 2 * node;
  }

  and(a: Literal, b: Literal): Literal {
    const low = Math.min(a, b);
    const high = Math.max(a, b);
    if (low === FALSE || low === (high ^ 1)) return FALSE;
    if (low === TRUE || low === high) return high;
    const known = this.slots[this.slotOf(low, high)];
    if (known) return 2 * known;
    const node = this.addNode(low, high);
    this.slots[this.slotOf(low, high)] = node;
    return 2 * node;
  }

  or(a: Literal, b: Literal): Literal {
    return this.and(a ^ 1, b ^ 1) ^ 1;
  }

  xor(a: Literal, b: Literal): Literal {
    // Taking inversions outside gives XOR and XNOR of the same nodes one structure.
    const [p, q] = [a & ~1, b & ~1];
    return this.or(this.and(p, q ^ 1), this.and(p ^ 1, q)) ^ ((a ^ b) & 1);
  }

  mux(select: Literal, low: Literal, high: Literal): Literal {
    return low === high ? low : this.or(this.and(select, high), this.and(select ^ 1, low));
  }

  all(terms: readonly Literal[]): Literal {
    let level = terms;
    while (level.length > 1) {
      const next: Literal[] = [];
      for (let index = 0; index < level.length; index += 2) next.push(this.and(level[index], level[index + 1] ?? TRUE));
      level = next;
    }
    return level[0] ?? TRUE;
  }

  any(terms: readonly Literal[]): Literal {
    return this.all(terms.map((term) => term ^ 1)) ^ 1;
  }

  /** Marks the nodes that the given literals depend on. */
  cone(roots: Iterable<Literal>): Uint8Array {
    const inside = new Uint8Array(this.size);
    for (const root of roots) inside[root >> 1] = 1;
    for (let node = this.size - 1; node > 0; node--) {
      if (inside[node] && this.isAnd(node)) inside[this.left[node] >> 1] = inside[this.right[node] >> 1] = 1;
    }
    return inside;
  }

  /**
   * Copies another graph into this one, with its inputs replaced. Returns the translation of its literals.
   * With `cone`, only the marked nodes are copied.
   */
  embed(other: Aig, inputFor: (literal: Literal) => Literal, cone?: Uint8Array): (literal: Literal) => Literal {
    const copy = new Int32Array(other.size);
    const translate = (literal: Literal): Literal => copy[literal >> 1] ^ (literal & 1);
    for (let node = 1; node < other.size; node++) {
      if (cone && !cone[node]) continue;
      copy[node] = other.isAnd(node)
        ? this.and(translate(other.left[node]), translate(other.right[node]))
        : inputFor(2 * node);
    }
    return translate;
  }

  /** Evaluates 32 patterns at once. `words` holds one per node, with those of the inputs filled in. */
  simulate(words: Int32Array): void {
    const { left, right, size } = this;
    for (let node = 1; node < size; node++) {
      const a = left[node];
      const b = right[node];
      if (a !== NO_FANIN) words[node] = (words[a >> 1] ^ -(a & 1)) & (words[b >> 1] ^ -(b & 1));
    }
  }

  private slotOf(low: Literal, high: Literal): number {
    const mask = this.slots.length - 1;
    const hash = Math.imul(low, 0x9e3779b1) ^ Math.imul(high, 0x85ebca77);
    for (let slot = (hash ^ (hash >>> 15)) & mask; ; slot = (slot + 1) & mask) {
      const node = this.slots[slot];
      if (node === 0 || (this.left[node] === low && this.right[node] === high)) return slot;
    }
  }

  private addNode(left: Literal, right: Literal): number {
    if (this.size === this.left.length) this.grow();
    this.left[this.size] = left;
    this.right[this.size] = right;
    return this.size++;
  }

  private grow(): void {
    const doubled = (fanins: Int32Array): Int32Array => {
      const larger = new Int32Array(2 * fanins.length).fill(NO_FANIN);
      larger.set(fanins);
      return larger;
    };
    this.left = doubled(this.left);
    this.right = doubled(this.right);
    this.slots = new Int32Array(2 * this.left.length);
    for (let node = 1; node < this.size; node++) {
      if (this.isAnd(node)) this.slots[this.slotOf(this.left[node], this.right[node])] = node;
    }
  }
}

/** A literal's 32 values after `Aig.simulate`. */
export function wordOf(words: Int32Array, literal: Literal): number {
  return words[literal >> 1] ^ -(literal & 1);
}

class TooMuchWork extends Error {}

/** The result of `work`, or undefined if it ran out of the steps that its diagrams were allowed. */
export function unlessTooMuchWork<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof TooMuchWork) return undefined;
    throw error;
  }
}

/** Bounds the depth of recursion. */
export const MOST_VARIABLES = 1500;
const MOST_CACHE_SLOTS = 1 << 18;
const STEPS_BETWEEN_PAUSES = 1 << 16;

/** Which variables sit nearest the root. */
export type Order = 'newest' | 'oldest';

/** Reduced ordered binary decision diagrams with complemented edges. An edge is twice a node, plus 1 if inverted. */
export class Bdds {
  /** Node 0 is false, so edges 0 and 1 are the constants. */
  size = 1;
  variables = 0;
  /** Three numbers a node: level, low edge (never inverted), high edge. Higher levels are nearer the root. */
  private nodes: Int32Array = new Int32Array(3 << 12);
  private slots = new Int32Array(2 << 12);
  /** Three numbers an entry: two edges and their conjunction. It grows with the nodes. */
  private cache = new Int32Array(3 << 12);
  private cacheMask = (1 << 12) - 1;
  /** The work done so far. */
  steps = 0;
  private lastStep = 0;

  /** `pause` is called now and then, and may throw. */
  constructor(
    private readonly pause: () => void,
    private readonly order: Order,
  ) {}

  /** After this many more steps, `and` throws TooMuchWork. */
  allow(steps: number): void {
    this.lastStep = this.steps + steps;
  }

  newVariable(): number {
    const count = ++this.variables;
    return this.node(this.order === 'newest' ? count : MOST_VARIABLES + 1 - count, 0, 1);
  }

  isVariable(edge: number): boolean {
    const at = 3 * (edge >> 1);
    return this.nodes[at + 1] === 0 && this.nodes[at + 2] === 1;
  }

  /** A value for each variable that makes the diagram true. It must not be the constant false. */
  exampleOf(diagram: number): Uint8Array {
    const { nodes } = this;
    const values = new Uint8Array(1 + (this.order === 'newest' ? this.variables : MOST_VARIABLES));
    for (let edge = diagram; edge > 1;) {
      const at = 3 * (edge >> 1);
      values[nodes[at]] = Number(nodes[at + 1] === (edge & 1));
      edge = nodes[at + 1 + values[nodes[at]]] ^ (edge & 1);
    }
    return values;
  }

  holdsIn(diagram: number, values: Uint8Array): boolean {
    const { nodes } = this;
    let edge = diagram;
    while (edge > 1) edge = nodes[3 * (edge >> 1) + 1 + values[nodes[3 * (edge >> 1)]]] ^ (edge & 1);
    return edge === 1;
  }

  /** Recurses once for each variable. */
  and(a: number, b: number): number {
    if (a > b) return this.and(b, a);
    if (a === 0 || a === (b ^ 1)) return 0;
    if (a === 1 || a === b) return b;
    const slot = 3 * (hash(0, a, b) & this.cacheMask);
    const { cache, nodes } = this;
    if (cache[slot] === a && cache[slot + 1] === b) return cache[slot + 2];
    if (++this.steps > this.lastStep) throw new TooMuchWork();
    if (this.steps % STEPS_BETWEEN_PAUSES === 0) this.pause();

    const p = 3 * (a >> 1);
    const q = 3 * (b >> 1);
    const top = Math.max(nodes[p], nodes[q]);
    const splitsA = nodes[p] === top;
    const splitsB = nodes[q] === top;
    const low = this.and(splitsA ? nodes[p + 1] ^ (a & 1) : a, splitsB ? nodes[q + 1] ^ (b & 1) : b);
    const high = this.and(splitsA ? nodes[p + 2] ^ (a & 1) : a, splitsB ? nodes[q + 2] ^ (b & 1) : b);
    const result = low === high ? low : this.node(top, low & ~1, high ^ (low & 1)) ^ (low & 1);
    cache[slot] = a;
    cache[slot + 1] = b;
    return (cache[slot + 2] = result);
  }

  private node(variable: number, low: number, high: number): number {
    if (3 * this.size === this.nodes.length) this.grow();
    const slot = this.slotOf(variable, low, high);
    if (this.slots[slot] === 0) {
      const at = 3 * (this.slots[slot] = this.size++);
      this.nodes[at] = variable;
      this.nodes[at + 1] = low;
      this.nodes[at + 2] = high;
    }
    return 2 * this.slots[slot];
  }

  private slotOf(variable: number, low: number, high: number): number {
    const { nodes, slots } = this;
    const mask = slots.length - 1;
    for (let slot = hash(variable, low, high) & mask; ; slot = (slot + 1) & mask) {
      const at = 3 * slots[slot];
      if (at === 0 || (nodes[at] === variable && nodes[at + 1] === low && nodes[at + 2] === high)) return slot;
    }
  }

  private grow(): void {
    const nodes = new Int32Array(2 * this.nodes.length);
    nodes.set(this.nodes);
    this.nodes = nodes;
    this.slots = new Int32Array(2 * this.slots.length);
    if (this.cacheMask + 1 < MOST_CACHE_SLOTS) {
      this.cache = new Int32Array(2 * this.cache.length);
      this.cacheMask = 2 * this.cacheMask + 1;
    }
    for (let node = 1; node < this.size; node++) {
      this.slots[this.slotOf(nodes[3 * node], nodes[3 * node + 1], nodes[3 * node + 2])] = node;
    }
  }
}

function hash(a: number, b: number, c: number): number {
  const sum = Math.imul(a, 0x27d4eb2f) + Math.imul(b, 0x9e3779b1) + Math.imul(c, 0x85ebca77);
  return sum ^ (sum >>> 15);
}

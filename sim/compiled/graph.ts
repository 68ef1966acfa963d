import { FALSE, type Literal, TRUE } from '../../netlist/aig.js';

export const SOURCE = 0;
export const AND = 1;
export const XOR = 2;
export const KINDS = [SOURCE, AND, XOR];

/** The truth tables of two variables. */
const FIRST = 0b1010;
const SECOND = 0b1100;
const ALWAYS = 0b1111;
const NO_TABLE = -1;

/**
 * A graph of two-input ANDs and XORs, with an `Aig`'s literals. Any function of two nodes becomes one node, so XORs
 * spelt in other gates are recovered. Operands stay in the order given, by which packing lines up similar gates.
 */
export class Graph {
  size = 1;
  kind: Uint8Array = new Uint8Array(1024);
  left: Int32Array = new Int32Array(1024);
  right: Int32Array = new Int32Array(1024);
  private slots = new Int32Array(2048);

  source(): Literal {
    return 2 * this.add(SOURCE, FALSE, FALSE);
  }

  and(a: Literal, b: Literal): Literal {
    if (a === FALSE || b === FALSE || a === (b ^ 1)) return FALSE;
    if (a === TRUE || a === b) return b;
    if (b === TRUE) return a;
    return this.reduced(AND, a, b) ?? this.reduced(AND, b, a) ?? this.node(AND, a, b);
  }

  or(a: Literal, b: Literal): Literal {
    return this.and(a ^ 1, b ^ 1) ^ 1;
  }

  xor(a: Literal, b: Literal): Literal {
    if (a <= TRUE || b <= TRUE || a >> 1 === b >> 1) return a ^ b;
    return this.reduced(XOR, a, b) ?? this.reduced(XOR, b, a) ?? this.node(XOR, a & ~1, b & ~1) ^ ((a ^ b) & 1);
  }

  mux(select: Literal, low: Literal, high: Literal): Literal {
    return low === high ? low : this.or(this.and(select, high), this.and(select ^ 1, low));
  }

  /** The operation as one node over the operands of `a`, if `b` is a function of those too. */
  private reduced(kind: number, a: Literal, b: Literal): Literal | undefined {
    if (this.kind[a >> 1] === SOURCE) return undefined;
    const first = this.left[a >> 1] & ~1;
    const second = this.right[a >> 1] & ~1;
    const tableOfB = this.tableOf(b, first, second, true);
    if (tableOfB === NO_TABLE) return undefined;
    const tableOfA = this.tableOf(a, first, second, true);
    return this.fromTable(kind === AND ? tableOfA & tableOfB : tableOfA ^ tableOfB, first, second);
  }

  private tableOf(literal: Literal, first: Literal, second: Literal, looksInside: boolean): number {
    const inversion = literal & 1 ? ALWAYS : 0;
    const node = literal >> 1;
    if (2 * node === first) return FIRST ^ inversion;
    if (2 * node === second) return SECOND ^ inversion;
    if (!looksInside || this.kind[node] === SOURCE) return NO_TABLE;
    const left = this.tableOf(this.left[node], first, second, false);
    const right = left === NO_TABLE ? left : this.tableOf(this.right[node], first, second, false);
    return right === NO_TABLE ? right : (this.kind[node] === AND ? left & right : left ^ right) ^ inversion;
  }

  private fromTable(table: number, first: Literal, second: Literal): Literal {
    if (table === 0) return FALSE;
    if (table === FIRST) return first;
    if (table === SECOND) return second;
    if (table === (FIRST ^ SECOND)) return this.xor(first, second);
    if (table & (table - 1)) return this.fromTable(table ^ ALWAYS, first, second) ^ 1;
    return this.and(table & FIRST ? first : first ^ 1, table & SECOND ? second : second ^ 1);
  }

  private node(kind: number, a: Literal, b: Literal): Literal {
    const known = this.slots[this.slotOf(kind, a, b)];
    if (known) return 2 * known;
    const node = this.add(kind, a, b);
    this.slots[this.slotOf(kind, a, b)] = node;
    return 2 * node;
  }

  private slotOf(kind: number, a: Literal, b: Literal): number {
    const { slots, left, right } = this;
    const mask = slots.length - 1;
    const hash = Math.imul(Math.min(a, b), 0x9e3779b1) ^ Math.imul(Math.max(a, b), 0x85ebca77);
    for (let slot = (hash ^ (hash >>> 15)) & mask; ; slot = (slot + 1) & mask) {
      const node = slots[slot];
      if (node === 0) return slot;
      const isSame = left[node] === a ? right[node] === b : left[node] === b && right[node] === a;
      if (isSame && this.kind[node] === kind) return slot;
    }
  }

  private add(kind: number, left: Literal, right: Literal): number {
    if (this.size === this.kind.length) this.grow();
    this.kind[this.size] = kind;
    this.left[this.size] = left;
    this.right[this.size] = right;
    return this.size++;
  }

  private grow(): void {
    const [kind, left, right] = [doubled(this.kind), doubled(this.left), doubled(this.right)];
    Object.assign(this, { kind, left, right, slots: new Int32Array(2 * kind.length) });
    for (let node = 1; node < this.size; node++)
      if (kind[node] !== SOURCE) this.slots[this.slotOf(kind[node], left[node], right[node])] = node;
  }
}

export function doubled<Column extends Uint8Array | Int32Array>(column: Column): Column {
  const larger = new (column.constructor as new (length: number) => Column)(2 * column.length);
  larger.set(column);
  return larger;
}

/** Calls `visit` for each node that a root depends on, operands first, and for none that `seen` has marked. */
export function depthFirst(graph: Graph, root: Literal, seen: Uint8Array, visit: (node: number) => void): void {
  const { kind, left, right } = graph;
  const path = [root >> 1];
  while (path.length > 0) {
    const node = path[path.length - 1];
    if (seen[node]) path.pop();
    else if (kind[node] !== SOURCE && !seen[left[node] >> 1]) path.push(left[node] >> 1);
    else if (kind[node] !== SOURCE && !seen[right[node] >> 1]) path.push(right[node] >> 1);
    else {
      seen[node] = 1;
      visit(node);
    }
  }
}

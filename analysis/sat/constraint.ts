import { type Aig, type Literal, TRUE, wordOf } from '../../netlist/aig.js';
import { getOrCreate } from '../../netlist/collections.js';
import { Cone } from './cone.js';

/** A constraint on a graph's inputs, split into the parts that must all hold. */
export class Constraint {
  readonly parts: Literal[] = [];
  /** For each input node, the parts that depend on it, by index. */
  readonly partsOfInput = new Map<number, number[]>();
  /** Parts with an input that no other part reads. */
  private readonly levers: { part: Literal; input: number }[] = [];
  private readonly gates: Int32Array;

  constructor(
    private readonly aig: Aig,
    readonly whole: Literal,
  ) {
    const found = new Set([whole]);
    for (const literal of found) {
      if ((literal & 1) === 0 && aig.isAnd(literal >> 1))
        found.add(aig.left[literal >> 1]).add(aig.right[literal >> 1]);
      else if (literal !== TRUE) this.parts.push(literal);
    }
    const cone = new Cone(aig, whole === TRUE ? 1 : aig.size);
    const membersBelow = (roots: readonly Literal[]): Int32Array => {
      cone.clear();
      cone.add(roots);
      return cone.nodes.slice(0, cone.size);
    };
    const supports = this.parts.map((part) => membersBelow([part]).filter((node) => node > 0 && !aig.isAnd(node)));
    supports.forEach((inputs, index) =>
      inputs.forEach((input) => getOrCreate(this.partsOfInput, input, () => []).push(index)),
    );
    supports.forEach((inputs, index) => {
      const input = inputs.find((each) => this.partsOfInput.get(each)?.length === 1);
      if (input !== undefined) this.levers.push({ part: this.parts[index], input });
    });
    this.gates = membersBelow(this.parts)
      .filter((node) => aig.isAnd(node))
      .sort();
  }

  /** In gates. */
  get size(): number {
    return this.gates.length;
  }

  /** Flips each broken part's own input. That mends "this register equals that function" in all lanes at once. */
  nudge(words: Int32Array): void {
    if (this.levers.length > 0) this.evaluate(words);
    for (const { part, input } of this.levers) words[input] ^= ~wordOf(words, part);
  }

  /** The lanes in which the inputs in `words` keep the constraint. */
  lanesKept(words: Int32Array): number {
    this.evaluate(words);
    return this.parts.reduce((lanes, part) => lanes & wordOf(words, part), -1);
  }

  private evaluate(words: Int32Array): void {
    const { left, right } = this.aig;
    for (const gate of this.gates) words[gate] = wordOf(words, left[gate]) & wordOf(words, right[gate]);
  }
}

import type { Literal } from '../../netlist/aig.js';
import { groupBy } from '../../netlist/collections.js';
import { NONE } from '../../netlist/netlist.js';
import { I32 } from '../wasm/encoder.js';
import { OP } from '../wasm/opcodes.js';
import { type Piece, lanesOf, piecesOf } from './gathering.js';
import { type Graph, XOR } from './graph.js';
import { type Groups, LANES, type Tuple, through } from './groups.js';
import { Program, type Value } from './program.js';

/** A value, and the lanes in which it holds the inverse of what is wanted. */
interface Operand {
  readonly value: Value;
  readonly inverted: number;
}

const inverseOf = ({ value, inverted }: Operand, lanes: number): Operand => ({ value, inverted: inverted ^ lanes });

/** Turns gates and groups of gates into instructions on words. Lanes that are not in use may hold anything. */
export class WordWriter {
  readonly program = new Program();
  /** By node: twice the value that has it in its lane, plus 1 if that is its inverse. */
  private readonly held: Int32Array;
  private readonly ones = this.program.constant(-1);

  constructor(
    private readonly graph: Graph,
    private readonly groups: Groups,
  ) {
    this.held = new Int32Array(graph.size).fill(NONE);
    this.hold(0, this.program.constant(0));
  }

  /** Says where a node is, with the rest of its group. Every source needs this before it is read. */
  hold(node: number, value: Value, isInverse = false): void {
    const { held, groups } = this;
    held[node] = 2 * value + Number(isInverse);
    if (groups.groupOf[node] === NONE) return;
    const members = groups.members[groups.groupOf[node]];
    for (let lane = 0; lane < LANES; lane++) if (members[lane] !== NONE) held[members[lane] >> 1] = held[node];
  }

  /** A word with the literal in lane 0. */
  bit(literal: Literal): Value {
    this.evaluate(literal >> 1);
    return this.upright(this.alone(literal), 1);
  }

  word(tuple: Tuple): Value {
    for (const literal of tuple) if (literal !== NONE) this.evaluate(literal >> 1);
    return this.upright(this.gathered(tuple), lanesOf(tuple));
  }

  /** With 0 in the lanes that are not in use. */
  cleanWord(tuple: Tuple): Value {
    return this.move(this.word(tuple), OP.i32And, lanesOf(tuple));
  }

  /** Depth first, so that a value is used soon after it is made. */
  private evaluate(root: number): void {
    const { held } = this;
    const { left, right } = this.graph;
    const { groupOf, members, folds } = this.groups;
    for (const path = [root]; path.length > 0;) {
      const node = path[path.length - 1];
      if (held[node] !== NONE) path.pop();
      else if (groupOf[node] !== NONE) {
        const tuple = members[groupOf[node]];
        const missing = this.firstMissing(tuple, left) || this.firstMissing(tuple, right);
        if (missing) path.push(missing);
        else this.gate(node, this.gathered(through(tuple, left)), this.gathered(through(tuple, right)), lanesOf(tuple));
      } else if (folds.has(node)) {
        const leaves = folds.get(node) as readonly Literal[];
        const missing = leaves.find((literal) => held[literal >> 1] === NONE);
        if (missing === undefined) this.fold(node, leaves);
        else path.push(missing >> 1);
      } else if (held[left[node] >> 1] === NONE) path.push(left[node] >> 1);
      else if (held[right[node] >> 1] === NONE) path.push(right[node] >> 1);
      else this.gate(node, this.alone(left[node]), this.alone(right[node]), 1);
    }
  }

  private firstMissing(members: Tuple, operands: Int32Array): number {
    for (let lane = 0; lane < LANES; lane++) {
      const operand = members[lane] === NONE ? 0 : operands[members[lane] >> 1] >> 1;
      if (this.held[operand] === NONE) return operand;
    }
    return 0;
  }

  /** The result is left inverted where that spares an instruction. */
  private gate(node: number, a: Operand, b: Operand, lanes: number): void {
    const { program } = this;
    if (this.graph.kind[node] === XOR) {
      const result = { value: program.apply(I32, OP.i32Xor, a.value, b.value), inverted: a.inverted ^ b.inverted };
      const isInverse = result.inverted === lanes;
      return this.hold(node, isInverse ? result.value : this.upright(result, lanes), isInverse);
    }
    const notA = inverseOf(a, lanes);
    const notB = inverseOf(b, lanes);
    if (this.costOf(a, lanes) + this.costOf(b, lanes) <= this.costOf(notA, lanes) + this.costOf(notB, lanes))
      this.hold(node, program.apply(I32, OP.i32And, this.upright(a, lanes), this.upright(b, lanes)));
    else this.hold(node, program.apply(I32, OP.i32Or, this.upright(notA, lanes), this.upright(notB, lanes)), true);
  }

  /** The AND of the leaves: no word may have a wrong bit in the lanes that they take from it. */
  private fold(node: number, leaves: readonly Literal[]): void {
    const { program, held } = this;
    const byWord = groupBy(leaves, (literal) => held[literal >> 1] >> 1);
    const faults = [...byWord].map(([value, literals]) => {
      let [zeros, ones] = [0, 0];
      for (const literal of literals)
        if ((held[literal >> 1] ^ literal) & 1) zeros |= 1 << this.groups.laneOf[literal >> 1];
        else ones |= 1 << this.groups.laneOf[literal >> 1];
      // A leaf beside its own inverse.
      if (zeros & ones) return this.ones;
      return this.move(ones === 0 ? value : this.move(value, OP.i32Xor, ones), OP.i32And, zeros | ones);
    });
    const anyFault = faults.reduce((a, b) => program.apply(I32, OP.i32Or, a, b));
    this.hold(node, program.apply(I32, OP.i32Eq, anyFault, program.constant(0)));
  }

  private costOf({ value, inverted }: Operand, lanes: number): number {
    return inverted === 0 || (inverted === lanes && this.program.hasApplied(OP.i32Xor, value, this.ones)) ? 0 : 1;
  }

  private upright({ value, inverted }: Operand, lanes: number): Value {
    return inverted === 0 ? value : this.move(value, OP.i32Xor, inverted === lanes ? -1 : inverted);
  }

  private alone(literal: Literal): Operand {
    const held = this.held[literal >> 1];
    return { value: this.shifted(held >> 1, -this.groups.laneOf[literal >> 1]), inverted: (held ^ literal) & 1 };
  }

  private gathered(tuple: Tuple): Operand {
    const { held, program } = this;
    let inverted = 0;
    let hasConstant = false;
    for (let lane = 0; lane < LANES; lane++) {
      if (tuple[lane] === NONE) continue;
      inverted |= ((held[tuple[lane] >> 1] ^ tuple[lane]) & 1) << lane;
      hasConstant ||= tuple[lane] >> 1 === 0;
    }
    const pieces = piecesOf(tuple, this.groups);
    if (pieces.length === 0) return { value: held[0] >> 1, inverted };
    let value = this.placed(pieces[0], pieces.length === 1 && !hasConstant);
    for (let index = 1; index < pieces.length; index++)
      value = program.applyOnce(I32, OP.i32Or, value, this.placed(pieces[index], false));
    return { value, inverted };
  }

  /** A piece that fills its tuple need not leave 0 in the other lanes. */
  private placed({ node, shift, mask, copies }: Piece, fillsTuple: boolean): Value {
    const word = this.held[node] >> 1;
    // A fold leaves 0 in the other lanes.
    const isClean = this.groups.folds.has(node);
    if (copies === 1)
      return fillsTuple || isClean ? this.shifted(word, shift) : this.move(this.shifted(word, shift), OP.i32And, mask);
    if (mask & (mask - 1)) return this.move(this.move(this.shifted(word, shift), OP.i32And, mask), OP.i32Mul, copies);
    const everywhere = this.move(this.shifted(word, LANES - 1 - this.groups.laneOf[node]), OP.i32ShrS, LANES - 1);
    return fillsTuple ? everywhere : this.move(everywhere, OP.i32And, Math.imul(mask, copies));
  }

  private shifted(value: Value, shift: number): Value {
    return shift === 0 ? value : this.move(value, shift > 0 ? OP.i32Shl : OP.i32ShrU, Math.abs(shift));
  }

  private move(value: Value, opcode: number, constant: number): Value {
    return this.program.applyOnce(I32, opcode, value, this.program.constant(constant));
  }
}

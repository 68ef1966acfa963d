import { type CellType, type GateFamily, INVERTER, MUX, freeType, gateType, tristateType } from '../../cells.js';
import { chunks } from '../../collections.js';
import { LIMITS } from '../../limits.js';
import { ONE, ZERO } from '../../logic.js';
import type { Wiring } from './wiring.js';

/** A gate that is not built until we know whether it ends an assignment, and so counts, or lies inside one. */
export interface Pending {
  readonly type: CellType;
  readonly inputs: readonly number[];
  net?: number;
}

export type Bit = number | Pending;

/** Operators on bits and on words, least significant bit first. Constants fold where that cannot change an x. */
export class BitLogic {
  constructor(private readonly wiring: Wiring) {}

  net(bit: Bit): number {
    return typeof bit === 'number' ? bit : (bit.net ??= this.wiring.add(freeType(bit.type), bit.inputs));
  }

  not(bit: Bit): Bit {
    if (bit === ZERO || bit === ONE) return bit ^ 1;
    const inverse = typeof bit === 'number' || bit.net !== undefined ? undefined : INVERSES[bit.type.family];
    const { inputs } = bit as Pending;
    return inverse ? { type: gateType(inverse, inputs.length), inputs } : { type: INVERTER, inputs: [this.net(bit)] };
  }

  gate(op: 'and' | 'or' | 'xor', bits: readonly Bit[]): Bit {
    const idle = op === 'and' ? ONE : ZERO;
    if (op !== 'xor' && bits.includes(idle ^ 1)) return idle ^ 1;
    const live = bits.filter((bit) => bit !== ZERO && bit !== ONE);
    if (live.length > LIMITS.fanIn)
      return this.gate(
        op,
        chunks(bits, LIMITS.fanIn).map((some) => this.gate(op, some)),
      );
    const joined =
      live.length > 1
        ? { type: gateType(op, live.length), inputs: live.map((bit) => this.net(bit)) }
        : (live[0] ?? idle);
    return op === 'xor' && bits.filter((bit) => bit === ONE).length % 2 === 1 ? this.not(joined) : joined;
  }

  choose(condition: Bit, whenTrue: Bit, whenFalse: Bit): Bit {
    if (condition === ONE || condition === ZERO || whenTrue === whenFalse)
      return condition === ZERO ? whenFalse : whenTrue;
    const floatsWhenTrue = this.wiring.isZ(whenTrue);
    if (floatsWhenTrue || this.wiring.isZ(whenFalse)) {
      const data = floatsWhenTrue ? whenFalse : whenTrue;
      return { type: tristateType(false, floatsWhenTrue), inputs: [this.net(data), this.net(condition)] };
    }
    if (typeof whenFalse !== 'number' && whenFalse.type.role === 'tristate' && !whenFalse.type.isActiveLow) {
      const [data, enable] = whenFalse.inputs;
      return {
        type: whenFalse.type,
        inputs: [this.choose(condition, whenTrue, data), this.gate('or', [condition, enable])].map((bit) =>
          this.net(bit),
        ),
      };
    }
    return { type: MUX, inputs: [condition, whenFalse, whenTrue].map((bit) => this.net(bit)) };
  }

  /** One bit longer than its operands. */
  add(a: readonly Bit[], b: readonly Bit[], carryIn: Bit): Bit[] {
    let carry = carryIn;
    const sum = a.map((bit, index) => {
      const half = this.net(this.gate('xor', [bit, b[index]]));
      const own = this.gate('xor', [half, carry]);
      carry = this.gate('or', [this.gate('and', [bit, b[index]]), this.gate('and', [half, carry])]);
      return own;
    });
    return [...sum, carry];
  }

  subtract(a: readonly Bit[], b: readonly Bit[]): Bit[] {
    return this.add(
      a,
      b.map((bit) => this.not(bit)),
      ONE,
    );
  }

  multiply(a: readonly Bit[], b: readonly Bit[]): Bit[] {
    this.countStages(a, b);
    const row = (by: Bit, shift: number): Bit[] =>
      a.map((_, index) => this.gate('and', [a[index - shift] ?? ZERO, by]));
    return b.reduce(
      (sum: Bit[], by, shift) => (by === ZERO ? sum : this.add(sum, row(by, shift), ZERO).slice(0, -1)),
      a.map(() => ZERO),
    );
  }

  /** Towards the low end for a direction of 1, and towards the high end for -1. */
  shift(word: readonly Bit[], distance: readonly Bit[], direction: number, filling: Bit): Bit[] {
    this.countStages(word, distance);
    const stage = (bits: Bit[], by: Bit, place: number): Bit[] =>
      by === ZERO
        ? bits
        : bits.map((own, index) => this.choose(by, bits[index + direction * 2 ** place] ?? filling, own));
    return distance.reduce(stage, [...word]);
  }

  /** Each bit of `by` that may be 1 costs a whole word. */
  private countStages(word: readonly Bit[], by: readonly Bit[]): void {
    this.wiring.countBits(word.length * by.filter((bit) => bit !== ZERO).length);
  }
}

const INVERSES: Partial<Record<string, GateFamily>> = { and: 'nand', or: 'nor', xor: 'xnor' };

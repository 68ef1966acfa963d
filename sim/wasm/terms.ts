import { type Code, F64, I32, I64, V128, type ValueType } from './encoder.js';
import { OP } from './opcodes.js';

/** A plain number takes the type of the term that it is used with. */
export type Operand = Term | number | bigint;

type Arithmetic = 'Add' | 'Sub' | 'Mul' | 'And' | 'Or' | 'Xor' | 'Shl' | 'ShrU';
type Comparison = 'Eq' | 'Ne' | 'LtU' | 'GtU' | 'LeU' | 'GeU';

/**
 * An expression in a kernel. It is worked out afresh wherever it is used, so bind it with `variable` to keep a value.
 * Integers compare and shift as unsigned.
 */
export class Term {
  constructor(
    readonly type: ValueType,
    readonly emit: (code: Code) => void,
  ) {}

  add(other: Operand): Term {
    return this.integer('Add', other);
  }
  sub(other: Operand): Term {
    return this.integer('Sub', other);
  }
  mul(other: Operand): Term {
    return this.integer('Mul', other);
  }
  and(other: Operand): Term {
    return this.integer('And', other);
  }
  or(other: Operand): Term {
    return this.integer('Or', other);
  }
  xor(other: Operand): Term {
    return this.integer('Xor', other);
  }
  shl(other: Operand): Term {
    return this.integer('Shl', other);
  }
  shr(other: Operand): Term {
    return this.integer('ShrU', other);
  }

  eq(other: Operand): Term {
    return this.integer('Eq', other, I32);
  }
  ne(other: Operand): Term {
    return this.integer('Ne', other, I32);
  }
  lt(other: Operand): Term {
    return this.integer('LtU', other, I32);
  }
  gt(other: Operand): Term {
    return this.integer('GtU', other, I32);
  }
  le(other: Operand): Term {
    return this.integer('LeU', other, I32);
  }
  ge(other: Operand): Term {
    return this.integer('GeU', other, I32);
  }

  trailingZeros(): Term {
    return instruction(this.type, this.type === I64 ? OP.i64Ctz : OP.i32Ctz, this);
  }

  to(type: ValueType): Term {
    if (type === this.type) return this;
    if (type === V128) return instruction(type, OP.i32x4Splat, this);
    if (type === F64) return instruction(type, OP.f64ConvertI64S, this.to(I64));
    if (type === I32) return instruction(type, OP.i32WrapI64, this.to(I64));
    return instruction(type, this.type === F64 ? OP.i64TruncF64S : OP.i64ExtendI32U, this);
  }

  private integer(name: Arithmetic | Comparison, other: Operand, result: ValueType = this.type): Term {
    return instruction(result, OP[`${this.type === I64 ? 'i64' : 'i32'}${name}`], this, termOf(other, this.type));
  }
}

export function termOf(operand: Operand, type: ValueType = I32): Term {
  if (operand instanceof Term) return operand.to(type);
  if (type === I64) return new Term(type, (code) => code.i64(operand));
  return new Term(type, (code) => (type === F64 ? code.f64(Number(operand)) : code.i32(Number(operand))));
}

/** Any instruction that takes its operands from the stack and leaves one value. */
export function instruction(type: ValueType, opcode: number, ...operands: readonly Term[]): Term {
  return new Term(type, (code) => {
    for (const operand of operands) operand.emit(code);
    code.op(opcode);
  });
}

/** Works out both sides, and needs no branch. */
export function select(condition: Term, ifTrue: Term, ifFalse: Operand): Term {
  return instruction(ifTrue.type, OP.select, ifTrue, termOf(ifFalse, ifTrue.type), condition);
}

export const least = (a: Term, b: Operand): Term => select(a.lt(b), a, b);
export const greatest = (a: Term, b: Operand): Term => select(a.gt(b), a, b);

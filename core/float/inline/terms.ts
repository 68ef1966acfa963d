// Floating-point terms for WebAssembly. Singles are worked on as doubles, which hold them exactly.
import { getOrCreate } from '../../../netlist/collections.js';
import { type Code, F64, I32, I64, type ValueType } from '../../../sim/wasm/encoder.js';
import { OP } from '../../../sim/wasm/opcodes.js';
import { type Variable, statement, variable } from '../../../sim/wasm/statements.js';
import { type Operand, Term, instruction, termOf } from '../../../sim/wasm/terms.js';

const unary =
  (type: ValueType, ...opcodes: number[]) =>
  (operand: Term): Term =>
    new Term(type, (code) => {
      operand.emit(code);
      for (const opcode of opcodes) code.op(opcode);
    });

const binary =
  (type: ValueType, opcode: number) =>
  (a: Operand, b: Operand): Term =>
    instruction(type, opcode, termOf(a, F64), termOf(b, F64));

export const plus = binary(F64, OP.f64Add);
export const minus = binary(F64, OP.f64Sub);
export const times = binary(F64, OP.f64Mul);
export const over = binary(F64, OP.f64Div);
export const minimum = binary(F64, OP.f64Min);
export const maximum = binary(F64, OP.f64Max);
export const withSignOf = binary(F64, OP.f64Copysign);
export const equals = binary(I32, OP.f64Eq);
export const differs = binary(I32, OP.f64Ne);
export const isBelow = binary(I32, OP.f64Lt);
export const isAtMost = binary(I32, OP.f64Le);

export const not = unary(I32, OP.i32Eqz);
export const size = unary(F64, OP.f64Abs);
export const negated = unary(F64, OP.f64Neg);
export const root = unary(F64, OP.f64Sqrt);
export const ceiling = unary(F64, OP.f64Ceil);
export const floor = unary(F64, OP.f64Floor);
export const truncated = unary(F64, OP.f64Trunc);
export const nearestInteger = unary(F64, OP.f64Nearest);
export const nearestSingle = unary(F64, OP.f32DemoteF64, OP.f64PromoteF32);

export const toUnsigned = unary(I64, OP.i64TruncF64U);
export const fromUnsigned = unary(F64, OP.f64ConvertI64U);
export const extendedWord = unary(I64, OP.i64Extend32S);
export const singleIn = unary(F64, OP.i32WrapI64, OP.f32ReinterpretI32, OP.f64PromoteF32);
export const bitsOfSingle = unary(I64, OP.f32DemoteF64, OP.i32ReinterpretF32, OP.i64ExtendI32U);

/** The same 64 bits, as an integer or as a double. */
export const floatBits = (term: Term): Term =>
  term.type === I64 ? term : instruction(I64, OP.i64ReinterpretF64, term);
export const floatValue = (term: Term): Term =>
  term.type === F64 ? term : instruction(F64, OP.f64ReinterpretI64, term);

const localsByFunction = new WeakMap<Code, Map<ValueType, Variable[]>>();

/** Like `variable`, for one instruction. The next takes the same locals, since many locals make compiling slow. */
export function temporaries(): (value: Term) => Term {
  const taken = new Map<ValueType, number>();
  let locals: Map<ValueType, Variable[]>;
  statement((code) => (locals = getOrCreate(localsByFunction, code, () => new Map())));
  return (value) => {
    const pool = getOrCreate(locals, value.type, () => []);
    const index = taken.get(value.type) ?? 0;
    taken.set(value.type, index + 1);
    if (index < pool.length) pool[index].set(value);
    else pool.push(variable(value));
    return pool[index];
  };
}

// What the operations need beyond the unsigned arithmetic of `Term`.
import { I32, I64 } from '../../../sim/wasm/encoder.js';
import { OP } from '../../../sim/wasm/opcodes.js';
import { when } from '../../../sim/wasm/statements.js';
import { type Operand, type Term, instruction, termOf } from '../../../sim/wasm/terms.js';

export const constant = (value: number | bigint): Term => termOf(value, I64);

export const apply = (opcode: number, a: Term, b: Operand): Term => instruction(a.type, opcode, a, termOf(b, a.type));
export const isLess = (a: Term, b: Operand): Term => instruction(I32, OP.i64LtS, a, termOf(b, I64));
export const isAtLeast = (a: Term, b: Operand): Term => instruction(I32, OP.i64GeS, a, termOf(b, I64));
export const isZero = (a: Term): Term => instruction(I32, a.type === I64 ? OP.i64Eqz : OP.i32Eqz, a);

/** The low 32 bits, extended to 64 with their sign. */
export const signedWord = (value: Term): Term =>
  instruction(I64, value.type === I32 ? OP.i64ExtendI32S : OP.i64Extend32S, value);
export const unsignedWord = (value: Term): Term => value.to(I32).to(I64);

/** A single-precision value as a register holds it. */
export const boxed = (bits: Term): Term => bits.or(-1n << 32n);

/** Always, if there is no condition. */
export const onlyIf = (condition: Term | undefined, then: () => void): void =>
  condition ? when(condition, then) : then();

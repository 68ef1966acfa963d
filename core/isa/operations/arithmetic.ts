// Integer arithmetic: the base set and M.
import { I32, I64 } from '../../../sim/wasm/encoder.js';
import { OP } from '../../../sim/wasm/opcodes.js';
import { type Term, select } from '../../../sim/wasm/terms.js';
import { Kind } from '../instruction.js';
import { type Definition, OPCODE, type Step, encoded } from '../operation.js';
import { apply, constant, isLess, isZero, signedWord, unsignedWord } from './terms.js';

type Rule = (a: Term, b: Term, step: Step) => Term;

const add: Rule = (a, b) => a.add(b);
const subtract: Rule = (a, b) => a.sub(b);
const multiply: Rule = (a, b) => a.mul(b);
// WebAssembly, like RISC-V, takes a shift's count modulo the width.
const shiftLeft: Rule = (a, b) => a.shl(b);
const shiftRight: Rule = (a, b) => a.shr(b);
const shiftSigned: Rule = (a, b) => apply(a.type === I64 ? OP.i64ShrS : OP.i32ShrS, a, b);

/** The upper half of an unsigned product, from four products of 32 bits. */
const highProduct: Rule = (a, b, step) => {
  const lower = step.keep(
    a
      .shr(32)
      .mul(unsignedWord(b))
      .add(unsignedWord(a).mul(unsignedWord(b)).shr(32)),
  );
  const middle = unsignedWord(a).mul(b.shr(32)).add(unsignedWord(lower));
  return a.shr(32).mul(b.shr(32)).add(lower.shr(32)).add(middle.shr(32));
};
/** What taking `a` as signed removes from that half. */
const signCorrection = (a: Term, b: Term): Term => apply(OP.i64ShrS, a, 63).and(b);
const highMixed: Rule = (a, b, step) => highProduct(a, b, step).sub(signCorrection(a, b));
const highSigned: Rule = (a, b, step) => highMixed(a, b, step).sub(signCorrection(b, a));

// WebAssembly traps on a divisor of 0, and on the one quotient that overflows; those divide by 1 instead.
const nonZero = (b: Term): Term => select(isZero(b), constant(1), b);
const divideUnsigned: Rule = (a, b) => select(isZero(b), constant(-1), apply(OP.i64DivU, a, nonZero(b)));
const divide: Rule = (a, b) => {
  const isSpecial = b.add(1).le(1);
  const special = select(isZero(b), constant(-1), constant(0).sub(a));
  return select(isSpecial, special, apply(OP.i64DivS, a, select(isSpecial, constant(1), b)));
};
const remainderUnsigned: Rule = (a, b) => select(isZero(b), a, apply(OP.i64RemU, a, nonZero(b)));
const remainder: Rule = (a, b) => select(isZero(b), a, apply(OP.i64RemS, a, nonZero(b)));

/** The rule on the low words of its operands, with the result's sign extended. */
const onWords =
  (rule: Rule, narrow = (value: Term): Term => value.to(I32)): Rule =>
  (a, b, step) =>
    signedWord(rule(narrow(a), narrow(b), step));

type Row = readonly [name: string, funct3: number, funct7: number, rule: Rule, immediateName?: string];

const FULL: readonly Row[] = [
  ['add', 0, 0, add, 'addi'],
  ['sub', 0, 0x20, subtract],
  ['sll', 1, 0, shiftLeft, 'slli'],
  ['slt', 2, 0, (a, b) => isLess(a, b).to(I64), 'slti'],
  ['sltu', 3, 0, (a, b) => a.lt(b).to(I64), 'sltiu'],
  ['xor', 4, 0, (a, b) => a.xor(b), 'xori'],
  ['srl', 5, 0, shiftRight, 'srli'],
  ['sra', 5, 0x20, shiftSigned, 'srai'],
  ['or', 6, 0, (a, b) => a.or(b), 'ori'],
  ['and', 7, 0, (a, b) => a.and(b), 'andi'],
  ['mul', 0, 1, multiply],
  ['mulh', 1, 1, highSigned],
  ['mulhsu', 2, 1, highMixed],
  ['mulhu', 3, 1, highProduct],
  ['div', 4, 1, divide],
  ['divu', 5, 1, divideUnsigned],
  ['rem', 6, 1, remainder],
  ['remu', 7, 1, remainderUnsigned],
];

const WORD: readonly Row[] = [
  ['addw', 0, 0, onWords(add), 'addiw'],
  ['subw', 0, 0x20, onWords(subtract)],
  ['sllw', 1, 0, onWords(shiftLeft), 'slliw'],
  ['srlw', 5, 0, onWords(shiftRight), 'srliw'],
  ['sraw', 5, 0x20, onWords(shiftSigned), 'sraiw'],
  ['mulw', 0, 1, onWords(multiply)],
  ['divw', 4, 1, onWords(divide, signedWord)],
  ['divuw', 5, 1, onWords(divideUnsigned, unsignedWord)],
  ['remw', 6, 1, onWords(remainder, signedWord)],
  ['remuw', 7, 1, onWords(remainderUnsigned, unsignedWord)],
];

function define([name, funct3, funct7, rule, immediateName]: Row, isWord: boolean): Definition[] {
  const onRegisters: Definition = {
    name,
    form: 'registers',
    kind: funct7 !== 1 ? Kind.alu : funct3 < 4 ? Kind.multiply : Kind.divide,
    ...encoded(isWord ? OPCODE.registersWord : OPCODE.registers, funct3, funct7),
    meaning: (step) => step.write(rule(step.a, step.b, step)),
  };
  if (!immediateName) return [onRegisters];
  const isShift = (funct3 & 3) === 1;
  const { mask, match } = encoded(
    isWord ? OPCODE.immediateWord : OPCODE.immediate,
    funct3,
    isShift ? funct7 : undefined,
  );
  const onImmediate: Definition = {
    name: immediateName,
    form: isShift ? 'shift' : 'immediate',
    kind: Kind.alu,
    // The sixth bit of a 64-bit shift's count is the lowest of `funct7`.
    mask: isWord ? mask : mask & ~(1 << 25),
    match,
    meaning: (step) => step.write(rule(step.a, step.immediate, step)),
  };
  return [onRegisters, onImmediate];
}

const upper = (name: 'lui' | 'auipc', value: (step: Step) => Term): Definition => ({
  name,
  form: 'upper',
  kind: Kind.alu,
  ...encoded(OPCODE[name]),
  meaning: (step) => step.write(value(step)),
});

export const ARITHMETIC: readonly Definition[] = [
  ...FULL.flatMap((row) => define(row, false)),
  ...WORD.flatMap((row) => define(row, true)),
  upper('lui', ({ immediate }) => immediate),
  upper('auipc', ({ pc, immediate }) => pc.add(immediate)),
];

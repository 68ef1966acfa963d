// Branches, jumps, and the instructions that reach the system or its CSRs.
import { I64 } from '../../../sim/wasm/encoder.js';
import type { Term } from '../../../sim/wasm/terms.js';
import { Kind } from '../instruction.js';
import { FCSR, SPAN } from '../layout.js';
import { type Definition, OPCODE, type Step, encoded } from '../operation.js';
import { DEFERRED, Outcome } from '../outcome.js';
import { isAtLeast, isLess } from './terms.js';

const branch = (name: string, funct3: number, isTaken: (a: Term, b: Term) => Term): Definition => ({
  name,
  form: 'branch',
  kind: Kind.branch,
  ...encoded(OPCODE.branch, funct3),
  meaning: (step) => step.branch(isTaken(step.a, step.b)),
});

function jumpAndLink(step: Step): void {
  step.write(step.link);
  step.branch();
}

function jumpToRegister(step: Step): void {
  const target = step.keep(step.a.add(step.immediate).and(-2));
  step.stop(Outcome.badFetch, target.gt(SPAN - 1));
  step.write(step.link);
  step.jump(target);
}

export const JUMPS: readonly Definition[] = [
  branch('beq', 0, (a, b) => a.eq(b)),
  branch('bne', 1, (a, b) => a.ne(b)),
  branch('blt', 4, isLess),
  branch('bge', 5, isAtLeast),
  branch('bltu', 6, (a, b) => a.lt(b)),
  branch('bgeu', 7, (a, b) => a.ge(b)),
  { name: 'jal', form: 'jump', kind: Kind.jump, ...encoded(OPCODE.jal), meaning: jumpAndLink },
  { name: 'jalr', form: 'indirect', kind: Kind.indirect, ...encoded(OPCODE.jalr, 0), meaning: jumpToRegister },
];

export const CSR_NAMES: Readonly<Record<number, string>> = {
  0x001: 'fflags',
  0x002: 'frm',
  0x003: 'fcsr',
  0xc00: 'cycle',
  0xc01: 'time',
  0xc02: 'instret',
};

/** The floating-point CSRs are all fields of `fcsr`. */
const FLOAT_CSRS = [
  { csr: 1, shift: 0, ones: 0x1f },
  { csr: 2, shift: 5, ones: 0x07 },
  { csr: 3, shift: 0, ones: 0xff },
];
const COUNTERS = [0xc00, 0xc01, 0xc02];

const CSR_UPDATES: readonly (readonly [name: string, funct3: number, rule: (old: Term, operand: Term) => Term])[] = [
  ['csrrw', 1, (_old, operand) => operand],
  ['csrrs', 2, (old, operand) => old.or(operand)],
  ['csrrc', 3, (old, operand) => old.and(operand.xor(-1))],
];
const FIRST_SOURCE_BITS = 31 << 15;

function csrAccesses([name, funct3, rule]: (typeof CSR_UPDATES)[number], isImmediate: boolean): Definition[] {
  const { mask, match } = encoded(OPCODE.system, isImmediate ? funct3 + 4 : funct3);
  const on = (csr: number, zeroBits: number, meaning: Definition['meaning']): Definition => ({
    name: isImmediate ? `${name}i` : name,
    form: isImmediate ? 'csrImmediate' : 'csr',
    kind: Kind.system,
    mask: mask | (0xfff << 20) | zeroBits,
    match: match | (csr << 20),
    meaning,
  });
  const floats = FLOAT_CSRS.map(({ csr, shift, ones }) =>
    on(csr, 0, (step) => {
      const all = FCSR.get().to(I64);
      const old = step.keep(all.shr(shift).and(ones));
      const field = rule(old, isImmediate ? step.immediate : step.a).and(ones);
      FCSR.set(0, all.and(~(ones << shift)).or(field.shl(shift)));
      step.write(old);
    }),
  );
  // The counters can only be read, and the count is kept in JavaScript.
  const counters = name === 'csrrw' ? [] : COUNTERS.map((csr) => on(csr, FIRST_SOURCE_BITS, (s) => s.stop(DEFERRED)));
  return [...floats, ...counters];
}

const trap = (name: string, match: number, outcome: Outcome): Definition => ({
  name,
  form: 'bare',
  kind: Kind.system,
  mask: -1,
  match,
  meaning: (step) => step.stop(outcome),
});

/** There is one hart, and a store to code takes effect at once, so a fence has nothing to do. */
const fence = (name: string, funct3: number): Definition => ({
  name,
  form: name === 'fence' ? 'fence' : 'bare',
  kind: Kind.system,
  ...encoded(OPCODE.fence, funct3),
  meaning: () => undefined,
});

export const SYSTEM: readonly Definition[] = [
  trap('ecall', OPCODE.system, Outcome.systemCall),
  trap('ebreak', OPCODE.system | (1 << 20), Outcome.breakpoint),
  fence('fence', 0),
  fence('fence.i', 1),
  ...CSR_UPDATES.flatMap((row) => [...csrAccesses(row, false), ...csrAccesses(row, true)]),
];

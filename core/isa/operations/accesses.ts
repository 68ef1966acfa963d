// Loads, stores and atomics.
import { I64 } from '../../../sim/wasm/encoder.js';
import { OP } from '../../../sim/wasm/opcodes.js';
import { statement, when } from '../../../sim/wasm/statements.js';
import { Term, select } from '../../../sim/wasm/terms.js';
import { floatBits } from '../../float/inline.js';
import { Kind } from '../instruction.js';
import { ADDRESS, RESERVED_ADDRESS, RESERVED_VALUE } from '../layout.js';
import { type Definition, OPCODE, type Step, encoded } from '../operation.js';
import { Outcome } from '../outcome.js';
import { boxed, constant, isLess, signedWord } from './terms.js';

/** By `funct3`, whose low two bits are the logarithm of the size. */
const LOADS = [OP.i64Load8S, OP.i64Load16S, OP.i64Load32S, OP.i64Load, OP.i64Load8U, OP.i64Load16U, OP.i64Load32U];
const STORES = [OP.i64Store8, OP.i64Store16, OP.i64Store32, OP.i64Store];
const [WORD, DOUBLE] = [2, 3];

function load(funct3: number, place: Term): Term {
  return new Term(I64, (code) => {
    place.emit(code);
    code.access(LOADS[funct3], 0);
  });
}

function store(funct3: number, place: Term, value: Term): void {
  statement((code) => {
    place.emit(code);
    value.emit(code);
    code.access(STORES[funct3], 0);
  });
}

const defineLoad = (name: string, funct3: number, form: 'load' | 'floatLoad'): Definition => ({
  name,
  form,
  kind: Kind.load,
  bytes: 1 << (funct3 & 3),
  ...encoded(OPCODE[form], funct3),
  meaning: (step) => {
    const value = load(funct3, step.place('load'));
    step.write(name === 'flw' ? boxed(value) : value);
  },
});

const defineStore = (name: string, funct3: number, form: 'store' | 'floatStore'): Definition => ({
  name,
  form,
  kind: Kind.store,
  bytes: 1 << funct3,
  ...encoded(OPCODE[form], funct3),
  meaning: (step) => store(funct3, step.place('store'), floatBits(step.b)),
});

type Atomic = (step: Step, size: number) => void;

function alignedPlace(step: Step, size: number, access: 'load' | 'store'): Term {
  step.stop(Outcome.misaligned, step.a.and((1 << size) - 1).ne(0));
  return step.place(access);
}

const loadReserved: Atomic = (step, size) => {
  const value = step.keep(load(size, alignedPlace(step, size, 'load')));
  RESERVED_ADDRESS.set(0, step.a);
  RESERVED_VALUE.set(0, value);
  step.write(value);
};

/** As in QEMU, it succeeds if the reserved address still holds the value read, and touches no other address. */
const storeConditional: Atomic = (step, size) => {
  when(
    step.a.eq(RESERVED_ADDRESS.get()),
    () => {
      const place = alignedPlace(step, size, 'store');
      const reserved = size === WORD ? signedWord(RESERVED_VALUE.get()) : RESERVED_VALUE.get();
      const hasChanged = step.keep(load(size, place).ne(reserved));
      store(size, place, select(hasChanged, load(size, place), step.b));
      step.write(hasChanged.to(I64));
    },
    () => step.write(constant(1)),
  );
  RESERVED_ADDRESS.set(0, -1);
};

/** Extending words with their sign keeps their unsigned order too, so one rule serves both sizes. */
const update =
  (rule: (old: Term, operand: Term) => Term): Atomic =>
  (step, size) => {
    const place = alignedPlace(step, size, 'store');
    const old = step.keep(load(size, place));
    store(size, place, rule(old, size === WORD ? signedWord(step.b) : step.b));
    step.write(old);
  };

const ATOMICS: readonly (readonly [name: string, funct5: number, meaning: Atomic])[] = [
  ['amoadd', 0, update((old, b) => old.add(b))],
  ['amoswap', 1, update((_old, b) => b)],
  ['lr', 2, loadReserved],
  ['sc', 3, storeConditional],
  ['amoxor', 4, update((old, b) => old.xor(b))],
  ['amoor', 8, update((old, b) => old.or(b))],
  ['amoand', 12, update((old, b) => old.and(b))],
  ['amomin', 16, update((old, b) => select(isLess(old, b), old, b))],
  ['amomax', 20, update((old, b) => select(isLess(old, b), b, old))],
  ['amominu', 24, update((old, b) => select(old.lt(b), old, b))],
  ['amomaxu', 28, update((old, b) => select(old.lt(b), b, old))],
];

const ORDERING_BITS = 3 << 25;
const SECOND_SOURCE_BITS = 31 << 20;

function defineAtomic([name, funct5, meaning]: (typeof ATOMICS)[number], size: number): Definition {
  const { mask, match } = encoded(OPCODE.atomic, size, funct5 << 2);
  return {
    name: `${name}.${size === WORD ? 'w' : 'd'}`,
    form: 'atomic',
    kind: Kind.atomic,
    bytes: 1 << size,
    mask: (mask & ~ORDERING_BITS) | (name === 'lr' ? SECOND_SOURCE_BITS : 0),
    match,
    meaning: (step) => {
      // It has an address to report even if it stops short of the access.
      ADDRESS.set(0, step.a);
      meaning(step, size);
    },
  };
}

export const ACCESSES: readonly Definition[] = [
  ...['lb', 'lh', 'lw', 'ld', 'lbu', 'lhu', 'lwu'].map((name, funct3) => defineLoad(name, funct3, 'load')),
  ...['sb', 'sh', 'sw', 'sd'].map((name, funct3) => defineStore(name, funct3, 'store')),
  defineLoad('flw', WORD, 'floatLoad'),
  defineLoad('fld', DOUBLE, 'floatLoad'),
  defineStore('fsw', WORD, 'floatStore'),
  defineStore('fsd', DOUBLE, 'floatStore'),
  ...ATOMICS.flatMap((row) => [defineAtomic(row, WORD), defineAtomic(row, DOUBLE)]),
];

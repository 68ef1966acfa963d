// An operation's meaning is written once, against `Step`. The interpreter and the translator each supply their own.
import type { Term } from '../../sim/wasm/terms.js';
import type { FloatOperation } from '../float/decode.js';
import type { Kind } from './instruction.js';

/** One instruction in the making. Values are 64-bit integers, or for an f register perhaps doubles of the same bits. */
export interface Step {
  readonly a: Term;
  readonly b: Term;
  readonly c: Term;
  readonly immediate: Term;
  /** Known only to the translator. */
  readonly float?: FloatOperation;
  readonly pc: Term;
  /** The address of the next instruction in memory. */
  readonly link: Term;
  /** Works a value out now, for use later in the same instruction. */
  keep(value: Term): Term;
  /** Sets the destination. The sources may not be used after it. */
  write(value: Term): void;
  /** The place in memory of `a + immediate`, once the operation's bytes there are known to allow the access. */
  place(access: 'load' | 'store'): Term;
  /** Ends the instruction, which must have changed nothing so far, with an `Outcome` or `DEFERRED`. */
  stop(outcome: number, condition?: Term): void;
  /** To `pc + immediate`. */
  branch(condition?: Term): void;
  /** The target must be even and below `SPAN`. */
  jump(target: Term): void;
}

/** Where the operands lie in the 32 bits, and how they are written. */
export type Form =
  | 'registers'
  | 'immediate'
  | 'shift'
  | 'upper'
  | 'load'
  | 'store'
  | 'floatLoad'
  | 'floatStore'
  | 'branch'
  | 'jump'
  | 'indirect'
  | 'atomic'
  | 'csr'
  | 'csrImmediate'
  | 'fence'
  | 'float'
  | 'bare';

export interface Definition {
  readonly name: string;
  readonly form: Form;
  readonly kind: Kind;
  /** It is the instruction whose bits under `mask` equal `match`. */
  readonly mask: number;
  readonly match: number;
  /** Of a memory access. */
  readonly bytes?: number;
  readonly meaning: (step: Step) => void;
}

export interface Operation extends Required<Definition> {
  /** Its numbers in the interpreter, in 32 bits and compressed. */
  readonly handler: number;
  readonly shortHandler: number;
}

/** The fixed bits of an instruction that is told by its opcode, and perhaps by `funct3` and `funct7`. */
export function encoded(opcode: number, funct3?: number, funct7?: number): Pick<Definition, 'mask' | 'match'> {
  return {
    mask: 0x7f | (funct3 === undefined ? 0 : 7 << 12) | (funct7 === undefined ? 0 : 0x7f << 25),
    match: opcode | ((funct3 ?? 0) << 12) | ((funct7 ?? 0) << 25),
  };
}

export const OPCODE = {
  load: 0x03,
  floatLoad: 0x07,
  fence: 0x0f,
  immediate: 0x13,
  auipc: 0x17,
  immediateWord: 0x1b,
  store: 0x23,
  floatStore: 0x27,
  atomic: 0x2f,
  registers: 0x33,
  lui: 0x37,
  registersWord: 0x3b,
  branch: 0x63,
  jalr: 0x67,
  jal: 0x6f,
  system: 0x73,
  float: 0x53,
} as const;

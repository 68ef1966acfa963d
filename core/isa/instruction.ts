import type { FloatOperation } from '../float/decode.js';
import { DISCARD } from './layout.js';
import type { Operation } from './operation.js';

/** What an instruction needs of a core. `system` covers ecall, ebreak, the fences and the CSR instructions. */
export const Kind = {
  alu: 0,
  multiply: 1,
  divide: 2,
  load: 3,
  store: 4,
  atomic: 5,
  branch: 6,
  jump: 7,
  indirect: 8,
  floatAdd: 9,
  floatMultiply: 10,
  floatDivide: 11,
  floatRoot: 12,
  system: 13,
  illegal: 14,
} as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

/** Registers are numbered 1 to 31 for x and 32 to 63 for f; 0 is x0, or none. */
export interface Operands {
  readonly destination: number;
  readonly sourceA: number;
  readonly sourceB: number;
  readonly immediate: number;
}

const FLOAT_KINDS = {
  add: Kind.floatAdd,
  multiply: Kind.floatMultiply,
  divide: Kind.floatDivide,
  root: Kind.floatRoot,
} as const;

/** The calling convention's link registers, ra and t0, which hint at calls and returns. */
const isLink = (register: number): boolean => register === 1 || register === 5;

/** One decoded instruction. A compressed one is held as the instruction that it stands for, with a `length` of 2. */
export class Instruction {
  // With `declare`, no field starts out undefined, which keeps them all small integers to the engine.
  declare readonly pc: number;
  declare readonly length: number;
  /** The 16 or 32 bits in memory. */
  declare readonly encoding: number;
  declare readonly operation: Operation;
  declare readonly float: FloatOperation | undefined;
  declare readonly kind: Kind;
  declare readonly destination: number;
  /** For an access, the address. */
  declare readonly sourceA: number;
  /** For a store, the data. */
  declare readonly sourceB: number;
  declare readonly sourceC: number;
  /** In floating-point arithmetic, which has none, `sourceC` again. */
  declare readonly immediate: number;
  /** Of a memory access, or 0. */
  declare readonly bytes: number;
  /** Of a branch or `jal`, or 0. */
  declare readonly target: number;
  declare readonly isCall: boolean;
  declare readonly isReturn: boolean;
  /** The operation and its registers, as the interpreter takes them. */
  declare readonly fields: number;

  constructor(pc: number, encoding: number, operation: Operation, operands: Operands, float?: FloatOperation) {
    const { destination, sourceA, sourceB, immediate } = operands;
    const kind = float ? FLOAT_KINDS[float.unit] : operation.kind;
    this.pc = pc;
    this.length = (encoding & 3) === 3 ? 4 : 2;
    this.encoding = encoding;
    this.operation = operation;
    this.float = float;
    this.kind = kind;
    this.destination = destination;
    this.sourceA = sourceA;
    this.sourceB = sourceB;
    this.sourceC = float ? float.sourceC : 0;
    this.immediate = immediate;
    this.bytes = operation.bytes;
    this.target = kind === Kind.branch || kind === Kind.jump ? (pc + immediate) | 0 : 0;
    this.isCall = (kind === Kind.jump || kind === Kind.indirect) && isLink(destination);
    this.isReturn = kind === Kind.indirect && isLink(sourceA) && sourceA !== destination;
    const handler = this.length === 2 ? operation.shortHandler : operation.handler;
    this.fields = handler | ((destination || DISCARD) << 8) | (sourceA << 16) | (sourceB << 24);
  }
}

export const isBranch = (kind: Kind): boolean => kind === Kind.branch || kind === Kind.jump || kind === Kind.indirect;

export const endsBlock = ({ kind }: Instruction): boolean => isBranch(kind) || kind === Kind.illegal;

// Translates the instructions of a block. Memory holds every register at each point where the region may end, so
// leaving costs nothing and faults are precise; locals only save loading them again. What nearly every instruction
// needs is written as plain opcodes, since building terms for it took longer than running the code.
import { type Code, F64, I32, I64 } from '../../../sim/wasm/encoder.js';
import { OP } from '../../../sim/wasm/opcodes.js';
import { type Variable, variable } from '../../../sim/wasm/statements.js';
import { Term } from '../../../sim/wasm/terms.js';
import type { FloatOperation } from '../../float/decode.js';
import { floatBits, floatValue, temporaries } from '../../float/inline/terms.js';
import { type Instruction, Kind } from '../instruction.js';
import { PAGES, PAGE_BITS, PLAIN_WRITE, READ, REGISTERS, SPAN } from '../layout.js';
import type { Step } from '../operation.js';
import { constant } from '../operations/terms.js';
import { DEFERRED } from '../outcome.js';
import { Knowledge, type Reach, covers } from './knowledge.js';
import type { Block } from './region.js';

/** The ways out of a block. `done` counts the block's instructions that have been carried out. */
export interface Ways {
  follow(to: Block | undefined, pc: number, done: number, condition?: Term): void;
  leave(pc: Term | number, done: number, condition?: Term): void;
}

const ZERO = constant(0);
const slotOf = (register: number): number => REGISTERS.base + register * REGISTERS.stride;
const SLOTS = Array.from({ length: 64 }, (_, register) => {
  const [type, load] = register < 32 ? ([I64, OP.i64Load] as const) : ([F64, OP.f64Load] as const);
  return new Term(type, (code) => code.i32(0).access(load, slotOf(register)));
});
/** A condition that is on the stack already. */
const STACKED = new Term(I32, () => undefined);

const isPlainAccess = ({ kind }: Instruction): boolean => kind === Kind.load || kind === Kind.store;
const reachOf = ({ immediate, bytes }: Instruction, isWritable: boolean): Reach => ({
  low: immediate,
  high: immediate + bytes,
  isWritable,
});

export class BlockWriter implements Step {
  known = new Knowledge();
  a = ZERO;
  b = ZERO;
  c = ZERO;

  private readonly locals = new Array<Variable | undefined>(64).fill(undefined);
  private temporaries: Step['keep'] | undefined;
  private block!: Block;
  private index = 0;

  constructor(
    private readonly code: Code,
    private readonly ways: Ways,
  ) {}

  writeBlock(block: Block): void {
    const { instructions } = (this.block = block);
    for (this.index = 0; this.index < instructions.length; this.index++) {
      const { sourceA, sourceB, sourceC, operation } = this.instruction;
      this.temporaries = undefined;
      this.a = this.read(sourceA);
      this.b = this.read(sourceB);
      this.c = this.read(sourceC);
      operation.meaning(this);
    }
    const { kind } = instructions[instructions.length - 1];
    if (kind === Kind.jump || kind === Kind.indirect) return;
    this.ways.follow(block.following, block.end, instructions.length);
  }

  read(register: number): Term {
    if (register === 0) return ZERO;
    if (!this.known.holds(register)) this.setLocal(register, SLOTS[register]);
    return this.locals[register] as Term;
  }

  get immediate(): Term {
    return constant(this.instruction.immediate);
  }

  get float(): FloatOperation | undefined {
    return this.instruction.float;
  }

  get pc(): Term {
    return constant(this.instruction.pc);
  }

  get link(): Term {
    return constant(this.instruction.pc + this.instruction.length);
  }

  keep(value: Term): Term {
    return (this.temporaries ??= temporaries())(value);
  }

  write(value: Term): void {
    const { destination } = this.instruction;
    if (destination === 0) return;
    this.setLocal(destination, destination < 32 ? floatBits(value) : floatValue(value));
    if (destination < 32) this.known.reaches[destination] = undefined;
    if (this.isOverwrittenUnseen(destination)) return;
    this.read(destination).emit(this.code.i32(0));
    this.code.access(destination < 32 ? OP.i64Store : OP.f64Store, slotOf(destination));
  }

  place(access: 'load' | 'store'): Term {
    const { instruction, known } = this;
    const own = reachOf(instruction, access === 'store');
    // An atomic's check may be under a condition, so nothing is learnt from it.
    if (!isPlainAccess(instruction)) this.check(own);
    else if (!covers(known.reaches[instruction.sourceA], own)) {
      this.check((known.reaches[instruction.sourceA] = this.widened(own)));
    }
    return new Term(I32, () => this.pushAddress(own.low));
  }

  /** The interpreter takes over before this instruction, and meets the same obstacle. */
  stop(_outcome: number, condition?: Term): void {
    this.ways.leave(this.instruction.pc + 1, this.index, condition);
  }

  branch(condition?: Term): void {
    this.ways.follow(this.block.taken, this.instruction.target, this.index + 1, condition);
  }

  jump(target: Term): void {
    this.ways.leave(target, this.index + 1);
  }

  private get instruction(): Instruction {
    return this.block.instructions[this.index];
  }

  private setLocal(register: number, value: Term): void {
    const local = this.locals[register];
    if (local) local.set(value);
    else this.locals[register] = variable(value);
    this.known.hold(register);
  }

  /** Whether the register is written again before anything can end the region. */
  private isOverwrittenUnseen(register: number): boolean {
    const { instructions } = this.block;
    for (let at = this.index + 1; at < instructions.length && instructions[at].kind <= Kind.divide; at++) {
      if (instructions[at].destination === register) return true;
    }
    return false;
  }

  /** One check serves all the block's later accesses from the same base, as long as they lie within two pages. */
  private widened({ low, high, isWritable }: Reach): Reach {
    const { instructions } = this.block;
    const base = this.instruction.sourceA;
    for (let at = this.index + 1; at < instructions.length && instructions[at - 1].destination !== base; at++) {
      const later = instructions[at];
      if (later.sourceA !== base || !isPlainAccess(later)) continue;
      const lowest = Math.min(low, later.immediate);
      const highest = Math.max(high, later.immediate + later.bytes);
      if (highest - lowest > 1 << PAGE_BITS) break;
      low = lowest;
      high = highest;
      isWritable ||= later.kind === Kind.store;
    }
    return { low, high, isWritable };
  }

  /** The low 32 bits of the first source plus an offset. */
  private pushAddress(offset: number): Code {
    this.a.emit(this.code);
    this.code.op(OP.i32WrapI64);
    return offset === 0 ? this.code : this.code.i32(offset).op(OP.i32Add);
  }

  private pushPageEntry(offset: number): Code {
    return this.pushAddress(offset).i32(PAGE_BITS).op(OP.i32ShrU).access(OP.i32Load8U, PAGES.base);
  }

  /** A lone access is taken to be aligned, which keeps it within one page; if not, the interpreter does it. */
  private check({ low, high, isWritable }: Reach): void {
    const { code } = this;
    const isLone = high - low === this.instruction.bytes;
    this.pushPageEntry(low);
    if (!isLone) this.pushPageEntry(high - 1).op(OP.i32And);
    const needed = isWritable ? PLAIN_WRITE : READ;
    code.i32(needed).op(OP.i32And).i32(needed).op(OP.i32Xor).op(OP.i64ExtendI32U);
    this.a.emit(code);
    if (low !== 0) code.i64(low).op(OP.i64Add);
    code.i64(isLone ? high - low - 1 - SPAN : -SPAN);
    code.op(OP.i64And).op(OP.i64Or).i64(0).op(OP.i64Ne);
    this.stop(DEFERRED, STACKED);
  }
}

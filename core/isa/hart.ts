import { FCSR, type Registers } from '../float/registers.js';
import { Checkpoint } from './checkpoint.js';
import type { CodeCache } from './code-cache.js';
import { Engine, type EngineOptions } from './engine.js';
import { type Instruction, Kind } from './instruction.js';
import type { Interpreter } from './interpreter.js';
import { ADDRESS, EXECUTE, REGISTERS, RESERVED_ADDRESS, SPAN, STATE_BYTES } from './layout.js';
import type { GuestMemory } from './memory.js';
import { DEFERRED, Outcome } from './outcome.js';

export { Outcome };

/** One RV64GC hardware thread in user mode. A memory serves one hart. */
export class Hart {
  pc = 0;
  /** Also what `rdcycle`, `rdtime` and `rdinstret` read, so that a program's output is the same on every model. */
  retired = 0;
  /** The low 31 bits of the address of the last access that `execute` did or tried. */
  address = 0;
  readonly registers: Registers;
  readonly engine: Engine;

  private readonly values: BigUint64Array;
  private readonly reportedAddress: Int32Array;
  private readonly code: CodeCache;
  private readonly step: Interpreter['step'];
  private readonly checkpoint: Checkpoint;
  private lastFault: Outcome = Outcome.done;

  constructor(
    readonly memory: GuestMemory,
    options: EngineOptions = {},
  ) {
    const { buffer } = memory.wasm;
    this.values = new BigUint64Array(buffer, REGISTERS.base, STATE_BYTES / 8);
    this.registers = {
      words: new Int32Array(buffer, REGISTERS.base, STATE_BYTES / 4),
      doubles: new Float64Array(buffer, REGISTERS.base, STATE_BYTES / 8),
      singles: new Float32Array(buffer, REGISTERS.base, STATE_BYTES / 4),
    };
    this.reportedAddress = new Int32Array(buffer, ADDRESS.base, 1);
    this.engine = new Engine(memory, options);
    this.code = this.engine.code;
    this.step = this.engine.interpreter.step;
    this.checkpoint = new Checkpoint(memory);
    RESERVED_ADDRESS.write(new DataView(buffer), 0, -1);
  }

  /** All 64 bits, unsigned. Registers 0 to 31 are x, and 32 to 63 are f. */
  register(index: number): bigint {
    return this.values[index];
  }

  setRegister(index: number, value: bigint): void {
    if (index !== 0) this.values[index] = value;
  }

  get fcsr(): number {
    return this.registers.words[FCSR];
  }

  set fcsr(value: number) {
    this.registers.words[FCSR] = value & 0xff;
  }

  /** After a bad fetch, load or store, or a misaligned atomic: the address at fault, unsigned. */
  get faultAddress(): bigint {
    const { pc, memory } = this;
    if (this.lastFault !== Outcome.badFetch) return new DataView(memory.wasm.buffer).getBigUint64(ADDRESS.base, true);
    const { kind, sourceA, immediate } = this.fetch(pc);
    if (kind === Kind.indirect) return BigInt.asUintN(64, this.register(sourceA) + BigInt(immediate)) & ~1n;
    return BigInt.asUintN(64, BigInt(pc & 1 || !memory.allows(pc, 2, EXECUTE) ? pc : pc + 2));
  }

  /** Never throws: where there is nothing to execute, the instruction's kind is `illegal`. */
  fetch(pc: number): Instruction {
    return this.code.fetch(pc);
  }

  /** Does the instruction at `pc`. Unless the outcome is `done`, nothing has changed. */
  execute(instruction: Instruction): Outcome {
    if (this.checkpoint.isOpen && instruction.bytes !== 0 && instruction.kind !== Kind.load) {
      this.checkpoint.keep((this.registers.words[2 * instruction.sourceA] + instruction.immediate) | 0);
    }
    const next = this.step(instruction.pc, instruction.fields, instruction.immediate);
    if (instruction.bytes !== 0) this.address = this.reportedAddress[0] & (SPAN - 1);
    if (next & 1) return next >> 1 === DEFERRED ? this.executeDeferred(instruction) : this.fault(next >> 1);
    this.pc = next;
    this.retired++;
    return Outcome.done;
  }

  /** Runs at full speed. The outcome is `done` after exactly `most` instructions. */
  run(most: number): Outcome {
    const end = this.retired + most;
    while (this.retired < end) {
      // Only `execute` logs its stores for a roll back.
      if (!this.checkpoint.isOpen && this.engine.runSlice(this, end - this.retired)) continue;
      const outcome = this.execute(this.fetch(this.pc));
      if (outcome !== Outcome.done) return outcome;
    }
    return Outcome.done;
  }

  /** Remembers the whole state, for `rollBack` to return to after a wrong path. */
  speculate(): void {
    this.checkpoint.take(this.pc, this.retired);
  }

  rollBack(): void {
    this.checkpoint.restore();
    this.pc = this.checkpoint.pc;
    this.retired = this.checkpoint.retired;
  }

  private fault(outcome: number): Outcome {
    return (this.lastFault = outcome as Outcome);
  }

  /** Floating-point arithmetic, or the reading of a counter. */
  private executeDeferred({ float, destination, pc, length }: Instruction): Outcome {
    if (!float) this.setRegister(destination, BigInt(this.retired));
    else if (!float.run(this.registers)) return this.fault(Outcome.illegal);
    this.pc = pc + length;
    this.retired++;
    return Outcome.done;
  }
}

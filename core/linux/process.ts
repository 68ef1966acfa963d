import { basename } from 'node:path';
import { Hart, Outcome } from '../isa/hart.js';
import { GuestMemory } from '../isa/memory.js';
import { programFile } from '../workloads.js';
import { AddressSpace, MEGABYTE } from './address-space.js';
import { callNumbered, whyUnsupported } from './calls/table.js';
import { Clock } from './clock.js';
import { type Executable, readExecutable } from './elf.js';
import { Unsupported, errnoOf } from './errno.js';
import { type Cause, GuestFault, causeOf, hex } from './faults.js';
import { Descriptors } from './files/descriptors.js';
import { Folders } from './files/folders.js';
import { FileKind, Inodes } from './files/inodes.js';
import { MappedFiles } from './files/mapped-files.js';
import { StandardInput, StandardOutput } from './files/streams.js';
import type { Kernel } from './kernel.js';
import { DEFAULT_MEGABYTES, type ProcessOptions, checkOptions } from './options.js';
import { RandomBytes } from './random.js';
import { Signals, signalName } from './signals.js';
import { buildStack, loadProgram } from './startup.js';
import { UserMemory } from './user-memory.js';
import { Warnings } from './warnings.js';

export { GuestFault };

const [SP, A0, A7] = [2, 10, 17];
const ARGUMENT_REGISTERS = [10, 11, 12, 13, 14, 15];
const ECALL_BYTES = 4;
/** A shell adds the number of the signal that ended a program to this. */
const SIGNALLED = 128;

/** A Linux process with one thread: a loaded program, its hart, and what its system calls reach. */
export class GuestProcess {
  readonly hart: Hart;
  /** Set once the program has ended, to the status that a shell would show. */
  exitCode?: number;
  /** The signal that ended it, such as SIGABRT. */
  signal?: string;
  private readonly executable: Executable;
  private readonly kernel: Kernel;

  constructor(
    private readonly program: string,
    options: ProcessOptions = {},
  ) {
    checkOptions(options);
    this.executable = readExecutable(programFile(program));
    this.hart = new Hart(new GuestMemory());
    this.kernel = this.makeKernel(options);
    loadProgram(this.executable, this.hart.memory, this.kernel.space);
    const args = [this.kernel.name, ...(options.args ?? [])];
    const environment = Object.entries(options.env ?? {}).map(([name, value]) => `${name}=${value}`);
    this.hart.setRegister(SP, BigInt(buildStack(this.kernel, this.executable, args, environment)));
    this.hart.pc = this.executable.entry;
  }

  private makeKernel(options: ProcessOptions): Kernel {
    const { hart } = this;
    const [warnings, user, clock] = [new Warnings(), new UserMemory(hart.memory), new Clock(hart)];
    const space = new AddressSpace(hart.memory, (options.memory ?? DEFAULT_MEGABYTES) * MEGABYTE, warnings);
    const [inodes, descriptors] = [new Inodes(clock), new Descriptors(warnings)];
    descriptors.set(0, new StandardInput(inodes.make(FileKind.pipe), options.stdin ?? ''));
    for (const [index, stream] of (['stdout', 'stderr'] as const).entries())
      descriptors.set(
        1 + index,
        new StandardOutput(inodes.make(FileKind.pipe), (bytes) => options.onOutput?.(stream, bytes)),
      );
    return {
      name: basename(this.program),
      hart,
      user,
      space,
      clock,
      random: new RandomBytes(options.seed ?? 1),
      signals: new Signals(hart, user, space.stackTop),
      folders: new Folders(options, warnings),
      inodes,
      descriptors,
      mappedFiles: new MappedFiles(hart.memory, warnings),
      warnings,
      exit: (status) => (this.exitCode = status),
    };
  }

  /** What the program was refused, and the flag that would allow it. */
  get warnings(): readonly string[] {
    return this.kernel.warnings.messages;
  }

  /** The most memory that has counted against the cap. */
  get peakBytes(): number {
    return this.kernel.space.peakBytes;
  }

  /** Runs until `most` more instructions have retired, or the program ends. */
  run(most: number): void {
    const end = this.hart.retired + most;
    while (this.exitCode === undefined && this.hart.retired < end) this.handle(this.hart.run(end - this.hart.retired));
  }

  /** Does the system call at the hart's pc and retires it, or throws a GuestFault. A signal may then move the pc. */
  handle(outcome: number): void {
    if (outcome === Outcome.done) return;
    if (outcome !== Outcome.systemCall)
      throw this.fault(causeOf(outcome, this.hart, this.kernel.space, (pc) => this.describe(pc)));
    this.systemCall();
    if (this.exitCode === undefined) this.deliverSignals();
    if (this.exitCode !== undefined) this.close();
  }

  private systemCall(): void {
    const { hart } = this;
    const { pc } = hart;
    const number = hart.register(A7);
    const call = callNumbered(Number(number));
    if (!call) throw this.fault(whyUnsupported(number));
    const args = ARGUMENT_REGISTERS.map((index) => Number(BigInt.asIntN(64, hart.register(index))));
    hart.pc += ECALL_BYTES;
    try {
      hart.setRegister(A0, BigInt(call(this.kernel, ...args)));
    } catch (error) {
      const errno = errnoOf(error);
      if (errno === undefined) {
        hart.pc = pc;
        throw error instanceof Unsupported ? this.fault(whyUnsupported(number, error.message)) : error;
      }
      hart.setRegister(A0, BigInt(-errno));
    }
    hart.retired++;
  }

  private deliverSignals(): void {
    try {
      const signal = this.kernel.signals.deliver();
      if (signal !== undefined) [this.exitCode, this.signal] = [SIGNALLED + signal, signalName(signal)];
    } catch (error) {
      throw errnoOf(error) === undefined ? error : this.fault({ what: 'no room on the stack for a signal handler' });
    }
  }

  private fault({ what, why }: Cause): GuestFault {
    const { pc } = this.hart;
    const cause = `${what} at pc ${this.describe(pc)}${why ? `. ${why}` : ''}`;
    return new GuestFault(cause, this.program, pc, this.executable.symbols.at(pc));
  }

  /** "0x105e4 (main+0x14)" */
  describe(pc: number): string {
    const symbol = this.executable.symbols.at(pc);
    return symbol ? `${hex(pc)} (${symbol})` : hex(pc);
  }

  /** Saves what the program wrote to mapped files, and closes its files. */
  close(): void {
    try {
      this.kernel.mappedFiles.remove(0, Infinity);
    } finally {
      this.kernel.descriptors.closeAll();
    }
  }
}

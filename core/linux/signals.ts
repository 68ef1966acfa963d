import type { Hart } from '../isa/hart.js';
import type { UserMemory } from './user-memory.js';
import { PROCESS_ID, USER_ID } from './kernel.js';

export interface SignalAction {
  readonly handler: bigint;
  readonly flags: number;
  readonly mask: bigint;
}

const NAMES =
  'HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD CONT STOP TSTP TTIN TTOU URG XCPU XFSZ VTALRM PROF WINCH IO PWR SYS'.split(
    ' ',
  );
export const LAST_SIGNAL = 64;
export const signalNumber = (name: string): number => NAMES.indexOf(name) + 1;
export const signalName = (signal: number): string => `SIG${NAMES[signal - 1] ?? signal}`;
export const bitOf = (signal: number): bigint => 1n << BigInt(signal - 1);
const setOf = (...names: string[]): bigint => names.reduce((set, name) => set | bitOf(signalNumber(name)), 0n);

export const UNSTOPPABLE = setOf('KILL', 'STOP');
/** Nothing could continue a stopped program, so the signals that stop one are ignored too. */
const IGNORED_BY_DEFAULT = setOf('CHLD', 'CONT', 'URG', 'WINCH', 'STOP', 'TSTP', 'TTIN', 'TTOU');
const [DEFAULT, IGNORE] = [0n, 1n];
const NO_ACTION: SignalAction = { handler: DEFAULT, flags: 0, mask: 0n };
const Flag = { onStack: 0x08000000, noDefer: 0x40000000, resetHandler: 0x80000000 };
/** Offsets in the frame that a handler gets: a siginfo_t, then a ucontext_t. */
const Frame = { context: 128, mask: 168, registers: 304, fcsr: 816, size: 1088 };
const [RA, SP, A0] = [1, 2, 10];

/** The signals that a program sends itself. They arrive as a system call returns. */
export class Signals {
  pending = 0n;
  alternateStack = { start: 0, size: 0 };
  private mask = 0n;
  private readonly actions = new Map<number, SignalAction>();
  /** The si_code of each pending signal. */
  private readonly origins = new Map<number, number>();

  constructor(
    private readonly hart: Hart,
    private readonly user: UserMemory,
    private readonly returnAddress: number,
  ) {}

  get blocked(): bigint {
    return this.mask;
  }

  set blocked(set: bigint) {
    this.mask = set & ~UNSTOPPABLE;
  }

  get isOnAlternateStack(): boolean {
    const above = Number(this.hart.register(SP)) - this.alternateStack.start;
    return above > 0 && above <= this.alternateStack.size;
  }

  action(signal: number): SignalAction {
    return this.actions.get(signal) ?? NO_ACTION;
  }

  setAction(signal: number, action: SignalAction): void {
    this.actions.set(signal, action);
    if (action.handler === IGNORE) this.pending &= ~bitOf(signal);
  }

  send(signal: number, origin = 0): void {
    this.pending |= bitOf(signal);
    this.origins.set(signal, origin);
  }

  /** Starts the handlers of what is pending. Gives the signal that ends the program, if one does. */
  deliver(): number | undefined {
    for (let signal = 1; (this.pending & ~this.mask) !== 0n; signal++) {
      const bit = bitOf(signal);
      if (!(this.pending & ~this.mask & bit)) continue;
      this.pending &= ~bit;
      const action = this.action(signal);
      if (action.handler === IGNORE || (action.handler === DEFAULT && bit & IGNORED_BY_DEFAULT)) continue;
      if (action.handler === DEFAULT) return signal;
      this.enterHandler(signal, action);
    }
    return undefined;
  }

  private enterHandler(signal: number, { handler, flags, mask }: SignalAction): void {
    const { hart, user, alternateStack } = this;
    const switchesStack = flags & Flag.onStack && alternateStack.size > 0 && !this.isOnAlternateStack;
    const top = switchesStack ? alternateStack.start + alternateStack.size : Number(hart.register(SP));
    const frame = top - (top % 16) - Frame.size;
    const bytes = user.blank(frame, Frame.size);
    for (const [index, field] of [signal, 0, this.origins.get(signal) ?? 0, 0, PROCESS_ID, USER_ID].entries())
      bytes.writeInt32LE(field, 4 * index);
    user.setWords(frame + Frame.mask, [this.mask]);
    const registers = Array.from({ length: 64 }, (_, index) => (index === 0 ? hart.pc : hart.register(index)));
    user.setWords(frame + Frame.registers, [...registers, hart.fcsr]);
    for (const [index, value] of [signal, frame, frame + Frame.context].entries())
      hart.setRegister(A0 + index, BigInt(value));
    hart.setRegister(RA, BigInt(this.returnAddress));
    hart.setRegister(SP, BigInt(frame));
    this.jump(handler);
    this.blocked |= mask | (flags & Flag.noDefer ? 0n : bitOf(signal));
    if (flags & Flag.resetHandler) this.actions.delete(signal);
  }

  /** Takes up what a handler interrupted. Gives a0, since that is where a system call's result goes. */
  leaveHandler(): bigint {
    const { hart, user } = this;
    const frame = Number(hart.register(SP));
    const [pc, ...registers] = user.words(frame + Frame.registers, 64);
    hart.fcsr = user.input(frame + Frame.fcsr, 1)[0];
    [this.blocked] = user.words(frame + Frame.mask, 1);
    for (const [index, value] of registers.entries()) hart.setRegister(index + 1, value);
    this.jump(pc);
    return hart.register(A0);
  }

  /** A wild address becomes null, which faults as surely and keeps the pc a small integer. */
  private jump(address: bigint): void {
    this.hart.pc = address > 0n && address < this.hart.memory.limit ? Number(address & ~1n) : 0;
  }
}

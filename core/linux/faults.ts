import { InputError } from '../../netlist/errors.js';
import { type Hart, Outcome } from '../isa/hart.js';
import { EXECUTE, PAGE, READ, WRITE } from '../isa/memory.js';
import { OPCODE } from '../isa/operation.js';
import { type AddressSpace, MEGABYTE, STACK_BYTES } from './address-space.js';

/** The program did something that it cannot go on from. */
export class GuestFault extends InputError {
  override readonly name: string = 'GuestFault';

  constructor(
    cause: string,
    program: string,
    readonly pc: number,
    /** Such as "main+0x14". Absent where the executable has no name for the pc. */
    readonly symbol: string | undefined,
  ) {
    super(cause, { file: program });
  }
}

export interface Cause {
  readonly what: string;
  readonly why?: string;
}

export const hex = (value: number | bigint): string => `0x${BigInt.asUintN(64, BigInt(value)).toString(16)}`;

const SP = 2;
const VECTOR_OPCODE = 0x57;

function illegal({ memory, pc }: Hart): Cause {
  const low = memory.view.getUint16(pc, true);
  const isLong = (low & 3) === 3 && memory.allows(pc + 2, 2, EXECUTE);
  const word = isLong ? memory.view.getUint32(pc, true) : low;
  const what = `illegal instruction 0x${word.toString(16).padStart(isLong ? 8 : 4, '0')}`;
  const [opcode, width] = [word & 0x7f, (word >> 12) & 7];
  if (word === 0) return { what, why: 'The program may have run past the end of its code' };
  if (opcode === OPCODE.system)
    return { what, why: 'Privileged instructions and registers are not available to a program' };
  const isVector =
    opcode === VECTOR_OPCODE ||
    ((opcode === OPCODE.floatLoad || opcode === OPCODE.floatStore) && (width === 0 || width > 4));
  return { what, why: `${isVector ? 'It is a vector instruction. ' : ''}Only RV64GC runs: build with -march=rv64gc` };
}

/** Whether an address is in a frame that has left the stack: just below it, or anywhere if the frame is huge. */
function isOverflow(hart: Hart, space: AddressSpace, address: number): boolean {
  const stackPointer = Number(hart.register(SP));
  if (address < PAGE || address >= space.stackBottom || address < stackPointer - PAGE) return false;
  return (
    stackPointer >= PAGE &&
    !hart.memory.isMapped(address) &&
    (address >= space.ceiling || !hart.memory.isMapped(stackPointer))
  );
}

function whyWild(hart: Hart, space: AddressSpace, address: number, isStore: boolean): string {
  const { memory } = hart;
  if (isOverflow(hart, space, address))
    return `It looks like a stack overflow: the stack holds ${STACK_BYTES / MEGABYTE} MB`;
  if (address < PAGE) return 'It looks like a null pointer';
  if (!memory.isMapped(address)) return 'Nothing is mapped there';
  if (memory.allows(address, 1, isStore ? WRITE : READ)) return 'It runs past the end of what the program may use';
  return memory.allows(address, 1, READ) ? 'That memory is read-only' : 'That memory is protected';
}

/** What stopped a hart, other than a system call. */
export function causeOf(outcome: number, hart: Hart, space: AddressSpace, describe: (pc: number) => string): Cause {
  const address = BigInt.asUintN(64, hart.faultAddress);
  switch (outcome) {
    case Outcome.illegal:
      return illegal(hart);
    case Outcome.breakpoint:
      return {
        what: 'breakpoint (ebreak)',
        why: 'Compilers put one at __builtin_trap and where behaviour is undefined',
      };
    case Outcome.badFetch: {
      const returnAddress = BigInt.asUintN(64, hart.register(1));
      const isCode = returnAddress < hart.memory.limit && hart.memory.allows(Number(returnAddress), 1, EXECUTE);
      return {
        what: `jump to ${hex(address)}, where there is no code,`,
        why: isCode
          ? `The return address is ${describe(Number(returnAddress))}`
          : 'The return address is wild too, so the stack may have been overwritten',
      };
    }
    case Outcome.misaligned:
      return { what: `misaligned atomic access to ${hex(address)}` };
    default: {
      const isStore = outcome === Outcome.badStore;
      return {
        what: `wild ${isStore ? 'store to' : 'load from'} ${hex(address)}`,
        why: whyWild(hart, space, Number(address), isStore),
      };
    }
  }
}

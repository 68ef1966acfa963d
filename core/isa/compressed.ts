// The C extension: each 16-bit instruction stands for one of 32 bits.
import { OPCODE } from './operation.js';

/** No 32-bit instruction is all zeros. */
const RESERVED = 0;
const [RA, SP] = [1, 2];

/**
 * Reads an immediate whose bits are scattered. `places` says where each bit of the instruction goes, from bit 12 down
 * to bit 2, as the specification's tables do; a dot is a bit that is no part of it.
 */
function scattered(places: string, isSigned = false): (half: number) => number {
  const targets = places.split(' ').map((place) => (place === '.' ? 0 : 1 << Number(place)));
  if (isSigned) targets[0] = -targets[0];
  return (half) => {
    let value = 0;
    for (let index = 0; index < targets.length; index++) if (half & (0x1000 >> index)) value |= targets[index];
    return value;
  };
}

const stackAddress = scattered('5 4 9 8 7 6 2 3');
const wordOffset = scattered('5 4 3 . . . 2 6');
const doubleOffset = scattered('5 4 3 . . . 7 6');
const small = scattered('5 . . . . . 4 3 2 1 0', true);
const stackStep = scattered('9 . . . . . 4 6 8 7 5', true);
const jumpOffset = scattered('11 4 9 8 10 6 7 3 2 1 5', true);
const branchOffset = scattered('8 4 3 . . . 7 6 2 1 5', true);
const stackLoadWord = scattered('5 . . . . . 4 3 2 7 6');
const stackLoadDouble = scattered('5 . . . . . 4 3 8 7 6');
const stackStoreWord = scattered('5 4 3 2 7 6');
const stackStoreDouble = scattered('5 4 3 8 7 6');

const typeI = (opcode: number, funct3: number, rd: number, rs1: number, immediate: number): number =>
  opcode | (rd << 7) | (funct3 << 12) | (rs1 << 15) | (immediate << 20);
const typeR = (opcode: number, funct3: number, rd: number, rs1: number, rs2: number, funct7 = 0): number =>
  typeI(opcode, funct3, rd, rs1, rs2 | (funct7 << 5));
const typeS = (opcode: number, funct3: number, rs1: number, rs2: number, offset: number): number =>
  typeR(opcode, funct3, offset & 31, rs1, rs2, offset >> 5);
const branchOnZero = (funct3: number, rs1: number, offset: number): number =>
  typeS(OPCODE.branch, funct3, rs1, 0, (offset & ~1) | (offset < 0 ? 1 : 0));
const jump = (offset: number): number => OPCODE.jal | ((offset & 0x7fe) << 20) | (offset < 0 ? 0x801ff000 : 0);

function arithmetic(half: number, rd: number, rs2: number): number {
  const group = (half >> 10) & 3;
  if (group < 2) return typeI(OPCODE.immediate, 5, rd, rd, (small(half) & 63) | (group << 10));
  if (group === 2) return typeI(OPCODE.immediate, 7, rd, rd, small(half));
  const which = (half >> 5) & 3;
  const funct7 = which === 0 ? 0x20 : 0;
  if (!(half & 0x1000)) return typeR(OPCODE.registers, [0, 4, 6, 7][which], rd, rd, rs2, funct7);
  return which < 2 ? typeR(OPCODE.registersWord, 0, rd, rd, rs2, funct7) : RESERVED;
}

function moveOrJump(half: number, rd: number, rs2: number): number {
  const isSet = (half & 0x1000) !== 0;
  if (rs2 !== 0) return typeR(OPCODE.registers, 0, rd, isSet ? rd : 0, rs2);
  if (rd !== 0) return typeI(OPCODE.jalr, 0, isSet ? RA : 0, rd, 0);
  return isSet ? typeI(OPCODE.system, 0, 0, 0, 1) : RESERVED;
}

/** The 32 bits that a compressed instruction stands for, or 0 if it is reserved. */
export function expand(half: number): number {
  const rd = (half >> 7) & 31;
  const rs2 = (half >> 2) & 31;
  // Three bits name x8 to x15.
  const high = 8 + (rd & 7);
  const low = 8 + (rs2 & 7);
  // In octal: the quadrant, then `funct3`.
  switch (((half & 3) << 3) | (half >> 13)) {
    case 0o00:
      return stackAddress(half) ? typeI(OPCODE.immediate, 0, low, SP, stackAddress(half)) : RESERVED;
    case 0o01:
      return typeI(OPCODE.floatLoad, 3, low, high, doubleOffset(half));
    case 0o02:
      return typeI(OPCODE.load, 2, low, high, wordOffset(half));
    case 0o03:
      return typeI(OPCODE.load, 3, low, high, doubleOffset(half));
    case 0o05:
      return typeS(OPCODE.floatStore, 3, high, low, doubleOffset(half));
    case 0o06:
      return typeS(OPCODE.store, 2, high, low, wordOffset(half));
    case 0o07:
      return typeS(OPCODE.store, 3, high, low, doubleOffset(half));
    case 0o10:
      return typeI(OPCODE.immediate, 0, rd, rd, small(half));
    case 0o11:
      return rd ? typeI(OPCODE.immediateWord, 0, rd, rd, small(half)) : RESERVED;
    case 0o12:
      return typeI(OPCODE.immediate, 0, rd, 0, small(half));
    case 0o13:
      if (small(half) === 0) return RESERVED;
      if (rd === SP) return typeI(OPCODE.immediate, 0, SP, SP, stackStep(half));
      return OPCODE.lui | (rd << 7) | (small(half) << 12);
    case 0o14:
      return arithmetic(half, high, low);
    case 0o15:
      return jump(jumpOffset(half));
    case 0o16:
      return branchOnZero(0, high, branchOffset(half));
    case 0o17:
      return branchOnZero(1, high, branchOffset(half));
    case 0o20:
      return typeI(OPCODE.immediate, 1, rd, rd, small(half) & 63);
    case 0o21:
      return typeI(OPCODE.floatLoad, 3, rd, SP, stackLoadDouble(half));
    case 0o22:
      return rd ? typeI(OPCODE.load, 2, rd, SP, stackLoadWord(half)) : RESERVED;
    case 0o23:
      return rd ? typeI(OPCODE.load, 3, rd, SP, stackLoadDouble(half)) : RESERVED;
    case 0o24:
      return moveOrJump(half, rd, rs2);
    case 0o25:
      return typeS(OPCODE.floatStore, 3, SP, rs2, stackStoreDouble(half));
    case 0o26:
      return typeS(OPCODE.store, 2, SP, rs2, stackStoreWord(half));
    case 0o27:
      return typeS(OPCODE.store, 3, SP, rs2, stackStoreDouble(half));
    default:
      return RESERVED;
  }
}

import { decodeFloat } from '../float/decode.js';
import { expand } from './compressed.js';
import { Instruction, type Operands } from './instruction.js';
import type { Form, Operation } from './operation.js';
import { FLOAT, ILLEGAL, OPERATIONS, UNFETCHABLE } from './operations/table.js';

const FIRST_FLOAT = 32;

const BY_OPCODE: readonly Operation[][] = Array.from({ length: 128 }, () => []);
for (const operation of OPERATIONS) BY_OPCODE[operation.match & 0x7f].push(operation);

const operands = (destination: number, sourceA: number, sourceB: number, immediate: number): Operands => ({
  destination,
  sourceA,
  sourceB,
  immediate,
});
const NONE = operands(0, 0, 0, 0);

const storeOffset = (word: number): number => ((word >> 25) << 5) | ((word >> 7) & 31);
const branchOffset = (word: number): number => (storeOffset(word) & ~0x801) | ((word & 0x80) << 4);
const jumpOffset = (word: number): number => ((word >> 20) & ~0xff801) | (word & 0xff000) | ((word >> 9) & 0x800);

function operandsOf(form: Form, word: number): Operands {
  const rd = (word >> 7) & 31;
  const rs1 = (word >> 15) & 31;
  const rs2 = (word >> 20) & 31;
  switch (form) {
    case 'registers':
    case 'atomic':
      return operands(rd, rs1, rs2, 0);
    case 'immediate':
    case 'load':
    case 'indirect':
      return operands(rd, rs1, 0, word >> 20);
    case 'shift':
      return operands(rd, rs1, 0, (word >> 20) & 63);
    case 'upper':
      return operands(rd, 0, 0, word & ~0xfff);
    case 'floatLoad':
      return operands(FIRST_FLOAT + rd, rs1, 0, word >> 20);
    case 'store':
      return operands(0, rs1, rs2, storeOffset(word));
    case 'floatStore':
      return operands(0, rs1, FIRST_FLOAT + rs2, storeOffset(word));
    case 'branch':
      return operands(0, rs1, rs2, branchOffset(word));
    case 'jump':
      return operands(rd, 0, 0, jumpOffset(word));
    case 'csr':
      return operands(rd, rs1, 0, 0);
    case 'csrImmediate':
      return operands(rd, 0, 0, rs1);
    default:
      return NONE;
  }
}

function operationOf(word: number): Operation {
  const candidates = BY_OPCODE[word & 0x7f];
  for (let index = 0; index < candidates.length; index++) {
    if ((word & candidates[index].mask) === candidates[index].match) return candidates[index];
  }
  return FLOAT;
}

/** Decodes the instruction that starts in the low bits of `bits`. What RV64GC reserves has the kind `illegal`. */
export function decode(pc: number, bits: number): Instruction {
  const isCompressed = (bits & 3) !== 3;
  const encoding = isCompressed ? bits & 0xffff : bits | 0;
  const word = isCompressed ? expand(encoding) : encoding;
  const operation = operationOf(word);
  if (operation.form !== 'float') return new Instruction(pc, encoding, operation, operandsOf(operation.form, word));
  const float = decodeFloat(word);
  if (!float) return new Instruction(pc, encoding, ILLEGAL, NONE);
  const { destination, sourceA, sourceB, sourceC } = float;
  return new Instruction(pc, encoding, operation, operands(destination, sourceA, sourceB, sourceC), float);
}

/** Stands where there is nothing to execute. */
export const unfetchable = (pc: number): Instruction => new Instruction(pc, 0, UNFETCHABLE, NONE);

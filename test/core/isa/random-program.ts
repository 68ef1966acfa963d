// Random code with tangled control flow, whose accesses crowd around the edges of pages.
import { decode } from '../../../core/isa/decode.js';
import type { Hart } from '../../../core/isa/hart.js';
import { Kind, endsBlock } from '../../../core/isa/instruction.js';
import { EXECUTE, PAGE, READ, WRITE } from '../../../core/isa/memory.js';
import { OPERATIONS } from '../../../core/isa/operations/table.js';
import { range } from '../../../netlist/collections.js';
import { DOUBLE, Dice, SINGLE, float, integer } from '../qemu/operands.js';
import { DATA, DATA_BYTES, TEXT, load } from './support.js';

/** Few registers, so that instructions depend on each other. Only `addi` changes a pointer. */
const VALUES = [0, 1, 10, 11, 12, 13];
const POINTERS = [2, 8, 9];
const CODE_POINTER = 3;
const ORDINARY = OPERATIONS.filter(({ form }) => !['branch', 'jump', 'indirect'].includes(form));
const ACCESSES = ORDINARY.filter(({ kind }) => kind === Kind.load || kind === Kind.store);

const SUMS = ORDINARY.filter(({ kind }) => kind === Kind.alu);
const FLOATS = ORDINARY.filter(({ form }) => form.startsWith('float'));
/** A program draws on one of these. With few kinds of instruction, more of them meet. */
const MIXES = [
  [ORDINARY, ORDINARY, ACCESSES],
  [SUMS, ACCESSES, ACCESSES],
  [SUMS, FLOATS, FLOATS],
];

const withFields = (rd: number, rs1: number, rs2: number) => (rd << 7) | (rs1 << 15) | (rs2 << 20);
const loadOffset = (offset: number) => offset << 20;
const storeOffset = (offset: number) => ((offset >> 5) << 25) | ((offset & 31) << 7);
const branchOffset = (offset: number) => storeOffset((offset & ~1) | (offset < 0 ? 1 : 0));
const jumpOffset = (offset: number) => ((offset & 0x7fe) << 20) | (offset < 0 ? 0x801ff000 : 0);

function compressed(dice: Dice) {
  for (;;) {
    const half = dice.below(1 << 16);
    const instruction = decode(0, half);
    const isHarmless = !endsBlock(instruction) && ![...POINTERS, CODE_POINTER].includes(instruction.destination);
    const isAimed = instruction.bytes === 0 || POINTERS.includes(instruction.sourceA);
    if (instruction.length === 2 && isHarmless && isAimed) return half;
  }
}

function ordinary(dice: Dice, mix: (typeof MIXES)[number], writesCode: boolean) {
  const { mask, match, form, bytes, kind } = dice.pick(dice.pick(mix));
  const [rd, rs1, rs2] = range(3).map(() => dice.pick(VALUES));
  const base = dice.oneIn(60) ? rs1 : writesCode && dice.oneIn(8) ? CODE_POINTER : dice.pick(POINTERS);
  const near = dice.oneIn(20) ? dice.below(4096) - 2048 : dice.below(16) - 8;
  const offset = dice.oneIn(4) ? near : near & -bytes;
  let free = withFields(rd, bytes ? base : rs1, rs2) | ((form === 'float' ? dice.pick(VALUES) : dice.below(32)) << 27);
  if (kind === Kind.load) free = withFields(rd, base, 0) | loadOffset(offset);
  if (kind === Kind.store) free = withFields(0, base, rs2) | storeOffset(offset);
  // Another rounding mode, or another operation of the same group.
  return (match | (free & ~mask)) ^ (form === 'float' && dice.oneIn(5) ? dice.below(8) << 12 : 0);
}

function randomText(dice: Dice, count: number, writesCode: boolean) {
  const starts = [0];
  for (let index = 0; index < count; index++) starts.push(starts[index] + (dice.oneIn(4) ? 2 : 4));
  const text = Buffer.alloc(starts[count] + 4);
  const mix = dice.pick(MIXES);
  const jumpiness = dice.pick([3, 6, 20]);
  for (const [index, start] of starts.slice(0, -1).entries()) {
    const nearby = Math.min(count, Math.max(0, index + dice.below(24) - 10));
    const target = starts[dice.oneIn(4) ? dice.below(count) : nearby];
    const [a, b, pointer] = [dice.pick(VALUES), dice.pick(VALUES), dice.pick(POINTERS)];
    const transfers = [
      ...[0, 1, 4, 5, 6, 7].map((funct3) => 0x63 | (funct3 << 12) | withFields(0, a, b) | branchOffset(target - start)),
      0x6f | withFields(dice.below(2), 0, 0) | jumpOffset(target - start),
      0x67 | (dice.oneIn(3) ? withFields(a, b, 0) : withFields(a, CODE_POINTER, 0) | loadOffset(target)),
    ];
    const stride = 0x13 | withFields(pointer, pointer, 0) | loadOffset(8 * (dice.below(5) - 2));
    if (starts[index + 1] - start === 2) text.writeUInt16LE(compressed(dice), start);
    else if (dice.oneIn(jumpiness)) text.writeInt32LE(dice.pick(transfers), start);
    else text.writeInt32LE(dice.oneIn(6) ? stride : ordinary(dice, mix, writesCode), start);
  }
  text.writeInt32LE(0x6f | jumpOffset(-starts[count]), starts[count]);
  return { text, starts };
}

export function randomProgram(seed: number, count: number, writesCode: boolean) {
  const dice = new Dice(seed);
  const { text, starts } = randomText(dice, count, writesCode);
  const data = Uint8Array.from({ length: DATA_BYTES }, () => dice.below(256));

  const integers = range(30).map(() => integer(dice));
  const floats = range(30).map(() => float(dice, dice.oneIn(4) ? SINGLE : DOUBLE, true));

  /** Gives the harts the same new registers and pc. */
  function scramble(harts: Hart[]) {
    const values = range(64).map((index) => dice.pick(index < 32 ? integers : floats));
    for (const pointer of POINTERS) {
      values[pointer] = BigInt(
        DATA + PAGE * dice.pick([0, 1, 1, 1, 2, 2, 3]) + (dice.oneIn(6) ? 1 : 8) * (dice.below(10) - 5),
      );
    }
    values[CODE_POINTER] = BigInt(TEXT);
    // Regions end where others start, so most runs start at the same place.
    const [pc, fcsr] = [TEXT + (dice.oneIn(50) ? dice.pick(starts) : 0), dice.pick([0, 1, 1, dice.below(256)])];
    for (const hart of harts) {
      values.forEach((value, index) => hart.setRegister(index, value));
      Object.assign(hart, { pc, fcsr });
    }
  }

  function start(harts: Hart[]) {
    for (const hart of harts) {
      load(hart, text, READ | EXECUTE | (writesCode ? WRITE : 0));
      hart.memory.bytes.set(data, DATA);
    }
    scramble(harts);
  }

  return { dice, start, scramble };
}

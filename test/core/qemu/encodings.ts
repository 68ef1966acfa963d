// Runs raw words under QEMU and on our hart, and compares which are illegal and what the rest do.
import { readFileSync } from 'node:fs';
import type { TestContext } from 'vitest';
import { Hart, Outcome } from '../../../core/isa/hart.js';
import { EXECUTE, GuestMemory, READ, WRITE } from '../../../core/isa/memory.js';
import { range } from '../../../netlist/collections.js';
import { needPeers, scratch } from '../../support/outside.js';
import { compile, runQemu } from '../../support/riscv.js';
import { hex } from './compare.js';
import { DOUBLE, type Dice, SINGLE, float } from './operands.js';

/** A slot is a word, then c.ebreak, then in its last byte the fcsr to start from. */
const LAYOUT = { CODE: 0x10000000, SLOT_BYTES: 8, DATA: 0x8000000, DATA_BYTES: 0x4000 };
const { CODE, SLOT_BYTES, DATA, DATA_BYTES } = LAYOUT;
const SHORT_BREAK = 0x9002;
const [SIGILL, SIGTRAP, SIGBUS, SIGSEGV] = [4, 5, 7, 11];
const SIGNALS: Record<number, number> = {
  [Outcome.illegal]: SIGILL,
  [Outcome.breakpoint]: SIGTRAP,
  [Outcome.misaligned]: SIGBUS,
  [Outcome.badFetch]: SIGSEGV,
  [Outcome.badLoad]: SIGSEGV,
  [Outcome.badStore]: SIGSEGV,
};
const OPCODE = { branch: 0x63, jal: 0x6f, system: 0x73 };
const OBJDUMP = 'riscv64-linux-gnu-objdump';

/** Every 16-bit word, with jumps and branches only to the next instruction. */
export function shortWords() {
  const leaves = (word: number) => {
    const kind = word & 0xe003;
    return kind === 0xa001 ? word !== 0xa009 : (kind === 0xc001 || kind === 0xe001) && (word & 0x1c7c) !== 0x8;
  };
  return range(1 << 16).filter((word) => (word & 3) !== 3 && !leaves(word));
}

/** Every opcode, funct3 and funct7, with each of `seconds` in the second source's field. */
export function longWords(dice: Dice, seconds: () => number[]) {
  const register = () => (dice.oneIn(4) ? 0 : dice.below(32));
  return range(1 << 15).flatMap((index) => {
    const [opcode, funct3, funct7] = [((index & 31) << 2) | 3, (index >> 5) & 7, index >> 8];
    return seconds().map((second) => {
      const [destination, first] = [register() << 7, register() << 15];
      if (opcode === OPCODE.jal) return 0x400000 | destination | opcode;
      if (opcode === OPCODE.branch) return (second << 20) | first | (funct3 << 12) | 0x200 | opcode;
      return ((funct7 << 25) | (second << 20) | first | (funct3 << 12) | destination | opcode) >>> 0;
    });
  });
}

/** Reads and writes of every CSR, and everything else in the system opcode that names no register. */
export const systemWords = (funct3s: number[]) =>
  range(4096).flatMap((csr) =>
    funct3s.flatMap((funct3) => {
      const word = csr * 2 ** 20 + (funct3 << 12) + OPCODE.system;
      return funct3 === 0 ? [word] : [word + (5 << 7), word + (5 << 7) + (6 << 15)];
    }),
  );

const isSystemCall = (word: number) => word === OPCODE.system;
/** QEMU 7.2 runs the vector extension's whole-register loads, stores and moves, even though that extension is off. */
const isWholeVector = (word: number) =>
  ((word & 0x1ff0005f) === 0x2800007 && [0, 5, 6, 7].includes((word >> 12) & 7)) ||
  (word & 0xfe00707f) >>> 0 === 0x9e003057;
const isCounter = (word: number) => (word & 0x7f) === OPCODE.system && word >>> 25 === 0x60;

const padded = (word: number) => ((word & 3) === 3 ? word : word + SHORT_BREAK * 2 ** 16);

function slotsOf(dice: Dice, words: number[]) {
  const code = Buffer.alloc(words.length * SLOT_BYTES);
  words.forEach((word, index) => {
    code.writeUInt32LE(padded(word), index * SLOT_BYTES);
    code.writeUInt16LE(SHORT_BREAK, index * SLOT_BYTES + 4);
    code[(index + 1) * SLOT_BYTES - 1] = dice.below(256);
  });
  return code;
}

/** Gives the differences, and the words that QEMU ran to their end. */
export function probe(context: TestContext, dice: Dice, all: number[]) {
  const words = all.filter((word) => !isSystemCall(word) && !isWholeVector(word));
  // Integer registers point into the data, and a few are odd.
  const pointer = (index: number) => BigInt(DATA + DATA_BYTES / 2 + 8 * dice.below(256) + (index % 8 === 7 ? 1 : 0));
  const registers = range(64).map((index) =>
    index < 32 ? pointer(index) : float(dice, index & 1 ? SINGLE : DOUBLE, true),
  );
  const data = Buffer.from(range(DATA_BYTES).map(() => dice.below(256)));
  const code = slotsOf(dice, words);
  const header = new Uint8Array(BigUint64Array.of(BigInt(words.length), ...registers).buffer);
  const defines = Object.entries(LAYOUT).map(([name, value]) => `-D${name}=${value}L`);
  const source = readFileSync(new URL('probe.c', import.meta.url), 'utf8');
  const program = compile(context, source, '-fno-stack-protector', '-Wl,--no-relax', ...defines);
  const { bytes, status, signal } = runQemu(context, program, { stdin: Buffer.concat([header, data, code]) });
  if (status !== 0) throw new Error(`QEMU ended with ${signal ?? status}`);

  const memory = new GuestMemory();
  memory.map(DATA, DATA_BYTES, READ | WRITE);
  memory.map(CODE, code.length, READ | EXECUTE);
  memory.bytes.set(data, DATA);
  memory.bytes.set(code, CODE);
  const hart = new Hart(memory);
  registers.forEach((value, index) => hart.setRegister(index, value));
  const [faults, legal]: [string[], number[]] = [[], []];
  words.forEach((word, index) => {
    const start = (hart.pc = CODE + index * SLOT_BYTES);
    hart.fcsr = code[(index + 1) * SLOT_BYTES - 1];
    const outcome = hart.run(1000);
    let digest = 0n;
    for (let at = 1; at < 64; at++) {
      if (hart.register(at) === registers[at]) continue;
      digest += (hart.register(at) - registers[at]) * BigInt(2 * at + 1);
      hart.setRegister(at, registers[at]);
    }
    const theirs = range(4).map((field) => bytes.readBigUInt64LE(32 * index + 8 * field));
    const ours = [SIGNALS[outcome], hart.pc, hart.fcsr, BigInt.asUintN(64, digest)].map(BigInt);
    if (Number(theirs[0]) === SIGTRAP && Number(theirs[1]) !== start) legal.push(word);
    // Counters differ by design, and we report a jump out of the address space at the jump, not at its target.
    const compared = theirs[1] >= memory.limit ? 1 : isCounter(word) ? 3 : 4;
    if (ours.slice(0, compared).every((value, field) => value === theirs[field])) return;
    faults.push(`${hex(word)}: signal, pc, fcsr and registers are ${ours.map(hex)}, not ${theirs.map(hex)}`);
  });
  if (!bytes.subarray(-DATA_BYTES).equals(memory.bytes.subarray(DATA, DATA + DATA_BYTES)))
    faults.push('memory differs');
  return { faults, legal };
}

/** What objdump calls these words. It has no name for one with reserved bits set, which a processor ignores. */
export function mnemonicsOf(context: TestContext, words: number[]) {
  needPeers(context, OBJDUMP);
  const { run } = scratch({ words: new Uint8Array(Uint32Array.from(words, padded).buffer) });
  const { stdout } = run(OBJDUMP, '-D', '-b', 'binary', '-m', 'riscv:rv64', '-M', 'no-aliases', 'words');
  const names = [...stdout.matchAll(/^ *\w+:\t\w+ *\t([a-z][\w.]*)/gm)].map(([, name]) =>
    name.replace(/\.(aq|rl)+$/, ''),
  );
  return new Set(names);
}

// The F and D instructions under OP-FP and the four fused opcodes.
import { type Action, type Operands, calculate, changeFormat, classify, compare, extreme, fuse } from './actions.js';
import { fromInteger, injectSign, moveFromInteger, moveToInteger, toInteger } from './actions.js';
import { add, divide, multiply, squareRoot, subtract } from './arithmetic.js';
import { DISCARD, DYNAMIC, FCSR, INEXACT, MODE_SHIFT, NEAREST_AWAY, NEAREST_EVEN } from './registers.js';
import type { Registers } from './registers.js';
import { NO_SHORTCUT, SHORTCUTS, takeShortcut } from './shortcut.js';

export { FCSR, type Registers };

export type FloatUnit = 'add' | 'multiply' | 'divide' | 'root';

interface Form {
  /** With `#` for the format's letter, and `%` for its letter in a move. */
  readonly name: string;
  /** The register file of the destination, then of each source. */
  readonly files: string;
  readonly action: Action;
  readonly unit?: FloatUnit;
  /** What the rounding-mode field must hold, in an instruction that does not round. */
  readonly funct3?: number;
  /** What the second source's field must hold, in an instruction that has none. */
  readonly selector?: number;
  readonly onlyFormat?: number;
}

const OP_FP = 0x53;
const LETTERS = ['s', 'd'];
const INTEGERS = ['w', 'wu', 'l', 'lu'].map((letters, selector) => ({
  letters,
  selector,
  bits: selector < 2 ? (32 as const) : (64 as const),
  isSigned: selector % 2 === 0,
}));

/** By opcode. */
const FUSED: Readonly<Record<number, Form | undefined>> = {
  0x43: { name: 'fmadd.#', files: 'ffff', action: fuse(1, 1), unit: 'multiply' },
  0x47: { name: 'fmsub.#', files: 'ffff', action: fuse(1, -1), unit: 'multiply' },
  0x4b: { name: 'fnmsub.#', files: 'ffff', action: fuse(-1, 1), unit: 'multiply' },
  0x4f: { name: 'fnmadd.#', files: 'ffff', action: fuse(-1, -1), unit: 'multiply' },
};

/** By the top five bits. */
const FORMS: Readonly<Record<number, readonly Form[] | undefined>> = {
  0x00: [{ name: 'fadd.#', files: 'fff', action: calculate(add) }],
  0x01: [{ name: 'fsub.#', files: 'fff', action: calculate(subtract) }],
  0x02: [{ name: 'fmul.#', files: 'fff', action: calculate(multiply), unit: 'multiply' }],
  0x03: [{ name: 'fdiv.#', files: 'fff', action: calculate(divide), unit: 'divide' }],
  0x04: [
    { name: 'fsgnj.#', files: 'fff', action: injectSign((_, b) => b), funct3: 0 },
    { name: 'fsgnjn.#', files: 'fff', action: injectSign((_, b) => ~b), funct3: 1 },
    { name: 'fsgnjx.#', files: 'fff', action: injectSign((a, b) => a ^ b), funct3: 2 },
  ],
  0x05: [
    { name: 'fmin.#', files: 'fff', action: extreme(false), funct3: 0 },
    { name: 'fmax.#', files: 'fff', action: extreme(true), funct3: 1 },
  ],
  0x08: [
    { name: 'fcvt.s.d', files: 'ff', action: changeFormat, selector: 1, onlyFormat: 0 },
    { name: 'fcvt.d.s', files: 'ff', action: changeFormat, selector: 0, onlyFormat: 1 },
  ],
  0x0b: [{ name: 'fsqrt.#', files: 'ff', action: calculate(squareRoot), unit: 'root', selector: 0 }],
  0x14: [
    { name: 'fle.#', files: 'xff', action: compare(1, 1), funct3: 0 },
    { name: 'flt.#', files: 'xff', action: compare(1, 0), funct3: 1 },
    { name: 'feq.#', files: 'xff', action: compare(0, 1), funct3: 2 },
  ],
  0x18: INTEGERS.map(({ letters, selector, bits, isSigned }) => {
    return { name: `fcvt.${letters}.#`, files: 'xf', action: toInteger(bits, isSigned), selector };
  }),
  0x1a: INTEGERS.map(({ letters, selector, bits, isSigned }) => {
    return { name: `fcvt.#.${letters}`, files: 'fx', action: fromInteger(bits, isSigned), selector };
  }),
  0x1c: [
    { name: 'fmv.x.%', files: 'xf', action: moveToInteger, funct3: 0, selector: 0 },
    { name: 'fclass.#', files: 'xf', action: classify, funct3: 1, selector: 0 },
  ],
  0x1e: [{ name: 'fmv.%.x', files: 'fx', action: moveFromInteger, funct3: 0, selector: 0 }],
};

const formatOf = (word: number): number => (word >>> 25) & 3;
const funct3Of = (word: number): number => (word >>> 12) & 7;
const fieldAt = (word: number, shift: number): number => (word >>> shift) & 31;

export class FloatOperation implements Operands {
  /** The mnemonic, such as `fcvt.w.d`. */
  readonly name: string;
  readonly unit: FloatUnit;
  /** 0 is x0 or none, 1 to 31 are x, and 32 to 63 are f. */
  readonly destination: number;
  readonly sourceA: number;
  readonly sourceB: number;
  readonly sourceC: number;
  readonly target: number;
  readonly isDouble: boolean;
  /** Whether the instruction has a rounding-mode field. If not, `mode` is to nearest. */
  readonly rounds: boolean;
  readonly mode: number;
  private readonly action: Action;
  private readonly shortcut: number;

  constructor(word: number, form: Form) {
    const register = (position: number, shift: number): number =>
      position < form.files.length ? fieldAt(word, shift) + (form.files[position] === 'f' ? 32 : 0) : 0;
    const format = formatOf(word);
    this.name = form.name.replace('#', LETTERS[format]).replace('%', format ? 'd' : 'w');
    this.unit = form.unit ?? 'add';
    this.destination = register(0, 7);
    this.sourceA = register(1, 15);
    this.sourceB = register(2, 20);
    this.sourceC = register(3, 27);
    this.target = this.destination || DISCARD;
    this.isDouble = (form.action === changeFormat ? form.selector : format) === 1;
    this.rounds = form.funct3 === undefined;
    this.mode = this.rounds ? funct3Of(word) : NEAREST_EVEN;
    this.action = form.action;
    this.shortcut = SHORTCUTS[this.name] ?? NO_SHORTCUT;
  }

  /** Gives false, and changes nothing, if it needs frm and that holds a reserved mode. */
  run(registers: Registers): boolean {
    const fcsr = registers.words[FCSR];
    const mode = this.mode === DYNAMIC ? (fcsr >> MODE_SHIFT) & 7 : this.mode;
    if (mode > NEAREST_AWAY) return false;
    const isUsual = this.shortcut !== NO_SHORTCUT && mode === NEAREST_EVEN && (fcsr & INEXACT) !== 0;
    if (isUsual && takeShortcut(this.shortcut, registers.doubles, this)) return true;
    const flags = this.action(registers, this, mode);
    registers.words[FCSR] |= flags;
    return true;
  }
}

function fits(word: number, { funct3, selector, onlyFormat }: Form): boolean {
  const [format, mode] = [formatOf(word), funct3Of(word)];
  if (onlyFormat === undefined ? format >= LETTERS.length : format !== onlyFormat) return false;
  if (selector !== undefined && selector !== fieldAt(word, 20)) return false;
  return funct3 === undefined ? mode <= NEAREST_AWAY || mode === DYNAMIC : mode === funct3;
}

/** Gives nothing for any other word, and for a reserved format or rounding mode. */
export function decodeFloat(word: number): FloatOperation | undefined {
  const opcode = word & 0x7f;
  const form = opcode === OP_FP ? FORMS[word >>> 27]?.find((candidate) => fits(word, candidate)) : FUSED[opcode];
  return form && fits(word, form) ? new FloatOperation(word, form) : undefined;
}

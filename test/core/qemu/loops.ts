// Loops that load registers from a row, run the instructions under test, and store the registers back.
import { range } from '../../../netlist/collections.js';
import { type Form, GROUPS, nameOf } from './instructions.js';
import { DOUBLE, type Dice, type Format, SINGLE, float, floatsFor, integer } from './operands.js';
import { type Logging, WINDOW_BYTES, Writer, registerName } from './writer.js';

export interface Loop {
  title: string;
  name: string;
  text: string;
  labels: Map<string, Form>;
  /** What each 8 bytes of a row hold. */
  columns: string[];
  rows: BigUint64Array;
}

const WINDOW_WORDS = WINDOW_BYTES / 8;

/** Most code rounds to nearest. Flags start clear, with inexact set, or at random. */
const fcsr = (dice: Dice) =>
  BigInt(((dice.oneIn(2) ? 0 : dice.below(5)) << 5) | dice.pick([0, 0, 1, 1, dice.below(32)]));

/** `fill` gives the values, by register number, with which a turn starts. */
function close(name: string, title: string, writer: Writer, registers: number[], turns: number, fill: () => bigint[]) {
  const { row, spare, dice } = writer;
  const firstRegister = WINDOW_WORDS + writer.slots.length;
  const places = registers.map((index) => writer.slot(registerName(index)));
  const fcsrPlace = writer.slot('fcsr');
  const move = (way: string) =>
    registers.map((index, at) => `${index < 32 ? '' : 'f'}${way} ${registerName(index)}, ${places[at]}`);
  const columns = [...range(WINDOW_WORDS).map((word) => `memory at ${8 * word}`), ...writer.slots];
  const rows = new BigUint64Array(turns * columns.length);
  const usesWindow = [...writer.labels.values()].some((form) => [...GROUPS.memory, ...GROUPS.atomic].includes(form));
  for (let start = 0; start < rows.length; start += columns.length) {
    if (usesWindow) for (let word = 0; word < WINDOW_WORDS; word++) rows[start + word] = integer(dice);
    const values = fill();
    registers.forEach((index, at) => (rows[start + firstRegister + at] = values[index]));
    rows[start + columns.length - 1] = fcsr(dice);
  }
  const text = [
    `lla ${row}, ${name}_rows; ${name}_turn: ld ${spare}, ${fcsrPlace}; fscsr ${spare}`,
    move('ld').join('; '),
    ...writer.lines,
    move('sd').join('; '),
    `frcsr ${spare}; sd ${spare}, ${fcsrPlace}; addi ${row}, ${row}, ${8 * columns.length}`,
    `lla ${spare}, ${name}_rows + ${rows.byteLength}; bgeu ${row}, ${spare}, 1f; j ${name}_turn; 1:`,
  ].join('\n');
  return { title, name, text, labels: writer.labels, columns, rows };
}

const sourceFormat = (mnemonic: string) => (/\.[sw]$|^fsw$/.test(mnemonic) ? SINGLE : DOUBLE);

/** One instruction, on operands chosen for it. */
export function singleLoop(dice: Dice, name: string, form: Form, turns: number): Loop {
  const writer = new Writer(dice, { name, logging: 'nothing', favourites: dice.pick([0, 0, 0, 2]) });
  writer.add(form);
  const registers = [...writer.used].filter((index) => index !== 0);
  const format = sourceFormat(form.mnemonic);
  const floatSources = writer.sources.filter((index) => index >= 32);
  return close(name, nameOf(form), writer, registers, turns, () => {
    const values: bigint[] = [];
    for (const index of registers) values[index] = index < 32 ? integer(dice) : float(dice, format, dice.oneIn(3));
    if (floatSources.length > 0 && !dice.oneIn(3)) {
      const related = floatsFor(dice, format, form.mnemonic);
      floatSources.forEach((index, at) => (values[index] = related[at] ?? values[index]));
    } else if (writer.sources.length === 2 && dice.oneIn(8))
      values[writer.sources[0]] = values[writer.sources[1]] ?? 0n;
    return values;
  });
}

const { integer: arithmetic, memory, atomic, control, csr } = GROUPS;

function floatForms(dice: Dice, format: Format) {
  const isCommon = ({ mnemonic, mode }: Form) => sourceFormat(mnemonic) === format && (mode ?? 'dyn') === 'dyn';
  return dice.oneIn(3) ? GROUPS.float : GROUPS.float.filter(isCommon);
}

/** Blocks that branch to each other at will, so loops nest, overlap and have several ways in. Fuel ends them. */
function tangle(writer: Writer, name: string, nextForm: () => Form) {
  const { dice, spare } = writer;
  const count = dice.between(2, 10);
  const label = (block: number) => `.L${name}_block_${block}`;
  const fuel = writer.slot('fuel');
  for (let block = 0; block < count; block++) {
    writer.line(`${label(block)}:`);
    for (let left = dice.below(4); left > 0; left--) writer.add(nextForm());
    const target = dice.below(count + 1);
    if (target <= block) {
      writer.line(`ld ${spare}, ${fuel}; addi ${spare}, ${spare}, 1; sd ${spare}, ${fuel}`);
      writer.line(`andi ${spare}, ${spare}, -8; bnez ${spare}, ${label(block + 1)}`);
    }
    writer.line(`${dice.pick(['blt', 'bge', 'bltu', 'bgeu'])} ${writer.x()}, ${writer.x()}, ${label(target)}`);
  }
  writer.line(`${label(count)}:`);
}

/** A random sequence, with every register loaded and stored. */
export function sequenceLoop(dice: Dice, name: string, logging: Logging, turns: number): Loop {
  const format = dice.oneIn(3) ? SINGLE : DOUBLE;
  const floats = floatForms(dice, format);
  const mix = dice.pick([
    [arithmetic, arithmetic, arithmetic, memory, control],
    [floats, floats, floats, floats, memory, control],
    [arithmetic, arithmetic, floats, floats, floats, memory, memory, atomic, control, csr],
  ]);
  const nested = () => dice.pick(dice.pick(mix));
  const writer = new Writer(dice, { name, logging, favourites: dice.pick([3, 6, 32]), nested });
  const length = dice.between(5, 40);
  if (dice.oneIn(3)) tangle(writer, name, nested);
  else while (writer.labels.size < length) writer.add(nested());
  const registers = writer.free.filter((index) => index !== 0);
  return close(name, `a sequence that logs ${logging}`, writer, registers, turns, () => {
    const oneWildIn = dice.pick([1, 8, 100]);
    return range(64).map((index) => {
      if (!writer.used.has(index)) return BigInt(dice.word());
      return index < 32 ? integer(dice) : float(dice, format, !dice.oneIn(oneWildIn));
    });
  });
}

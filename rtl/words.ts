import { MUX } from '../netlist/cells.js';
import { range } from '../netlist/collections.js';
import { all, and, any, not, or, xor } from './gates.js';
import { operation } from './operation.js';
import {
  type Bit,
  type Bus,
  HIGH,
  LOW,
  type Like,
  type Signal,
  addCell,
  bitsOf,
  commonWidth,
  constant,
  netOf,
  resize,
  shapedLike,
} from './signals.js';
import { fail } from './source-line.js';

/** An unsigned bus, or a number that takes the width of the other operand. */
export type Operand = Signal | number | bigint;

// Unlike gates, word operators fold constants away, so that `add(count, 1)` is an incrementer.
const inverse = (a: Bit): Bit => (a === LOW ? HIGH : a === HIGH ? LOW : not(a));
const both = (a: Bit, b: Bit): Bit => (a === LOW || b === HIGH ? a : b === LOW || a === HIGH ? b : and(a, b));
const either = (a: Bit, b: Bit): Bit => (a === HIGH || b === LOW ? a : b === HIGH || a === LOW ? b : or(a, b));

function differ(a: Bit, b: Bit): Bit {
  if (a === LOW || b === LOW) return a === LOW ? b : a;
  return a === HIGH || b === HIGH ? inverse(a === HIGH ? b : a) : xor(a, b);
}

function chooseBit(condition: Bit, whenTrue: Bit, whenFalse: Bit): Bit {
  if (condition === HIGH || whenTrue === whenFalse) return whenTrue;
  if (condition === LOW) return whenFalse;
  if (whenFalse === LOW) return both(condition, whenTrue);
  return whenTrue === HIGH ? either(condition, whenFalse) : addCell(MUX, [condition, whenFalse, whenTrue]);
}

const isNumber = (operand: Operand): operand is number | bigint => ['number', 'bigint'].includes(typeof operand);

function pair(operator: string, a: Operand, b: Operand): [Bus, Bus] {
  if (isNumber(a) && isNumber(b)) fail(`${operator}() needs a bus on one side, to know the width`);
  const width = commonWidth(operator, [a, b].filter((operand) => !isNumber(operand)) as Signal[]);
  const bus = (operand: Operand): Bus => (isNumber(operand) ? constant(operand, width) : bitsOf(operand));
  return [bus(a), bus(b)];
}

function ripple(a: Bus, b: Bus, carryIn: Bit): Bus {
  let carry = carryIn;
  return a.map((bit, index) => {
    const half = differ(bit, b[index]);
    const sum = differ(half, carry);
    if (index < a.length - 1) carry = either(both(bit, b[index]), both(half, carry));
    return sum;
  });
}

/** The sum at the operands' width. `resize` them first to keep the carry. */
export function add(left: Operand, right: Operand): Bus {
  const [a, b] = pair('add', left, right);
  return operation('add', [a, b], () => ripple(a, b, LOW));
}

/** The difference at the operands' width. */
export function subtract(left: Operand, right: Operand): Bus {
  const [a, b] = pair('subtract', left, right);
  return operation('subtract', [a, b], () => ripple(a, b.map(inverse), HIGH));
}

/** The low half of the product. */
export function multiply(left: Operand, right: Operand): Bus {
  const [a, b] = pair('multiply', left, right);
  const row = (bit: Bit, shift: number): Bus =>
    a.map((_, index) => (index < shift ? LOW : both(a[index - shift], bit)));
  return operation('multiply', [a, b], () => b.map(row).reduce((sum, next) => ripple(sum, next, LOW)));
}

export function equal(left: Operand, right: Operand): Bit {
  const [a, b] = pair('equal', left, right);
  return operation('equal', [a, b], () => [all(a.map((bit, index) => differ(bit, inverse(b[index]))))])[0];
}

export function lessThan(left: Operand, right: Operand): Bit {
  const [a, b] = pair('lessThan', left, right);
  const below = (lower: Bit, bit: Bit, index: number): Bit => chooseBit(differ(bit, b[index]), b[index], lower);
  return operation('lessThan', [a, b], () => [a.reduce(below, LOW)])[0];
}

/** `condition ? whenTrue : whenFalse`, as multiplexers. */
export function choose(condition: Bit, whenTrue: Bit, whenFalse: Bit): Bit;
export function choose(condition: Bit, whenTrue: Bus | number | bigint, whenFalse: Bus | number | bigint): Bus;
export function choose(condition: Bit, whenTrue: Operand, whenFalse: Operand): Signal {
  netOf(condition);
  const [a, b] = pair('choose', whenTrue, whenFalse);
  const chosen = operation('choose', [condition, a, b], () =>
    a.map((bit, index) => chooseBit(condition, bit, b[index])),
  );
  return shapedLike((isNumber(whenTrue) ? whenFalse : whenTrue) as Signal, chosen);
}

function shift(operator: 'shiftLeft' | 'shiftRight', value: Bus, distance: Bus, direction: number): Bus {
  const stage = (word: Bus, bit: Bit, place: number): Bus =>
    word.map((own, index) => chooseBit(bit, word[index + direction * 2 ** place] ?? LOW, own));
  return operation(operator, [value, distance], () => bitsOf(distance).reduce(stage, bitsOf(value)));
}

/** Zeros come in, and the width stays. */
export function shiftLeft(value: Bus, distance: Bus): Bus {
  return shift('shiftLeft', value, distance, -1);
}

/** Zeros come in, and the width stays. */
export function shiftRight(value: Bus, distance: Bus): Bus {
  return shift('shiftRight', value, distance, 1);
}

/** How many bits it takes to hold every number up to `largest`. */
export function widthFor(largest: number): number {
  return largest.toString(2).length;
}

/** How many of the bits are 1. */
export function countOnes(bits: Bus): Bus {
  const count = (some: Bus): Bus => {
    if (some.length <= 1) return resize(some, 1);
    const half = 2 ** (widthFor(some.length - 1) - 1);
    const widened = (part: Bus): Bus => resize(count(part), widthFor(some.length));
    return ripple(widened(some.slice(0, half)), widened(some.slice(half)), LOW);
  };
  return operation('countOnes', [bits], () => count(bitsOf(bits)));
}

/** Bit `index` of the result is 1. All are 0 where the index is past the end. */
export function decode(index: Bus, width: number): Bus {
  return shiftLeft(constant(1, width), index);
}

/** The position of the lowest bit that is 1, or 0 where none is. */
export function firstOne(bits: Bus): Bus {
  const width = widthFor(Math.max(0, bits.length - 1));
  return bits.reduceRight((later: Bus, bit, position) => choose(bit, position, later), constant(0, width));
}

/** `options[index]`, or zero where the index is past the end. */
export function lookUp<S extends Signal>(index: Bus, options: readonly S[]): Like<S> {
  const zero = constant(0, commonWidth('lookUp', options));
  const halve = (words: Bus[], bit: Bit): Bus[] =>
    range(Math.ceil(words.length / 2)).map((slot) => choose(bit, words[2 * slot + 1] ?? zero, words[2 * slot]));
  return shapedLike(options[0], bitsOf(index).reduce(halve, options.map(bitsOf))[0]);
}

/** The OR of the options whose bit in `selected` is 1: with a one-hot selector, that option. */
export function pick<S extends Signal>(selected: Bus, options: readonly S[]): Like<S> {
  commonWidth('pick', options);
  if (selected.length !== options.length) {
    fail(`width mismatch in pick(): ${selected.length} select bits for ${options.length} options`);
  }
  const offered = options.map((option, index) => choose(selected[index], bitsOf(option), 0));
  return shapedLike(options[0], offered.length > 1 ? or(...offered) : offered[0]);
}

/** 1 when no two of the bits are. */
export function atMostOne(bits: Bus): Bit {
  let seen = LOW;
  const repeats = bits.map((bit) => {
    const again = both(seen, bit);
    seen = either(seen, bit);
    return again;
  });
  return inverse(any(repeats));
}

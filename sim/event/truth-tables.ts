import { type CellType, forcedOutput, holdsState } from '../../netlist/cells.js';
import { cachedPer } from '../../netlist/collections.js';
import { evaluate, fromCounts, symmetricForm } from '../../netlist/expression.js';
import { ONE, X, Z, ZERO } from '../../netlist/logic.js';

/** A table's entry is the next level in its low two bits, and these flags. */
export const LEVEL_BITS = 3;
/** The level differs from the one that the net is already bound for. */
export const CHANGES = 4;
export const IS_UNKNOWN = 8;
export const STORES_UNKNOWN = 16;

export const MOST_TABLE_PINS = 6;

/** A wide cell has too many pins to look up all their levels at once. */
export function isWide({ role, pins }: CellType): boolean {
  return role !== 'flipFlop' && pins.length > MOST_TABLE_PINS;
}

/**
 * A table's index is made of two-bit fields: the level that the net is bound for, then for a flip-flop how its clock
 * has moved, then the pins. This is the field of the first pin.
 */
export function firstPinField({ role }: CellType): number {
  return role === 'flipFlop' ? 2 : 1;
}

/** A clock's move is its level before, with z for none yet, XOR its level now. So it is 0 for a clock at rest. */
export function clockBefore(move: number, level: number): number {
  return move ^ Math.min(level, X);
}

function resolved(drivers: Uint8Array): number {
  return drivers.reduce((all, level) => (level === Z ? all : all === Z || all === level ? level : X), Z);
}

/** `levels` holds the pins, and then the stored level. */
function outputFor(type: CellType, levels: Uint8Array, clockMove: number): number {
  const pins = type.pins.length;
  if (type.role === 'junction') return resolved(levels.subarray(0, pins));
  const value = evaluate(type.function, levels);
  if (type.role !== 'tristate' && type.role !== 'flipFlop') return value;
  const asserted = (level: number): number => (level >= X ? X : level ^ Number(type.isActiveLow ?? false));
  const control = asserted(levels[type.control as number]);
  if (type.role === 'tristate') return control === ONE ? value : control === ZERO ? Z : X;

  const previous = clockBefore(clockMove, levels[type.control as number]);
  // A clock's first level is no edge.
  const before = previous === Z ? ONE : asserted(previous);
  const isStill = control === ZERO || before === ONE || before === control;
  // An edge to or from x may or may not have happened.
  if (!isStill) levels[pins] = (before === ZERO && control === ONE) || value === levels[pins] ? value : X;
  return evaluate(forcedOutput(type), levels);
}

export const truthTable = cachedPer((type: CellType): Uint8Array => {
  const [pins, first, stores] = [type.pins.length, firstPinField(type), holdsState(type)];
  const levels = new Uint8Array(pins + 1);
  const table = new Uint8Array(4 ** (first + pins));
  let level = X;
  for (let index = 0; index < table.length; index++) {
    const bound = (levels[pins] = index & LEVEL_BITS);
    if (stores || bound === 0) {
      for (let pin = 0; pin < pins; pin++) levels[pin] = (index >> (2 * (first + pin))) & LEVEL_BITS;
      level = outputFor(type, levels, (index >> 2) & LEVEL_BITS);
    }
    const unknown = level < X ? 0 : IS_UNKNOWN | (stores ? STORES_UNKNOWN : 0);
    table[index] = level | unknown | (level === bound ? 0 : CHANGES);
  }
  return table;
});

/** In a tally, bit n is set if some pin is at level n, and this bit if the number at 1 is odd. */
export const ODD_ONES = 16;

/** The level for each tally, of a cell that does not care which of its pins is which. */
export function tallyTable(type: CellType): Uint8Array | undefined {
  const form = symmetricForm(type.function, type.pins.length);
  if (!form) return undefined;
  return Uint8Array.from({ length: 2 * ODD_ONES }, (_, tally) => {
    const present = Uint8Array.of(ZERO, ONE, X, Z).filter((level) => (tally >> level) & 1);
    if (type.role === 'junction') return resolved(present);
    const ones = present.includes(ONE) ? (tally & ODD_ONES ? 1 : 2) : 0;
    const unknowns = Number(present.some((level) => level >= X));
    const level = fromCounts(form.op, Number(present.includes(ZERO)) + ones + unknowns, ones, unknowns);
    return form.inverted && level !== X ? level ^ 1 : level;
  });
}

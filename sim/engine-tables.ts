import { type CellType, forcedOutput, holdsState } from '../netlist/cells.js';
import { greatestCommonDivisor } from '../netlist/collections.js';
import { evaluate, symmetricForm } from '../netlist/expression.js';
import { ONE, X, Z, ZERO } from '../netlist/logic.js';
import { connectivityOf } from '../netlist/netlist.js';
import type { ExplicitNetlist } from '../netlist/passes/explicit.js';

/** How a net's next level is found. The first three look it up by their packed inputs, two bits to a pin. */
export const GATE_TABLE = 0;
export const LATCH_TABLE = 1;
export const EDGE_TABLE = 2;
/** A wide AND, OR or XOR, which keeps counts of its inputs at 1 and unknown. */
export const COUNTED = 3;
/** Anything else reads its pins afresh. */
export const INTERPRETED = 4;
export const JUNCTION = 5;

/** What a level adds to a counted gate's packed word. */
export const COUNT_WEIGHT = Int32Array.of(0, 1, 1 << 15, 1 << 15);
/** In place of a pin's shift, for a cell that keeps counts. */
export const NO_SHIFT = -1;

const MOST_TABLE_OPERANDS = 6;

/** The netlist as the event loop wants it: indexed by net, each net standing for the one cell that drives it. */
export interface EngineTables {
  readonly method: Uint8Array;
  readonly tableStart: Int32Array;
  readonly tables: Uint8Array;
  readonly fanoutStart: Int32Array;
  /** For each sink of a net: the net that its cell drives, the shift of its two bits, and its pin. */
  readonly fanoutNet: Int32Array;
  readonly fanoutShift: Int8Array;
  readonly fanoutPin: Int32Array;
  /** The largest time that divides every delay. */
  readonly grain: number;
}

function methodOf(type: CellType): number {
  if (type.role === 'junction') return JUNCTION;
  if (type.role === 'flipFlop') return EDGE_TABLE;
  const isLatch = holdsState(type);
  if (type.pins.length + Number(isLatch) <= MOST_TABLE_OPERANDS) return isLatch ? LATCH_TABLE : GATE_TABLE;
  return !isLatch && symmetricForm(type.function, type.pins.length) ? COUNTED : INTERPRETED;
}

/** `levels` holds the pins, then for storage the stored level, then for a flip-flop its clock's previous level. */
function outputFor(type: CellType, levels: Uint8Array): number {
  const value = evaluate(type.function, levels);
  if (type.role !== 'tristate' && type.role !== 'flipFlop') return value;
  const asserted = (level: number): number => (level >= X ? X : level ^ Number(type.isActiveLow ?? false));
  const control = asserted(levels[type.control as number]);
  if (type.role === 'tristate') return control === ONE ? value : control === ZERO ? Z : X;
  const stored = levels[type.pins.length];
  // The engine marks a clock that has had no level yet with z.
  const before = levels[type.pins.length + 1] === Z ? ONE : asserted(levels[type.pins.length + 1]);
  const isStill = control === ZERO || before === ONE || before === control;
  // An edge to or from x may or may not have happened.
  const clocked = isStill ? stored : (before === ZERO && control === ONE) || value === stored ? value : X;
  return evaluate(forcedOutput(type), levels.with(type.pins.length, clocked));
}

/** A table's index is the pins, shifted up past the stored level and the previous clock where it has those. */
function truthTable(type: CellType, method: number): Uint8Array {
  if (method > EDGE_TABLE) return new Uint8Array(0);
  const pins = type.pins.length;
  const levels = new Uint8Array(pins + method);
  return new Uint8Array(4 ** levels.length).map((_, index) => {
    levels.forEach((_level, operand) => (levels[operand] = (index >> (2 * ((operand + method) % levels.length))) & 3));
    return outputFor(type, levels);
  });
}

export function buildEngineTables({ netlist, rise, fall }: ExplicitNetlist): EngineTables {
  const methods = netlist.types.map(methodOf);
  const truthTables = netlist.types.map((type, index) => truthTable(type, methods[index]));
  const tables = new Uint8Array(truthTables.reduce((size, table) => size + table.length, 0));
  let filled = 0;
  const starts = truthTables.map((table) => {
    tables.set(table, filled);
    return (filled += table.length) - table.length;
  });

  const method = new Uint8Array(netlist.netCount);
  const tableStart = new Int32Array(netlist.netCount);
  netlist.cellOutput.forEach((net, cell) => {
    method[net] = methods[netlist.cellType[cell]];
    tableStart[net] = starts[netlist.cellType[cell]];
  });

  const { sinks, pinCell } = connectivityOf(netlist);
  const fanoutNet = sinks.items.map((pin) => netlist.cellOutput[pinCell[pin]]);
  const fanoutShift = Int8Array.from(sinks.items, (pin, sink) => {
    const how = method[fanoutNet[sink]];
    return how > EDGE_TABLE ? NO_SHIFT : 2 * (pin - netlist.pinStart[pinCell[pin]] + how);
  });
  const grain = fall.reduce(greatestCommonDivisor, rise.reduce(greatestCommonDivisor, 0)) || 1;
  return {
    method,
    tableStart,
    tables,
    fanoutStart: sinks.start,
    fanoutNet,
    fanoutShift,
    fanoutPin: sinks.items,
    grain,
  };
}

import type { CellType } from '../netlist/cells.js';
import { range } from '../netlist/collections.js';
import type { CellAttributes } from '../netlist/draft.js';
import { LIMITS } from '../netlist/limits.js';
import { ONE, ZERO } from '../netlist/logic.js';
import { AUTO_DRIVE } from '../netlist/netlist.js';
import { type Builder, currentBuilder } from './builder.js';
import { fail } from './source-line.js';

/** One net of the circuit being built. */
export class Bit {
  /** @internal */
  constructor(
    /** @internal */ readonly net: number,
    /** @internal Undefined for the constants, which belong to every circuit. */ readonly owner?: Builder,
    /** @internal The cell that made it. */ readonly cell?: number,
  ) {}

  /** Gives it the name that reports, waveforms and Verilog will use. */
  named(name: string): this {
    return named(name, this);
  }

  /**
   * Sets the strength of the gate that made it, as a transistor width in lambda. The usual width is 10. With `auto`,
   * the technology sizes it for speed from its first input, and puts repeaters on its wire.
   */
  drive(width: number | 'auto'): this {
    if (this.cell === undefined) fail('only the output of a gate has a drive strength');
    currentBuilder().draft.setDrive(this.cell, width === 'auto' ? AUTO_DRIVE : checkedDrive(width));
    return this;
  }
}

/** Bits in order, least significant first. Being an array, it can be sliced, spread and mapped. */
export type Bus = readonly Bit[];
export type Signal = Bit | Bus;
/** A bit for a bit, and a bus for any kind of bus. */
export type Like<S extends Signal> = S extends Bit ? Bit : Bus;

export const LOW = new Bit(ZERO);
export const HIGH = new Bit(ONE);

export function checkedDrive(width: number): number {
  return width >= 1 && width <= 10_000 ? width : fail(`a drive strength is from 1 to 10000 lambda, not ${width}`);
}

export function checkedWidth(width: number): number {
  if (Number.isInteger(width) && width >= 1 && width <= LIMITS.busWidth) return width;
  return fail(`a width is a whole number from 1 to ${LIMITS.busWidth}, not ${width}`);
}

/** Generators may be plain JavaScript or run without a type check, so every operand is checked here. */
export function netOf(bit: Bit): number {
  if (Array.isArray(bit)) fail(`width mismatch: expected a single bit, not a bus of ${bit.length}`);
  if (bit === undefined) fail('expected a bit, not undefined. Is an index past the end of a bus, or a name misspelt?');
  if (!(bit instanceof Bit)) fail(`expected a bit, not ${String(bit)}. For constants use LOW, HIGH or constant()`);
  if (bit.owner && bit.owner !== currentBuilder()) fail('this bit belongs to another circuit');
  return bit.net;
}

export function bitsOf(signal: Signal): Bus {
  return Array.isArray(signal) ? signal : [signal as Bit];
}

export function netsOf(signal: Signal): number[] {
  return Array.from(bitsOf(signal), netOf);
}

export function shapedLike<S extends Signal>(model: S, bits: Bus): Like<S> {
  return (Array.isArray(model) ? bits : bits[0]) as Like<S>;
}

/** The one width that the operands share. */
export function commonWidth(operator: string, operands: readonly Signal[]): number {
  const widths = operands.map((operand) => netsOf(operand).length);
  if (widths.length === 0) fail(`${operator}() needs at least one operand`);
  if (widths.every((width) => width === widths[0])) return widths[0];
  return fail(`width mismatch in ${operator}(): ${widths.slice(0, -1).join(', ')} and ${widths.at(-1)} bits`);
}

/** Gives a bit or bus the name that reports, waveforms and Verilog will use. */
export function named<S extends Signal>(name: string, signal: S): S {
  currentBuilder().nameNets(name, netsOf(signal));
  return signal;
}

export function addCell(type: CellType, inputs: Bus, attributes?: CellAttributes): Bit {
  const builder = currentBuilder();
  const nets = netsOf(inputs);
  const output = builder.draft.addNet();
  return new Bit(output, builder, builder.addCell(type, nets, output, attributes));
}

/** A bus that always holds this value. */
export function constant(value: number | bigint, width: number): Bus {
  const isWhole = typeof value === 'bigint' || Number.isSafeInteger(value);
  if (!isWhole || value < 0) fail(`a constant is a whole number from 0 up, not ${value}`);
  if (BigInt(value) >> BigInt(checkedWidth(width))) fail(`width mismatch: ${value} does not fit in ${width} bits`);
  return range(width).map((bit) => ((BigInt(value) >> BigInt(bit)) & 1n ? HIGH : LOW));
}

/** A bus that carries the same bit on every wire. */
export function repeat(bit: Bit, width: number): Bus {
  return new Array<Bit>(checkedWidth(width)).fill(bit);
}

/** Cuts off high bits, or adds zeros. */
export function resize(signal: Signal, width: number): Bus {
  const bits = bitsOf(signal);
  return range(checkedWidth(width)).map((bit) => bits[bit] ?? LOW);
}

import * as cells from '../netlist/cells.js';
import { chunks, range } from '../netlist/collections.js';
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
  shapedLike,
} from './signals.js';
import { fail } from './source-line.js';

/** One gate over bits, or a row of gates over buses of one width. Gates are built as written, never simplified. */
export interface Gate {
  (...inputs: Bit[]): Bit;
  (...inputs: Bus[]): Bus;
}

function gate(family: cells.GateFamily): Gate {
  const build = (...inputs: Signal[]): Signal => {
    const width = commonWidth(family, inputs);
    const type = cells.gateType(family, inputs.length);
    const row = (): Bus =>
      range(width).map((bit) =>
        addCell(
          type,
          inputs.map((input) => bitsOf(input)[bit]),
        ),
      );
    const isWordOperator = width > 1 && (family === 'and' || family === 'or' || family === 'xor');
    return shapedLike(inputs[0], isWordOperator ? operation(family, inputs, row) : row());
  };
  return build as Gate;
}

export const and = gate('and');
export const or = gate('or');
export const xor = gate('xor');
export const nand = gate('nand');
export const nor = gate('nor');
export const xnor = gate('xnor');

function each<S extends Signal>(type: cells.CellType, input: S): Like<S> {
  return shapedLike(
    input,
    bitsOf(input).map((bit) => addCell(type, [bit])),
  );
}

export function not<S extends Signal>(input: S): Like<S>;
export function not<S extends Signal>(input: S, extra?: unknown): Like<S> {
  // `bits.map(not)` passes an index, which is harmless.
  if (typeof extra === 'object') fail('not() takes one bit or bus');
  return shapedLike(
    input,
    operation('not', [input], () => each(cells.INVERTER, bitsOf(input))),
  );
}

export function buffer<S extends Signal>(input: S): Like<S> {
  return each(cells.BUFFER, input);
}

/** A buffer for a heavy load: the technology gives it as many stages as are fastest. */
export function driver<S extends Signal>(input: S): Like<S> {
  return each(cells.DRIVER, input);
}

/** Runs the wire to the current position and adds no gate: the way to say where an output leaves the block. */
export function terminal<S extends Signal>(input: S): Like<S> {
  return each(cells.TERMINAL, input);
}

/** One compound gate: 1 when both bits of any pair are. */
export function andOr(pairs: readonly (readonly [Bit, Bit])[]): Bit {
  if (pairs.some((pair) => pair.length !== 2)) fail('andOr() takes pairs of bits');
  return pairs.length === 0 ? LOW : addCell(cells.andOrType(pairs.length), pairs.flat());
}

function tree(combine: Gate, bits: Bus, fanIn: number): Bit | undefined {
  if (!Number.isInteger(fanIn) || fanIn < 2) fail(`a tree's fan-in is a whole number from 2 up, not ${fanIn}`);
  let level = bitsOf(bits);
  while (level.length > 1) level = chunks(level, fanIn).map((some) => (some.length > 1 ? combine(...some) : some[0]));
  return level[0];
}

/** The AND of any number of bits, from gates of at most `fanIn` inputs. */
export function all(bits: Bus, { fanIn = 4 } = {}): Bit {
  return operation('all', [bits], () => [tree(and, bits, fanIn) ?? HIGH])[0];
}

/** The OR of any number of bits, from gates of at most `fanIn` inputs. */
export function any(bits: Bus, { fanIn = 4 } = {}): Bit {
  return operation('any', [bits], () => [tree(or, bits, fanIn) ?? LOW])[0];
}

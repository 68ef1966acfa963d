import type { Vector } from '../../netlist/formats/vectors.js';
import { type Levels, levelsToValue } from '../../netlist/logic.js';
import { portBitNames } from '../../netlist/names.js';
import { type Netlist, type Port, settablePorts } from '../../netlist/netlist.js';
import { designOf } from '../../netlist/unit.js';
import { ClockedRun } from '../../sim/clocked-run.js';
import { offsetsOf, vectorOf } from '../../sim/rows.js';
import type { Side } from './machine.js';

/** Inputs that make two designs disagree, with what each did when they were replayed in the event engine. */
export interface Counterexample {
  /** One for each cycle from the start. The designs differ in the last. */
  readonly vectors: readonly Vector[];
  /** The same inputs for the second design, where it groups their bits into other ports. */
  readonly secondVectors?: readonly Vector[];
  /** Where the difference needs clocks that rise apart: when each rises, as a fraction of the cycle. */
  readonly clockEdges?: Readonly<Record<string, number>>;
  /** The outputs that differ, with the first design's value and the second's. */
  readonly differences: readonly OutputDifference[];
}

export interface OutputDifference {
  readonly output: string;
  readonly first: number | string;
  readonly second: number | string;
}

/** Puts a row of one design's port bits into the order of another's. What follows the ports stays in place. */
export function reordering(from: readonly Port[], to: readonly Port[]): (row: Levels) => Levels {
  const positions = new Map(portBitNames(from).map((name, index) => [name, index]));
  const sources = portBitNames(to).map((name) => positions.get(name) as number);
  return (row) => row.map((level, index) => (index < sources.length ? row[sources[index]] : level));
}

/** The reset gets a column only if some row uses it. */
export function vectorsOf(netlist: Netlist, rows: readonly Levels[]): Vector[] {
  const usesReset = rows.some((row) => row[row.length - 1] === 1);
  return rows.map((row) => vectorOf(usesReset ? settablePorts(netlist) : netlist.inputs, row));
}

export function differencesBetween(ports: readonly Port[], first: Levels, second: Levels): OutputDifference[] {
  return [...offsetsOf(ports).values()]
    .map(({ port, offset }) => {
      const valueIn = (row: Levels): number | string => levelsToValue(row.subarray(offset, offset + port.width));
      return { output: port.name, first: valueIn(first), second: valueIn(second) };
    })
    .filter((difference) => difference.first !== difference.second);
}

/** Runs the rows on both sides in the event engine, as `simulate` would. Undefined if no difference shows there. */
export function replay(sides: readonly Side[], rows: readonly Levels[]): Counterexample | undefined {
  const [first, second] = sides.map(({ netlist }) => netlist);
  const runs = sides.map(({ netlist, delays }) => new ClockedRun(designOf(netlist), { delays }));
  const secondRows = rows.map(reordering(first.inputs, second.inputs));
  const inFirstOrder = reordering(second.outputs, first.outputs);
  const firstNames = new Set(first.inputs.map(({ name }) => name));
  const isGroupedAlike = second.inputs.every(({ name }) => firstNames.has(name));
  for (const [cycle, row] of rows.entries()) {
    const differences = differencesBetween(
      first.outputs,
      runs[0].cycle(row),
      inFirstOrder(runs[1].cycle(secondRows[cycle])),
    );
    if (differences.length === 0) continue;
    const secondVectors = isGroupedAlike ? undefined : vectorsOf(second, secondRows.slice(0, cycle + 1));
    return { vectors: vectorsOf(first, rows.slice(0, cycle + 1)), secondVectors, differences };
  }
  return undefined;
}

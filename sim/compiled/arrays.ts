// Finds the arrays among a model's state by their names. A wrong guess costs speed and nothing else.
import { groupBy, range } from '../../netlist/collections.js';
import { netName } from '../../netlist/names.js';
import { type Netlist, type Port, settablePorts } from '../../netlist/netlist.js';
import type { CycleModel, Planes } from './cycle-model.js';
import { type Tuple, tuplesOf } from './groups.js';

/** Fewer rows would leave most of a word empty. */
const FEWEST_ROWS = 8;
/** The part of the state that must lie in arrays of more than one column. */
const LEAST_SHARE = 0.5;

/** Words that have a row of the arrays in each lane. */
export interface Columns {
  readonly state: readonly Tuple[];
  /** Of the ports that have a bit for each row. */
  readonly inputs: readonly Tuple[];
  readonly outputs: readonly Tuple[];
  /** The other outputs, each port apart. */
  readonly readOut: readonly Tuple[];
}

interface NamedBit {
  readonly literal: number;
  /** The name without its numbers, and those numbers. */
  readonly family: string;
  readonly indices: readonly number[];
}

function familiesOf(netlist: Netlist, { state }: CycleModel): NamedBit[][] {
  const bits = state
    .filter(({ net }) => net >= 0 && net < netlist.netCount)
    .map(({ net, level, current }): NamedBit => {
      const name = netName(netlist, net);
      const indices = Array.from(name.match(/\d+/g) ?? [], Number);
      return { literal: current, family: name.replace(/\d+/g, '#') + level, indices };
    });
  return [...groupBy(bits, ({ family }) => family).values()];
}

/** The columns of one family, whose rows are counted by the index at `place`. A name may give its row twice. */
function columnsOf(bits: readonly NamedBit[], place: number): number[][] {
  const others = range(bits[0].indices.length).filter((each) =>
    bits.some(({ indices }) => indices[each] !== indices[place]),
  );
  const inOrder = bits.toSorted((a, b) => a.indices[place] - b.indices[place]);
  const columns = groupBy(inOrder, ({ indices }) => others.map((each) => indices[each]).join());
  return [...columns.values()].map((column) => column.map(({ literal }) => literal));
}

function portTuples(ports: readonly Port[], { low, high }: Planes, wants: (width: number) => boolean): Tuple[] {
  return [low, high ?? []].flatMap((plane) => {
    let end = 0;
    return ports.flatMap(({ width }) => {
      end += width;
      return wants(width) ? tuplesOf(plane.slice(end - width, end)) : [];
    });
  });
}

/** Undefined unless most of the state is in arrays with one number of rows. */
export function findColumns(netlist: Netlist, model: CycleModel): Columns | undefined {
  if (model.state.length < 2 * FEWEST_ROWS) return undefined;
  const directions = familiesOf(netlist, model).flatMap((bits) => {
    const counts = range(bits[0].indices.length).map(
      (place) => new Set(bits.map(({ indices }) => indices[place])).size,
    );
    return counts.flatMap((rows, place) =>
      rows >= FEWEST_ROWS && counts.indexOf(rows) === place ? [{ bits, place, rows }] : [],
    );
  });
  // Rows are what the most arrays have in common.
  const [chosen] = [...groupBy(directions, ({ rows }) => rows).values()].sort(
    (a, b) => b.length - a.length || b[0].rows - a[0].rows,
  );
  if (!chosen) return undefined;
  const [{ rows }] = chosen;
  const inArrays = chosen.reduce((sum, { bits }) => sum + (bits.length > rows ? bits.length : 0), 0);
  if (inArrays < LEAST_SHARE * model.state.length) return undefined;
  return {
    state: chosen.flatMap(({ bits, place }) => columnsOf(bits, place)).flatMap(tuplesOf),
    inputs: portTuples(settablePorts(netlist), model.inputs, (width) => width === rows),
    outputs: portTuples(netlist.outputs, model.outputs, (width) => width === rows),
    readOut: portTuples(netlist.outputs, model.outputs, (width) => width !== rows),
  };
}

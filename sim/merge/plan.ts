import { type CellType, holdsState } from '../../netlist/cells.js';
import type { Delays } from '../../netlist/delays.js';
import { NONE, type Netlist, PRECHARGED_NET, firstDrivers, netsOfPorts, typeOf } from '../../netlist/netlist.js';
import { type ExplicitNetlist, makeExplicit } from '../../netlist/passes/explicit.js';
import { cellOrder } from '../compiled/cell-order.js';
import { isWide, tallyTable } from '../event/truth-tables.js';

/** Every change of any pin costs a look at them all, so wider cells are better left to the event engine. */
const MOST_PINS = 16;

/** An event's low byte is its level. Above that is its round within an instant, and then its time. */
export const ROUND = 256;
/** Later than any event. It ends each waveform. */
export const END = 2 ** 62;

/** A netlist whose waveforms can be worked out a cell at a time, and how its events are packed. */
export interface MergePlan {
  readonly explicit: ExplicitNetlist;
  /** Each after the cells that it reads. */
  readonly cells: Int32Array;
  /** What one tick adds to an event. */
  readonly tick: number;
  /** The round in which a row is applied, which is after all that the cycle before does at that instant. */
  readonly rowRound: number;
  /** In ticks. */
  readonly period: number;
  /** How many cycles fit in an event's bits. */
  readonly mostCycles: number;
  readonly notes: Delays['notes'];
}

export function canMerge(type: CellType): boolean {
  return !holdsState(type) && type.pins.length <= MOST_PINS && (!isWide(type) || tallyTable(type) !== undefined);
}

/** The longest path in ticks, and the most cells in a row that take no time. */
function longestPaths({ netlist, rise, fall }: ExplicitNetlist, cells: Int32Array): [ticks: number, rounds: number] {
  const { pinStart, pinNet, cellOutput, netCount } = netlist;
  const [ticks, rounds] = [new Float64Array(netCount), new Int32Array(netCount)];
  let [mostTicks, mostRounds] = [0, 0];
  for (let index = 0; index < cells.length; index++) {
    const net = cellOutput[cells[index]];
    for (let pin = pinStart[cells[index]]; pin < pinStart[cells[index] + 1]; pin++) {
      ticks[net] = Math.max(ticks[net], ticks[pinNet[pin]] + Math.max(rise[pin], fall[pin]));
      if (rise[pin] === 0 || fall[pin] === 0) rounds[net] = Math.max(rounds[net], rounds[pinNet[pin]] + 1);
    }
    mostTicks = Math.max(mostTicks, ticks[net]);
    mostRounds = Math.max(mostRounds, rounds[net]);
  }
  return [mostTicks, mostRounds];
}

/** Undefined where the event engine is needed. With no period, a cycle is as long as the longest path. */
export function planMerge(original: Netlist, delays: Delays, period?: number): MergePlan | undefined {
  const hasClocks = original.clocks.length > 0 || original.reset;
  if (hasClocks || original.netKind.includes(PRECHARGED_NET) || !original.types.every(canMerge)) return undefined;
  if (delays.cases.size + delays.checks.length > 0) return undefined;
  const explicit = makeExplicit(original, delays);
  const { netlist } = explicit;
  const inputs = netsOfPorts(netlist.inputs);
  const drivers = firstDrivers(netlist);
  if (new Set(inputs).size < inputs.length || inputs.some((net) => drivers[net] !== NONE)) return undefined;
  const { cells, hasLoop } = cellOrder(netlist, canMerge);
  if (hasLoop || cells.length < netlist.cellCount) return undefined;

  const [longest, rounds] = longestPaths(explicit, cells);
  const rowRound = ROUND * 2 ** Math.ceil(Math.log2(rounds + 1));
  const tick = 2 * rowRound;
  period ??= longest + 1;
  const mostCycles = Math.floor((Math.min(END / tick, Number.MAX_SAFE_INTEGER) - longest - 1) / period);
  return mostCycles < 1 ? undefined : { explicit, cells, tick, rowRound, period, mostCycles, notes: delays.notes };
}

/** Cells of one form share their code. A form is twice the number of pins, plus 1 if their delays differ. */
export function formOf({ netlist, rise, fall }: ExplicitNetlist, cell: number): number {
  const first = netlist.pinStart[cell];
  const pins = typeOf(netlist, cell).pins.length;
  for (let pin = first + 1; pin < first + pins; pin++)
    if (rise[pin] !== rise[first] || fall[pin] !== fall[first]) return 2 * pins + 1;
  return 2 * pins;
}

import { type CellType, pathPins } from '../../netlist/cells.js';
import type { Delays } from '../../netlist/delays.js';
import { ONE, ZERO } from '../../netlist/logic.js';
import { NONE, type Netlist, PRECHARGED_NET, allInputPorts, firstDrivers } from '../../netlist/netlist.js';
import { netsOfPorts, typeOf } from '../../netlist/netlist.js';
import { type ExplicitNetlist, makeExplicit } from '../../netlist/passes/explicit.js';
import { racePins } from '../clock-races.js';
import { cellOrder } from '../compiled/cell-order.js';
import { END, ROUND, canMerge } from '../merge/plan.js';
import { type Groups, groupNets } from './groups.js';

/** A delay is kept in 32 bits. */
const MOST_TICKS = 2 ** 32 - 1;

/**
 * How an event's time is packed, above its level. An instant is cut into phases, each begun by flip-flops that take no
 * time, and a phase into rounds, one for each gate that takes none.
 */
export interface Timescale {
  /** What one phase, and one tick, add to an event. */
  readonly phase: number;
  readonly tick: number;
  /** When a row is applied, which is after all that the clock's edge does at that instant. */
  readonly rowPhase: number;
  /** In ticks. Nothing changes later than this after its cause. */
  readonly longest: number;
}

/** A netlist in which every loop runs through the data pin of a flip-flop. */
export interface SweepPlan extends Timescale {
  readonly explicit: ExplicitNetlist;
  /** Marks the pins that a flip-flop reads only at its clock's edge. */
  readonly isData: Uint8Array;
  readonly groups: Groups;
  /** In ticks. */
  readonly period?: number;
  readonly notes: Delays['notes'];
}

const canSweep = (type: CellType): boolean => type.role === 'flipFlop' || canMerge(type);

function dataPins(netlist: Netlist): Uint8Array {
  const isData = new Uint8Array(netlist.pinNet.length);
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const [type, first] = [typeOf(netlist, cell), netlist.pinStart[cell]];
    if (type.role !== 'flipFlop') continue;
    isData.fill(1, first, first + type.pins.length);
    for (const pin of pathPins(type)) isData[first + pin] = 0;
  }
  return isData;
}

function timescaleOf({ netlist, rise, fall }: ExplicitNetlist, cells: Int32Array, isData: Uint8Array): Timescale {
  const { pinStart, pinNet, cellOutput, netCount } = netlist;
  const [ticks, rounds, phases] = [new Float64Array(netCount), new Int32Array(netCount), new Int32Array(netCount)];
  let [longest, mostRounds, mostPhases] = [0, 0, 0];
  for (let index = 0; index < cells.length; index++) {
    const cell = cells[index];
    const net = cellOutput[cell];
    const defers = typeOf(netlist, cell).role === 'flipFlop';
    for (let pin = pinStart[cell]; pin < pinStart[cell + 1]; pin++) {
      if (isData[pin]) continue;
      ticks[net] = Math.max(ticks[net], ticks[pinNet[pin]] + Math.max(rise[pin], fall[pin]));
      if (rise[pin] > 0 && fall[pin] > 0) continue;
      phases[net] = Math.max(phases[net], phases[pinNet[pin]] + Number(defers));
      if (!defers) rounds[net] = Math.max(rounds[net], rounds[pinNet[pin]] + 1);
    }
    longest = Math.max(longest, ticks[net]);
    mostRounds = Math.max(mostRounds, rounds[net]);
    mostPhases = Math.max(mostPhases, phases[net]);
  }
  const roomFor = (most: number): number => 2 ** Math.ceil(Math.log2(most + 1));
  const phase = ROUND * roomFor(mostRounds);
  const rowPhase = phase * roomFor(mostPhases);
  return { phase, rowPhase, tick: 2 * rowPhase, longest };
}

/** Undefined where the event engine is needed. */
export function planSweep(original: Netlist, delays: Delays, period?: number): SweepPlan | undefined {
  if (original.netKind.includes(PRECHARGED_NET) || delays.cases.size + delays.checks.length > 0) return undefined;
  if (!original.types.every(canSweep)) return undefined;
  const explicit = makeExplicit(original, delays);
  const { netlist, rise, fall } = explicit;
  if ([rise, fall].some((arcs) => arcs.some((ticks) => ticks > MOST_TICKS))) return undefined;
  const given = [ZERO, ONE, ...netsOfPorts(allInputPorts(netlist))];
  const drivers = firstDrivers(netlist);
  if (new Set(given).size < given.length || given.some((net) => drivers[net] !== NONE)) return undefined;
  const isData = dataPins(netlist);
  const { cells, hasLoop } = cellOrder(netlist, canSweep, isData);
  if (hasLoop || cells.length < netlist.cellCount) return undefined;
  const timescale = timescaleOf(explicit, cells, isData);
  if ((period ?? 0) + timescale.longest + 1 >= END / timescale.tick) return undefined;
  // Only the event engine can report a race.
  if (racePins(original, explicit, []).length > 0) return undefined;
  return { ...timescale, explicit, isData, groups: groupNets(explicit, cells, isData), period, notes: delays.notes };
}

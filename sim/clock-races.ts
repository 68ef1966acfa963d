import type { CellType } from '../netlist/cells.js';
import { type Rows, cachedPer, indicesByKey, range, rowOf } from '../netlist/collections.js';
import type { TimingCheck } from '../netlist/delays.js';
import { operandsOf } from '../netlist/expression.js';
import { ONE, ZERO } from '../netlist/logic.js';
import { cellName } from '../netlist/names.js';
import {
  NONE,
  type Netlist,
  allInputPorts,
  connectivityOf,
  firstDrivers,
  netsOfPorts,
  typeOf,
} from '../netlist/netlist.js';
import type { ExplicitNetlist } from '../netlist/passes/explicit.js';
import type { ChangeObserver, EventEngine } from './event-engine.js';
import type { ViolationLog } from './violations.js';

/** A flip-flop's data pin, which a change might reach no later than the clock does. */
export interface RacePin {
  readonly cell: number;
  readonly dataPin: number;
  readonly clockPin: number;
}

/** The pins whose values a flip-flop's edge stores. */
const dataPinsOf = cachedPer((type: CellType): number[] => {
  const read = operandsOf(type.function);
  return range(type.pins.length).filter((pin) => pin !== type.control && read.includes(pin));
});

/** The least time from any source to each net that is reached within `horizon`. */
function earliestArrivals(
  netlist: Netlist,
  sources: readonly number[],
  horizon: number,
  arcOf: (pin: number, cell: number) => number,
): Float64Array {
  const { sinks, pinCell } = connectivityOf(netlist);
  const arrival = new Float64Array(netlist.netCount).fill(Infinity);
  for (const net of sources) arrival[net] = 0;
  const waiting = new Set(sources);
  for (const net of waiting) {
    waiting.delete(net);
    for (const pin of rowOf(sinks, net)) {
      const output = netlist.cellOutput[pinCell[pin]];
      const time = arrival[net] + arcOf(pin, pinCell[pin]);
      if (time > horizon || time >= arrival[output]) continue;
      arrival[output] = time;
      waiting.add(output);
    }
  }
  return arrival;
}

/** The pins to watch, among flip-flops with no hold check of their own. There are none unless a clock is delayed. */
export function racePins(original: Netlist, explicit: ExplicitNetlist, checks: readonly TimingCheck[]): RacePin[] {
  const { netlist, rise, fall, originalCell } = explicit;
  const { pinNet, pinStart } = netlist;
  if (original.clocks.length === 0) return [];
  const isFlipFlop = (cell: number): boolean => typeOf(netlist, cell).role === 'flipFlop';
  const clockPinOf = (cell: number): number => pinStart[cell] + (typeOf(netlist, cell).control as number);
  const clockNets = original.clocks.map(({ net }) => net);
  const latency = earliestArrivals(netlist, clockNets, Infinity, (pin, cell) =>
    typeOf(netlist, cell).role === 'gate' ? Math.max(rise[pin], fall[pin]) : Infinity,
  );
  const latencyOf = (cell: number): number => latency[pinNet[clockPinOf(cell)]];
  const checked = new Set(checks.filter(({ kind }) => kind === 'hold').map(({ instance }) => instance));
  const late = range(netlist.cellCount)
    .filter((cell) => isFlipFlop(cell) && latencyOf(cell) > 0 && latencyOf(cell) < Infinity)
    .filter((cell) => !checked.has(cellName(original, originalCell[cell])));
  if (late.length === 0) return [];

  const horizon = late.reduce((most, cell) => Math.max(most, latencyOf(cell)), 0);
  const soonest = earliestArrivals(netlist, netsOfPorts(allInputPorts(original)), horizon, (pin, cell) =>
    isFlipFlop(cell) && pin !== clockPinOf(cell) ? Infinity : Math.min(rise[pin], fall[pin]),
  );
  return late.flatMap((cell) =>
    dataPinsOf(typeOf(netlist, cell))
      .map((pin) => ({ cell, dataPin: pinStart[cell] + pin, clockPin: clockPinOf(cell) }))
      .filter(({ dataPin }) => soonest[pinNet[dataPin]] <= latencyOf(cell)),
  );
}

/** Reports a hold violation where a flip-flop stores data that the same clock edge launched. */
export class RaceWatch implements ChangeObserver {
  private readonly pinsOfClock: Rows;
  private readonly drivers: Int32Array;
  private readonly before: Uint8Array;
  private readonly changedAt: Float64Array;
  /** When an input port made the change that led to each net's last one. */
  private readonly launchedAt: Float64Array;

  constructor(
    private readonly original: Netlist,
    private readonly engine: EventEngine,
    private readonly pins: readonly RacePin[],
    private readonly log: ViolationLog,
  ) {
    const { netlist } = engine.explicit;
    const clockNets = pins.map(({ clockPin }) => netlist.pinNet[clockPin]);
    this.pinsOfClock = indicesByKey(clockNets, netlist.netCount);
    this.drivers = firstDrivers(netlist);
    this.before = engine.levels.slice();
    this.changedAt = new Float64Array(netlist.netCount).fill(-Infinity);
    this.launchedAt = new Float64Array(netlist.netCount).fill(NaN);
  }

  changed(nets: Int32Array, count: number): void {
    const { now, levels } = this.engine;
    const { start, items } = this.pinsOfClock;
    for (let index = 0; index < count; index++) {
      const net = nets[index];
      this.launchedAt[net] = this.drivers[net] === NONE ? now : this.launchedAt[this.causeOf(net)];
    }
    for (let index = 0; index < count; index++) this.changedAt[nets[index]] = now;
    for (let index = 0; index < count; index++) {
      const net = nets[index];
      const isEdge = levels[net] + this.before[net] === 1;
      this.before[net] = levels[net];
      for (let item = start[net]; isEdge && item < start[net + 1]; item++) this.check(this.pins[items[item]]);
    }
  }

  /** The input whose arc ends now; or, if that has moved on since, the one that changed last. */
  private causeOf(net: number): number {
    const { netlist, rise, fall } = this.engine.explicit;
    const { pinNet, pinStart } = netlist;
    const cell = this.drivers[net];
    const { role, control, clear, preset } = typeOf(netlist, cell);
    if (role === 'flipFlop' && !clear && !preset) return pinNet[pinStart[cell] + (control as number)];
    const arcs = this.engine.levels[net] === ONE ? rise : fall;
    let latest = net;
    for (let pin = pinStart[cell]; pin < pinStart[cell + 1]; pin++) {
      const input = pinNet[pin];
      if (this.changedAt[input] + arcs[pin] === this.engine.now) return input;
      if (latest === net || this.changedAt[input] > this.changedAt[latest]) latest = input;
    }
    return latest;
  }

  private check({ cell, dataPin, clockPin }: RacePin): void {
    const { explicit, now, levels } = this.engine;
    const { netlist, originalCell } = explicit;
    const clock = netlist.pinNet[clockPin];
    const data = netlist.pinNet[dataPin];
    const { pins, isActiveLow } = typeOf(netlist, cell);
    if (levels[clock] !== (isActiveLow ? ZERO : ONE) || this.launchedAt[data] !== this.launchedAt[clock]) return;
    const first = netlist.pinStart[cell];
    const instance = cellName(this.original, originalCell[cell]);
    const place = { kind: 'hold', instance, clockPin: pins[clockPin - first], dataPin: pins[dataPin - first] } as const;
    this.log.add(place, now, 0, this.changedAt[data] - now);
  }
}

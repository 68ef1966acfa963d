// The clock phases make a run wait at each latch, and launch all of a domino stage at once, so the times of its
// transitions say nothing about one trip round the loop. Each cycle's vector is timed as the true delay is instead.
import { type Settling, settle } from '../../analysis/timing/floating.js';
import { NEVER, type TimingGraph, isClockLevel } from '../../analysis/timing/graph.js';
import { nodesBelow } from '../../analysis/timing/static.js';
import { holdsState } from '../../netlist/cells.js';
import { range } from '../../netlist/collections.js';
import { TICKS_PER_PS } from '../../netlist/delays.js';
import { evaluate } from '../../netlist/expression.js';
import { type Levels, ONE, X, ZERO } from '../../netlist/logic.js';
import { NONE, firstDrivers, inputsOf, netsOfPorts, settablePorts, typeOf } from '../../netlist/netlist.js';
import type { TimedLoop } from './period.js';

export interface SettlingBin {
  /** It counts times above `from`, up to and including `to`. The first also has `from` itself. */
  readonly from: number;
  readonly to: number;
  readonly cycles: number;
}

/** How late the loop settled. Each cycle is in one bin, or else quiet or untimed. */
export interface SettlingResult {
  readonly unit: 'ps' | 'gates';
  /** The loop's true delay, or an upper bound on it unless `exact`. */
  readonly criticalPath: number;
  readonly exact: boolean;
  /** Over the cycles in the bins, and 0 if there are none. */
  readonly latest: number;
  readonly mean: number;
  /** Cycles in which the stored state decided the loop's outputs, whatever came in. */
  readonly quietCycles: number;
  /** Cycles that the true delay does not cover: their outputs were not the static ones, or they broke an assumption. */
  readonly untimedCycles: number;
  readonly bins: readonly SettlingBin[];
}

const MOST_BINS = 20;
const UNTIMED = NaN;
/** Where a source's value comes from, if it is not always 0 or 1. */
const [BEFORE, AFTER] = [2, 3];

/** In ticks: 1, 2 or 5 times a power of ten, and at least one unit. */
function binWidth(longest: number): number {
  for (let power = TICKS_PER_PS; ; power *= 10)
    for (const width of [power, 2 * power, 5 * power]) if (longest <= MOST_BINS * width) return width;
}

/**
 * By node. A clock lets signals through. Inputs and flip-flops are as the cycle ends, and latches as it began, but for
 * one that a clock's pulse alone sets or clears: that is how a precharged node reads back from Verilog.
 */
function originsOf(graph: TimingGraph, levels: Levels): Uint8Array {
  const { netlist } = graph;
  const drivers = firstDrivers(netlist);
  const ports = new Set(netsOfPorts(settablePorts(netlist)));
  const isStorage = (net: number): boolean => drivers[net] !== NONE && holdsState(typeOf(netlist, drivers[net]));
  const clocks = new Set(
    graph.sources.map((node) => graph.net[node]).filter((net) => net !== NONE && !ports.has(net) && !isStorage(net)),
  );
  const originOf = (net: number): number => {
    if (!isStorage(net) || typeOf(netlist, drivers[net]).role === 'flipFlop') return AFTER;
    const pulsed = Array.from(inputsOf(netlist, drivers[net]), (pin) => (clocks.has(pin) ? levels[pin] ^ 1 : X));
    const forced = evaluate(typeOf(netlist, drivers[net]).function, Uint8Array.from([...pulsed, X]));
    return forced <= ONE ? forced : BEFORE;
  };
  const origins = new Uint8Array(graph.size);
  for (const node of graph.sources) origins[node] = isClockLevel(graph, node) ? ZERO : originOf(graph.net[node]);
  return origins;
}

/** Times each cycle of a run in floating mode, on the inputs and state that the event engine had. */
export class SettlingHistogram {
  private readonly nodes: Int32Array;
  private readonly width: number;
  private readonly counts: Float64Array;
  private origins?: Uint8Array;
  private settling?: Settling;
  private last = NEVER;
  private latest = 0;
  private sum = 0;
  private quietCycles = 0;
  private untimedCycles = 0;

  constructor(private readonly loop: TimedLoop) {
    const { graph, endpoints } = loop.view;
    const longest = Math.round(loop.period * TICKS_PER_PS);
    this.nodes = nodesBelow(
      graph,
      endpoints.map(({ node }) => node),
      [],
    );
    this.width = binWidth(longest);
    this.counts = new Float64Array(Math.max(1, Math.ceil(longest / this.width)));
  }

  /** Takes every net's level before and after a cycle. */
  add(before: Levels, after: Levels): void {
    this.last = this.timeOf(before, after);
    this.countLatest(1);
  }

  countLatest(times: number): void {
    const { last, counts } = this;
    if (last === NEVER) this.quietCycles += times;
    else if (!(last <= Math.round(this.loop.period * TICKS_PER_PS))) this.untimedCycles += times;
    else {
      counts[Math.max(0, Math.ceil(last / this.width) - 1)] += times;
      this.sum += times * last;
      this.latest = Math.max(this.latest, last);
    }
  }

  forgetCycles(): void {
    this.counts.fill(0);
    this.latest = this.sum = this.quietCycles = this.untimedCycles = 0;
  }

  result(): SettlingResult {
    const { counts, quietCycles, untimedCycles } = this;
    const { unit, period, exact } = this.loop;
    const width = this.width / TICKS_PER_PS;
    const timed = counts.reduce((sum, count) => sum + count);
    return {
      unit,
      criticalPath: period,
      exact,
      latest: this.latest / TICKS_PER_PS,
      mean: Math.round(this.sum / Math.max(1, timed)) / TICKS_PER_PS,
      quietCycles,
      untimedCycles,
      bins: range(counts.length).map((bin) => ({
        from: bin * width,
        to: Math.min(period, (bin + 1) * width),
        cycles: counts[bin],
      })),
    };
  }

  private timeOf(before: Levels, after: Levels): number {
    const { graph, launch, endpoints } = this.loop.view;
    const origins = (this.origins ??= originsOf(graph, after));
    const valueOf = (source: number): number => {
      const origin = origins[source];
      return origin <= ONE ? origin : (origin === BEFORE ? before : after)[graph.net[source]] & 1;
    };
    const { values, times } = (this.settling = settle(graph, this.nodes, launch, valueOf, this.settling));
    if (endpoints.some(({ node, owner }) => values[node] !== after[owner])) return UNTIMED;
    return endpoints.reduce((latest, { node }) => Math.max(latest, times[node]), NEVER);
  }
}

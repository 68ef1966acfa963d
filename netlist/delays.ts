import type { EnergyModel, MeteredRun } from './energy.js';
import type { Expression } from './expression.js';
import type { Netlist } from './netlist.js';
import type { Process } from './technology/cmos/process.js';

/** Time is an integer count of femtoseconds. Under unit delay, a gate takes one picosecond. */
export const TICKS_PER_PS = 1000;

/** A function of some of an instance's pins, which are on `nets`. */
export interface NetCondition {
  readonly pins: readonly string[];
  readonly nets: readonly number[];
  readonly expression: Expression;
}

/** One side of a timing check: a net as a pin sees it, `wire` ticks late. */
export interface CheckedEdge {
  readonly pin: string;
  readonly net: number;
  readonly wire: number;
  /** Either edge if absent. */
  readonly edge?: 'rise' | 'fall';
  /** The edge counts only while this is not 0. */
  readonly when?: NetCondition;
}

/** A least time, in ticks: from data to clock (setup), from clock to data (hold), or from a clock edge to the next. */
export interface TimingCheck {
  readonly kind: 'setup' | 'hold' | 'width';
  /** The instance's full name. */
  readonly instance: string;
  readonly clock: CheckedEdge;
  readonly data?: CheckedEdge;
  readonly limit: number;
}

export interface RiseAndFall {
  readonly rise: number;
  readonly fall: number;
}

/** A delay that applies while `when`, a function of the cell's own pins, is not 0. An input edge is that pin's new level. */
export interface ArcCase {
  readonly when: Expression;
  readonly rise: number;
  readonly fall: number;
}

/** What a technology makes of a netlist, in ticks. */
export interface Delays {
  /** Per pin: from it to its cell's output going to 1. */
  readonly rise: Float64Array;
  /** Per pin: from it to its cell's output going to 0. */
  readonly fall: Float64Array;
  /** By pin. Of the cases that apply the shortest is taken, and with none, `rise` and `fall`, which hold the worst. */
  readonly cases: Map<number, readonly ArcCase[]>;
  /** By pin: how far below zero a file puts an arc that `rise` or `fall` holds as 0. No event can use it; timing does. */
  readonly belowZero: Map<number, RiseAndFall>;
  /** Per pin: along the wire to it. */
  readonly sinkWire: Float64Array;
  /** By pin: the wires whose two edges differ. `sinkWire` holds the worse. */
  readonly unevenWires: Map<number, RiseAndFall>;
  /** By net: along the wire to an output port. */
  readonly outputWires: Map<number, RiseAndFall>;
  /** Per cell: along a shared net, from this driver to where the sinks' own delays begin. */
  readonly driverWire: Float64Array;
  readonly checks: TimingCheck[];
  /** What the user should know of how these were arrived at, such as arcs that a file left out. */
  readonly notes: string[];
}

/** Turns connections, strengths and positions into delays. */
export interface Technology {
  readonly name: string;
  readonly unit: 'ps' | 'gates';
  /** @internal Where delays come from transistors. */
  readonly process?: Process;
  /** @internal Where energy comes from tables. */
  readonly energyOf?: (netlist: Netlist, run: MeteredRun) => EnergyModel;
  /** @internal Where they only replace the delays of another technology. */
  readonly base?: Technology;
  /** @internal */
  annotate(netlist: Netlist): Delays;
}

export function noDelays(netlist: Netlist): Delays {
  const { pinNet, cellCount } = netlist;
  const perPin = (): Float64Array => new Float64Array(pinNet.length);
  return {
    rise: perPin(),
    fall: perPin(),
    cases: new Map(),
    belowZero: new Map(),
    sinkWire: perPin(),
    unevenWires: new Map(),
    outputWires: new Map(),
    driverWire: new Float64Array(cellCount),
    checks: [],
    notes: [],
  };
}

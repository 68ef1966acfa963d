import type { Netlist } from './netlist.js';

/** Time is an integer count of femtoseconds. Under unit delay, a gate takes one picosecond. */
export const TICKS_PER_PS = 1000;

/** What a technology makes of a netlist, in ticks. */
export interface Delays {
  /** Per pin: from it to its cell's output going to 1. */
  readonly rise: Float64Array;
  /** Per pin: from it to its cell's output going to 0. */
  readonly fall: Float64Array;
  /** Per pin: along the wire to it. */
  readonly sinkWire: Float64Array;
  /** Per cell: along a shared net, from this driver to where the sinks' own delays begin. */
  readonly driverWire: Float64Array;
}

/** Turns connections, strengths and positions into delays. */
export interface Technology {
  readonly name: string;
  readonly unit: 'ps' | 'gates';
  /** @internal */
  annotate(netlist: Netlist): Delays;
}

export function noDelays({ pinNet, cellCount }: Netlist): Delays {
  const perPin = (): Float64Array => new Float64Array(pinNet.length);
  return { rise: perPin(), fall: perPin(), sinkWire: perPin(), driverWire: new Float64Array(cellCount) };
}

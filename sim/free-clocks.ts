import { MAIN_CLOCK } from '../netlist/clocking.js';
import { TICKS_PER_PS } from '../netlist/delays.js';
import { InputError, unknownName } from '../netlist/errors.js';
import type { Clock, Netlist } from '../netlist/netlist.js';
import { withClocking } from '../netlist/passes/clocks.js';

/** In picoseconds. The clock is low until `offset`, where its first cycle starts. */
export interface ClockTiming {
  readonly period: number;
  readonly offset?: number;
}

export function ticksOf(picoseconds: number, what: string, leastTicks: number): number {
  const ticks = Math.round(picoseconds * TICKS_PER_PS);
  if (Number.isSafeInteger(ticks) && ticks >= leastTicks) return ticks;
  throw new InputError(`${what} must be from ${leastTicks / TICKS_PER_PS} to 9e12 ps, not ${picoseconds}`);
}

/** Any one-bit input becomes a clock once it is given a period. */
export function withNamedClocks(netlist: Netlist, timings: Readonly<Record<string, ClockTiming>> = {}): Netlist {
  const known = [...netlist.clocks, ...netlist.inputs.filter(({ width }) => width === 1)].map(({ name }) => name);
  const names = Object.keys(timings);
  for (const name of names) if (!known.includes(name)) throw new InputError(unknownName('clock', name, known));
  return withClocking(
    netlist,
    names.map((name) => ({ ...MAIN_CLOCK, name })),
  );
}

/** A clock that keeps its own time, whatever the rows do. Times are in ticks. */
export class FreeClock {
  readonly net: number;
  private readonly period: number;
  private readonly firstRise: number;
  private readonly highFor: number;

  constructor({ name, net, rise, fall }: Clock, { period, offset = 0 }: ClockTiming) {
    this.net = net;
    this.period = ticksOf(period, `the period of ${name}`, 2);
    this.firstRise = ticksOf(offset, `the offset of ${name}`, 0) + Math.round(rise * this.period);
    this.highFor = Math.round(fall * this.period) - Math.round(rise * this.period);
  }

  levelAt(time: number): number {
    return Number(time >= this.firstRise && (time - this.firstRise) % this.period < this.highFor);
  }

  edgeAfter(time: number): number {
    if (time < this.firstRise) return this.firstRise;
    const into = (time - this.firstRise) % this.period;
    return time - into + (into < this.highFor ? this.highFor : this.period);
  }
}

export function nextEdge(clocks: readonly FreeClock[], after: number): number {
  let soonest = Infinity;
  for (const clock of clocks) soonest = Math.min(soonest, clock.edgeAfter(after));
  return soonest;
}

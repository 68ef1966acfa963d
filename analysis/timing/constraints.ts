import { getOrCreate } from '../../netlist/collections.js';
import { TICKS_PER_PS, type TimingCheck } from '../../netlist/delays.js';
import { InputError, quote, unknownName } from '../../netlist/errors.js';
import type { Value } from '../../netlist/logic.js';
import { type Netlist, type Port, settablePorts } from '../../netlist/netlist.js';
import { type Bit, bitsOf, selected } from './selection.js';

/** What surrounds a design. Times are in the result's `unit`. A name is a whole port or one bit, as in `a[3]`. */
export interface TimingConstraints {
  /** When every input arrives. */
  readonly inputDelay?: number;
  /** When these inputs arrive, in place of `inputDelay`. */
  readonly inputDelays?: Readonly<Record<string, number>>;
  /** How long before the end of the period every output is needed. */
  readonly outputDelay?: number;
  /** The same for these outputs, in place of `outputDelay`. */
  readonly outputDelays?: Readonly<Record<string, number>>;
  /** The clock period, against which slack is reported. */
  readonly period?: number;
  /** Inputs and stored signals that have long held these values. */
  readonly constants?: Readonly<Record<string, Value>>;
}

/** How long before the end of the period an endpoint is needed, by the value that it settles to. */
export type Margin = readonly [fall: number, rise: number];

/** Constraints with their names looked up, in ticks. */
export interface Surroundings {
  /** By input net. */
  readonly arrivals: ReadonlyMap<number, number>;
  /** By input or storage net. */
  readonly held: ReadonlyMap<number, number>;
  /** By endpoint name. */
  readonly margins: ReadonlyMap<string, Margin>;
  readonly period?: number;
}

export const UNCONSTRAINED: Surroundings = { arrivals: new Map(), held: new Map(), margins: new Map() };

/** A millisecond, which keeps sums of ticks far inside what a number holds exactly. */
const LONGEST_TIME = 1e9;

function ticksOf(time: number, what: string): number {
  if (typeof time === 'number' && time >= 0 && time <= LONGEST_TIME) return Math.round(time * TICKS_PER_PS);
  throw new InputError(`${what} must be a number from 0 to ${LONGEST_TIME}, not ${time}`);
}

/** Each bit's delay. One given for a bit wins over its port's, and that over the one for all ports. */
function portDelays(
  side: 'input' | 'output',
  ports: readonly Port[],
  forAll = 0,
  byName: Readonly<Record<string, number>> = {},
): [Bit, number][] {
  const known = new Map(ports.map((port) => [port.name, port]));
  const named = Object.entries(byName).map(([name, time]) => {
    const bits = selected(name, (each) => known.get(each));
    if (!bits) throw new InputError(unknownName(side, name, [...known.keys()]));
    return { bits, ticks: ticksOf(time, `the ${side} delay of ${quote(name)}`) };
  });
  const common = ticksOf(forAll, `the ${side} delay`);
  return [
    { bits: common > 0 ? ports.flatMap(bitsOf) : [], ticks: common },
    ...named.sort((a, b) => b.bits.length - a.bits.length),
  ].flatMap(({ bits, ticks }) => bits.map((bit): [Bit, number] => [bit, ticks]));
}

/** The worst setup time of each checked pin, which may be negative. An edge with no check has none. */
function setupMargins(checks: readonly TimingCheck[]): [string, Margin][] {
  const worst = new Map<string, (number | undefined)[]>();
  for (const { kind, instance, data, limit } of checks) {
    if (kind !== 'setup' || !data) continue;
    const limits = getOrCreate(worst, `${instance}/${data.pin}`, () => []);
    if (data.edge !== 'rise') limits[0] = Math.max(limits[0] ?? limit, limit);
    if (data.edge !== 'fall') limits[1] = Math.max(limits[1] ?? limit, limit);
  }
  return [...worst].map(([name, [fall = 0, rise = 0]]) => [name, [fall, rise]]);
}

export function surroundingsOf(
  netlist: Netlist,
  checks: readonly TimingCheck[],
  held: Surroundings['held'],
  given: TimingConstraints,
): Surroundings {
  const inputs = portDelays('input', settablePorts(netlist), given.inputDelay, given.inputDelays);
  const outputs = portDelays('output', netlist.outputs, given.outputDelay, given.outputDelays);
  const period = given.period === undefined ? undefined : ticksOf(given.period, 'the period');
  const outputMargins = outputs.map(([{ name }, ticks]): [string, Margin] => [name, [ticks, ticks]]);
  return {
    arrivals: new Map(inputs.map(([{ net }, ticks]) => [net, ticks])),
    held,
    margins: new Map(period === undefined ? [] : [...outputMargins, ...setupMargins(checks)]),
    period,
  };
}

/** What was asked for and could have no effect. */
export function constraintNotes({ period, outputDelay, outputDelays = {} }: TimingConstraints): string[] {
  const isIdle = period === undefined && (outputDelay !== undefined || Object.keys(outputDelays).length > 0);
  return isIdle ? ['output delays count only towards slack, which needs a period'] : [];
}

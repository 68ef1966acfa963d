// A cell driving a resistive wire, by the effective-capacitance method of Dartu, Menezes and Pileggi. Units are ps,
// fF and kΩ.
import { cachedPer, range } from '../collections.js';
import { lookUp } from '../formats/liberty/table.js';
import type { Arc, Thresholds } from '../formats/liberty/timing.js';

/** A net as its driver sees it: some capacitance at the pin, and the rest behind a resistance. */
export interface PiLoad {
  readonly near: number;
  readonly resistance: number;
  readonly far: number;
}

export interface Transition {
  readonly delay: number;
  readonly slew: number;
}

export interface Drive extends Transition {
  /** What the wire adds on the way to a sink with this Elmore delay, and the slew there. */
  atSink(elmore: number): Transition;
}

/** A linear network, as the weighted time constants in its response. */
type Response = readonly { readonly weight: number; readonly time: number }[];

const TOLERANCE = 1e-5;
const MOST_STEPS = 60;
/** A resistance or time this much smaller than the driver's changes nothing. */
const NEGLIGIBLE = 1e-3;
/** Charge is matched over the output's whole swing, but for no more than this many times the source's ramp. */
const LONGEST_MATCH = 1.4;

/** Where a rising function crosses zero, by false position; NaN if it does not between the bounds. */
function rootOf(rising: (at: number) => number, low: number, high: number): number {
  let below = rising(low);
  let above = rising(high);
  if (!(below <= 0 && above >= 0)) return NaN;
  const closeEnough = TOLERANCE * Math.min(-below, above);
  let at = low;
  for (let step = 0, side = 0; step < MOST_STEPS && above > below; step++) {
    at = (low * above - high * below) / (above - below);
    const value = rising(at);
    if (!(Math.abs(value) > closeEnough)) break;
    // Halving the end that stays put keeps both ends closing in.
    if (value < 0) {
      if (side < 0) above /= 2;
      low = at;
      below = value;
    } else {
      if (side > 0) below /= 2;
      high = at;
      above = value;
    }
    side = value;
  }
  return at;
}

/** The partial fractions of (1 + s·zero) / ∏(1 + s·time). Times are nudged apart, so that none is repeated. */
function responseOf(poles: readonly number[], zero: number): Response {
  const times = poles.filter((time) => time > 0).map((time, index) => time * (1 + index * 1e-7));
  return times.map((time, index) => ({
    time,
    weight: times.reduce((weight, other, at) => (at === index ? weight : weight / (1 - other / time)), 1 - zero / time),
  }));
}

/** The output for an input that has risen by 1 each ps since time 0. */
function rampResponse(response: Response, at: number): number {
  if (at <= 0) return 0;
  let level = at;
  for (const { weight, time } of response) level += weight * time * Math.expm1(-at / time);
  return level;
}

/** How far the output lags that same input, summed over time. It is proportional to the charge drawn. */
function lagArea(response: Response, until: number): number {
  let area = 0;
  for (const { weight, time } of response) area += weight * time * (until + time * Math.expm1(-until / time));
  return area;
}

/** When the output passes `level`, for an input that goes from 0 to 1 in `ramp`. */
function crossing(response: Response, ramp: number, level: number): number {
  const slowest = response.reduce((sum, { time }) => sum + time, 0);
  const excess = (at: number): number => rampResponse(response, at) - rampResponse(response, at - ramp) - level * ramp;
  return rootOf(excess, level * ramp, level * ramp + slowest * (2 - Math.log(1 - level)));
}

/** Ramps from a tenth of a time constant to some thousands, 1% apart. */
const RAMPS = range(1024).map((index) => 0.1 * 1.01 ** index);

/** For each of those, the time that a plain capacitor takes from the first threshold to the middle one. */
const leadTimesOf = cachedPer(({ slewStart, delay }: Thresholds): number[] => {
  const response = [{ weight: 1, time: 1 }];
  return RAMPS.map((ramp) => crossing(response, ramp, delay) - crossing(response, ramp, slewStart));
});

/** The source ramp with which a plain capacitor's edge starts as the table says; NaN if even a step is too slow. */
function fittedRamp(timeConstant: number, swing: number, thresholds: Thresholds): number {
  const leads = leadTimesOf(thresholds);
  const wanted = (swing * (thresholds.delay - thresholds.slewStart)) / timeConstant;
  if (!(wanted > leads[0])) return NaN;
  let [low, high] = [0, leads.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (leads[middle] < wanted) low = middle;
    else high = middle;
  }
  const share = (wanted - leads[low]) / (leads[high] - leads[low]);
  return timeConstant * (RAMPS[low] + share * (RAMPS[high] - RAMPS[low]));
}

/** An edge that the wire only delays. */
export function plainDrive(delay: number, slew: number): Drive {
  return { delay, slew, atSink: (elmore) => ({ delay: elmore, slew }) };
}

/** With no resistance, or where no source fits the tables, this is the tables' entry for the whole load. */
export function driveOf(arc: Arc, inputSlew: number, { near, resistance, far }: PiLoad, thresholds: Thresholds): Drive {
  const total = near + far;
  const delayAt = (load: number): number => lookUp(arc.delay, { slew: inputSlew, load });
  const slewAt = (load: number): number => (arc.slew ? Math.max(0, lookUp(arc.slew, { slew: inputSlew, load })) : 0);
  const lumped = plainDrive(delayAt(total), slewAt(total));
  if (resistance === 0) return lumped;
  // The driver is a ramp behind this resistance.
  const source = Math.abs(delayAt(total + 1) - lumped.delay);
  if (source === 0 || resistance < source * NEGLIGIBLE) return lumped;

  const zero = resistance * far;
  const [sum, product] = [source * total + zero, source * near * zero];
  const slow = (sum + Math.sqrt(sum * sum - 4 * product)) / 2;
  const poles = [slow, product / slow];
  const atDriver = responseOf(poles, zero);

  const { slewStart, slewEnd, derate } = thresholds;
  const swingAt = (load: number): number => (slewAt(load) * derate) / (slewEnd - slewStart);
  const rampAt = (load: number): number => fittedRamp(source * load, swingAt(load), thresholds);
  const isAllFar = near <= far * NEGLIGIBLE;
  // The effective capacitance draws the same charge as the real load.
  let [effective, ramp] = [total, rampAt(total)];
  for (let step = 0; step < MOST_STEPS && !isAllFar; step++) {
    const until = Math.min(swingAt(effective), LONGEST_MATCH * ramp);
    const drawn = lagArea(atDriver, until);
    const before = effective;
    effective = rootOf((load) => lagArea([{ weight: 1, time: source * load }], until) - drawn, near, total);
    ramp = rampAt(effective);
    if (!(Math.abs(effective - before) > total * NEGLIGIBLE)) break;
  }

  const measure = (response: Response): Transition => ({
    delay: crossing(response, ramp, thresholds.delay),
    slew: (crossing(response, ramp, slewEnd) - crossing(response, ramp, slewStart)) / derate,
  });
  const edge = measure(atDriver);
  if (!(edge.slew > 0 && edge.delay > 0)) return lumped;
  // With nothing at the pin the waveform is simple enough to say itself how much sooner the pin moves.
  const sooner = isAllFar ? crossing([{ weight: 1, time: source * total }], ramp, thresholds.delay) - edge.delay : 0;
  return {
    delay: delayAt(effective) - sooner,
    slew: edge.slew,
    atSink(elmore) {
      const late = elmore > edge.slew * NEGLIGIBLE ? measure(responseOf([...poles, elmore], zero)) : edge;
      const isSlower = late.delay > edge.delay && late.slew >= edge.slew;
      return isSlower ? { delay: late.delay - edge.delay, slew: late.slew } : { delay: elmore, slew: edge.slew };
    },
  };
}

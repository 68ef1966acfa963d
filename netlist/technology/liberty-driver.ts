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
/** Each of Newton's steps squares the error, so none is needed after one this small. */
const LAST_STEP = 1e-3;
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
  const response: { weight: number; time: number }[] = [];
  for (const time of poles) if (time > 0) response.push({ weight: 1, time: time * (1 + response.length * 1e-7) });
  for (const term of response) {
    term.weight = 1 - zero / term.time;
    for (const other of response) if (other !== term) term.weight /= 1 - other.time / term.time;
  }
  return response;
}

/** How far the output lags an input that has risen by 1 each ps since time 0, summed over time. It is proportional to the charge drawn. */
function lagArea(response: Response, until: number): number {
  let area = 0;
  for (const { weight, time } of response) area += weight * time * (until + time * Math.expm1(-until / time));
  return area;
}

/** When the output passes `level`, for an input that goes from 0 to 1 in `ramp`. Newton's method, kept within bounds. */
function crossing(response: Response, ramp: number, level: number): number {
  let [lag, slowest] = [0, 0];
  for (const { weight, time } of response) {
    lag += weight * time;
    slowest += time;
  }
  let low = level * ramp;
  let high = low + slowest * (2 - Math.log(1 - level));
  let at = Math.min(high, low + Math.max(0, lag));
  for (let step = 0; step < MOST_STEPS; step++) {
    const isRising = at < ramp;
    let excess = Math.min(at, ramp) - level * ramp;
    let slope = 0;
    for (const { weight, time } of response) {
      const share = Math.expm1(-(isRising ? at : ramp) / time) * (isRising ? 1 : Math.exp((ramp - at) / time));
      excess += weight * time * share;
      slope -= weight * share;
    }
    if (excess < 0) low = at;
    else high = at;
    const move = excess / slope;
    if (Math.abs(move) <= LAST_STEP * at) return at - move;
    at = at - move > low && at - move < high ? at - move : (low + high) / 2;
  }
  return Number.isFinite(ramp) ? at : NaN;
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

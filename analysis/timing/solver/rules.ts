import { lowestBit } from '../../../netlist/bits.js';
import { indicesByKey } from '../../../netlist/collections.js';
import { DECIDED, type Side, type Trail } from './trail.js';

export const NO_SIDE = -1;

/**
 * The times that can matter to one question, each after all that it reads. A time's first side says how late it is,
 * and its second how early.
 */
export interface Region {
  readonly times: Side[];
  /** How late each must be to matter. */
  readonly needs: number[];
  /** How late each must be for the inputs that are left out to be no cause of it. */
  readonly floors: number[];
  /** Where each one's arcs start, and where the last one's end. */
  readonly starts: number[];
  /** By arc: the input's time and the delay from it. */
  readonly inputs: Side[];
  readonly delays: number[];
  /** By arc: the truth value with which this input alone decides the output, or NO_SIDE. */
  readonly deciders: Side[];
}

/** No input is late, so the output is not. */
const ALL_EARLY = 0;
/** An input that decides is early, so the output is. */
const DECIDER_EARLY = 1;
/** The output is late, and only this input can be. */
const ONLY_CAUSE = 2;
/** The output is late, so an input that decides it is. */
const DECIDER_LATE = 3;
/** The output is late, so an early input cannot decide it. */
const NO_DECIDER = 4;
const RULE_BITS = 3;

const reasonFor = (rule: number, subject: number): number => DECIDED - 1 - ((subject << RULE_BITS) | rule);

/**
 * Floating mode as rules between bounds on settling times. They work on the delays as they are, and give a clause only
 * when a conflict asks why, so fine delays cost no more than whole ones.
 */
export class TimingRules {
  private readonly owners: Int32Array;
  /** For each side, the times to look at again when its bound rises. */
  private readonly readerStarts: Int32Array;
  private readonly readers: Int32Array;
  /** A bit for each time that is to be looked at, all in the words from `firstStale` to `lastStale`. */
  private readonly stale: Int32Array;
  private firstStale = 0;
  private lastStale: number;

  constructor(
    private readonly trail: Trail,
    private readonly region: Region,
  ) {
    const { times, starts, inputs, deciders } = region;
    this.owners = new Int32Array(inputs.length);
    const sides: Side[] = [];
    const readers: number[] = [];
    for (let time = 0; time < times.length; time++) {
      sides.push(times[time]);
      for (let arc = starts[time]; arc < starts[time + 1]; arc++) {
        this.owners[arc] = time;
        sides.push(inputs[arc] ^ 1);
        if (deciders[arc] !== NO_SIDE) sides.push(deciders[arc]);
      }
      while (readers.length < sides.length) readers.push(time);
    }
    const { start, items } = indicesByKey(Int32Array.from(sides), 2 * trail.variables);
    for (let index = 0; index < items.length; index++) items[index] = readers[items[index]];
    this.readerStarts = start;
    this.readers = items;
    this.stale = new Int32Array((times.length >> 5) + 1).fill(-1);
    this.lastStale = this.stale.length - 1;
    this.stale[this.lastStale] = ~(-1 << (times.length & 31));
  }

  notice(raised: Side): void {
    const { readers, stale } = this;
    for (let index = this.readerStarts[raised], end = this.readerStarts[raised + 1]; index < end; index++) {
      const word = readers[index] >> 5;
      stale[word] |= 1 << (readers[index] & 31);
      if (word < this.firstStale) this.firstStale = word;
      if (word > this.lastStale) this.lastStale = word;
    }
  }

  /** Applies the rules, inputs first, until one raises a bound. Returns whether one did. */
  propagate(): boolean {
    const { stale, trail } = this;
    const { size } = trail;
    while (this.firstStale <= this.lastStale) {
      const word = stale[this.firstStale];
      if (word === 0) this.firstStale++;
      else {
        stale[this.firstStale] = word & (word - 1);
        this.apply(32 * this.firstStale + lowestBit(word));
        if (trail.size > size) return true;
      }
    }
    this.forget();
    return false;
  }

  /** Drops what was noticed, once the bounds have gone back. */
  forget(): void {
    for (let word = this.firstStale; word <= this.lastStale; word++) this.stale[word] = 0;
    this.firstStale = this.stale.length;
    this.lastStale = -1;
  }

  /** Follows the lateness of the last time back to a choice of cause, and takes the latest. Returns whether there was one. */
  chooseCause(): boolean {
    const { times, starts, inputs, delays, floors } = this.region;
    const { bounds } = this.trail;
    for (let time = times.length - 1; time >= 0; time--) {
      const late = bounds[times[time]];
      if (late < floors[time] || late < this.region.needs[time]) continue;
      let best = -1;
      let arc = starts[time];
      for (; arc < starts[time + 1] && bounds[inputs[arc]] < late - delays[arc]; arc++) {
        if (best < 0 || bounds[inputs[arc] ^ 1] - delays[arc] < bounds[inputs[best] ^ 1] - delays[best]) best = arc;
      }
      if (best < 0 || arc < starts[time + 1]) continue;
      this.trail.decide(inputs[best], late - delays[best]);
      return true;
    }
    return false;
  }

  /** Writes literals that were true before an entry, and bring its side to `at`, from `end` on. Returns the new end. */
  explain(entry: number, at: number, causes: number[], end: number): number {
    const { trail } = this;
    const { times, inputs, delays, deciders } = this.region;
    const code = DECIDED - 1 - trail.reasons[entry];
    const rule = code & ((1 << RULE_BITS) - 1);
    const subject = code >> RULE_BITS;
    if (rule === ALL_EARLY) return this.earlyInputs(subject, -1, at, causes, end);
    const time = this.owners[subject];
    if (rule === ONLY_CAUSE) {
      const late = trail.after[entry] + delays[subject];
      causes[end++] = times[time];
      causes[end++] = late;
      return this.earlyInputs(time, subject, 0 - late, causes, end);
    }
    if (rule === NO_DECIDER) {
      const early = delays[subject] - trail.boundBefore(times[time], entry);
      causes[end++] = inputs[subject] ^ 1;
      causes[end++] = early;
      causes[end++] = times[time];
      causes[end++] = delays[subject] - early;
      return end;
    }
    causes[end++] = deciders[subject];
    causes[end++] = 0;
    causes[end++] = rule === DECIDER_EARLY ? inputs[subject] ^ 1 : times[time];
    causes[end++] = at + delays[subject];
    return end;
  }

  private earlyInputs(time: number, except: number, early: number, causes: number[], end: number): number {
    const { starts, inputs, delays } = this.region;
    for (let arc = starts[time]; arc < starts[time + 1]; arc++) {
      if (arc === except) continue;
      causes[end++] = inputs[arc] ^ 1;
      causes[end++] = early + delays[arc];
    }
    return end;
  }

  private apply(time: number): void {
    const { trail } = this;
    const { bounds } = trail;
    const { times, needs, floors, starts, inputs, delays, deciders } = this.region;
    const own = times[time];
    const known = bounds[own ^ 1];
    if (known + needs[time] >= 0) return;
    const late = bounds[own];
    const first = starts[time];
    const last = starts[time + 1];

    let early = 0 - floors[time];
    let decided = known;
    let decider = -1;
    let causes = 0;
    let cause = -1;
    for (let arc = first; arc < last; arc++) {
      const through = bounds[inputs[arc] ^ 1] - delays[arc];
      if (through < early) early = through;
      if (through + late < 0) {
        causes++;
        cause = arc;
      }
      if (through > decided && deciders[arc] !== NO_SIDE && bounds[deciders[arc]] === 0) {
        decided = through;
        decider = arc;
      }
    }
    if (early > decided) trail.raise(own ^ 1, early, reasonFor(ALL_EARLY, time));
    else if (decider >= 0) trail.raise(own ^ 1, decided, reasonFor(DECIDER_EARLY, decider));
    if (late < needs[time]) return;

    for (let arc = first; arc < last && !trail.hasConflict; arc++) {
      const input = inputs[arc];
      const wanted = late - delays[arc];
      const value = deciders[arc];
      if (bounds[input] >= wanted) continue;
      if (causes === 1 && arc === cause) trail.raise(input, wanted, reasonFor(ONLY_CAUSE, arc));
      else if (value === NO_SIDE || bounds[value ^ 1] === 0) continue;
      else if (bounds[value] === 0) trail.raise(input, wanted, reasonFor(DECIDER_LATE, arc));
      else if (bounds[input ^ 1] + wanted >= 0) trail.raise(value ^ 1, 0, reasonFor(NO_DECIDER, arc));
    }
  }
}

// The code that makes a cell's waveform from those of its pins. A waveform is its first level, its events, and END.
import { LEVEL_BITS, MOST_TABLE_PINS, ODD_ONES } from '../event/truth-tables.js';
import type { Column } from '../wasm/columns.js';
import { I32 } from '../wasm/encoder.js';
import { type Variable, repeatWhile, variable } from '../wasm/statements.js';
import { type Term, least, select, termOf } from '../wasm/terms.js';
import { EVENT_BYTES } from './layout.js';
import { END, ROUND } from './plan.js';

export const smallest = (terms: readonly Term[]): Term => terms.reduce((a, b) => variable(least(a, b)));

/** Takes the levels on a cell's pins. */
export function tableIndex(levels: readonly Term[]): Term {
  if (levels.length <= MOST_TABLE_PINS) return levels.reduceRight((higher, level) => level.add(higher.shl(2)));
  const bits = levels.map((level) => variable(termOf(1).shl(level)));
  const parity = bits.reduce<Term>((all, bit) => all.xor(bit), termOf(0));
  return bits.reduce((all, bit) => all.or(bit), parity.and(2).mul(ODD_ONES / 2));
}

/** Steps through waveforms together. In each round in which some change, `places` are moved to their new levels. */
export function forEachChange(
  pool: Column,
  places: readonly Variable[],
  visit: (now: Term, changed: readonly Term[]) => void,
): void {
  if (places.length === 0) return;
  const next = places.map((place) => variable(pool.from(EVENT_BYTES).get(place)));
  const earliest = (): Term => smallest(next).or(ROUND - 1);
  const now = variable(earliest());
  repeatWhile(now.lt(END), () => {
    const changed = next.map((event) => (next.length > 1 ? variable(event.le(now)) : termOf(1)));
    places.forEach((place, pin) => place.increase(changed[pin].mul(EVENT_BYTES)));
    places.forEach((place, pin) => next[pin].set(pool.from(EVENT_BYTES).get(place)));
    visit(now, changed);
    now.set(earliest());
  });
}

/** Starts a waveform at `top`. With no event on its way, `pending` is END and the present level. */
export class WaveWriter {
  /** Where the last event is. */
  readonly last: Variable;

  constructor(
    private readonly pool: Column,
    top: Term,
    private readonly present: Variable,
    private readonly pending: Variable,
  ) {
    this.last = variable(top);
    pool.set(top, present);
  }

  takeUpTo(time: Term): void {
    const { pool, last, present, pending } = this;
    const isDue = variable(pending.le(time));
    pool.from(EVENT_BYTES).set(last, pending);
    last.increase(isDue.mul(EVENT_BYTES));
    present.set(select(isDue, pending.and(LEVEL_BITS), present));
  }

  /** Inertia: a change of mind withdraws the event, and a second cause does not restart the wait. */
  project(level: Term, due: Term): void {
    const { present, pending } = this;
    const kept = variable(select(pending.to(I32).and(LEVEL_BITS).eq(level), pending, due));
    pending.set(select(present.eq(level), present.or(END), kept));
  }
}

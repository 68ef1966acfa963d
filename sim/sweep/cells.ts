// The half of the kernel that works out one cell's waveform.
import { type CellType, forcingPins, pathPins } from '../../netlist/cells.js';
import { range } from '../../netlist/collections.js';
import { operandsOf } from '../../netlist/expression.js';
import { X, Z } from '../../netlist/logic.js';
import { IS_UNKNOWN, LEVEL_BITS } from '../event/truth-tables.js';
import { EVENT_BYTES } from '../merge/layout.js';
import { ROUND } from '../merge/plan.js';
import { type WaveWriter, forEachChange, smallest, tableIndex } from '../merge/waveforms.js';
import type { Column } from '../wasm/columns.js';
import { I32, I64 } from '../wasm/encoder.js';
import { type Variable, repeatWhile, variable, when } from '../wasm/statements.js';
import { type Term, greatest, least, select, termOf } from '../wasm/terms.js';
import { ARCS_PER_PIN, ARCS_WORD, FIRST_PIN_ARC, FIRST_PIN_WORD } from './layout.js';
import { POSITION_BITS, STILL_WAVE_BYTES, type SweepLayout } from './layout.js';
import type { Timescale } from './plan.js';

/** A cell in the course of a sweep. `row` is its first word. */
export interface Visit {
  readonly group: Term;
  readonly bit: Term;
  readonly slot: Term;
  readonly row: Term;
  readonly origin: Term;
  readonly pending: Term;
  readonly output: WaveWriter;
}

/** Where a net's waveform starts in the pool. One that has not changed in this sweep shares a still one. */
export function placeOf({ wave }: SweepLayout, slot: Term, origin: Term): Variable {
  const word = variable(wave.get(slot));
  const still = word.and(LEVEL_BITS).mul(STILL_WAVE_BYTES);
  return variable(select(word.ge(origin), word.and(POSITION_BITS).sub(origin), still));
}

/** Of the pins that changed, the quickest sets the delay. */
function quickest(
  { arc }: SweepLayout,
  arcs: Term,
  level: Term,
  pins: readonly number[],
  changed: readonly Term[],
): Term {
  const row = variable(arcs.add(level));
  const delays = pins.map((pin) => arc.from(FIRST_PIN_ARC + ARCS_PER_PIN * pin).get(row));
  return pins.length === 1 ? delays[0] : smallest(delays.map((delay, at) => variable(select(changed[at], delay, -1))));
}

function after({ tick }: Timescale, now: Term, ticks: Term): Term {
  return now.and(-tick).add(ticks.to(I64).mul(tick));
}

export function mergeGate(layout: SweepLayout, timescale: Timescale, form: number, visit: Visit): void {
  const { word, arc, truth, pool } = layout;
  const { row, origin, output } = visit;
  const pins = range(form >> 1);
  const arcs = variable(word.from(ARCS_WORD).get(row));
  const table = variable(arc.get(arcs));
  const places = pins.map((pin) => placeOf(layout, word.from(FIRST_PIN_WORD + pin).get(row), origin));
  forEachChange(pool, places, (now, changed) => {
    const level = variable(truth.get(table.add(tableIndex(places.map((place) => pool.as('u8').get(place))))));
    const time = variable(after(timescale, now, quickest(layout, arcs, level, form & 1 ? pins : [0], changed)));
    // A delay of zero means the next round.
    const due = variable((timescale.phase === ROUND ? time : greatest(time, variable(now.add(1)))).or(level));
    output.takeUpTo(now);
    output.project(level, due);
  });
}

function levelAt(layout: SweepLayout, slot: Term, time: Term, origin: Term): Term {
  const { pool } = layout;
  const place = placeOf(layout, slot, origin);
  repeatWhile(pool.from(EVENT_BYTES).get(place).le(time), () => place.increase(EVENT_BYTES));
  return pool.as('u8').get(place);
}

/** By the event engine's rules, power-up included. */
export function mergeFlipFlop(layout: SweepLayout, timescale: Timescale, type: CellType, visit: Visit): void {
  const { word, arc, truth, pool, sample, header } = layout;
  const { group, bit, slot, row, origin, pending, output } = visit;
  const sources = type.pins.map((_, pin) => variable(word.from(FIRST_PIN_WORD + pin).get(row)));
  const pins = pathPins(type);
  const clock = pins.indexOf(type.control as number);
  const arcs = variable(word.from(ARCS_WORD).get(row));
  const started = word.from(FIRST_PIN_WORD + sources.length);
  const places = pins.map((pin) => placeOf(layout, sources[pin], origin));
  const knownClock = (): Term => least(variable(pool.as('u8').get(places[clock])), X);
  const hadLevel = variable(started.get(row));
  const before = variable(select(hadLevel.and(1 << clock), knownClock(), Z));
  const lastTaken = variable(0, I64);
  // Whether an edge might change it even if its data stays as it is.
  const isArmed = variable(before.eq(Z));
  const readsStored = operandsOf(type.function).includes(type.pins.length);

  forEachChange(pool, places, (now, changed) => {
    const levels = sources.map((source, pin) =>
      variable(
        pins.includes(pin) ? pool.as('u8').get(places[pins.indexOf(pin)]) : levelAt(layout, source, now, origin),
      ),
    );
    const clockLevel = variable(knownClock());
    const move = variable(select(changed[clock], before.xor(clockLevel), 0));
    const isEdge = variable(move.ne(0).and(before.ne(Z)));
    before.set(select(changed[clock], clockLevel, before));
    hadLevel.set(changed.reduce((all, has, at) => all.or(has.shl(at)), hadLevel));
    lastTaken.set(select(isEdge.and(clockLevel.ne(Number(type.isActiveLow ?? false))), now, lastTaken));

    const bound = variable(pending.to(I32).and(LEVEL_BITS));
    const fields: Term[] = [bound, move, ...levels];
    const index = fields.reduceRight((higher, field) => field.add(higher.shl(2)));
    const entry = variable(truth.get(arc.get(arcs).add(index)));
    // A clear or preset that has had no level yet leaves the value alone.
    const isStarting = forcingPins(type).reduce(
      (all, pin) => all.and(levels[pin].lt(X).or(hadLevel.and(1 << pins.indexOf(pin)).eq(0))),
      isEdge.eq(0),
    );
    const level = variable(select(isStarting.and(entry.and(IS_UNKNOWN).ne(0)), bound, entry.and(LEVEL_BITS)));
    for (const has of changed.filter((_, at) => at !== clock)) isArmed.set(isArmed.or(has));
    if (readsStored) isArmed.set(isArmed.or(level.ne(bound)));
    // A clock that moves sets the delay, whatever else does.
    const causes = changed.map((has, at) => (at === clock ? has : has.gt(changed[clock])));
    const time = variable(after(timescale, now, quickest(layout, arcs, level, pins, causes)));
    const due = variable(greatest(time, variable(now.or(timescale.phase - 1).add(1))).or(level));
    output.takeUpTo(now);
    output.project(level, due);
  });
  started.set(row, hadLevel);
  const include = (set: Column): void => set.set(group, set.get(group).or(termOf(1, I64).shl(bit)));
  when(isArmed, () => include(layout.armed));
  // Until every pin has had a level, even an edge that stores nothing may make it x.
  when(hadLevel.ne(2 ** pins.length - 1), () => include(layout.marked));

  // Data that the sweep has yet to reach was taken to be still, which must be checked unless the edge came first of all.
  when(lastTaken.ge(ROUND), () => {
    for (const source of sources.filter((_, pin) => !pins.includes(pin))) {
      const count = variable(header.samples.get());
      sample.time.set(count, lastTaken);
      sample.slot.set(count, source);
      header.samples.set(0, count.add(source.ge(slot)));
    }
  });
}

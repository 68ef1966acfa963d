import type { CellType } from '../../netlist/cells.js';
import { EVENT_BYTES } from '../merge/layout.js';
import { type Column, MemoryPlan } from '../wasm/columns.js';
import { FIRST_FLIP_FLOP_FORM } from './groups.js';
import type { SweepPlan } from './plan.js';

/** A `wave` is a position, above this flag for an event that is left over from an earlier sweep, above the last level. */
export const IS_WAITING = 4;
export const POSITION_BITS = -EVENT_BYTES;
/** Above the position 0 of a net that has not changed. */
export const FIRST_ORIGIN = EVENT_BYTES;
/** The pool starts with a waveform for each level that stays as it is. */
export const STILL_WAVE_BYTES = 2 * EVENT_BYTES;
/** The kernel copies this many sinks at a time, whether or not a net has them. */
export const SINKS_COPIED = 4;
/** A row of arcs is where the cell's table starts, its deciding levels, and then each pin's delay to each level. */
export const DECIDING_ARC = 1;
export const FIRST_PIN_ARC = 2;
export const ARCS_PER_PIN = 4;
/** Places in a row of `word`. */
export const ARCS_WORD = 1;
export const FIRST_PIN_WORD = 2;
/** Pages that no waveform reaches cost nothing. */
const POOL_BYTES = { least: 1 << 26, perNet: 1 << 9, most: 1 << 30 };

/** Where everything lies in the sweeping kernel's memory. Nets go by their slots. */
export interface SweepLayout {
  /** Positions count the bytes of all sweeps so far, and `origin` is that of the pool. So an older one is below it. */
  readonly header: Record<'events' | 'origin' | 'samples', Column>;
  /** `edge` is a clock's number above the level at which the group's flip-flops act. It is negative for other groups. */
  readonly group: Record<'edge' | 'form' | 'firstSlot' | 'firstWord', Column>;
  /** For each group, the nets that the sweep must visit. A mark is a group above the number of a bit. */
  readonly marked: Column;
  /** The flip-flops that their clock's next edge may change. It follows `marked`, so a mark can reach it too. */
  readonly armed: Column;
  /**
   * A row for each net: the byte at which its sinks start, its cell's row of arcs, and the net on each pin. A flip-flop
   * adds a bit for each pin that has had a level. The next row's first word says where the sinks end.
   */
  readonly word: Column;
  readonly arc: Column;
  readonly truth: Column;
  readonly wave: Column;
  readonly pending: Column;
  /** The mark of each pin's cell. */
  readonly sink: Column;
  /** The sinks of a group's nets that have changed. */
  readonly work: Column;
  /** Data that a flip-flop took before the sweep had reached it, and when. */
  readonly sample: Record<'time' | 'slot', Column>;
  readonly pool: Column;

  readonly poolBytes: number;
  readonly bytes: number;
}

export function wordsOfForm(form: number, types: readonly CellType[]): number {
  return form < FIRST_FLIP_FLOP_FORM
    ? FIRST_PIN_WORD + (form >> 1)
    : FIRST_PIN_WORD + 1 + types[form - FIRST_FLIP_FLOP_FORM].pins.length;
}

export function layOut({ explicit: { netlist }, groups }: SweepPlan, tableBytes: number): SweepLayout {
  const [nets, pins] = [netlist.netCount, netlist.pinNet.length];
  const poolBytes = Math.min(POOL_BYTES.most, POOL_BYTES.least + POOL_BYTES.perNet * nets);
  const plan = new MemoryPlan();
  const columns = {
    header: plan.table(1, { events: 'i32', origin: 'i32', samples: 'i32' }),
    group: plan.table(groups.forms.length, { edge: 'i32', form: 'i32', firstSlot: 'i32', firstWord: 'i32' }),
    marked: plan.array(2 * groups.forms.length, 'i64'),
    word: plan.array(3 * nets + pins + 1, 'i32'),
    arc: plan.array(FIRST_PIN_ARC * nets + ARCS_PER_PIN * pins, 'i32'),
    truth: plan.array(tableBytes, 'u8'),
    wave: plan.array(nets, 'i32'),
    pending: plan.array(nets, 'i64'),
    sink: plan.array(pins + SINKS_COPIED, 'i32'),
    work: plan.array(pins + SINKS_COPIED, 'i32'),
    sample: plan.table(pins + 1, { time: 'i64', slot: 'i64' }),
    pool: plan.array(poolBytes / EVENT_BYTES, 'i64').as('i64', 1),
  };
  return { ...columns, armed: columns.marked.from(groups.forms.length), poolBytes, bytes: plan.bytes };
}

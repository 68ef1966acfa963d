import { type Column, type ColumnKind, MemoryPlan } from '../wasm/columns.js';

/** All that a kernel is specialised on. Sizes are rounded up, so that similar netlists share one. */
export interface KernelShape {
  readonly nets: number;
  readonly pins: number;
  readonly tableBytes: number;
  /** Of wide cells, their pins, cases, steps and registers, whichever there are most of. */
  readonly extras: number;
  /** The wheel: a power of two of buckets, each `2 ** bucketShift` stamps wide. */
  readonly buckets: number;
  readonly bucketShift: number;
  /** Every cell that has a table has one rise and one fall for all its pins, and both fit in 32 bits. */
  readonly hasCellArcs: boolean;
  readonly hasCases: boolean;
  readonly hasWideCells: boolean;
}

/** An edge is a net, above a field of the table that drives it, above four bits that are kept for a change. */
export const NET_SHIFT = 8;
export const FIELD_SHIFT = 4;
export const MOST_NETS = 2 ** (32 - NET_SHIFT);
/** The kernel copies this many edges at a time, whether or not a net has them. */
export const EDGES_COPIED = 8;

/** A net's `history` has these flags, and above them a count of its changes. */
export const HAS_HAD_LEVEL = 1;
/** It is watched, or it reaches a clock pin or a wide cell. */
export const IS_NOTABLE = 2;
export const HISTORY_SHIFT = 2;

const TABLES = {
  /** `round` is the number of the present round of changes, in the high bits. */
  header: { now: 'f64', transitions: 'f64', round: 'i32', isTracing: 'i32' },
  /**
   * A row for each net, then one for each bucket of the wheel. A net has at most one event, as inertial delay needs,
   * so the rows are their own list nodes. A bucket's `due` is no later than any on its list.
   */
  record: { next: 'i32', previous: 'i32', due: 'i64', firstEdge: 'i32', history: 'i32', fall: 'i32', rise: 'i32' },
  notable: { firstClockEdge: 'i32', firstWideEdge: 'i32', isWatched: 'i32' },
  wideEdge: { cell: 'i32', pin: 'i32', nextChanged: 'i32' },
  /** `tally` is where its tally table starts, or 0 if it has a program. */
  wide: { net: 'i32', tally: 'i32', program: 'i32', storesFlag: 'i32', firstChanged: 'i32' },
  program: { firstPin: 'i32', pins: 'i32', firstStep: 'i32', endStep: 'i32' },
  step: { table: 'i32', a: 'i32', b: 'i32', c: 'i32' },
  arc: { fall: 'i64', rise: 'i64' },
  arcCase: { fall: 'i64', rise: 'i64', program: 'i32' },
} as const satisfies Record<string, Record<string, ColumnKind>>;

type Tables = { readonly [Name in keyof typeof TABLES]: Record<keyof (typeof TABLES)[Name], Column> };
type ByNet = 'level' | 'state' | 'touched' | 'firstPin';
type ByPin = 'edge' | 'clockEdge' | 'pinNet' | 'firstCase';
type Scratch = 'work' | 'candidate' | 'notableChange' | 'watchedChange' | 'wideCandidate' | 'register';
type Lookups = 'truth' | 'stateStep' | 'operator' | 'occupied' | 'pinsAtLevel';

/** Where everything lies in the event kernel's memory. */
export type Layout = Tables &
  Readonly<Record<ByNet | ByPin | Scratch | Lookups, Column>> & { readonly shape: KernelShape; readonly bytes: number };

export function layOut(shape: KernelShape): Layout {
  const { nets, pins, extras, buckets } = shape;
  const plan = new MemoryPlan();
  // `state` is an index into the truth tables. `touched` is the round, above a bit for each field that changed in it.
  const cell = shape.hasCellArcs ? undefined : plan.table(nets, { state: 'i32', touched: 'i32' });
  const state = cell?.state ?? plan.array(nets, 'i32');
  const columns = {
    state,
    touched: cell?.touched ?? state,
    header: plan.table(1, TABLES.header),
    record: plan.table(nets + buckets, TABLES.record),
    level: plan.array(nets, 'u8'),
    firstPin: plan.array(nets, 'i32'),
    notable: plan.table(nets, TABLES.notable),
    occupied: plan.array(buckets / 64, 'i64'),

    edge: plan.array(pins + EDGES_COPIED, 'i32'),
    clockEdge: plan.array(nets, 'i32'),
    pinNet: plan.array(pins, 'i32'),
    arc: plan.table(pins, TABLES.arc),
    firstCase: plan.array(pins, 'i32'),
    arcCase: plan.table(extras, TABLES.arcCase),

    truth: plan.array(shape.tableBytes, 'u8'),
    stateStep: plan.array(2 ** NET_SHIFT, 'i32'),
    wide: plan.table(extras, TABLES.wide),
    wideEdge: plan.table(extras, TABLES.wideEdge),
    pinsAtLevel: plan.array(4 * extras, 'i32'),
    program: plan.table(extras, TABLES.program),
    step: plan.table(extras, TABLES.step),
    operator: plan.array(256, 'u8'),
    register: plan.array(extras, 'u8'),

    work: plan.array(pins + EDGES_COPIED, 'i32'),
    candidate: plan.array(pins, 'i32'),
    wideCandidate: plan.array(extras, 'i32'),
    notableChange: plan.array(nets, 'i32'),
    watchedChange: plan.array(nets, 'i32'),
  };
  return { ...columns, shape, bytes: plan.bytes };
}

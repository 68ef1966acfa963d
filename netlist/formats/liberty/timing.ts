import { quote } from '../../errors.js';
import { childrenOf, faultAt, numberOf, textOf, wordsIn } from './attributes.js';
import { type Formula, formulaOf } from './formula.js';
import { type Pin, readPins } from './pins.js';
import type { Statement } from './syntax.js';
import { type Table, type TableContext, readTable } from './table.js';

export type Edge = 'rise' | 'fall';
export const EDGES: readonly Edge[] = ['rise', 'fall'];

/** One edge of an input leading to one edge of an output. */
export interface Arc {
  readonly from: string;
  readonly fromEdge: Edge;
  readonly to: string;
  readonly toEdge: Edge;
  /** `force` is a clear or preset. */
  readonly kind: 'logic' | 'clock' | 'force';
  readonly delay: Table;
  readonly slew?: Table;
  readonly when?: Formula;
}

/** A `width` is that of the pulse which begins with `clockEdge`. */
export interface Constraint {
  readonly kind: 'setup' | 'hold' | 'width';
  readonly clock: string;
  readonly clockEdge: Edge;
  readonly data?: { readonly pin: string; readonly edge: Edge };
  readonly limit: Table;
}

/** Where the library measures an edge, as fractions of the way through it. */
export interface Thresholds {
  readonly slewStart: number;
  readonly delay: number;
  readonly slewEnd: number;
  /** The time from `slewStart` to `slewEnd` for each unit of slew in a table. */
  readonly derate: number;
}

/** In ps and fF. */
export interface CellTiming {
  readonly thresholds: Readonly<Record<Edge, Thresholds>>;
  readonly capacitance: ReadonlyMap<string, Readonly<Record<Edge, number>>>;
  readonly arcs: readonly Arc[];
  readonly constraints: readonly Constraint[];
}

export interface TimingContext extends TableContext {
  readonly thresholds: CellTiming['thresholds'];
  /** By a pin's direction, in the file's unit. */
  readonly defaultCapacitance: Readonly<Record<string, number | undefined>>;
}

const ARC_KINDS = new Map<string, Arc['kind']>([
  ['combinational', 'logic'],
  ['three_state_enable', 'logic'],
  ['three_state_disable', 'logic'],
  ['rising_edge', 'clock'],
  ['falling_edge', 'clock'],
  ['clear', 'force'],
  ['preset', 'force'],
]);

const opposite = (edge: Edge): Edge => (edge === 'rise' ? 'fall' : 'rise');

/** The input edges that can lead to an output edge. With no sense stated, either can. */
function causesOf(toEdge: Edge, type: string, sense?: string): readonly Edge[] {
  if (type.endsWith('_edge')) return [type === 'rising_edge' ? 'rise' : 'fall'];
  // On a three-state arc, the sense is the edge of the control pin, whichever way the output goes.
  const positive = type.startsWith('three_state') ? 'rise' : toEdge;
  return sense === 'positive_unate' ? [positive] : sense === 'negative_unate' ? [opposite(positive)] : EDGES;
}

function relatedPins(group: Statement, pins: ReadonlyMap<string, Pin>): string[] {
  const names = [...new Set(wordsIn(textOf(group, 'related_pin')))];
  if (names.length === 0) throw faultAt(group, 'this timing group has no related_pin');
  const unknown = names.find((name) => !pins.has(name));
  if (unknown) throw faultAt(group, `its related_pin ${quote(unknown)} is no pin of the cell`);
  return names;
}

function readArcs(group: Statement, to: string, pins: ReadonlyMap<string, Pin>, context: TableContext): Arc[] {
  const type = (textOf(group, 'timing_type') ?? 'combinational').replace(/_(rise|fall)$/, '');
  const kind = ARC_KINDS.get(type);
  if (!kind) return [];
  const [older] = childrenOf(group, 'intrinsic_rise', 'intrinsic_fall', 'rise_propagation', 'fall_propagation');
  if (older) throw faultAt(older, `delays must be cell_rise and cell_fall tables, not ${older.name}`);
  const when = formulaOf(group, 'when');
  return EDGES.flatMap((toEdge) => {
    const delay = readTable(group, `cell_${toEdge}`, 'time', context);
    if (!delay) return [];
    const slew = readTable(group, `${toEdge}_transition`, 'time', context);
    const causes = causesOf(toEdge, type, textOf(group, 'timing_sense'));
    return relatedPins(group, pins).flatMap((from) =>
      causes.map((fromEdge) => ({ from, fromEdge, to, toEdge, kind, delay, slew, when })),
    );
  });
}

/** Recovery and removal are the setup and hold of a clear or preset pin. */
function readConstraints(
  group: Statement,
  pin: string,
  pins: ReadonlyMap<string, Pin>,
  context: TableContext,
): Constraint[] {
  const type = textOf(group, 'timing_type') ?? '';
  const [, check, direction] = /^(setup|hold|recovery|removal)_(rising|falling)$/.exec(type) ?? [];
  if (!check && type !== 'min_pulse_width') return [];
  return EDGES.flatMap((edge): Constraint[] => {
    const limit = readTable(group, `${edge}_constraint`, 'time', context);
    if (!limit) return [];
    if (!check) return [{ kind: 'width', clock: pin, clockEdge: edge, limit }];
    const kind = check === 'setup' || check === 'recovery' ? 'setup' : 'hold';
    const clockEdge = direction === 'rising' ? 'rise' : 'fall';
    return relatedPins(group, pins).map((clock) => ({ kind, clock, clockEdge, data: { pin, edge }, limit }));
  });
}

/** The older way to state a least pulse width, which a table on the same pin overrides. */
function plainWidths({ name, source }: Pin, tabled: readonly Constraint[], { units }: TableContext): Constraint[] {
  return EDGES.flatMap((clockEdge): Constraint[] => {
    const width = numberOf(source, `min_pulse_width_${clockEdge === 'rise' ? 'high' : 'low'}`);
    if (width === undefined || tabled.some((each) => each.kind === 'width' && each.clockEdge === clockEdge)) return [];
    return [{ kind: 'width', clock: name, clockEdge, limit: { axes: [], values: [width * units.time] } }];
  });
}

function capacitanceOf({ direction, source }: Pin, { defaultCapacitance, units }: TimingContext): Record<Edge, number> {
  const either = numberOf(source, 'capacitance') ?? defaultCapacitance[direction] ?? 0;
  const on = (edge: Edge): number => (numberOf(source, `${edge}_capacitance`) ?? either) * units.capacitance;
  return { rise: on('rise'), fall: on('fall') };
}

export function readThresholds(library: Statement, edge: Edge): Thresholds {
  const level = (name: string, otherwise: number): number =>
    (numberOf(library, `${name}_threshold_pct_${edge}`) ?? otherwise) / 100;
  const [lower, middle, upper] = [level('slew_lower', 20), level('output', 50), level('slew_upper', 80)];
  const derate = numberOf(library, 'slew_derate_from_library') ?? 1;
  return edge === 'rise'
    ? { slewStart: lower, delay: middle, slewEnd: upper, derate }
    : { slewStart: 1 - upper, delay: 1 - middle, slewEnd: 1 - lower, derate };
}

export function readTiming(cell: Statement, context: TimingContext): CellTiming {
  const pins = readPins(cell);
  const all = [...pins.values()];
  const groupsOf = ({ source }: Pin): Statement[] => childrenOf(source, 'timing');
  return {
    thresholds: context.thresholds,
    capacitance: new Map(all.map((pin) => [pin.name, capacitanceOf(pin, context)])),
    arcs: all.flatMap((pin) => groupsOf(pin).flatMap((group) => readArcs(group, pin.name, pins, context))),
    constraints: all.flatMap((pin) => {
      const tabled = groupsOf(pin).flatMap((group) => readConstraints(group, pin.name, pins, context));
      return [...tabled, ...plainWidths(pin, tabled, context)];
    }),
  };
}

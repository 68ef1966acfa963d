import { quote } from '../../errors.js';
import { childOf, faultAt, textOf, toNumber, wordsIn } from './attributes.js';
import { LIBERTY_LIMITS } from './limits.js';
import type { Statement } from './syntax.js';
import type { Units } from './units.js';

/** Where a table is read, in ps and fF. `slew` is the related pin's. What is left out is 0. */
export interface TablePoint {
  readonly slew?: number;
  readonly constrainedSlew?: number;
  readonly load?: number;
  readonly otherLoad?: number;
}

export interface Axis {
  readonly quantity: keyof TablePoint;
  readonly points: readonly number[];
}

/** Up to three axes; the last varies fastest in `values`. */
export interface Table {
  readonly axes: readonly Axis[];
  readonly values: readonly number[];
}

/** What a library's tables share. Templates are keyed by the name of their group, a space, and their own. */
export interface TableContext {
  readonly units: Units;
  readonly templates: ReadonlyMap<string, Statement>;
}

const QUANTITIES = new Map<string, keyof TablePoint>([
  ['input_net_transition', 'slew'],
  ['input_transition_time', 'slew'],
  ['related_pin_transition', 'slew'],
  ['constrained_pin_transition', 'constrainedSlew'],
  ['total_output_net_capacitance', 'load'],
  ['related_out_total_output_net_capacitance', 'otherLoad'],
  ['equal_or_opposite_output_net_capacitance', 'otherLoad'],
]);

function numbersIn(list: Statement, scale: number): number[] {
  const { tableValues } = LIBERTY_LIMITS;
  const words = list.values.join().split(/[\s,]+/, tableValues + 3);
  const numbers = words.filter((word) => word !== '').map((word) => toNumber(word, list) * scale);
  if (numbers.length > tableValues) throw faultAt(list, `a table may have at most ${tableValues} values`);
  return numbers;
}

function readAxes(table: Statement, template: Statement, units: Units): Axis[] {
  return [1, 2, 3].flatMap((position) => {
    const variable = textOf(template, `variable_${position}`);
    if (variable === undefined) return [];
    const quantity = QUANTITIES.get(variable);
    if (!quantity) throw faultAt(table, `tables over ${quote(variable)} are not supported`);
    const index = childOf(table, `index_${position}`) ?? childOf(template, `index_${position}`);
    if (!index) throw faultAt(table, `neither this table nor its template has an index_${position}`);
    const points = numbersIn(index, quantity === 'load' || quantity === 'otherLoad' ? units.capacitance : units.time);
    if (points.length === 0 || points.some((point, at) => at > 0 && point <= points[at - 1])) {
      throw faultAt(index, `${index.name} must be a rising list of numbers`);
    }
    return [{ quantity, points }];
  });
}

/** The table called `name` in a group, if there is one. */
export function readTable(
  group: Statement,
  name: string,
  measures: 'time' | 'energy',
  { units, templates }: TableContext,
): Table | undefined {
  const table = childOf(group, name);
  if (!table) return undefined;
  const [templateName = 'scalar'] = table.values;
  const template = templates.get(`${measures === 'time' ? 'lu_table' : 'power_lut'}_template ${templateName}`);
  if (!template && templateName !== 'scalar') throw faultAt(table, `unknown table template ${quote(templateName)}`);
  const axes = template ? readAxes(table, template, units) : [];
  const list = childOf(table, 'values');
  const values = list ? numbersIn(list, units[measures]) : [];
  const size = axes.reduce((product, { points }) => product * points.length, 1);
  if (values.length !== size) throw faultAt(list ?? table, `${name} has ${values.length} values, and needs ${size}`);
  const rows = list?.values ?? [];
  if (axes.length === 2 && rows.length > 1 && rows.some((row) => wordsIn(row).length !== axes[1].points.length)) {
    throw faultAt(list ?? table, `each row of ${name} needs ${axes[1].points.length} values`);
  }
  return { axes, values };
}

/** The first of the two points to draw a line through: those around `at`, or the nearest two. */
function segmentOf(points: readonly number[], at: number): number {
  let low = 0;
  while (low < points.length - 2 && at >= points[low + 1]) low++;
  return low;
}

/** By name, since a computed key is slow here. */
function valueOf({ slew, load, constrainedSlew, otherLoad }: TablePoint, quantity: keyof TablePoint): number {
  return (
    (quantity === 'slew'
      ? slew
      : quantity === 'load'
        ? load
        : quantity === 'otherLoad'
          ? otherLoad
          : constrainedSlew) ?? 0
  );
}

function along(table: Table, point: TablePoint, axis: number, row: number): number {
  const { axes, values } = table;
  const { quantity, points } = axes[axis];
  const at = valueOf(point, quantity);
  const low = segmentOf(points, at);
  const first = row * points.length + low;
  const isLast = axis + 1 === axes.length;
  const below = isLast ? values[first] : along(table, point, axis + 1, first);
  if (points.length === 1) return below;
  const above = isLast ? values[first + 1] : along(table, point, axis + 1, first + 1);
  return below + ((above - below) * (at - points[low])) / (points[low + 1] - points[low]);
}

/** Interpolates along each axis, and extrapolates past its ends. */
export function lookUp(table: Table, point: TablePoint): number {
  return table.axes.length > 0 ? along(table, point, 0, 0) : table.values[0];
}

import { unknownName } from '../../errors.js';
import { childOf, childrenOf, faultAt, numberOf, textOf, toNumber } from './attributes.js';
import type { Statement } from './syntax.js';
import { type Table, lookUp } from './table.js';
import type { Units } from './units.js';

/** A whole net's wire, in fF and kΩ. */
export interface Wire {
  readonly capacitance: number;
  readonly resistance: number;
}

/** A guess at a net's wire from its fan-out alone. */
export interface WireLoad {
  readonly name: string;
  /** Where the sinks lie: all at the driver, each at the end of a branch of its own, or all at the far end. */
  readonly tree: 'best' | 'balanced' | 'worst';
  wireFor(fanOut: number): Wire;
}

function treeOf(library: Statement): WireLoad['tree'] {
  const name = textOf(library, 'default_operating_conditions');
  const conditions = childrenOf(library, 'operating_conditions').find(({ values }) => values[0] === name);
  const tree = conditions && textOf(conditions, 'tree_type');
  return tree === 'best_case_tree' ? 'best' : tree === 'worst_case_tree' ? 'worst' : 'balanced';
}

export function readDefaultWireLoad(library: Statement, units: Units): WireLoad | undefined {
  const choice = childOf(library, 'default_wire_load');
  const name = choice?.values[0];
  if (!choice || !name) return undefined;
  const models = childrenOf(library, 'wire_load');
  const model = models.find(({ values }) => values[0] === name);
  if (!model)
    throw faultAt(
      choice,
      unknownName(
        'wire_load',
        name,
        models.map(({ values }) => values[0] ?? ''),
      ),
    );

  const [capacitance, resistance, slope] = ['capacitance', 'resistance', 'slope'].map(
    (key) => numberOf(model, key) ?? 0,
  );
  const given = new Map(
    childrenOf(model, 'fanout_length').map((row) => [
      toNumber(row.values[0] ?? '', row),
      toNumber(row.values[1] ?? '', row),
    ]),
  );
  if (given.size === 0) given.set(0, 0);
  const points = [...given.keys()].sort((a, b) => a - b);
  const lengths: Table = {
    axes: [{ quantity: 'load', points }],
    values: points.map((point) => given.get(point) as number),
  };
  return {
    name,
    tree: treeOf(library),
    wireFor(fanOut) {
      // Outside the listed fan-outs, the length goes by `slope`.
      const nearest = Math.min(Math.max(fanOut, points[0]), points[points.length - 1]);
      const length = Math.max(0, lookUp(lengths, { load: nearest }) + (fanOut - nearest) * slope);
      return {
        capacitance: length * capacitance * units.capacitance,
        resistance: length * resistance * units.resistance,
      };
    },
  };
}

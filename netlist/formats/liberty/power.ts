import { childrenOf, numberOf, textOf, toNumber, wordsIn } from './attributes.js';
import { type Formula, formulaOf } from './formula.js';
import { readPins } from './pins.js';
import type { Statement } from './syntax.js';
import { type Table, type TableContext, readTable } from './table.js';

/** The energy, in fJ, spent inside a cell when `pin` rises or falls. */
export interface InternalPower {
  readonly pin: string;
  readonly relatedPins: readonly string[];
  readonly supply?: string;
  readonly when?: Formula;
  readonly rise?: Table;
  readonly fall?: Table;
}

/** Leakage is in nW. */
export interface CellPower {
  /** Of the cell's main supply. Absent if the library states none. */
  readonly volts?: number;
  readonly leakage: number;
  readonly leakageByState: readonly { readonly when?: Formula; readonly supply?: string; readonly leakage: number }[];
  readonly internal: readonly InternalPower[];
}

export interface PowerContext extends TableContext {
  /** In the file's unit. */
  readonly defaultLeakage: number;
  readonly library: Statement;
}

function supplyOf(cell: Statement, { library, units }: PowerContext): number | undefined {
  const main = childrenOf(cell, 'pg_pin').find((pin) => textOf(pin, 'pg_type') === 'primary_power');
  const rail = main && textOf(main, 'voltage_name');
  const mapped = childrenOf(library, 'voltage_map').find(({ values }) => values.length === 2 && values[0] === rail);
  const usual = textOf(library, 'default_operating_conditions');
  const conditions = childrenOf(library, 'operating_conditions').find(({ values }) => values[0] === usual);
  const volts = mapped
    ? toNumber(mapped.values[1], mapped)
    : ((conditions && numberOf(conditions, 'voltage')) ?? numberOf(library, 'nom_voltage'));
  return volts === undefined ? undefined : volts * units.voltage;
}

export function readPower(cell: Statement, context: PowerContext): CellPower {
  const { units, defaultLeakage } = context;
  const conditionOf = (group: Statement): Pick<InternalPower, 'when' | 'supply'> => ({
    when: formulaOf(group, 'when'),
    supply: textOf(group, 'related_pg_pin'),
  });
  return {
    volts: supplyOf(cell, context),
    leakage: (numberOf(cell, 'cell_leakage_power') ?? defaultLeakage) * units.leakage,
    leakageByState: childrenOf(cell, 'leakage_power').map((group) => ({
      ...conditionOf(group),
      leakage: (numberOf(group, 'value') ?? 0) * units.leakage,
    })),
    internal: [...readPins(cell).values()].flatMap(({ name, source }) =>
      childrenOf(source, 'internal_power').map((group) => {
        const either = readTable(group, 'power', 'energy', context);
        return {
          ...conditionOf(group),
          pin: name,
          relatedPins: wordsIn(textOf(group, 'related_pin')),
          rise: readTable(group, 'rise_power', 'energy', context) ?? either,
          fall: readTable(group, 'fall_power', 'energy', context) ?? either,
        };
      }),
    ),
  };
}

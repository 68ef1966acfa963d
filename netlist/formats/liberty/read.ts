import { lazily } from '../../collections.js';
import { InputError, formatLocation, quote } from '../../errors.js';
import type { Part, PartLibrary } from '../../library.js';
import type { Text } from '../../text.js';
import { childOf, childrenOf, faultAt, numberOf } from './attributes.js';
import { withSinglePins } from './buses.js';
import { readPart } from './part.js';
import { type CellPower, type PowerContext, readPower } from './power.js';
import { type Statement, parseStatements } from './syntax.js';
import { type CellTiming, type TimingContext, readThresholds, readTiming } from './timing.js';
import { readUnits } from './units.js';
import { type WireLoad, readDefaultWireLoad } from './wire-load.js';

/** Each aspect is worked out when first asked for, and throws an InputError then if the cell cannot give it. */
export interface LibertyCell {
  readonly name: string;
  /** In the library's own unit. */
  area(): number;
  part(): Part;
  timing(): CellTiming;
  power(): CellPower;
}

export interface LibertyLibrary {
  readonly name: string;
  readonly file: string;
  /** @internal */ readonly cells: ReadonlyMap<string, LibertyCell>;
  /** @internal */ readonly wireLoad?: WireLoad;
}

function lazyCell(heading: Statement, context: TimingContext & PowerContext, types: readonly Statement[]): LibertyCell {
  const [name] = heading.values;
  const whole = lazily(() => withSinglePins({ ...heading, body: heading.readBody?.() }, types));
  const aspect = <T>(read: (source: Statement) => T): (() => T) => {
    let known: T | undefined;
    return () => {
      try {
        return (known ??= read(whole().cell));
      } catch (error) {
        if (!(error instanceof InputError) || !error.location) throw error;
        const cause = error.message.slice(`${formatLocation(error.location)}: `.length);
        throw new InputError(`cell ${quote(name)} cannot be modelled: ${cause}`, error.location);
      }
    };
  };
  return {
    name,
    area: aspect((source) => numberOf(source, 'area') ?? 0),
    part: aspect((source) => ({ ...readPart(source), buses: whole().buses })),
    timing: aspect((source) => readTiming(source, context)),
    power: aspect((source) => readPower(source, context)),
  };
}

function contextOf(library: Statement): TimingContext & PowerContext {
  const templates = childrenOf(library, 'lu_table_template', 'power_lut_template');
  return {
    units: readUnits(library),
    thresholds: { rise: readThresholds(library, 'rise'), fall: readThresholds(library, 'fall') },
    templates: new Map(templates.map((template) => [`${template.name} ${template.values[0]}`, template])),
    defaultCapacitance: {
      input: numberOf(library, 'default_input_pin_cap'),
      output: numberOf(library, 'default_output_pin_cap'),
    },
    defaultLeakage: numberOf(library, 'default_cell_leakage_power') ?? 0,
    library,
  };
}

/** Reads a Liberty file. Unknown groups and attributes are passed over, and a cell is examined only when it is used. */
export function parseLiberty(text: Text, file = 'cells.lib'): LibertyLibrary {
  const statements = parseStatements(text, file);
  const [library, second] = statements.filter(({ name, body }) => name === 'library' && body);
  if (!library) throw new InputError('there is no library group in it', { file, line: 1 });
  const stray = second ?? statements.find(({ name }) => name === 'cell');
  if (stray) throw faultAt(stray, `this ${stray.name} comes outside the file's library group`);
  const include = childOf(library, 'include_file');
  if (include) throw faultAt(include, 'include_file is not supported: put its text in place');

  const [context, types] = [contextOf(library), childrenOf(library, 'type')];
  const cells = new Map<string, LibertyCell>();
  for (const source of childrenOf(library, 'cell')) {
    if (source.values.length !== 1 || !source.readBody) throw faultAt(source, 'a cell needs one name and a body');
    if (cells.has(source.values[0])) throw faultAt(source, `cell ${quote(source.values[0])} is defined twice`);
    cells.set(source.values[0], lazyCell(source, context, types));
  }
  return { name: library.values[0] ?? '', file, cells, wireLoad: readDefaultWireLoad(library, context.units) };
}

/** Where several libraries have a cell, the first one's is used. */
export function findCell(libraries: readonly LibertyLibrary[], name: string): LibertyCell | undefined {
  return libraries.find(({ cells }) => cells.has(name))?.cells.get(name);
}

export function libertyParts(libraries: readonly LibertyLibrary[]): PartLibrary {
  return {
    names: [...new Set(libraries.flatMap(({ cells }) => [...cells.keys()]))],
    find: (name) => findCell(libraries, name)?.part(),
  };
}

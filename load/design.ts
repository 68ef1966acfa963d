import { existsSync } from 'node:fs';
import { InputError, listed, quote, unknownName } from '../netlist/errors.js';
import { nameParts, streamTextAgain } from '../netlist/files.js';
import type { Corner } from '../netlist/formats/sdf/entries.js';
import type { ParameterValues } from '../netlist/parameters.js';
import { technologyOf } from '../netlist/technology/built-in.js';
import { type Design, type Unit, isUnit } from '../netlist/unit.js';
import type { ChoiceOptions } from './race.js';
import { NETLIST_READERS, type NetlistOptions, readNetlist } from './netlist-file.js';
import { MODULE_EXTENSIONS, importUnit } from './unit-module.js';

export interface LoadOptions extends NetlistOptions, ChoiceOptions {
  /** An SDF file, whose delays replace the design's own wherever it gives any. */
  readonly sdf?: string;
  /** Which of the SDF file's triples to take. The default is `max`. */
  readonly corner?: Corner;
}

/** What a DESIGN names: a catalogue unit, a module's unit, or a netlist file, which has no parameters. */
export async function findDesign(name: string, options: NetlistOptions = {}): Promise<Unit | Design> {
  const { extension } = nameParts(name);
  const reader = NETLIST_READERS.get(extension);
  if (reader) return readNetlist(name, reader, options);
  if (MODULE_EXTENSIONS.includes(extension)) return importUnit(name);
  const { catalogue } = await import('../generators/catalogue.js');
  const unit = catalogue.find((each) => each.name === name);
  if (unit) return unit;
  if (!extension && !existsSync(name))
    throw new InputError(
      unknownName(
        'unit',
        name,
        catalogue.map((each) => each.name),
      ),
    );
  const netlists = listed([...NETLIST_READERS.keys()]);
  throw new InputError(`a design file must be a netlist (${netlists}), or a .ts or .js module that exports a unit`, {
    file: name,
  });
}

export async function withParameters(
  found: Unit | Design,
  parameters: ParameterValues,
  options: ChoiceOptions = {},
): Promise<Design> {
  if (isUnit(found)) {
    const space = found.searchSpace?.(parameters);
    if (!space) return found.elaborate(parameters);
    const { fastestDesign } = await import('./fastest.js');
    return fastestDesign(found, parameters, space, options);
  }
  const [name] = Object.keys(parameters);
  if (name !== undefined)
    throw new InputError(`${quote(found.name)} is a netlist, so it has no parameter ${quote(name)}`);
  return found;
}

/**
 * Loads a catalogue unit by name, a netlist file, or a `.ts` or `.js` module that exports a unit. It also takes a unit
 * itself, since it can choose the parameters that are `auto` and `elaborate` cannot.
 */
export async function loadDesign(
  source: string | Unit,
  parameters: ParameterValues = {},
  options: LoadOptions = {},
): Promise<Design> {
  const { sdf, corner } = options;
  if (corner !== undefined && sdf === undefined)
    throw new InputError('a corner picks values from an SDF file, and none is given');
  const design = await withParameters(isUnit(source) ? source : await findDesign(source, options), parameters, options);
  if (sdf === undefined) return design;
  const { sdfTechnology } = await import('../netlist/formats/sdf/technology.js');
  // A count of gates is no delay to fall back on.
  const base = technologyOf(design.defaultDelays).unit === 'gates' ? 'zero' : design.defaultDelays;
  return { ...design, defaultDelays: sdfTechnology(streamTextAgain(sdf), sdf, { corner, base }) };
}

import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError, listed, quote, unknownName } from './netlist/errors.js';
import { nameParts, readBytes, readText } from './netlist/files.js';
import { parseAiger } from './netlist/formats/aiger.js';
import { parseBench } from './netlist/formats/bench.js';
import { parseBlif } from './netlist/formats/blif.js';
import { parseYosysJson } from './netlist/formats/yosys-json.js';
import type { Netlist } from './netlist/netlist.js';
import type { ParameterValues } from './netlist/parameters.js';
import { type Design, type Unit, designOf, isUnit } from './netlist/unit.js';

const MODULE_EXTENSIONS = ['.ts', '.mts', '.cts', '.js', '.mjs', '.cjs'];

const NETLIST_READERS = new Map<string, (file: string) => Netlist>([
  ['.bench', (file) => parseBench(readText(file), file)],
  ['.blif', (file) => parseBlif(readText(file), file)],
  ['.aig', (file) => parseAiger(readBytes(file), file)],
  ['.aag', (file) => parseAiger(readBytes(file), file)],
  ['.json', (file) => parseYosysJson(readText(file), file)],
]);

/** Babel reports a syntax error as its cause, then the file, line and column. */
function syntaxError(thrown: unknown, file: string): InputError | undefined {
  const found = /^ParseError: (?:\w+: )?(.*?)\s*\n\s*(.+):(\d+):\d+/s.exec((thrown as Error)?.message);
  if (!found) return undefined;
  return new InputError(found[1], { file: found[2] === resolve(file) ? file : found[2], line: Number(found[3]) });
}

/** Runs a user's module with no build step. Its `gatewright` and `zod` are ours, wherever it lives. */
async function importUnit(file: string): Promise<Unit> {
  const source = readText(file);
  const [{ createJiti }, gatewright, zod, { asInputError }] = await Promise.all([
    import('jiti'),
    import('./index.js'),
    import('zod'),
    import('./rtl/source-line.js'),
  ]);
  const jiti = createJiti(import.meta.url, { fsCache: false, moduleCache: false, virtualModules: { gatewright, zod } });
  let exports: Record<string, unknown>;
  try {
    exports = (await jiti.evalModule(source, {
      filename: resolve(file),
      async: true,
      forceTranspile: true,
    })) as typeof exports;
  } catch (thrown) {
    const error = syntaxError(thrown, file) ?? asInputError(thrown);
    throw error.location ? error : new InputError(error.message.split('\n')[0], { file });
  }
  const main = [exports?.default, exports].find(isUnit);
  if (main) return main;
  const names = Object.keys(exports ?? {}).filter((name) => isUnit(exports[name]));
  if (names.length === 1) return exports[names[0]] as Unit;
  const found = names.length === 0 ? 'no unit' : `several units (${listed(names)})`;
  throw new InputError(`it exports ${found}; write \`export default defineUnit({ ... })\``, { file });
}

/** What a DESIGN names: a catalogue unit, a module's unit, or a netlist file, which has no parameters. */
export async function findDesign(name: string): Promise<Unit | Design> {
  const extension = nameParts(name).extension;
  const readNetlist = NETLIST_READERS.get(extension);
  if (readNetlist) return designOf(readNetlist(name));
  if (MODULE_EXTENSIONS.includes(extension)) return importUnit(name);
  const { catalogue } = await import('./generators/catalogue.js');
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

export function withParameters(found: Unit | Design, parameters: ParameterValues): Design {
  if (isUnit(found)) return found.elaborate(parameters);
  const [name] = Object.keys(parameters);
  if (name !== undefined)
    throw new InputError(`${quote(found.name)} is a netlist, so it has no parameter ${quote(name)}`);
  return found;
}

/** Loads a catalogue unit by name, a netlist file, or a `.ts` or `.js` module that exports a unit. */
export async function loadDesign(name: string, parameters: ParameterValues = {}): Promise<Design> {
  return withParameters(await findDesign(name), parameters);
}

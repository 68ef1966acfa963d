import { resolve } from 'node:path';
import type { Argv, Options } from 'yargs';
import type { LoadOptions } from '../load/design.js';
import { DEFAULTS } from '../netlist/defaults.js';
import { InputError, quote } from '../netlist/errors.js';
import type { ParameterValues } from '../netlist/parameters.js';
import type { DelayChoice } from '../netlist/technology/built-in.js';
import type { TechnologyOptions } from '../netlist/technology/load.js';
import type { Design } from '../netlist/unit.js';
import { WIRES, textOption, wordOption } from './options.js';
import { note, warn } from './outcome.js';
import { withProgress } from './progress.js';

export interface DesignArguments extends Omit<LoadOptions, 'delays'> {
  readonly design: string;
  /** Verilog files after the first. */
  readonly files?: readonly string[];
  readonly param?: ParameterValues;
  readonly define?: Record<string, string>;
}

export interface DelayArguments extends TechnologyOptions {
  readonly delays?: string;
}

export interface TimedArguments extends DesignArguments, DelayArguments {}

/** A setting with no `=` takes `fallback`, if there is one. */
export function settingsOption(
  flag: string,
  describe: string,
  fallback?: string,
): Options & { coerce: (given: string | string[]) => Record<string, string> } {
  const parse = (setting: string): [string, string] => {
    const at = setting.indexOf('=');
    if (at < 0 && fallback !== undefined) return [setting, fallback];
    if (at < 1) throw new InputError(`${flag} takes name=value, not ${quote(setting)}`);
    return [setting.slice(0, at).trim(), setting.slice(at + 1)];
  };
  return {
    ...textOption(describe),
    coerce: (given: string | string[]) => Object.fromEntries([given].flat().map(parse)),
  };
}

export function filesOption(describe: string): Options & { coerce: (given: string | string[]) => string[] } {
  return { ...textOption(`${describe}; may be repeated`), coerce: (given: string | string[]) => [given].flat() };
}

/** The design, and the options that say how to read it. */
export function withDesign(yargs: Argv): Argv<DesignArguments> {
  return yargs
    .positional('design', {
      type: 'string',
      demandOption: true,
      describe:
        'A unit from `gatewright list`, a .ts or .js unit, or a .v, .bench, .blif, .aig, .aag or Yosys .json netlist',
    })
    .options({
      param: { ...settingsOption('-p', "Set a unit's parameter, as name=value; some may be auto"), alias: 'p' },
      top: textOption('The module to read [default: the one that nothing instantiates]'),
      include: filesOption('Another Verilog file that defines modules'),
      define: settingsOption('--define', 'Define a Verilog macro, as NAME or NAME=TEXT', '1'),
      liberty: filesOption("A Liberty file with the cells' functions and delays"),
    });
}

/** For commands that take one design, and use its delays. */
export function withTimedDesign(yargs: Argv): Argv<TimedArguments> {
  return withDesign(yargs)
    .positional('files', { type: 'string', array: true, describe: 'More Verilog files, as for --include' })
    .options({
      delays: textOption(
        "zero, unit, source, 32nm, 32nm-raw or a technology file [default: 32nm for a unit; a file's own, else unit]",
      ),
      wires: WIRES,
      sdf: textOption('Take delays from this SDF file'),
      corner: wordOption(
        'corner',
        ['min', 'typ', 'max'],
        `min, typ or max of the SDF file's values [default: ${DEFAULTS.corner}]`,
      ),
    });
}

export function loadOptions(args: DesignArguments): LoadOptions {
  const { top, liberty, sdf, corner, define: defines, files = [], include = [] } = args;
  return { top, liberty, sdf, corner, defines, include: [...files, ...include] };
}

/** Everything that loading reads, so that no result is written over it. */
export function inputFiles(args: TimedArguments): (string | undefined)[] {
  const { include = [], liberty = [], sdf } = loadOptions(args);
  return [args.design, ...include, ...liberty, sdf, args.delays];
}

export async function delaysOf({
  delays,
  wires,
  sdf,
}: DelayArguments & { sdf?: string }): Promise<DelayChoice | undefined> {
  if (delays === undefined && wires === undefined) return undefined;
  if (sdf !== undefined) throw new InputError(`give either --sdf or --${delays === undefined ? 'wires' : 'delays'}`);
  const { TECHNOLOGY_NAMES } = await import('../netlist/technology/built-in.js');
  const name = delays?.toLowerCase() ?? '32nm';
  if (wires === undefined && TECHNOLOGY_NAMES.includes(name)) return name;
  // Checking a file takes a library that is slow to load.
  const { loadTechnology } = await import('../netlist/technology/load.js');
  return loadTechnology(delays ?? name, { wires });
}

/** A deck may be run from anywhere, so it takes the card's whole path. */
export async function cardPath(card?: string): Promise<string | undefined> {
  if (card === undefined) return undefined;
  const objection = (await import('../analysis/spice/model-card.js')).objectionToCard(card);
  if (objection) warn(objection);
  return resolve(card);
}

export function tellOfLoading({ notes, warnings }: Design): void {
  notes?.forEach(note);
  warnings?.forEach(warn);
}

/** The design, and the delays that the user has asked for, if any. */
export async function loadFromArguments(args: TimedArguments): Promise<{ design: Design; delays?: DelayChoice }> {
  const delays = await delaysOf(args);
  const stray = args.files?.find((file) => !/\.(s?vh?|vg|gv)(\.gz)?$/i.test(file));
  if (stray !== undefined)
    throw new InputError(`unexpected argument ${quote(stray)}: only Verilog files may follow the design`);
  const { loadDesign } = await import('../load/design.js');
  const design = await withProgress('Building', (onProgress) =>
    loadDesign(args.design, args.param, { ...loadOptions(args), delays, timeout: args.timeout, onProgress }),
  );
  tellOfLoading(design);
  return { design, delays };
}

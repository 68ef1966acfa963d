import type { Argv, Options } from 'yargs';
import { InputError, quote, unknownName } from '../netlist/errors.js';
import type { ParameterValues } from '../netlist/parameters.js';

/** An option that is given twice takes its last value. */
const last = (value: string | string[]): string => (Array.isArray(value) ? value[value.length - 1] : value);

type Declared<T> = Options & { coerce: (value: string | string[]) => T };

export function textOption(describe: string): Declared<string> {
  return { type: 'string', requiresArg: true, describe, coerce: last };
}

export function wordOption<const Word extends string>(
  name: string,
  words: readonly Word[],
  describe: string,
): Declared<Word> {
  const coerce = (value: string | string[]): Word => {
    const word = words.find((each) => each === last(value).toLowerCase());
    if (word === undefined) throw new InputError(unknownName(`--${name} value`, last(value), words));
    return word;
  };
  return { ...textOption(describe), coerce };
}

interface NumberRange {
  readonly least: number;
  readonly most?: number;
  readonly isWhole?: boolean;
}

export function numberOption(
  name: string,
  { least, most = Infinity, isWhole }: NumberRange,
  describe: string,
): Declared<number> {
  const coerce = (value: string | string[]): number => {
    const number = last(value).trim() === '' ? NaN : Number(last(value));
    if (number >= least && number <= most && (!isWhole || Number.isSafeInteger(number))) return number;
    const allowed = `a ${isWhole ? 'whole ' : ''}number from ${least} ${most === Infinity ? 'up' : `to ${most}`}`;
    throw new InputError(`--${name} must be ${allowed}, not ${quote(last(value))}`);
  };
  return { ...textOption(describe), coerce };
}

function parseSettings(settings: string | string[]): ParameterValues {
  return Object.fromEntries(
    [settings].flat().map((setting) => {
      const at = setting.indexOf('=');
      if (at < 1) throw new InputError(`-p takes name=value, not ${quote(setting)}`);
      return [setting.slice(0, at).trim(), setting.slice(at + 1)];
    }),
  );
}

export const DELAYS = wordOption(
  'delays',
  ['zero', 'unit', '32nm'],
  'zero, unit or 32nm [default: 32nm for a unit, else unit]',
);
export const SEED = numberOption(
  'seed',
  { least: 0, most: 2 ** 32 - 1, isWhole: true },
  'Seed for random values [default: 1]',
);
export const TIMEOUT = numberOption('timeout', { least: 0 }, 'Seconds to search before giving up [default: 120]');

export interface DesignArguments {
  readonly design: string;
  readonly param?: ParameterValues;
}

export function withDesign(yargs: Argv): Argv<DesignArguments> {
  return yargs
    .positional('design', {
      type: 'string',
      demandOption: true,
      describe: 'A unit from `gatewright list`, a .bench file, or a .ts or .js module that exports a unit',
    })
    .option('param', { ...textOption("Set a unit's parameter, as name=value"), alias: 'p', coerce: parseSettings });
}

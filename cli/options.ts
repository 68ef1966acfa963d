import type { Options } from 'yargs';
import { DEFAULTS } from '../netlist/defaults.js';
import { InputError, quote, unknownName } from '../netlist/errors.js';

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

const MULTIPLES: Record<string, number> = { k: 3, m: 6, g: 9 };

/** A large whole number, which may be written as 2,500,000, 2.5e6 or 2.5M. */
export function countOption(name: string, describe: string): Declared<number> {
  const coerce = (value: string | string[]): number => {
    const digits = last(value).replace(/(?<=\d)[,_](?=\d{3}(\D|$))/g, '');
    const count = Number(digits.replace(/[kmg]$/i, (letter) => `e${MULTIPLES[letter.toLowerCase()]}`));
    if (/^\d/.test(digits) && Number.isSafeInteger(count)) return count;
    throw new InputError(`--${name} must be a whole number from 0 up, such as 5000 or 2M, not ${quote(last(value))}`);
  };
  return { ...textOption(describe), coerce };
}

export const SEED = numberOption(
  'seed',
  { least: 0, most: 2 ** 32 - 1, isWhole: true },
  `Seed for random values [default: ${DEFAULTS.seed}]`,
);
export const TIMEOUT = numberOption(
  'timeout',
  { least: 0 },
  `Seconds to search before giving up [default: ${DEFAULTS.timeout}]`,
);
export const WIRES = wordOption(
  'wires',
  ['32nm', '16nm'],
  "Take the built-in 32nm or 16nm wires, in place of the technology's",
);
export const CARD = textOption("The transistor model card that SPICE includes [default: the technology's]");

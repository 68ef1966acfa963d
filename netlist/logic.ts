import { InputError, quote } from './errors.js';

export const ZERO = 0;
export const ONE = 1;
/** Unknown. */
export const X = 2;
/** Not driven. */
export const Z = 3;

/** The values on a bus, least significant bit first. */
export type Levels = Uint8Array;

/** A number, or text in decimal, `0x…` or `0b…`, where the last two may hold `x` and `z`. */
export type Value = number | bigint | boolean | string;

export const LEVEL_LETTERS = '01xz';
/** Spreadsheets and JSON keep 15 digits, which is a little over 48 bits. */
const WIDEST_DECIMAL = 48;
const SMALL_NUMBER = /^(?:\d{1,15}|0x[\da-f]{1,13})$/i;

function binaryDigits(value: Value): string | undefined {
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return undefined;
  if (typeof value !== 'string') {
    const isNumeric = ['number', 'bigint', 'boolean'].includes(typeof value);
    return isNumeric && Number(value) >= 0 ? BigInt(value).toString(2) : undefined;
  }
  const text = value
    .trim()
    .toLowerCase()
    .replace(/(?<=\w)_(?=\w)/g, '');
  if (/^\d+$/.test(text)) return BigInt(text).toString(2);
  if (/^0b[01xz]+$/.test(text)) return text.slice(2);
  if (!/^0x[\da-fxz]+$/.test(text)) return undefined;
  const nibble = (digit: string): string =>
    'xz'.includes(digit) ? digit.repeat(4) : parseInt(digit, 16).toString(2).padStart(4, '0');
  return text.slice(2).replace(/./g, nibble);
}

/** Converts a user's value for the port `name`. A bare `x` or `z` fills the port; other values gain leading zeros. */
export function parseLevels(value: Value, width: number, name: string): Levels {
  const levels = new Uint8Array(width);
  writeLevels(value, width, name, levels, 0);
  return levels;
}

/** `parseLevels` into part of a row. Most values are small numbers, which need no text. */
export function writeLevels(value: Value, width: number, name: string, row: Levels, offset: number): void {
  const number = typeof value === 'string' && SMALL_NUMBER.test(value) ? Number(value) : value;
  if (typeof number !== 'number' || !Number.isSafeInteger(number) || number < 0 || number >= 2 ** width)
    return row.set(levelsOfText(value, width, name), offset);
  for (let bit = 0, rest = number; bit < width; bit++) {
    row[offset + bit] = (rest >>> bit) & 1;
    if ((bit & 31) === 31) rest = Math.floor(rest / 2 ** 32);
  }
}

function levelsOfText(value: Value, width: number, name: string): Levels {
  const levels = new Uint8Array(width);
  const text = String(value).trim().toLowerCase();
  if (text === 'x' || text === 'z') return levels.fill(LEVEL_LETTERS.indexOf(text));
  const digits = binaryDigits(value)?.replace(/^0+/, '');
  if (digits === undefined) {
    const advice = typeof value === 'number' && value > 2 ** 53 ? 'a bigint' : 'a whole number from 0 up, 0x… or 0b…';
    throw new InputError(`${quote(String(value))} is no value for ${quote(name)}: give ${advice}`);
  }
  // A hexadecimal x or z stands for four bits, of which a narrow port takes what it can.
  const excess = digits.slice(0, Math.max(0, digits.length - width));
  if (excess && !(text.startsWith('0x') && /^[xz]{1,3}$/.test(excess) && digits[excess.length] === excess[0])) {
    const size = `${width} bit${width === 1 ? '' : 's'}`;
    throw new InputError(`${quote(String(value))} is too wide for ${quote(name)}, which has ${size}`);
  }
  for (let bit = 0; bit < Math.min(width, digits.length); bit++) {
    levels[bit] = LEVEL_LETTERS.indexOf(digits[digits.length - 1 - bit]);
  }
  return levels;
}

/** One letter per bit, most significant first. */
export function levelsToLetters(levels: Levels): string {
  let letters = '';
  for (let bit = levels.length - 1; bit >= 0; bit--) letters += LEVEL_LETTERS[levels[bit]];
  return letters;
}

/** Undefined where a bit is x or z. */
export function levelsToBigInt(levels: Levels): bigint | undefined {
  return levels.some((level) => level > ONE) ? undefined : BigInt(`0b0${levelsToLetters(levels)}`);
}

/** As vector files and JSON hold it: a number where no reader would round it, else `0x…`, or `0b…` with x or z. */
export function levelsToValue(levels: Levels, start = 0, end = levels.length): number | string {
  let [number, digits] = [0, ''];
  const isDecimal = end - start <= WIDEST_DECIMAL;
  for (let bit = end - 1; bit >= start; bit--) {
    if (levels[bit] > ONE) return `0b${levelsToLetters(levels.subarray(start, end))}`;
    number = 2 * number + levels[bit];
    if (isDecimal || (bit - start) % 4 !== 0) continue;
    if (number > 0 || digits) digits += '0123456789abcdef'[number];
    number = 0;
  }
  return isDecimal ? number : `0x${digits || 0}`;
}

import { InputError, quote } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { type Levels, levelsToBigInt, parseLevels } from '../../logic.js';
import type { Bindings, Expr, Range } from './ast.js';
import type { Timescale } from './preprocessor.js';

/** A parameter's value. It has bits unless it is a real number. */
export interface Constant {
  readonly value: number;
  readonly levels?: Levels;
  readonly isSigned?: boolean;
}

export type Constants = ReadonlyMap<string, Constant>;

const INTEGER_WIDTH = 32;

const BINARY: Record<string, (a: number, b: number) => number | boolean> = {
  ...{ '+': (a, b) => a + b, '-': (a, b) => a - b, '*': (a, b) => a * b, '/': (a, b) => a / b, '%': (a, b) => a % b },
  ...{ '**': (a, b) => a ** b, '<<': (a, b) => a * 2 ** b, '>>': (a, b) => Math.floor(a / 2 ** b) },
  ...{
    '&': (a, b) => a & b,
    '|': (a, b) => a | b,
    '^': (a, b) => a ^ b,
    '&&': (a, b) => !!a && !!b,
    '||': (a, b) => !!a || !!b,
  },
  ...{ '<': (a, b) => a < b, '<=': (a, b) => a <= b, '>': (a, b) => a > b, '>=': (a, b) => a >= b },
  ...{ '==': (a, b) => a === b, '!=': (a, b) => a !== b },
};
const UNARY: Record<string, (a: number) => number | boolean> = {
  ...{ '-': (a) => -a, '+': (a) => a, '!': (a) => !a },
  $clog2: (a) => (a > 1 ? Math.ceil(Math.log2(a)) : 0),
};

function integer(value: number): Constant {
  if (!Number.isSafeInteger(value)) throw new InputError('this constant expression has no exact whole value');
  const width = Math.abs(value) < 2 ** (INTEGER_WIDTH - 1) ? INTEGER_WIDTH : 2 * INTEGER_WIDTH;
  return { value, levels: parseLevels(BigInt.asUintN(width, BigInt(value)), width, ''), isSigned: true };
}

export function fromLevels(levels: Levels, isSigned = false): Constant {
  const known = levelsToBigInt(levels);
  return {
    levels,
    isSigned,
    value: known === undefined ? NaN : Number(isSigned ? BigInt.asIntN(levels.length, known) : known),
  };
}

/** Undefined where the expression reads a net, or is more than arithmetic on numbers. */
export function tryConstant(expr: Expr, known: Constants): Constant | undefined {
  if (typeof expr === 'string') return known.get(expr);
  if (expr.op === 'literal') return fromLevels(expr.levels, expr.isSigned);
  if (expr.op === 'real') return { value: expr.value };
  if (expr.op === 'choose') {
    const condition = tryConstant(expr.condition, known);
    return condition && tryConstant(condition.value ? expr.whenTrue : expr.whenFalse, known);
  }
  if (!(expr.op === 'unary' && expr.symbol in UNARY) && !(expr.op === 'binary' && expr.symbol in BINARY))
    return undefined;
  const terms = (expr.op === 'unary' ? [expr.of] : expr.terms).map((term) => tryConstant(term, known));
  if (!terms.every((term) => term !== undefined)) return undefined;
  const isWhole = terms.every(({ levels }) => levels);
  // Numbers cannot hold these exactly, so they are left to be worked out bit by bit.
  const largest = '&|^'.includes(expr.symbol) ? 2 ** (INTEGER_WIDTH - 1) : Number.MAX_SAFE_INTEGER;
  if (isWhole && terms.some(({ value }) => Math.abs(value) >= largest)) return undefined;
  const tidy = (value: number | boolean): number => (isWhole ? Math.trunc(Number(value)) : Number(value));
  const values = terms.map(({ value }) => value);
  const value =
    expr.op === 'unary'
      ? tidy(UNARY[expr.symbol](values[0]))
      : values.reduce((a, b) => tidy(BINARY[expr.symbol](a, b)));
  return isWhole ? integer(value) : { value };
}

export function numberOf(expr: Expr, known: Constants): number {
  // Nearly every index in a netlist is a short literal.
  if (typeof expr !== 'string' && expr.op === 'literal' && expr.levels.length === INTEGER_WIDTH && expr.isSigned) {
    if (expr.levels.every((level) => level < 2))
      return expr.levels.reduce((sum, level, bit) => sum | (level << bit), 0);
  }
  const value = tryConstant(expr, known)?.value;
  if (value !== undefined && Number.isFinite(value)) return value;
  throw new InputError(`expected a constant number${typeof expr === 'string' ? `, not ${quote(expr)}` : ''}`);
}

export function checkedWidth(width: number): number {
  if (Number.isInteger(width) && width >= 0 && width <= LIMITS.busWidth) return width;
  throw new InputError(`a bus may have at most ${LIMITS.busWidth} bits, not ${width}`);
}

export function boundsOf(range: Range | undefined, known: Constants): { left: number; right: number; width: number } {
  const [left, right] = range ? range.map((bound) => numberOf(bound, known)) : [0, 0];
  return { left, right, width: checkedWidth(Math.abs(left - right) + 1) };
}

/** Rounded once, to the timescale's precision. `onLost` hears of a delay that rounds to nothing. */
export function ticksOf(expr: Expr, known: Constants, { unit, precision }: Timescale, onLost?: () => void): number {
  const delay = numberOf(expr, known);
  // The product can fall a hair short of a half, as 0.285 * 100 does.
  const ticks = Math.round(Number((delay * (unit / precision)).toPrecision(15))) * precision;
  if (!Number.isSafeInteger(ticks)) throw new InputError(`a delay of ${delay} is past the limit of about 9 seconds`);
  if (ticks === 0 && delay !== 0) onLost?.();
  return ticks;
}

/** Rise and fall. A third value, for turning off, is not used. */
export function arcsOf(
  { values }: Bindings,
  known: Constants,
  timescale: Timescale,
  onLost?: () => void,
): [number, number] {
  const [rise, fall = rise] = values.slice(0, 2).map((value) => ticksOf(value ?? '', known, timescale, onLost));
  if (!(rise >= 0 && fall >= 0)) throw new InputError('a delay must be a number from 0 up');
  return [rise, fall];
}

// Verilog's operators, as SDF files and `specify` blocks use them in conditions.
import { type Condition, MOST_CONDITION_PINS, UNKNOWN_CONDITION } from '../conditions.js';
import { decisionTree } from '../truth-table.js';

/** Part of a condition. It is only as wide as its own operands make it, and its value is NaN where it is x. */
export interface Term {
  readonly width: number;
  /** Pin i is bit i of `row`. */
  valueAt(row: number): number;
}

const WIDEST = 32;
const ones = (width: number): number => 2 ** Math.min(width, WIDEST) - 1;
const parity = (value: number): number => (value.toString(2).split('1').length - 1) & 1;

type Operator = (a: number, b: number) => number | boolean;

/** Those that give one bit. A unary one gets its operand and a word of ones that is as wide. */
const REDUCTIONS = new Map<string, Operator>([
  ['!', (a) => a === 0],
  ['&', (a, all) => a === all],
  ['~&', (a, all) => a !== all],
  ['|', (a) => a !== 0],
  ['~|', (a) => a === 0],
  ['^', parity],
  ['~^', (a) => !parity(a)],
  ['^~', (a) => !parity(a)],
]);
const SIGNS = new Map<string, Operator>([
  ['~', (a) => ~a],
  ['+', (a) => a],
  ['-', (a) => -a],
]);
const COMPARISONS = new Map<string, Operator>([
  ['==', (a, b) => a === b],
  ['!=', (a, b) => a !== b],
  ['===', (a, b) => a === b],
  ['!==', (a, b) => a !== b],
  ['<', (a, b) => a < b],
  ['<=', (a, b) => a <= b],
  ['>', (a, b) => a > b],
  ['>=', (a, b) => a >= b],
  ['&&', (a, b) => a !== 0 && b !== 0],
  ['||', (a, b) => a !== 0 || b !== 0],
]);
const ARITHMETIC = new Map<string, Operator>([
  ['&', (a, b) => a & b],
  ['|', (a, b) => a | b],
  ['^', (a, b) => a ^ b],
  ['~^', (a, b) => ~(a ^ b)],
  ['^~', (a, b) => ~(a ^ b)],
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => a / b],
  ['%', (a, b) => a % b],
  ['<<', (a, b) => a << b],
  ['>>', (a, b) => a >>> b],
]);

export const numberTerm = (value: number, width: number): Term => ({ width, valueAt: () => value });
export const UNKNOWN_TERM = numberTerm(NaN, 1);

function applied(operator: Operator | undefined, width: number, a: Term, b: Term, seesUnknown = false): Term {
  if (!operator) return UNKNOWN_TERM;
  const valueAt = (row: number): number => {
    const [left, right] = [a.valueAt(row), b.valueAt(row)];
    const value = Number.isNaN(left + right) && !seesUnknown ? NaN : Number(operator(left, right));
    return Number.isFinite(value) ? (value & ones(width)) >>> 0 : NaN;
  };
  return { width, valueAt };
}

export const isUnaryOperator = (symbol: string): boolean => REDUCTIONS.has(symbol) || SIGNS.has(symbol);

export function unaryTerm(symbol: string, of: Term): Term {
  const all = numberTerm(ones(of.width), of.width);
  return applied(REDUCTIONS.get(symbol) ?? SIGNS.get(symbol), SIGNS.has(symbol) ? of.width : 1, of, all);
}

export function binaryTerm(symbol: string, a: Term, b: Term): Term {
  if (COMPARISONS.has(symbol)) return applied(COMPARISONS.get(symbol), 1, a, b, symbol.length === 3);
  return applied(ARITHMETIC.get(symbol), /[&|^]/.test(symbol) ? Math.max(a.width, b.width) : WIDEST, a, b);
}

export function choiceTerm(select: Term, whenTrue: Term, whenFalse: Term): Term {
  const valueAt = (row: number): number => {
    const level = select.valueAt(row);
    return Number.isNaN(level) ? NaN : (level ? whenTrue : whenFalse).valueAt(row);
  };
  return { width: Math.max(whenTrue.width, whenFalse.width), valueAt };
}

/** Most significant part first. */
export function joinedTerm(parts: readonly Term[], times = 1): Term {
  const width = times * parts.reduce((sum, part) => sum + part.width, 0);
  if (!(width > 0 && width <= WIDEST)) return UNKNOWN_TERM;
  const all = Array.from({ length: times }, () => parts).flat();
  return { width, valueAt: (row) => all.reduce((value, part) => value * 2 ** part.width + part.valueAt(row), 0) };
}

/** The condition that a term is not 0. `build` makes that term, and gets one for each pin that it names. */
export function conditionOf(build: (pin: (name: string) => Term) => Term): Condition {
  const names: string[] = [];
  const term = build((name) => {
    const index = names.includes(name) ? names.indexOf(name) : names.push(name) - 1;
    return { width: 1, valueAt: (row) => (row >> index) & 1 };
  });
  if (names.length > MOST_CONDITION_PINS) return UNKNOWN_CONDITION;
  const table = new Uint8Array(2 ** names.length).map((_, row) => Number(term.valueAt(row) !== 0));
  return { names, expression: decisionTree(table) };
}

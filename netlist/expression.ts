import { ONE, X, ZERO } from './logic.js';

/** A Boolean function of numbered operands: the one statement of what a cell does. */
export type Expression =
  | { readonly op: 'operand'; readonly index: number }
  | { readonly op: 'constant'; readonly value: 0 | 1 }
  | { readonly op: 'not'; readonly of: Expression }
  | { readonly op: 'and' | 'or' | 'xor'; readonly terms: readonly Expression[] }
  | { readonly op: 'mux'; readonly select: Expression; readonly low: Expression; readonly high: Expression };

/** A way to read expressions: as levels, as graph nodes, as text. */
export interface Algebra<T> {
  constant(value: 0 | 1): T;
  not(value: T): T;
  and(terms: T[]): T;
  or(terms: T[]): T;
  xor(terms: T[]): T;
  /** The branches are given lazily, so that a known select need not look at the other one. */
  mux(select: T, low: () => T, high: () => T): T;
}

export function interpret<T>(expression: Expression, algebra: Algebra<T>, operand: (index: number) => T): T {
  const visit = (part: Expression): T => interpret(part, algebra, operand);
  switch (expression.op) {
    case 'operand':
      return operand(expression.index);
    case 'constant':
      return algebra.constant(expression.value);
    case 'not':
      return algebra.not(visit(expression.of));
    case 'mux':
      return algebra.mux(
        visit(expression.select),
        () => visit(expression.low),
        () => visit(expression.high),
      );
    default:
      return algebra[expression.op](expression.terms.map(visit));
  }
}

const joined = (terms: number[][]): number[] => terms.flat();
const OPERANDS_READ: Algebra<number[]> = {
  constant: () => [],
  not: (operands) => operands,
  and: joined,
  or: joined,
  xor: joined,
  mux: (select, low, high) => [...select, ...low(), ...high()],
};

/** The operands that an expression mentions. */
export function operandsOf(expression: Expression): number[] {
  return [...new Set(interpret(expression, OPERANDS_READ, (index) => [index]))];
}

/** The value over 0, 1 and x, with z read as x. */
export function evaluate(expression: Expression, levels: Uint8Array): number {
  switch (expression.op) {
    case 'operand':
      return Math.min(levels[expression.index], X);
    case 'constant':
      return expression.value;
    case 'not': {
      const level = evaluate(expression.of, levels);
      return level === X ? X : level ^ 1;
    }
    case 'mux': {
      const select = evaluate(expression.select, levels);
      if (select !== X) return evaluate(select === ONE ? expression.high : expression.low, levels);
      const low = evaluate(expression.low, levels);
      return low === evaluate(expression.high, levels) ? low : X;
    }
    default: {
      const { op, terms } = expression;
      let ones = 0;
      let unknowns = 0;
      for (let term = 0; term < terms.length; term++) {
        const level = evaluate(terms[term], levels);
        if (level === ONE) ones++;
        else if (level === X) unknowns++;
      }
      return fromCounts(op, terms.length, ones, unknowns);
    }
  }
}

/** AND, OR and XOR depend only on how many of their inputs are 1 and how many unknown. */
export function fromCounts(op: 'and' | 'or' | 'xor', inputs: number, ones: number, unknowns: number): number {
  if (op === 'and') return ones === inputs ? ONE : ones + unknowns === inputs ? X : ZERO;
  if (op === 'or') return ones > 0 ? ONE : unknowns > 0 ? X : ZERO;
  return unknowns > 0 ? X : ones & 1;
}

/** AND, OR or XOR of all operands in order, perhaps inverted: a gate that may have any number of inputs. */
export interface SymmetricForm {
  readonly op: 'and' | 'or' | 'xor';
  readonly inverted: boolean;
}

export function symmetricForm(expression: Expression, inputs: number): SymmetricForm | undefined {
  const inverted = expression.op === 'not';
  const inner = expression.op === 'not' ? expression.of : expression;
  if (!('terms' in inner) || inner.terms.length !== inputs || inputs === 0) return undefined;
  const isPlain = inner.terms.every((term, index) => term.op === 'operand' && term.index === index);
  return isPlain ? { op: inner.op, inverted } : undefined;
}

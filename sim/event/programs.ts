import { mux, operand } from '../../netlist/cells.js';
import { chunks } from '../../netlist/collections.js';
import { type Algebra, type Expression, evaluate, interpret } from '../../netlist/expression.js';
import { ONE, ZERO } from '../../netlist/logic.js';

/** Registers 0 and 1 hold those levels. The pins follow, then the stored level, then each step's result in turn. */
export const FIRST_PIN_REGISTER = 2;

const THREE = [operand(0), operand(1), operand(2)];
const OPERATORS = {
  and: { op: 'and', terms: THREE },
  or: { op: 'or', terms: THREE },
  xor: { op: 'xor', terms: THREE },
  mux: mux(THREE[0], THREE[1], THREE[2]),
} as const satisfies Record<string, Expression>;
const ENTRIES = 64;

/** Each operator's level for the levels `a + 4 b + 16 c`, end to end. */
export function operatorTables(): Uint8Array {
  const operators: Expression[] = Object.values(OPERATORS);
  return Uint8Array.from({ length: ENTRIES * operators.length }, (_, index) =>
    evaluate(operators[Math.floor(index / ENTRIES)], Uint8Array.of(index & 3, (index >> 2) & 3, (index >> 4) & 3)),
  );
}

/** Where an operator's table starts, and three registers. */
export type Step = readonly [table: number, a: number, b: number, c: number];

/** An expression of any size as steps of three operands. The last one gives its level. */
export function programFor(expression: Expression, pins: number): Step[] {
  const steps: Step[] = [];
  const step = (operator: keyof typeof OPERATORS, a: number, b: number, c: number): number =>
    FIRST_PIN_REGISTER + pins + steps.push([ENTRIES * Object.keys(OPERATORS).indexOf(operator), a, b, c]);
  const over =
    (operator: 'and' | 'or' | 'xor', neutral: number) =>
    (terms: number[]): number => {
      while (terms.length > 1) terms = chunks(terms, 3).map(([a, b = neutral, c = neutral]) => step(operator, a, b, c));
      return terms[0] ?? neutral;
    };
  const algebra: Algebra<number> = {
    constant: (value) => value,
    not: (value) => step('xor', value, ONE, ZERO),
    and: over('and', ONE),
    or: over('or', ZERO),
    xor: over('xor', ZERO),
    mux: (select, low, high) => step('mux', select, low(), high()),
  };
  const result = interpret(expression, algebra, (index) => FIRST_PIN_REGISTER + index);
  if (result <= FIRST_PIN_REGISTER + pins) step('or', result, ZERO, ZERO);
  return steps;
}

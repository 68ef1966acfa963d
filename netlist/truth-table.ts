import { constant, exactForm, mux, not, operand } from './cells.js';
import { range } from './collections.js';
import { type Algebra, type Expression, evaluate, fromCounts, interpret } from './expression.js';

/** A function's value for each row of operands, where operand i is bit i of the row's number. */
export type TruthTable = Uint8Array;

const EXPRESSIONS: Algebra<Expression> = {
  constant,
  not,
  and: (terms) => ({ op: 'and', terms }),
  or: (terms) => ({ op: 'or', terms }),
  xor: (terms) => ({ op: 'xor', terms }),
  mux: (select, low, high) => mux(select, low(), high()),
};

export function substitute(expression: Expression, replacement: (index: number) => Expression): Expression {
  return interpret(expression, EXPRESSIONS, replacement);
}

/** The inversion goes inside any choice, so that a latch's function still shows the branch that holds. */
export function inverse(expression: Expression): Expression {
  if (expression.op === 'mux') return mux(expression.select, inverse(expression.low), inverse(expression.high));
  if (expression.op === 'constant') return constant(expression.value ? 0 : 1);
  return expression.op === 'not' ? expression.of : not(expression);
}

export function truthTableOf(expression: Expression, operands: number): TruthTable {
  const levels = new Uint8Array(operands);
  return new Uint8Array(2 ** operands).map((_, row) => {
    for (let bit = 0; bit < operands; bit++) levels[bit] = (row >> bit) & 1;
    return evaluate(expression, levels);
  });
}

export function dependsOn(table: TruthTable, index: number): boolean {
  return table.some((value, row) => value !== table[row ^ (1 << index)]);
}

/** A tree of multiplexers, one level for each operand that matters. */
export function decisionTree(table: TruthTable): Expression {
  if (table.length === 1) return constant(table[0] ? 1 : 0);
  const [low, high] = [table.subarray(0, table.length / 2), table.subarray(table.length / 2)];
  if (low.every((value, row) => value === high[row])) return decisionTree(low);
  return mux(operand(Math.log2(low.length)), decisionTree(low), decisionTree(high));
}

function asPlainGate(table: TruthTable, operands: number): Expression | undefined {
  const onesIn = (row: number): number => row.toString(2).replaceAll('0', '').length;
  for (const op of ['and', 'or', 'xor'] as const) {
    if (!table.every((value, row) => (value ^ table[0]) === fromCounts(op, operands, onesIn(row), 0))) continue;
    const gate = { op, terms: range(operands).map(operand) };
    return table[0] ? not(gate) : gate;
  }
  return undefined;
}

/**
 * The form that the engines handle best. Libraries spell a NAND or an XOR as a sum of products, so plain gates are
 * recognised by their values. Starting from those also keeps the cost free of how the function was written.
 */
export function bestForm(expression: Expression, operands: number): Expression {
  const table = truthTableOf(expression, operands);
  const tree = decisionTree(table);
  if (tree.op === 'constant') return tree;
  const best = asPlainGate(table, operands) ?? exactForm(tree, operands);
  // A function too wide for an exact form is smaller as the library wrote it.
  return best === tree ? expression : best;
}

import { type CellType, constant, mux, not } from '../../netlist/cells.js';
import { cachedPer } from '../../netlist/collections.js';
import type { Expression } from '../../netlist/expression.js';
import { NotCompilable } from './cycle-model.js';

function partsOf(expression: Expression): readonly Expression[] {
  if (expression.op === 'mux') return [expression.select, expression.low, expression.high];
  return expression.op === 'not' ? [expression.of] : 'terms' in expression ? expression.terms : [];
}

function reads(expression: Expression, operand: number): boolean {
  if (expression.op === 'operand') return expression.index === operand;
  return partsOf(expression).some((part) => reads(part, operand));
}

/** The condition under which the expression ignores the stored value. Otherwise it must give that value itself. */
function overwrites(expression: Expression, stored: number): Expression {
  if (!reads(expression, stored)) return constant(1);
  if (expression.op === 'operand') return constant(0);
  if (expression.op === 'mux' && !reads(expression.select, stored))
    return mux(expression.select, overwrites(expression.low, stored), overwrites(expression.high, stored));
  if (expression.op === 'and' || expression.op === 'or') {
    const { op, terms } = expression;
    const [keeping, ...others] = terms.filter((term) => reads(term, stored));
    const rest: Expression = { op, terms: terms.filter((term) => term !== keeping) };
    if (others.length === 0) return { op: 'or', terms: [op === 'or' ? rest : not(rest), overwrites(keeping, stored)] };
  }
  throw new NotCompilable('a latch does more with its value than keep it');
}

/** While this is 1 a latch's output depends on its pins alone, and while it is 0 the latch holds. */
export const writeCondition = cachedPer((type: CellType): Expression => overwrites(type.function, type.pins.length));

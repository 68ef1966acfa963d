import { constant, not, operand } from '../../cells.js';
import { quote } from '../../errors.js';
import type { Expression } from '../../expression.js';
import { childOf, faultAt } from './attributes.js';
import { LIBERTY_LIMITS } from './limits.js';
import type { Statement } from './syntax.js';

/** An expression whose operands are the pins and stored values in `names`. */
export interface Formula {
  readonly names: readonly string[];
  readonly expression: Expression;
  readonly source: Statement;
}

const TOKEN = /[\w$.]+(?:\[\d+\])?|&&|\|\||\S/g;
const WORD = /^[\w$.]/;

/** Loosest first. Unlike Verilog's, XOR binds tighter than AND. */
const LEVELS = [
  { op: 'or', marks: ['+', '|', '||'] },
  { op: 'and', marks: ['*', '&', '&&'] },
  { op: 'xor', marks: ['^'] },
] as const;

/** Recursion goes no deeper than the limit on brackets. */
export function parseFormula(source: Statement): Formula {
  const { expressionLength, nesting } = LIBERTY_LIMITS;
  const text = source.values.join(' ');
  const fail = (cause: string): never => {
    throw faultAt(source, `${cause} in ${source.name} ${quote(text)}`);
  };
  if (text.length > expressionLength) fail(`more than ${expressionLength} characters`);
  const tokens = text.replaceAll('\\"', ' ').match(TOKEN) ?? [];
  const names: string[] = [];
  let at = 0;

  const take = (...marks: readonly string[]): boolean => marks.includes(tokens[at]) && ++at > 0;
  const unexpected = (): never => fail(`unexpected ${at < tokens.length ? quote(tokens[at]) : 'end'}`);
  const startsFactor = (token = ''): boolean => WORD.test(token) || ['(', '!', '~'].includes(token);

  const primary = (depth: number): Expression => {
    if (take('(')) {
      if (depth === nesting) fail(`brackets nest more than ${nesting} deep`);
      const inner = terms(0, depth + 1);
      return take(')') ? inner : unexpected();
    }
    if (!WORD.test(tokens[at] ?? '')) unexpected();
    const word = tokens[at++];
    if (word === '0' || word === '1') return constant(word === '1' ? 1 : 0);
    return operand(names.includes(word) ? names.indexOf(word) : names.push(word) - 1);
  };
  const factor = (depth: number): Expression => {
    let inverts = false;
    while (take('!', '~')) inverts = !inverts;
    const inner = primary(depth);
    while (take("'")) inverts = !inverts;
    return inverts ? not(inner) : inner;
  };
  const terms = (level: number, depth: number): Expression => {
    if (level === LEVELS.length) return factor(depth);
    const { op, marks } = LEVELS[level];
    const found = [terms(level + 1, depth)];
    // Two factors side by side are ANDed.
    while (take(...marks) || (op === 'and' && startsFactor(tokens[at]))) found.push(terms(level + 1, depth));
    return found.length === 1 ? found[0] : { op, terms: found };
  };

  const expression = terms(0, 0);
  return at < tokens.length ? unexpected() : { names, expression, source };
}

export function formulaOf(group: Statement, name: string): Formula | undefined {
  const attribute = childOf(group, name);
  return attribute && parseFormula(attribute);
}

import type { Condition } from '../../conditions.js';
import { quote } from '../../errors.js';
import type { Algebra } from '../../expression.js';
import {
  type Term,
  binaryTerm,
  choiceTerm,
  conditionOf,
  isUnaryOperator,
  joinedTerm,
  numberTerm,
  unaryTerm,
} from '../condition-terms.js';

/** It bounds the depth of recursion, and the work of a truth table. */
const MOST_SYMBOLS = 1000;
const SYMBOL = /\d*'[bB][01xXzZ]+|(?:[\w$]|\\[^])+(?:\s*\[\s*\d+\s*\])?|[=!]==?|&&|\|\||<[<=]|>[>=]|~[&|^]|\^~|\S/g;
/** Loosest first. */
const BINARY = ['||', '&&', '|', '^ ~^ ^~', '&', '== != === !==', '< <= > >=', '<< >>', '+ -', '* / %'];
const PRECEDENCE = new Map(BINARY.flatMap((symbols, level) => symbols.split(' ').map((symbol) => [symbol, level])));

/** The expression of a COND, SCOND or CCOND. */
export function parseCondition(text: string, fail: (cause: string) => never): Condition {
  const symbols = text.match(SYMBOL) ?? [];
  if (symbols.length > MOST_SYMBOLS) fail(`a condition may have at most ${MOST_SYMBOLS} names and operators`);
  let at = 0;
  const take = (symbol: string): boolean => symbols[at] === symbol && ++at > 0;
  const unexpected = (): never =>
    fail(`unexpected ${at < symbols.length ? quote(symbols[at]) : 'end'} in the condition ${quote(text)}`);
  const before = (symbol: string, term: Term): Term => (take(symbol) ? term : unexpected());

  return conditionOf((pin) => {
    const concatenation = (): Term => {
      const parts = [expression()];
      if (take('{')) return before('}', joinedTerm([concatenation()], parts[0].valueAt(0)));
      while (take(',')) parts.push(expression());
      return before('}', joinedTerm(parts));
    };
    const primary = (): Term => {
      const symbol = symbols[at] ?? '';
      if (take('(')) return before(')', expression());
      if (take('{')) return concatenation();
      if (isUnaryOperator(symbol)) return unaryTerm(symbols[at++], primary());
      if (!/^([\w$]|['\\].)/.test(symbol)) unexpected();
      at++;
      if (/^\d+$/.test(symbol)) return numberTerm(Number(symbol), Number(symbol).toString(2).length);
      const [, width, digits] = /^(\d*)'b(.+)/i.exec(symbol) ?? [];
      if (digits) return numberTerm(Number(`0b${digits}`), Number(width) || digits.length);
      return pin(symbol.replace(/\\([^])|\s/g, '$1'));
    };
    const binary = (loosest: number): Term => {
      let left = primary();
      for (let level; (level = PRECEDENCE.get(symbols[at]) ?? -1) >= loosest;)
        left = binaryTerm(symbols[at++], left, binary(level + 1));
      return left;
    };
    const expression = (): Term => {
      const first = binary(0);
      return take('?') ? choiceTerm(first, before(':', expression()), expression()) : first;
    };
    const whole = expression();
    return at < symbols.length ? unexpected() : whole;
  });
}

const joinedBy =
  (symbol: string, ifNone: string) =>
  (terms: string[]): string =>
    terms.length > 1 ? `(${terms.join(` ${symbol} `)})` : (terms[0] ?? ifNone);

export const CONDITION_TEXT: Algebra<string> = {
  constant: (value) => `1'b${value}`,
  not: (text) => (text.startsWith('!') ? text.slice(1) : `!${text}`),
  and: joinedBy('&&', "1'b1"),
  or: joinedBy('||', "1'b0"),
  xor: joinedBy('^', "1'b0"),
  mux: (select, low, high) => `(${select} ? ${high()} : ${low()})`,
};

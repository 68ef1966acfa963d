import { InputError, quote } from '../../errors.js';
import type { Statement } from './syntax.js';

export function faultAt({ file, line }: Statement, cause: string): InputError {
  return new InputError(cause, { file, line });
}

export function childrenOf(group: Statement, ...names: string[]): Statement[] {
  return group.body?.filter(({ name }) => names.includes(name)) ?? [];
}

/** Where an attribute is repeated, the last one holds. */
export function childOf(group: Statement, name: string): Statement | undefined {
  return group.body?.findLast((child) => child.name === name);
}

export function textOf(group: Statement, name: string): string | undefined {
  return childOf(group, name)?.values[0]?.trim();
}

export function wordsIn(text = ''): string[] {
  return text.split(/[\s,]+/).filter((word) => word !== '');
}

/** Past this, a product of a few numbers could overflow. */
const LARGEST_NUMBER = 1e40;

export function toNumber(text: string, statement: Statement): number {
  const value = text.trim() === '' ? NaN : Number(text);
  if (Math.abs(value) <= LARGEST_NUMBER) return value;
  throw faultAt(statement, `${quote(text)} in ${quote(statement.name)} is not a number in range`);
}

export function numberOf(group: Statement, name: string): number | undefined {
  const attribute = childOf(group, name);
  return attribute && toNumber(attribute.values[0] ?? '', attribute);
}

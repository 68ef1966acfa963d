// Rewrites a cell's buses, bundles and banks as the single pins and stored bits that they stand for.
import { range } from '../../collections.js';
import { quote } from '../../errors.js';
import { childOf, childrenOf, faultAt, numberOf, textOf, wordsIn } from './attributes.js';
import { LIBERTY_LIMITS } from './limits.js';
import type { Statement } from './syntax.js';

/** Attributes whose text names pins or stored bits. */
const NAMING =
  /^(function|state_function|three_state|when|related_pin|next_state|clocked_on|data_in|enable|clear|preset)$/;
const NAME = /[\w$.]+(?:\[\d+(?::\d+)?\])?/g;
const SLICE = /^(.+)\[(\d+):(\d+)\]$/;

/** The single names that a name of several stands for, first to last as the library declares them. */
type Groups = ReadonlyMap<string, readonly string[]>;

function indexed(name: string, from: number, to: number, source: Statement): string[] {
  const { cellPins } = LIBERTY_LIMITS;
  const width = Math.abs(from - to) + 1;
  if (!(Number.isInteger(width) && width <= cellPins))
    throw faultAt(source, `${quote(name)} must have 1 to ${cellPins} bits`);
  return range(width).map((step) => `${name}[${from + Math.sign(to - from) * step}]`);
}

function singleNames(name: string, groups: Groups, source: Statement): readonly string[] {
  const [, stem, from, to] = SLICE.exec(name) ?? [];
  return stem ? indexed(stem, Number(from), Number(to), source) : (groups.get(name) ?? [name]);
}

function membersOf(group: Statement, types: readonly Statement[]): readonly string[] {
  if (group.name === 'bundle') return wordsIn(childOf(group, 'members')?.values.join(' '));
  const type = types.findLast(({ values }) => values[0] === textOf(group, 'bus_type'));
  if (!type) throw faultAt(group, `bus ${quote(group.values[0] ?? '')} has no known bus_type`);
  const [from, to] = ['bit_from', 'bit_to'].map((end) => numberOf(type, end));
  const last = (numberOf(type, 'bit_width') ?? 1) - 1;
  return indexed(group.values[0], from ?? 0, to ?? (from === undefined ? last : 0), type);
}

/** A statement as it applies to one bit of `width`: each name of as many bits gives way to its own. */
function forBit(statement: Statement, bit: number, width: number, groups: Groups): Statement {
  const { name, values, body } = statement;
  if (body) return { ...statement, body: body.map((child) => forBit(child, bit, width, groups)) };
  if (!NAMING.test(name) && name !== 'related_bus_pins') return statement;
  const single = (word: string): string => {
    const names = singleNames(word, groups, statement);
    if (names.length === 1 || (names.length === width && name !== 'related_bus_pins')) return names[bit] ?? names[0];
    if (name.startsWith('related')) return names.join(' ');
    throw faultAt(statement, `${quote(word)} has ${names.length} bits, where ${width} are needed`);
  };
  return {
    ...statement,
    name: name.replace('bus_pins', 'pin'),
    values: values.map((text) => text.replace(NAME, single)),
  };
}

function pinsOfGroup(group: Statement, groups: Groups): Statement[] {
  const members = groups.get(group.values[0]) ?? [];
  const shared = group.body?.filter(({ name }) => name !== 'pin') ?? [];
  const inner = childrenOf(group, 'pin').map(({ values, body = [], ...source }) => ({
    names: values.flatMap((name) => singleNames(name, groups, { ...source, values })),
    body,
  }));
  return members.map((member, bit) => {
    const own = inner.flatMap(({ names, body }) =>
      names.includes(member) ? body.map((each) => forBit(each, names.indexOf(member), names.length, groups)) : [],
    );
    const body = [...shared.map((each) => forBit(each, bit, members.length, groups)), ...own];
    return { ...group, name: 'pin', values: [member], body };
  });
}

/** `buses` has the pins of each bus, least significant first. `libraryTypes` are the library's own `type` groups. */
export function withSinglePins(
  cell: Statement,
  libraryTypes: readonly Statement[],
): { cell: Statement; buses: Map<string, readonly string[]> } {
  const [wide, banks] = [childrenOf(cell, 'bus', 'bundle'), childrenOf(cell, 'ff_bank', 'latch_bank')];
  const buses = new Map<string, readonly string[]>();
  if (wide.length + banks.length === 0) return { cell, buses };
  const [memory] = childrenOf(cell, 'memory');
  if (memory) throw faultAt(memory, 'memory groups are not supported');
  if (wide.length + banks.length > LIBERTY_LIMITS.cellPins)
    throw faultAt(cell, `a cell may have at most ${LIBERTY_LIMITS.cellPins} pins`);

  const types = [...libraryTypes, ...childrenOf(cell, 'type')];
  const groups = new Map(wide.map((group) => [group.values[0], membersOf(group, types)]));
  for (const { name, values } of wide)
    if (name === 'bus') buses.set(values[0], groups.get(values[0])?.toReversed() ?? []);
  const variablesOf = ({ values }: Statement): string[] => values.slice(0, -1).map((name) => name.trim());
  for (const bank of banks)
    for (const name of variablesOf(bank)) groups.set(name, indexed(name, 0, Number(bank.values.at(-1)) - 1, bank));

  const body = cell.body?.flatMap((child): Statement[] => {
    if (wide.includes(child)) return pinsOfGroup(child, groups);
    if (!banks.includes(child)) return [child.name === 'pin' ? forBit(child, 0, 1, groups) : child];
    const variables = variablesOf(child).map((name) => groups.get(name) ?? []);
    return (variables[0] ?? []).map((_, bit, { length }) => ({
      ...forBit(child, bit, length, groups),
      name: child.name.replace('_bank', ''),
      values: variables.map((names) => names[bit]),
    }));
  });
  return { cell: { ...cell, body }, buses };
}

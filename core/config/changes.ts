import { produce } from 'immer';
import { InputError, closestName, listed, quote } from '../../netlist/errors.js';
import type { CoreConfig } from './schema.js';

type Members = Record<string, unknown>;
export type Settings = Readonly<Record<string, string | number | boolean>>;

export const isSection = (value: unknown): value is Members =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** `base` with `changes` laid over it. Whatever does not fit is kept, for the schema to refuse. */
export function overlaid(base: unknown, changes: unknown): unknown {
  if (changes === undefined) return base;
  if (!isSection(base) || !isSection(changes)) return changes;
  const laid = Object.entries(changes).map(([key, change]) => [key, overlaid(base[key], change)]);
  return { ...base, ...Object.fromEntries(laid) };
}

/** Each value that is given, under its dotted name. */
export function dottedValues(members: object, prefix = ''): [name: string, value: unknown][] {
  return Object.entries(members).flatMap(([key, value]) =>
    isSection(value) ? dottedValues(value, `${prefix}${key}.`) : [[prefix + key, value]],
  );
}

function unknownSetting(typed: string, names: readonly string[]): InputError {
  const lower = typed.toLowerCase();
  const under = (start: string): string[] => names.filter((name) => name.toLowerCase().startsWith(`${start}.`));
  if (under(lower).length > 0) return new InputError(`${quote(typed)} is a section. Set ${listed(under(lower))}.`);
  const sections = [...new Set(names.map((name) => name.split('.')[0]))];
  const siblings = under(lower.split('.')[0]);
  const guess = closestName(typed, siblings.length > 0 ? siblings : names);
  const known = siblings.length > 0 ? siblings : sections;
  const hint = guess ? `Did you mean ${quote(guess)}?` : `Known: ${listed(known, known.length)}.`;
  return new InputError(`unknown setting ${quote(typed)}. ${hint}`);
}

/** Text from a command line, as the type of the value that it replaces. */
function converted(value: unknown, old: unknown): unknown {
  if (typeof value !== 'string') return value;
  const text = value.trim().toLowerCase();
  if (typeof old === 'number') return text !== '' && Number.isFinite(Number(text)) ? Number(text) : value;
  if (typeof old === 'boolean') return text === 'true' || text === 'false' ? text === 'true' : value;
  return text;
}

/** Checks the names, and leaves the values for the schema. */
export function withSettings(config: CoreConfig, settings: Settings): unknown {
  const values = new Map(dottedValues(config));
  return produce(config as Members, (draft) => {
    for (const [name, value] of Object.entries(settings)) {
      if (!values.has(name)) throw unknownSetting(name, [...values.keys()]);
      const path = name.split('.');
      const holder = path.slice(0, -1).reduce((outer, key) => outer[key] as Members, draft);
      holder[path[path.length - 1]] = converted(value, values.get(name));
    }
  });
}

import { z } from 'zod';
import { InputError, type SourceLocation, quote, unknownName } from '../errors.js';
import { streamText } from '../files.js';
import { type Json, JsonReader } from './located-json.js';

const MOST_BYTES = 2 ** 20;
/** Members that lie deeper are given the line of the object that holds them. */
const MOST_LOCATED_DEPTH = 4;

export type Path = readonly PropertyKey[];
export type Locate = (path: Path) => SourceLocation | undefined;

export function between(least: number, most: number): z.ZodNumber {
  const error = `must be a number from ${least} to ${most}`;
  return z.number({ error }).min(least, { error }).max(most, { error });
}

export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, { error: (issue) => (issue.code === 'invalid_type' ? 'must be an object' : undefined) });
}

function keysAt(root: z.ZodType, path: Path): string[] {
  const inner = (schema: z.core.$ZodType, key?: PropertyKey): z.core.$ZodType => {
    if (schema instanceof z.ZodDefault) return inner(schema.unwrap(), key);
    if (key === undefined) return schema;
    return schema instanceof z.ZodArray ? schema.element : (schema as z.ZodObject).shape[String(key)];
  };
  return Object.keys((inner(path.reduce(inner, root)) as z.ZodObject).shape);
}

/** Refuses anything that is missing, unknown or out of range. */
export function checked<Schema extends z.ZodType>(schema: Schema, data: unknown, locate?: Locate): z.output<Schema> {
  // Compiling a schema takes longer than the one check that it is used for.
  const result = schema.safeParse(data, { reportInput: true, jitless: true });
  if (result.success) return result.data;
  // A misspelt key is also a missing one, and the first says more.
  const stranger = result.error.issues.find((issue) => issue.code === 'unrecognized_keys');
  if (stranger) {
    const { path, keys } = stranger;
    throw new InputError(unknownName('key', keys[0], keysAt(schema, path)), locate?.([...path, keys[0]]));
  }
  const [{ path, message, input, code }] = result.error.issues;
  // Or a number in quotes would be refused as "must be a number, not '4'".
  const isQuotedValue = code === 'invalid_type' && typeof input === 'string' && /^(-?[\d.]+|true|false)$/.test(input);
  const found = typeof input === 'object' ? '' : `, not ${isQuotedValue ? 'the text ' : ''}${quote(String(input))}`;
  throw new InputError(`${path.join('.')} ${input === undefined ? 'is missing' : message + found}`, locate?.(path));
}

export function checkVersion(version: unknown, latest: number, location?: SourceLocation): void {
  if (version === latest) return;
  if (typeof version === 'number' && version > latest)
    throw new InputError(`version ${version} needs a later Gatewright`, location);
  throw new InputError(`version must be ${latest}${typeof version === 'string' ? ', without quotes' : ''}`, location);
}

function plain(value: Json): unknown {
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, member]) => [key, plain(member)]));
  return Array.isArray(value) ? value.map(plain) : value;
}

/** A small file that holds one object. `locate` gives a member's line, or that of the nearest object around it. */
export function readLocated(file: string): { members: Record<string, unknown>; locate: Locate } {
  const reader = new JsonReader([...streamText(file, MOST_BYTES)].join(''), file);
  const lines = new Map<string, number>();
  const readAt = (path: readonly string[]): unknown => {
    lines.set(path.join('.'), reader.line);
    if (path.length > 0 && (path.length >= MOST_LOCATED_DEPTH || !reader.isAtObject())) return plain(reader.value());
    const members: [string, unknown][] = [];
    reader.forEachMember((key) => members.push([key, readAt([...path, key])]));
    return Object.fromEntries(members);
  };
  const locate = (path: Path): SourceLocation =>
    lines.has(path.join('.')) ? { file, line: lines.get(path.join('.')) } : locate(path.slice(0, -1));

  const members = readAt([]) as Record<string, unknown>;
  reader.end();
  return { members, locate };
}

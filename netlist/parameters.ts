import { z } from 'zod';
import { InputError, closestName, quote, unknownName } from './errors.js';
import { AUTO } from './unit.js';

export type ParameterValue = number | string | boolean;
export type ParameterValues = Readonly<Record<string, ParameterValue>>;
/** A zod schema for each parameter. */
export type ParameterSchemas = Readonly<Record<string, z.ZodType>>;

export interface IntegerRange {
  readonly min: number;
  readonly max: number;
  readonly default: number;
  readonly about?: string;
}

/** A parameter that is a whole number. */
export function integer({ min, max, default: usual, about = '' }: IntegerRange): z.ZodType<number> {
  return z.int().min(min).max(max).default(usual).describe(about);
}

/** A parameter that is one of some words. The first is the default. */
export function oneOf<const Word extends string>(words: readonly [Word, ...Word[]], about = ''): z.ZodType<Word> {
  return z
    .enum(words)
    .default(words[0] as never)
    .describe(about) as z.ZodType<Word>;
}

/** A parameter that is true or false. */
export function flag(usual: boolean, about = ''): z.ZodType<boolean> {
  return z.boolean().default(usual).describe(about);
}

export interface ParameterDescription {
  readonly name: string;
  readonly about: string;
  /** In words, such as "a whole number from 1 to 256". */
  readonly allowed: string;
  readonly default?: ParameterValue;
  /** Present where it may also be `auto`. */
  readonly auto?: true;
}

interface JsonSchema {
  /** A schema's own words for its values, from `.meta({ allowed })`. */
  readonly allowed?: string;
  readonly type?: string;
  readonly enum?: readonly unknown[];
  readonly minimum?: number;
  readonly maximum?: number;
  readonly default?: ParameterValue;
  readonly description?: string;
}

function shapeOf(schema: z.ZodType): JsonSchema {
  return z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }) as JsonSchema;
}

function allowedValues({ allowed, type, enum: words, minimum, maximum }: JsonSchema): string {
  if (allowed) return allowed;
  if (words) return `one of ${words.join(', ')}`;
  if (type === 'boolean') return 'true or false';
  if (type !== 'integer' && type !== 'number') return type === 'string' ? 'text' : 'a value that its schema accepts';
  const bound = (word: string, limit?: number): string =>
    limit === undefined || Math.abs(limit) === Number.MAX_SAFE_INTEGER ? '' : ` ${word} ${limit}`;
  return `a ${type === 'integer' ? 'whole ' : ''}number${bound('from', minimum)}${bound('to', maximum)}`;
}

/** `automatic` names those that may be `auto`, as a unit's field of that name does. */
export function describeParameters(
  schemas: ParameterSchemas,
  automatic: readonly string[] = [],
): ParameterDescription[] {
  return Object.entries(schemas).map(([name, schema]) => {
    const shape = shapeOf(schema);
    const description = { name, about: shape.description ?? '', allowed: allowedValues(shape), default: shape.default };
    return automatic.includes(name) ? { ...description, auto: true } : description;
  });
}

/** What a word from the command line may stand for, likeliest first. */
function readings(value: unknown, shape: JsonSchema): unknown[] {
  if (typeof value !== 'string') return [value];
  const word = value.trim().toLowerCase();
  const sameWord = shape.enum?.filter((option) => String(option).toLowerCase() === word) ?? [];
  const truth = word === 'true' || word === 'false' ? [word === 'true'] : [];
  const number = word !== '' && Number.isFinite(Number(word)) ? [Number(word)] : [];
  return [value, ...sameWord, ...truth, ...number];
}

function parseParameter(name: string, schema: z.ZodType, value: unknown, mayBeAuto: boolean): unknown {
  const shape = shapeOf(schema);
  const results = readings(value, shape).map((reading) => schema.safeParse(reading));
  const accepted = results.find((result) => result.success);
  if (accepted) return accepted.data;
  if (value === undefined) throw new InputError(`${name} must be set to ${allowedValues(shape)}`);
  const ownRule = results.flatMap((result) => result.error?.issues ?? []).find((issue) => issue.code === 'custom');
  if (ownRule) throw new InputError(`${name} cannot be ${quote(String(value))}: ${ownRule.message}`);
  const hint = mayBeAuto && closestName(String(value), [AUTO]) ? `. Did you mean '${AUTO}'?` : '';
  throw new InputError(`${name} must be ${allowedValues(shape)}, not ${quote(String(value))}${hint}`);
}

/** Checks the given values, which may still be text, and fills in the defaults. */
export function parseParameters(
  schemas: ParameterSchemas,
  given: ParameterValues,
  automatic: readonly string[] = [],
): Record<string, unknown> {
  const names = Object.keys(schemas);
  const stranger = Object.keys(given).find((name) => !names.includes(name));
  if (stranger !== undefined) throw new InputError(unknownName('parameter', stranger, names));
  return Object.fromEntries(
    names.map((name) => [name, parseParameter(name, schemas[name], given[name], automatic.includes(name))]),
  );
}

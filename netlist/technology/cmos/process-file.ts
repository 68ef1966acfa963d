import { z } from 'zod';
import { InputError, type SourceLocation, quote, unknownName } from '../../errors.js';
import { streamText } from '../../files.js';
import { type Json, JsonReader } from '../../formats/located-json.js';
import { type Process, UNCALIBRATED } from './process.js';

const FORMAT = 'gatewright-technology';
const VERSION = 1;
const MOST_BYTES = 2 ** 20;
const MOST_DEPTH = 4;

export const SPICE_NAME = /^[a-z_][\w.]*$/i;

function between(least: number, most: number): z.ZodNumber {
  const error = `must be a number from ${least} to ${most}`;
  return z.number({ error }).min(least, { error }).max(most, { error });
}

const text = z.string({ error: 'must be text' }).max(2000, { error: 'may have at most 2000 characters' });
const modelName = text.regex(SPICE_NAME, { error: 'must be a letter and then letters, digits, dots or underscores' });
const section = <Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> =>
  z.strictObject(shape, { error: (issue) => (issue.code === 'invalid_type' ? 'must be an object' : undefined) });
const length = between(0.01, 1000);
const factor = between(0, 100);
const listError = { error: 'must be a list with an entry for each height of series, from 1' };
const byHeight = z
  .array(section({ delay: between(-1e4, 1e5), slope: between(1e-3, 1e6) }), listError)
  .min(1, listError);

const PROCESS = section({
  name: text.regex(/^[^\p{Cc}]+$/u, { error: 'must be some text on one line' }),
  source: text.default(''),
  supply: section({ volts: between(0.05, 20), celsius: between(-273, 300) }),
  spice: section({ card: text, nmos: modelName, pmos: modelName }),
  geometry: section({
    micronsPerLambda: between(1e-4, 10),
    gateLength: length,
    diffusionLength: length,
    jointLength: length,
    transistorPitch: length,
    transistorSpacing: between(0, 1000),
    columnScale: factor,
    rowScale: factor,
  }),
  wire: section({
    ohmsPerMicron: between(0, 1e4),
    femtofaradsPerMicron: between(0, 100),
    elmoreFactor: between(0, 10),
  }),
  cells: section({
    gateLoadPerLambda: between(1e-6, 100),
    drainLoadPerLambda: between(0, 100),
    drainLoadPerTransistor: between(0, 1000),
    widthLoss: between(-100, 100),
    pullDown: byHeight,
    pullUp: byHeight,
    stack: byHeight,
  }),
  energy: section({
    switchingFactor: factor,
    jointSwing: between(0, 1),
    nmosNanoampsPerLambda: between(0, 1e6),
    pmosNanoampsPerLambda: between(0, 1e6),
    contentionMicroampsPerLambda: between(0, 1e6),
  }),
  calibration: section({
    gate: factor,
    domino: factor,
    wire: factor,
    bitLineSwing: factor,
    bitLineRead: between(0, 1e5),
    senseAmplifier: between(0, 1e5),
  }).default(UNCALIBRATED),
});

type Path = readonly PropertyKey[];

function keysAt(path: Path): string[] {
  const inner = (schema: z.core.$ZodType, key?: PropertyKey): z.core.$ZodType => {
    if (schema instanceof z.ZodDefault) return inner(schema.unwrap(), key);
    if (key === undefined) return schema;
    return schema instanceof z.ZodArray ? schema.element : (schema as z.ZodObject).shape[String(key)];
  };
  return Object.keys((inner(path.reduce(inner, PROCESS)) as z.ZodObject).shape);
}

/** Refuses anything that is missing, unknown or out of range. */
export function checkedProcess(data: unknown, locate?: (path: Path) => SourceLocation): Process {
  const result = PROCESS.safeParse(data, { reportInput: true });
  if (result.success) return result.data;
  // A misspelt key is also a missing one, and the first says more.
  const stranger = result.error.issues.find((issue) => issue.code === 'unrecognized_keys');
  if (stranger) {
    const { path, keys } = stranger;
    throw new InputError(unknownName('key', keys[0], keysAt(path)), locate?.([...path, keys[0]]));
  }
  const [{ path, message, input }] = result.error.issues;
  const found = typeof input === 'object' ? '' : `, not ${quote(String(input))}`;
  throw new InputError(`${path.join('.')} ${input === undefined ? 'is missing' : message + found}`, locate?.(path));
}

function plain(value: Json): unknown {
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, member]) => [key, plain(member)]));
  return Array.isArray(value) ? value.map(plain) : value;
}

export function readProcess(file: string): Process {
  const reader = new JsonReader([...streamText(file, MOST_BYTES)].join(''), file);
  const lines = new Map<string, number>();
  const readAt = (path: readonly string[]): unknown => {
    lines.set(path.join('.'), reader.line);
    if (path.length > 0 && (path.length >= MOST_DEPTH || !reader.isAtObject())) return plain(reader.value());
    const members: [string, unknown][] = [];
    reader.forEachMember((key) => members.push([key, readAt([...path, key])]));
    return Object.fromEntries(members);
  };
  const locate = (path: Path): SourceLocation =>
    lines.has(path.join('.')) ? { file, line: lines.get(path.join('.')) } : locate(path.slice(0, -1));

  const { format, version, ...data } = readAt([]) as Record<string, unknown>;
  reader.end();
  if (format !== FORMAT)
    throw new InputError(`it is not a technology file, which has "format": "${FORMAT}"`, locate(['format']));
  if (version !== VERSION) {
    const cause =
      typeof version === 'number' && version > VERSION
        ? `version ${version} needs a later Gatewright`
        : `version must be ${VERSION}`;
    throw new InputError(cause, locate(['version']));
  }
  return checkedProcess(data, locate);
}

export function formatProcess(process: Process): string {
  const json = JSON.stringify({ format: FORMAT, version: VERSION, ...process }, null, 2);
  return `${json.replace(/\{\s+("delay": \S+,)\s+("slope": \S+)\s+\}/g, '{ $1 $2 }')}\n`;
}

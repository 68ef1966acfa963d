import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError, type SourceLocation, unknownName } from '../netlist/errors.js';

/** A call stack, kept unformatted because nearly all are never looked at. */
export interface Trace {
  readonly stack?: string;
}

export function trace(): Trace {
  const holder: Trace = {};
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 24;
  Error.captureStackTrace(holder);
  Error.stackTraceLimit = limit;
  return holder;
}

function framesOf({ stack = '' }: Trace): Required<SourceLocation>[] {
  return stack.split('\n').flatMap((text) => {
    const frame = /^\s+at (?:.*? \((.+):(\d+):\d+\)|(?:async )?(.+):(\d+):\d+)$/.exec(text);
    if (!frame) return [];
    const where = frame[1] ?? frame[3];
    const file = where.startsWith('file:') ? fileURLToPath(where) : where;
    return isAbsolute(file) ? [{ file, line: Number(frame[2] ?? frame[4]) }] : [];
  });
}

/** The innermost call that is in the generator itself, and not in the builder or a library. */
export function generatorLine(from: Trace): SourceLocation | undefined {
  // Read from a stack too, so that it is spelt the same way with and without source maps.
  const root = dirname(dirname(framesOf(trace())[0]?.file ?? ''));
  const ours = ['rtl', 'netlist', 'analysis', 'load', 'cli'].map((folder) => join(root, folder) + sep);
  const frame = framesOf(from).find(
    ({ file }) => !ours.some((folder) => file.startsWith(folder)) && !file.includes(`${sep}node_modules${sep}`),
  );
  if (!frame) return undefined;
  const nearby = relative(process.cwd(), frame.file);
  return { file: nearby.startsWith('..') ? frame.file : nearby, line: frame.line };
}

export function fail(cause: string, at: Trace = trace()): never {
  throw new InputError(cause, generatorLine(at));
}

/** Whatever a user's code threw, as an error that names the line. */
export function asInputError(thrown: unknown): InputError {
  if (!(thrown instanceof Error)) return new InputError(String(thrown));
  if (thrown.name === 'InputError' && (thrown as InputError).location) return thrown as InputError;
  return Object.assign(new InputError(thrown.message, generatorLine(thrown)), { cause: thrown });
}

/** A fault that shows only after the user's function has returned is put down to `definedAt`. */
export function blamingGenerator<T>(run: () => T, definedAt?: Trace): T {
  try {
    return run();
  } catch (thrown) {
    const error = asInputError(thrown);
    throw error.location || !definedAt ? error : new InputError(error.message, generatorLine(definedAt));
  }
}

/** Types are not checked when a unit is loaded, and a misspelt option would silently build other hardware. */
export function checkOptions(options: object, known: readonly string[]): void {
  if (Object.getPrototypeOf(options ?? 0) !== Object.prototype) fail(`expected options, as in { ${known[0]}: ... }`);
  const stranger = Object.keys(options).find((key) => !known.includes(key));
  if (stranger !== undefined) fail(unknownName('option', stranger, known));
}

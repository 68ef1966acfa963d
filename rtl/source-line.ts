import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError, type SourceLocation } from '../netlist/errors.js';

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
  const ours = ['rtl', 'netlist'].map((folder) => join(root, folder) + sep);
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

export function blamingGenerator<T>(run: () => T): T {
  try {
    return run();
  } catch (thrown) {
    throw asInputError(thrown);
  }
}

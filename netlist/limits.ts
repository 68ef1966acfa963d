import { getHeapStatistics } from 'node:v8';
import { InputError, type SourceLocation } from './errors.js';

/** Sizes past which input is refused. docs/formats.md lists them for users. */
export const LIMITS = {
  fileBytes: 8 * 2 ** 30,
  /** For what is held at once: a line, a file that is not streamed, or all that macros expand to. */
  heldBytes: 256 * 2 ** 20,
  /** How many times larger gzip may make a file that is past `heldBytes`. Real ones stay below 50. */
  gzipRatio: 200,
  cells: 5_000_000,
  moduleInstances: 2_000_000,
  nets: 12_000_000,
  /** Counted again in each module instance that they pass through. */
  namedBits: 40_000_000,
  /** Of every operand and result. */
  expressionBits: 100_000_000,
  expressionDepth: 256,
  busWidth: 65_536,
  fanIn: 4096,
  blockDepth: 64,
  nameLength: 1024,
} as const;

export function sizeText(bytes: number): string {
  return bytes < 2 ** 30 ? `${bytes / 2 ** 20} MiB` : `${bytes / 2 ** 30} GiB`;
}

/** The part of the heap's limit that is kept for new objects. */
const NURSERY_BYTES = 48 * 2 ** 20;
const MOST_OF_HEAP = 0.8;

/** Running out of heap ends the process with no message, so whatever reads a large file calls this as it goes. */
export function checkHeap(location?: SourceLocation): void {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  if (used <= MOST_OF_HEAP * Math.max(limit - NURSERY_BYTES, limit / 2)) return;
  const advice = `set NODE_OPTIONS=--max-old-space-size=${Math.ceil(limit / 2 ** 29) * 1024}`;
  throw new InputError(`it needs more memory than Node has been given; ${advice}`, location);
}

import { setImmediate } from 'node:timers/promises';
import { type ProgressOptions, progressTicker } from '../netlist/progress.js';

const SLICE_MILLISECONDS = 50;

/** Work that can be done a little at a time. */
export interface SlicedWork {
  readonly activity: string;
  /** Does at most so many steps, and says whether any are left. */
  advance(steps: number): boolean;
  instructions(): number;
  /** How much is done, from 0 to 1. It stays at 0 where the end is not known. */
  fraction(): number;
}

function inWords(instructions: number): string {
  return instructions < 1e6 ? String(instructions) : `${(instructions / 1e6).toFixed(1)} million`;
}

/** A step takes from a nanosecond to many milliseconds, so slices grow until they are long enough to report after. */
export async function runInSlices(
  work: SlicedWork,
  options: ProgressOptions & { signal?: AbortSignal },
): Promise<void> {
  const { onProgress, signal } = options;
  const tick = progressTicker(options);
  let steps = onProgress || signal ? 1 : Infinity;
  for (let started = performance.now(); !signal?.aborted && work.advance(steps); started = performance.now()) {
    const isShort = performance.now() - started < SLICE_MILLISECONDS;
    steps = isShort ? 2 * steps : Math.ceil(steps / 2);
    tick(() => ({
      activity: `${work.activity}: ${inWords(work.instructions())} instructions`,
      fraction: work.fraction() || undefined,
    }));
    // An abort can be heard only from the event loop.
    if (signal) await setImmediate();
  }
}

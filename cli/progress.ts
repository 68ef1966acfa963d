import type { Progress, ProgressOptions } from '../netlist/progress.js';

export const CLEAR_LINE = '\r\x1b[K';
const BAR_WIDTH = 20;

export function progressLine({ activity, fraction }: Progress, seconds: number): string {
  const elapsed = seconds >= 1 ? ` ${Math.floor(seconds)} s` : '';
  if (fraction === undefined) return `${activity}...${elapsed}`;
  const bar = '#'.repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '.');
  return `${activity} [${bar}] ${Math.floor(100 * fraction)}%${elapsed}`;
}

/** Shows what is going on, on a terminal only, for as long as `work` takes. */
export async function withProgress<T>(
  activity: string,
  work: (onProgress: ProgressOptions['onProgress']) => T | Promise<T>,
): Promise<T> {
  const { stderr } = process;
  if (!stderr.isTTY) return work(undefined);
  const started = performance.now();
  const show = (progress: Progress): void => {
    const line = progressLine(progress, (performance.now() - started) / 1000);
    // A line that wraps cannot be cleared.
    stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1));
  };
  show({ activity });
  try {
    return await work(show);
  } finally {
    stderr.write(CLEAR_LINE);
  }
}

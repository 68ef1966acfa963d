export interface Progress {
  /** What is going on, in a few words: `Simulating`, `Delay is between 88 and 90`. */
  readonly activity: string;
  /** How much of the work is done, from 0 to 1, where that is known. */
  readonly fraction?: number;
}

export interface ProgressOptions {
  /** Called now and then during long work, at most about ten times a second. It may throw to stop the work. */
  readonly onProgress?: (progress: Progress) => void;
}

const MILLISECONDS_APART = 100;

/** Something that a loop may call every millisecond or so. It builds a report only when one is due. */
export function progressTicker({ onProgress }: ProgressOptions): (describe: () => Progress) => void {
  let last = performance.now();
  return (describe) => {
    if (!onProgress || performance.now() - last < MILLISECONDS_APART) return;
    onProgress(describe());
    last = performance.now();
  };
}

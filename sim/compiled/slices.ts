/** Long enough to make a call's cost nothing, and short enough for progress and Ctrl-C. */
const SLICE_MILLISECONDS = 4;

/** Cuts long work into calls of a few milliseconds, between which WebAssembly also takes up its optimised code. */
export class Slicer {
  private size = 1;

  /** Gives `work` a count from 1 to `most`, and returns that count. */
  take(most: number, work: (count: number) => void): number {
    const count = Math.min(most, this.size);
    const started = performance.now();
    work(count);
    if (count === this.size && performance.now() - started < SLICE_MILLISECONDS / 2) this.size *= 2;
    return count;
  }
}

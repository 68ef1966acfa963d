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
    const took = performance.now() - started;
    if (took > 2 * SLICE_MILLISECONDS) this.size = Math.ceil((count * SLICE_MILLISECONDS) / took);
    else if (count === this.size && took < SLICE_MILLISECONDS / 2) this.size *= 2;
    return count;
  }
}

import { type ProgressOptions, progressTicker } from '../../netlist/progress.js';
import { OutOfTime, type SatContext, checkTimeout, withSat } from '../sat/solver.js';

/** The time that an analysis has left, and what to say of it meanwhile. */
export class Budget {
  activity = 'Searching for the true path';
  private readonly deadline: number;
  private readonly tick: ReturnType<typeof progressTicker>;

  constructor(seconds: number, options: ProgressOptions) {
    checkTimeout(seconds);
    this.deadline = performance.now() + seconds * 1000;
    this.tick = progressTicker(options);
  }

  /** Throws OutOfTime past the deadline, and reports progress when that is due. */
  readonly checkTime = (): void => {
    if (performance.now() >= this.deadline) throw new OutOfTime();
    this.report();
  };

  /** The result of `work`, or undefined if the deadline came first. */
  async attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      if (error instanceof OutOfTime) return undefined;
      throw error;
    }
  }

  /** Loads the general solver, which most analyses never need. */
  withSat<T>(work: (sat: SatContext) => T): Promise<T> {
    const seconds = Math.max(0, this.deadline - performance.now()) / 1000;
    return withSat(seconds, work, { onProgress: () => this.report() });
  }

  private report(): void {
    this.tick(() => ({ activity: this.activity }));
  }
}

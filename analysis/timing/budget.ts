import { type ProgressOptions, progressTicker } from '../../netlist/progress.js';
import { OutOfTime, type SatContext, checkTimeout, withSat } from '../sat/solver.js';

/** The time that an analysis has left, and what to say of it meanwhile. */
export class Budget {
  activity = 'Searching for the true path';
  private deadline: number;
  private readonly tick: ReturnType<typeof progressTicker>;

  constructor(seconds: number, options: ProgressOptions) {
    checkTimeout(seconds);
    this.deadline = performance.now() + seconds * 1000;
    this.tick = progressTicker(options);
  }

  /** Throws OutOfTime past the deadline, and reports progress when that is due. */
  readonly checkTime = (): void => {
    if (this.isSpent) throw new OutOfTime();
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

  get isSpent(): boolean {
    return performance.now() >= this.deadline;
  }

  /** Gives `work` only a share of the time that is left. */
  async withShare<T>(share: number, work: () => Promise<T>): Promise<T> {
    const { deadline } = this;
    const now = performance.now();
    this.deadline = Math.min(deadline, now + share * (deadline - now));
    try {
      return await work();
    } finally {
      this.deadline = deadline;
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

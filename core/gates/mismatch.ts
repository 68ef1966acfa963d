/** The first output in which a unit's gates left the behavioural model. Values are written as in a vector file. */
export interface Difference {
  /** From the core's first, which is 0: the row of the run's vector file. */
  readonly cycle: number;
  readonly signal: string;
  readonly expected: string;
  readonly actual: string;
}

/** Stops a run in which the gates and the behavioural model disagree. */
export class GateMismatch extends Error implements Difference {
  override readonly name: string = 'GateMismatch';
  readonly cycle: number;
  readonly signal: string;
  readonly expected: string;
  readonly actual: string;

  constructor(
    readonly design: string,
    { cycle, signal, expected, actual }: Difference,
    /** Replays the last cycles, and gives a value change dump of every named signal, piece by piece. */
    readonly writeVcd: (write: (text: string) => void) => void,
  ) {
    super(`mismatch in cycle ${cycle}: ${signal} is ${actual} in the gates of ${design}, and should be ${expected}`);
    this.cycle = cycle;
    this.signal = signal;
    this.expected = expected;
    this.actual = actual;
  }
}

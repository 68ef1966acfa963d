export const EXIT = { done: 0, failed: 1, badInput: 2, undecided: 3, internalError: 70, interrupted: 130 } as const;

/** What a command has to say, in both forms. */
export interface Outcome {
  readonly json: object;
  readonly text: string;
  readonly status?: number;
  /** The text goes to standard error, since standard output is a program's. */
  readonly isAside?: boolean;
}

export function warn(message: string): void {
  process.stderr.write(`warning: ${message}\n`);
}

export function note(message: string): void {
  process.stderr.write(`note: ${message}\n`);
}

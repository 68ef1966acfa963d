export const EXIT = { done: 0, failed: 1, badInput: 2, undecided: 3, internalError: 70 } as const;

/** What a command has to say, in both forms. */
export interface Outcome {
  readonly json: object;
  readonly text: string;
  readonly status?: number;
}

export function warn(message: string): void {
  process.stderr.write(`warning: ${message}\n`);
}

export function note(message: string): void {
  process.stderr.write(`note: ${message}\n`);
}

/** Shows what is going on, on a terminal only, for as long as `work` takes. */
export async function withProgress<T>(activity: string, work: () => T | Promise<T>): Promise<T> {
  if (!process.stderr.isTTY) return work();
  process.stderr.write(`${activity}...`);
  try {
    return await work();
  } finally {
    process.stderr.write('\r\x1b[K');
  }
}

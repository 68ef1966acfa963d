import type { Argv } from 'yargs';
import type { Outcome } from './outcome.js';

/** `run` imports what it needs when it is called, so that `--help` starts quickly. */
export interface Command<Arguments> {
  readonly usage: string;
  readonly summary: string;
  readonly examples: readonly (readonly [command: string, meaning: string])[];
  options(yargs: Argv): Argv<Arguments>;
  run(args: Arguments): Promise<Outcome>;
}

export function defineCommand<Arguments>(command: Command<Arguments>): Command<Arguments> {
  return command;
}

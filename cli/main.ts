#!/usr/bin/env node
import { runCli } from './cli.js';
import { EXIT } from './outcome.js';

// A reader such as `head` may close the pipe early.
process.stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
  if (code === 'EPIPE') return;
  process.stderr.write(`error: cannot write to standard output: ${message}\n`);
  process.exit(EXIT.badInput);
});
process.stderr.on('error', () => undefined);
// Not awaited, since this is bundled as a script.
void runCli(process.argv.slice(2)).then((status) => (process.exitCode = status));

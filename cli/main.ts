#!/usr/bin/env node
import { runCli } from './cli.js';

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});
// Not awaited, since this is bundled as a script.
void runCli(process.argv.slice(2)).then((status) => (process.exitCode = status));

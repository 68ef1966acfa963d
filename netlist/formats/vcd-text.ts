import { statSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { InputError } from '../errors.js';
import { streamText, withFile } from '../files.js';

/** A dump's text in pieces, with a turn for the rest of the program after each. It may be of any length. */
export async function* textPieces(file: string): AsyncGenerator<string> {
  if (!withFile(file, 'read', () => statSync(file)).isFile())
    throw new InputError('it is a folder, a pipe or a device, not a file', { file });
  for (const piece of streamText(file, Infinity)) {
    yield piece;
    await setImmediate();
  }
}

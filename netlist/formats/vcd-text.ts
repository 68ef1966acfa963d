import { createReadStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from '../errors.js';
import { SYSTEM_CAUSES, encodingOf } from '../files.js';

async function unpackedBytes(file: string): Promise<AsyncIterable<Uint8Array>> {
  if (!(await stat(file)).isFile()) throw new InputError('it is a folder, a pipe or a device, not a file', { file });
  const handle = await open(file);
  const { buffer } = await handle.read(new Uint8Array(2), 0, 2, 0).finally(() => handle.close());
  const bytes = createReadStream(file);
  // A failure reaches the reader of the last stream, so the callback has nothing to do.
  return buffer[0] === 0x1f && buffer[1] === 0x8b ? pipeline(bytes, createGunzip(), () => {}) : bytes;
}

/** A dump's text in pieces, unpacked and decoded, so that it may be of any length. */
export async function* textPieces(file: string): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  try {
    for await (const bytes of await unpackedBytes(file)) {
      decoder ??= new TextDecoder(encodingOf(bytes));
      yield decoder.decode(bytes, { stream: true });
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    if (code.startsWith('Z_')) throw new InputError('its gzip data is damaged or cut short', { file });
    throw new InputError(`cannot read it: ${SYSTEM_CAUSES[code] ?? message}`, { file });
  }
}

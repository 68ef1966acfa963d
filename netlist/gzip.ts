import { createRequire } from 'node:module';
import { InputError } from './errors.js';

/** Gzip makes a byte at most about a thousand, so this bounds what is unpacked at once. */
const PACKED_AT_ONCE = 1 << 15;

export function isGzip(start: Uint8Array): boolean {
  return start[0] === 0x1f && start[1] === 0x8b;
}

/** Unpacks one stream of gzip, a chunk at a time. */
export class Unpacker {
  // Loaded here, since most runs read nothing that is packed.
  private readonly stream = new (createRequire(import.meta.url)('minizlib') as typeof import('minizlib')).Gunzip({});
  private readonly unpacked: Buffer[] = [];
  private isDamaged = false;

  constructor(private readonly file: string) {
    this.stream.on('data', (bytes) => this.unpacked.push(bytes));
    this.stream.on('error', () => (this.isDamaged = true));
  }

  *unpack(packed: Buffer): Generator<Buffer> {
    for (let at = 0; at < packed.length; at += PACKED_AT_ONCE) {
      this.stream.write(packed.subarray(at, at + PACKED_AT_ONCE));
      yield* this.take();
    }
  }

  finish(): Buffer[] {
    this.stream.end();
    this.stream.close();
    return this.take();
  }

  private take(): Buffer[] {
    if (this.isDamaged) throw new InputError('its gzip data is damaged or cut short', { file: this.file });
    return this.unpacked.splice(0);
  }
}

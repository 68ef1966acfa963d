import { type Cipher, createCipheriv, createHash } from 'node:crypto';

/** An endless stream of bytes that depends only on the seed. */
export class RandomBytes {
  private readonly cipher: Cipher;

  constructor(seed: number) {
    this.cipher = createCipheriv('aes-256-ctr', createHash('sha256').update(String(seed)).digest(), new Uint8Array(16));
  }

  fill(bytes: Uint8Array): Uint8Array {
    bytes.set(this.cipher.update(bytes.fill(0)));
    return bytes;
  }
}

/** Hands out the addresses of a memory that is made afterwards. */
export class Layout {
  bytes = 0;

  reserve(bytes: number, alignment = 16): number {
    const address = Math.ceil(this.bytes / alignment) * alignment;
    this.bytes = address + bytes;
    return address;
  }
}

import { NO_TARGET } from './target-buffer.js';

/** Return addresses. A call to a full stack overwrites the oldest. */
export class ReturnStack {
  private readonly addresses: Int32Array;
  private top = 0;
  private depth = 0;

  constructor(private readonly entries: number) {
    this.addresses = new Int32Array(entries);
  }

  push(address: number): void {
    if (this.entries === 0) return;
    this.top = this.top + 1 === this.entries ? 0 : this.top + 1;
    this.addresses[this.top] = address;
    if (this.depth < this.entries) this.depth++;
  }

  pop(): number {
    if (this.depth === 0) return NO_TARGET;
    const address = this.addresses[this.top];
    this.top = (this.top === 0 ? this.entries : this.top) - 1;
    this.depth--;
    return address;
  }

  copyFrom(other: ReturnStack): void {
    this.addresses.set(other.addresses);
    this.top = other.top;
    this.depth = other.depth;
  }
}

import { CHECKPOINT, LIMIT, REGISTERS, STATE_BYTES } from './layout.js';
import type { GuestMemory } from './memory.js';

/** A copy of the registers, and a log of what stores have overwritten since. */
export class Checkpoint {
  isOpen = false;
  pc = 0;
  retired = 0;

  private readonly words: Int32Array;
  private readonly view: DataView;
  /** For each store: its address, and the two words that were there. */
  private log = new Int32Array(3 * 64);
  private logged = 0;

  constructor(private readonly memory: GuestMemory) {
    const { buffer } = memory.wasm;
    this.words = new Int32Array(buffer, REGISTERS.base, (CHECKPOINT.base + STATE_BYTES - REGISTERS.base) / 4);
    this.view = new DataView(buffer, 0, LIMIT + 8);
  }

  take(pc: number, retired: number): void {
    this.words.copyWithin((CHECKPOINT.base - REGISTERS.base) / 4, 0, STATE_BYTES / 4);
    this.pc = pc;
    this.retired = retired;
    this.logged = 0;
    this.isOpen = true;
  }

  /** Before a store of up to eight bytes, which may yet fault. */
  keep(address: number): void {
    if (address < 0 || address >= LIMIT) return;
    if (this.logged === this.log.length) {
      const larger = new Int32Array(2 * this.logged);
      larger.set(this.log);
      this.log = larger;
    }
    this.log[this.logged++] = address;
    this.log[this.logged++] = this.view.getInt32(address, true);
    this.log[this.logged++] = this.view.getInt32(address + 4, true);
  }

  restore(): void {
    if (!this.isOpen) throw new Error('there is no checkpoint to roll back to');
    const { log, view } = this;
    for (let at = this.logged - 3; at >= 0; at -= 3) {
      const address = log[at];
      // A store that faulted must not make the host commit its page.
      if (view.getInt32(address, true) === log[at + 1] && view.getInt32(address + 4, true) === log[at + 2]) continue;
      view.setInt32(address, log[at + 1], true);
      view.setInt32(address + 4, log[at + 2], true);
      this.memory.noteWrite(address, 8);
    }
    this.words.copyWithin(0, (CHECKPOINT.base - REGISTERS.base) / 4);
    this.isOpen = false;
  }
}

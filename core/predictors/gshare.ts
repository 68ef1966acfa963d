import type { DirectionPredictor } from './predictor.js';

const WEAKLY_TAKEN = 2;
const STRONGLY_TAKEN = 3;

/** Two-bit counters, indexed by the branch's address with the global history XORed into its upper bits. */
export class Gshare implements DirectionPredictor {
  declare private readonly counters: Uint8Array;
  declare private readonly indexBits: number;
  declare private readonly historyMask: number;
  declare private readonly historyShift: number;

  constructor(entries: number, historyBits: number) {
    this.counters = new Uint8Array(entries).fill(WEAKLY_TAKEN);
    this.indexBits = 31 - Math.clz32(entries);
    this.historyMask = (1 << historyBits) - 1;
    this.historyShift = Math.max(0, this.indexBits - historyBits);
  }

  predict(pc: number, history: number): number {
    let index = pc >> 1;
    // A history that is longer than the index is folded onto it.
    for (let rest = (history & this.historyMask) << this.historyShift; rest !== 0; rest >>= this.indexBits)
      index ^= rest;
    index &= this.counters.length - 1;
    return (index << 1) | (this.counters[index] >> 1);
  }

  update(_pc: number, _history: number, note: number, isTaken: boolean): void {
    const index = note >> 1;
    const count = this.counters[index];
    this.counters[index] = isTaken ? Math.min(count + 1, STRONGLY_TAKEN) : Math.max(count - 1, 0);
  }
}

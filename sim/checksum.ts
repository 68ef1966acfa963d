import { cachedPer } from '../netlist/collections.js';
import type { Levels } from '../netlist/logic.js';
import { portBitNames } from '../netlist/names.js';
import type { Netlist } from '../netlist/netlist.js';
import { STRIDE, hashText, mix } from './hashing.js';

export const outputKeys = cachedPer((netlist: Netlist) =>
  Int32Array.from(portBitNames(netlist.outputs), (name) => hashText(name, 0)),
);

/**
 * A digest of every output in every cycle. Each bit's 32 cycles form a word of low bits and a word of high bits
 * (set for x and z), mixed with the bit's name and the word's position, and the results are added. So the words
 * may be taken in any order, which suits a bit-sliced or threaded engine.
 */
export class Checksum {
  cycles = 0;
  private readonly keys: Int32Array;
  private readonly low: Int32Array;
  private readonly high: Int32Array;
  private sums: readonly [number, number] = [0, 0];

  constructor(netlist: Netlist) {
    this.keys = outputKeys(netlist);
    this.low = new Int32Array(this.keys.length);
    this.high = new Int32Array(this.keys.length);
  }

  add(outputs: Levels): void {
    const { low, high } = this;
    const lane = this.cycles++ & 31;
    for (let bit = 0; bit < outputs.length; bit++) {
      const level = outputs[bit];
      low[bit] |= (level & 1) << lane;
      if (level > 1) high[bit] |= 1 << lane;
    }
    if (lane < 31) return;
    this.sums = this.withOpenWords();
    this.low.fill(0);
    this.high.fill(0);
  }

  /** Takes in whole words that were added up elsewhere. No word may be open. */
  addSums([first, second]: readonly [number, number], cycles: number): void {
    this.sums = [(this.sums[0] + first) | 0, (this.sums[1] + second) | 0];
    this.cycles += cycles;
  }

  toString(): string {
    const sums = this.cycles % 32 === 0 ? this.sums : this.withOpenWords();
    return sums.map((sum) => (mix(sum + this.cycles) >>> 0).toString(16).padStart(8, '0')).join('');
  }

  private withOpenWords(): [number, number] {
    const position = Math.imul(Math.floor((this.cycles - 1) / 32), STRIDE);
    let [first, second] = this.sums;
    for (let bit = 0; bit < this.keys.length; bit++) {
      const mixed = mix(this.low[bit] ^ (this.keys[bit] + position));
      first = (first + mixed) | 0;
      second = (second + mix(mixed ^ this.high[bit])) | 0;
    }
    return [first, second];
  }
}

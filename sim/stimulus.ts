import type { Levels } from '../netlist/logic.js';
import { portBitNames } from '../netlist/names.js';
import type { Netlist } from '../netlist/netlist.js';
import { STRIDE, hashText, mix } from './hashing.js';

/** Two words for each input bit, from its name and the seed. */
export interface StimulusKeys {
  readonly offsets: Int32Array;
  readonly masks: Int32Array;
}

export function stimulusKeys(netlist: Netlist, seed: number): StimulusKeys {
  const names = portBitNames(netlist.inputs);
  return {
    offsets: Int32Array.from(names, (name) => hashText(name, seed)),
    masks: Int32Array.from(names, (name) => hashText(name, ~seed)),
  };
}

/**
 * Random levels for every input bit in any cycle; the row is reused. A bit's 32 cycles depend only on the seed,
 * its name and which 32 they are, so any engine can make any part, and port order does not matter.
 */
export function randomRows(netlist: Netlist, seed: number): (cycle: number) => Levels {
  const { offsets, masks } = stimulusKeys(netlist, seed);
  const words = new Int32Array(masks.length);
  const row = new Uint8Array(masks.length);
  let made = -1;
  return (cycle) => {
    if (made !== Math.floor(cycle / 32)) {
      const position = Math.imul((made = Math.floor(cycle / 32)), STRIDE);
      for (let bit = 0; bit < row.length; bit++) words[bit] = mix(mix(offsets[bit] + position) ^ masks[bit]);
    }
    const lane = cycle & 31;
    for (let bit = 0; bit < row.length; bit++) row[bit] = (words[bit] >> lane) & 1;
    return row;
  };
}

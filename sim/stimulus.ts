import type { Levels } from '../netlist/logic.js';
import { portBitNames } from '../netlist/names.js';
import type { Netlist } from '../netlist/netlist.js';
import { STRIDE, hashText, mix } from './hashing.js';

/**
 * Random levels for every input bit, a row a cycle; the row is reused. A bit's 32 cycles depend only on the seed,
 * its name and which 32 they are, so any engine can make any part, and port order does not matter.
 */
export function* randomRows(netlist: Netlist, cycles: number, seed: number): Generator<Levels> {
  const names = portBitNames(netlist.inputs);
  const offsets = Int32Array.from(names, (name) => hashText(name, seed));
  const masks = Int32Array.from(names, (name) => hashText(name, ~seed));
  const words = new Int32Array(names.length);
  const row = new Uint8Array(names.length);
  for (let cycle = 0; cycle < cycles; cycle++) {
    const lane = cycle % 32;
    for (let bit = 0; bit < row.length; bit++) {
      if (lane === 0) words[bit] = mix(mix(offsets[bit] + Math.imul(cycle / 32, STRIDE)) ^ masks[bit]);
      row[bit] = (words[bit] >> lane) & 1;
    }
    yield row;
  }
}

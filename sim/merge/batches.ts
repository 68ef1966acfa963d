import type { Levels } from '../../netlist/logic.js';
import type { WaveMerger } from './merger.js';

/** How many events a batch should have: enough to outweigh each net's overhead, and few enough to stay in cache. */
const WANTED_EVENTS = { least: 1 << 18, perNet: 24 };

/**
 * Runs `total` rows through the merger, asking for each once and in order. It stops early, and gives false, at a cycle
 * that has more events than the merger can hold.
 */
export function mergeInBatches(
  merger: WaveMerger,
  total: number,
  rowOf: (cycle: number) => Levels,
  sample: (outputs: Levels) => void,
): boolean {
  const { inputRows, outputRows } = merger;
  const { inputs, outputs, nets, mostCycles } = merger.layout;
  const wanted = WANTED_EVENTS.least + WANTED_EVENTS.perNet * nets;
  for (let [done, waiting, size] = [0, 0, 1]; done < total;) {
    const [cycles, before] = [Math.min(size, total - done), merger.transitions];
    for (; waiting < cycles; waiting++) inputRows.set(rowOf(done + waiting), inputs * waiting);
    if (!merger.run(cycles)) {
      if (cycles === 1) return false;
      size = cycles >> 1;
      continue;
    }
    for (let cycle = 0; cycle < cycles; cycle++) sample(outputRows.subarray(outputs * cycle, outputs * (cycle + 1)));
    inputRows.copyWithin(0, inputs * cycles, inputs * waiting);
    done += cycles;
    waiting -= cycles;
    size = Math.min(mostCycles, 4 * cycles, Math.ceil((cycles * wanted) / (merger.transitions - before)));
  }
  return true;
}

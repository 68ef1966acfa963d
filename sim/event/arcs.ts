import { type CellType, forcingPins } from '../../netlist/cells.js';
import { cachedPer } from '../../netlist/collections.js';
import { typeOf } from '../../netlist/netlist.js';
import type { ExplicitNetlist } from '../../netlist/passes/explicit.js';
import { isWide } from './truth-tables.js';

/** With no delay, a flip-flop waits until its instant has died down, so that a buffered clock is no race. */
export function stampsOf(ticks: number, { role }: CellType): number {
  return ticks === 0 && role === 'flipFlop' ? 1 : 2 * ticks;
}

const activePins = cachedPer((type: CellType) => [type.control as number, ...forcingPins(type)]);

export interface ArcStamps {
  /** Each pin's fall, then its rise. */
  readonly stamps: Float64Array;
  /** See `KernelShape`. */
  readonly hasCellArcs: boolean;
}

export function arcStamps({ netlist, rise, fall, cases }: ExplicitNetlist): ArcStamps {
  const stamps = new Float64Array(2 * rise.length);
  let hasCellArcs = cases.size === 0;
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const type = typeOf(netlist, cell);
    const [first, end] = [netlist.pinStart[cell], netlist.pinStart[cell + 1]];
    for (let edge = 0; edge < 2; edge++) {
      const arcs = edge === 0 ? fall : rise;
      const active = type.role === 'flipFlop' ? activePins(type) : undefined;
      // A data pin has no arc of its own, so it must never be the quickest.
      const slowest = active?.reduce((most, pin) => Math.max(most, arcs[first + pin]), 0) ?? 0;
      for (let pin = first; pin < end; pin++) {
        const stamp = stampsOf(active && !active.includes(pin - first) ? slowest : arcs[pin], type);
        stamps[2 * pin + edge] = stamp;
        if (stamp !== stamps[2 * first + edge] || stamp >= 2 ** 32) hasCellArcs &&= isWide(type);
      }
    }
  }
  return { stamps, hasCellArcs };
}

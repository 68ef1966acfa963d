import { holdsState } from '../cells.js';
import { blockOf } from '../names.js';
import { type Netlist, typeOf } from '../netlist.js';

export interface Census {
  readonly cells: number;
  /** Flip-flops, latches and SRAM cells. */
  readonly storageBits: number;
  /** Cells in each outermost block. */
  readonly blocks: readonly { readonly name: string; readonly cells: number }[];
}

export function census(netlist: Netlist): Census {
  const byBlock = new Map<string, number>();
  let storageBits = 0;
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const block = blockOf(netlist, cell);
    byBlock.set(block, (byBlock.get(block) ?? 0) + 1);
    if (holdsState(typeOf(netlist, cell))) storageBits++;
  }
  return { cells: netlist.cellCount, storageBits, blocks: [...byBlock].map(([name, cells]) => ({ name, cells })) };
}

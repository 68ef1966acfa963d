import { holdsState } from '../../netlist/cells.js';
import { X } from '../../netlist/logic.js';
import { type Netlist, typeOf } from '../../netlist/netlist.js';
import { withClocking } from '../../netlist/passes/clocks.js';

export function hasUnknownStart(netlist: Netlist): boolean {
  return netlist.cellInit.some((level, cell) => level === X && holdsState(typeOf(netlist, cell)));
}

/**
 * Makes a netlist that has been through other tools comparable with its source. Inputs that the other design knows
 * as clocks or reset become those, and storage that has lost its initial value starts at 0.
 */
export function alignedWith(netlist: Netlist, other: Netlist): Netlist {
  const clocked = withClocking(netlist, other.clocks, other.reset?.name);
  if (!hasUnknownStart(clocked)) return clocked;
  return {
    ...clocked,
    cellInit: clocked.cellInit.map((level, cell) =>
      level === X ? Number(typeOf(clocked, cell).storesInverse ?? false) : level,
    ),
  };
}

import { holdsState } from '../../netlist/cells.js';
import { supplyLevel } from '../../netlist/formats/verilog-reader/supplies.js';
import { X } from '../../netlist/logic.js';
import { type Netlist, type Port, netsOfPorts, typeOf } from '../../netlist/netlist.js';
import { withClocking } from '../../netlist/passes/clocks.js';

export function hasUnknownStart(netlist: Netlist): boolean {
  return netlist.cellInit.some((level, cell) => level === X && holdsState(typeOf(netlist, cell)));
}

/** Verilog allows no output to have an input's name, so export adds `_out`. This does so where the other design has it. */
function withExportedOutputs(netlist: Netlist, other: Netlist): Netlist {
  const namesOf = (ports: Netlist['inputs']): Set<string> => new Set(ports.map(({ name }) => name));
  const [inputs, ours, theirs] = [netlist.inputs, netlist.outputs, other.outputs].map(namesOf);
  const isRenamed = (name: string): boolean =>
    inputs.has(name) && !theirs.has(name) && theirs.has(`${name}_out`) && !ours.has(`${name}_out`);
  if (![...ours].some(isRenamed)) return netlist;
  return {
    ...netlist,
    outputs: netlist.outputs.map((port) => (isRenamed(port.name) ? { ...port, name: `${port.name}_out` } : port)),
  };
}

/** Layout adds supply ports, which no logic reads. */
function withoutOwnSupplies(netlist: Netlist, other: Netlist): Netlist {
  const isRead = (net: number): boolean => netlist.pinNet.includes(net) || netsOfPorts(netlist.outputs).includes(net);
  const isOwnSupply = ({ name, nets }: Port): boolean =>
    supplyLevel(name) !== undefined && !other.inputs.some((port) => port.name === name) && !nets.some(isRead);
  const inputs = netlist.inputs.filter((port) => !isOwnSupply(port));
  return inputs.length === netlist.inputs.length ? netlist : { ...netlist, inputs };
}

/**
 * Makes a netlist that has been through other tools comparable with its source. Inputs that the other design knows
 * as clocks or reset become those, and storage that has lost its initial value starts at 0.
 */
export function alignedWith(netlist: Netlist, other: Netlist): Netlist {
  const clocked = withClocking(
    withExportedOutputs(withoutOwnSupplies(netlist, other), other),
    other.clocks,
    other.reset?.name,
  );
  if (!hasUnknownStart(clocked)) return clocked;
  return {
    ...clocked,
    cellInit: clocked.cellInit.map((level, cell) =>
      level === X ? Number(typeOf(clocked, cell).storesInverse ?? false) : level,
    ),
  };
}

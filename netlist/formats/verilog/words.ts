import { FLIP_FLOP, holdsState } from '../../cells.js';
import { range } from '../../collections.js';
import { CONSTANT_NETS, type Netlist, type Operation, inputsOf, typeOf } from '../../netlist.js';
import type { ExplicitNetlist } from '../../passes/explicit.js';

/** One thing that behavioural Verilog computes or stores. */
export interface Word {
  readonly nets: readonly number[];
  /** The nets that it is the source of. An operator's result may also pass on constants and its operands' bits. */
  readonly ownNets: readonly number[];
  readonly operands: readonly (readonly number[])[];
  /** An operator; else a single cell, or a register of flip-flops whose operands are its data and its clock. */
  readonly operation?: Operation;
  readonly cells: readonly number[];
}

export function isStorage(netlist: Netlist, { operation, cells }: Word): boolean {
  return !operation && holdsState(typeOf(netlist, cells[0]));
}

/** Named buses that are all flip-flops on one clock. */
function registersOf(netlist: Netlist): Word[] {
  const flipFlops = new Map<number, number>();
  netlist.cellOutput.forEach((net, cell) => typeOf(netlist, cell) === FLIP_FLOP && flipFlops.set(net, cell));
  return netlist.signals.flatMap(({ nets }) => {
    if (!nets.every((net) => flipFlops.has(net)) || new Set(nets).size < nets.length) return [];
    const cells = nets.map((net) => flipFlops.get(net) as number);
    const [data, clocks] = [0, 1].map((pin) => cells.map((cell) => inputsOf(netlist, cell)[pin]));
    if (clocks.some((clock) => clock !== clocks[0])) return [];
    for (const net of nets) flipFlops.delete(net);
    return [{ nets, ownNets: nets, operands: [data, [clocks[0]]], cells }];
  });
}

/** Gathers cells back into the operators and registers that they came from, in the order that they were built. */
export function wordsOf(original: Netlist, { netlist, originalCell }: ExplicitNetlist): Word[] {
  const explicitCell = new Int32Array(original.cellCount);
  originalCell.forEach((cell, index) => cell >= 0 && (explicitCell[cell] = index));
  const operators = original.operations.map((operation): Word => {
    const cells = Array.from(explicitCell.subarray(operation.firstCell, operation.endCell));
    const made = new Set(cells.map((cell) => netlist.cellOutput[cell]));
    const ownNets = operation.result.filter((net) => net >= CONSTANT_NETS && made.has(net));
    return { nets: operation.result, ownNets, operands: operation.operands, operation, cells };
  });
  const grouped = [...operators, ...registersOf(netlist)];
  const covered = new Set(grouped.flatMap(({ cells }) => cells));
  const single = range(netlist.cellCount)
    .filter((cell) => !covered.has(cell))
    .map((cell): Word => {
      const nets = [netlist.cellOutput[cell]];
      return { nets, ownNets: nets, operands: Array.from(inputsOf(netlist, cell), (net) => [net]), cells: [cell] };
    });
  return [...grouped, ...single].sort((a, b) => a.cells[0] - b.cells[0]);
}

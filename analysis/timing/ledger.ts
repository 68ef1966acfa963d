import { TICKS_PER_PS } from '../../netlist/delays.js';
import { formatLocation } from '../../netlist/errors.js';
import { blockOf, cellName, netName, pinName } from '../../netlist/names.js';
import { NONE, type Netlist, connectivityOf, firstDrivers, locationOf, typeOf } from '../../netlist/netlist.js';
import { type Endpoint, NEVER, type PathStep, SOURCE, type TimingGraph } from './graph.js';

/** One line of a path report. The delays add up to the last row's time. */
export interface PathRow {
  /** A net, or `net/PIN` for an input of the cell that drives that net. For a library part, `instance/PIN`. */
  readonly pin: string;
  /** The kind of cell or the library part that the delay is in; or `start`, `input`, `wire` or `end`. */
  readonly cell: string;
  readonly edge: 'rise' | 'fall';
  readonly delay: number;
  readonly time: number;
  /** The outermost block that the delay belongs to. A wire belongs to its driver. */
  readonly block: string;
  /** File and line, for a netlist that was read. */
  readonly source?: string;
}

export const inUnits = (ticks: number): number => (ticks === NEVER ? 0 : ticks / TICKS_PER_PS);

/** The cell that an edge's wire belongs to, or -1. */
export function cellOfWire({ cell, edges }: TimingGraph, node: number, edge: number): number {
  return cell[edges.items[edge]] === NONE ? cell[node] : cell[edges.items[edge]];
}

/** The cell that an edge's arc belongs to, or -1. */
export function cellOfArc({ cell, edges }: TimingGraph, node: number, edge: number): number {
  return cell[node] === NONE ? cell[edges.items[edge]] : cell[node];
}

export const blockName = (netlist: Netlist, cell: number): string =>
  cell === NONE ? netlist.name : blockOf(netlist, cell);

/** What a row calls a cell's output and the cell, and whether that output is hidden inside a library part. */
function labelsOf(netlist: Netlist, cell: number): { pin: string; kind: string; isInternal: boolean } {
  const net = netlist.cellOutput[cell];
  const instance = netlist.instances[netlist.cellInstance[cell]];
  if (!instance) return { pin: netName(netlist, net), kind: typeOf(netlist, cell).name, isInternal: false };
  const { name, outputs, internals = [] } = instance.part;
  const output = [...outputs, ...internals].find(({ pin }) => instance.nets.get(pin) === net);
  return {
    pin: output ? `${cellName(netlist, cell)}/${output.pin}` : netName(netlist, net),
    kind: name,
    isInternal: output !== undefined && internals.includes(output),
  };
}

function startName(netlist: Netlist, net: number): string {
  const driver = firstDrivers(netlist)[net];
  return driver === NONE ? netName(netlist, net) : labelsOf(netlist, driver).pin;
}

export function ledger(graph: TimingGraph, steps: readonly PathStep[], endpoint: Endpoint): PathRow[] {
  const { netlist } = graph;
  const rows: PathRow[] = [];
  let ticks = 0;
  const addRow = (pin: string, cell: string, value: number, delay: number, block: string, source?: string): void => {
    ticks += delay;
    rows.push({
      pin,
      cell,
      edge: value ? 'rise' : 'fall',
      delay: inUnits(delay),
      time: inUnits(ticks),
      block,
      ...(source && { source }),
    });
  };

  let arc = 0;
  steps.forEach(({ node, value, edge }, index) => {
    if (edge === NONE) {
      const block = blockName(netlist, steps.length > 1 ? cellOfWire(graph, steps[1].node, steps[1].edge) : NONE);
      return addRow(startName(netlist, graph.net[node]), 'start', value, 0, block);
    }
    const wireBlock = blockName(netlist, cellOfWire(graph, node, edge));
    const arcBlock = blockName(netlist, cellOfArc(graph, node, edge));
    const [pin, wire, cell] = [graph.edgePin[edge], graph.edgeWire[2 * edge + value], graph.cell[node]];
    if (wire > 0) {
      const toNet = node === endpoint.node && cell === NONE ? endpoint.name : undefined;
      const reached =
        pin === NONE
          ? (toNet ?? netName(netlist, graph.net[node]))
          : pinName(netlist, connectivityOf(netlist).pinCell[pin], pin);
      addRow(reached, 'wire', steps[index - 1].value, wire, wireBlock);
    }
    if (cell === NONE && pin === NONE && graph.net[node] !== NONE)
      return addRow(netName(netlist, graph.net[node]), 'input', value, graph.edgeDelay[2 * edge + value], arcBlock);
    arc += graph.edgeDelay[2 * edge + value] - wire;
    // The nodes inside one cell share a row, and a shared net's own node is only wire.
    const isInside = graph.cell[steps[index + 1]?.node] === cell && graph.net[node] === NONE;
    const isJunction =
      pin === NONE && graph.cell[steps[index - 1].node] !== cell && graph.kind[steps[index - 1].node] !== SOURCE;
    if (cell === NONE || isInside || isJunction) return;
    const labels = labelsOf(netlist, cell);
    if (labels.isInternal && graph.cell[steps[index + 1]?.node] > NONE) return;
    const location = locationOf(netlist, cell);
    addRow(labels.pin, labels.kind, value, arc, arcBlock, location && formatLocation(location));
    arc = 0;
  });
  const last = rows[rows.length - 1];
  if (last.pin !== endpoint.name) addRow(endpoint.name, 'end', steps[steps.length - 1].value, 0, last.block);
  return rows;
}

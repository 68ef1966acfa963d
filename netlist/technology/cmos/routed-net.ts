import { getOrCreate, rowOf } from '../../collections.js';
import { type Netlist, connectivityOf } from '../../netlist.js';
import type { CellModel } from './cell-model.js';
import type { Process } from './process.js';
import { type WirePoint, type WireTree, route } from './wire-tree.js';

/** In lambda. Repeaters stand, and SPICE's wires have their nodes, at the ends of such pieces. */
const LONGEST_PIECE = 500;
/** Pieces grow on a wire so long that there would be more. */
const MOST_PIECES = 200;

/** A net's wire, with the node of each of its drivers and sinks. */
export interface RoutedNet {
  readonly tree: WireTree;
  readonly drivers: Int32Array;
  readonly driverNodes: readonly number[];
  /** Pins. */
  readonly sinks: Int32Array;
  readonly sinkNodes: readonly number[];
}

/** A shared net is rooted at its first sink, and any other at its driver. Ports and clocks are ideal, and have no wire. */
export function routeNet(netlist: Netlist, { geometry }: Process, net: number): RoutedNet {
  const { cellX, cellY } = netlist;
  const { micronsPerLambda, columnScale, rowScale } = geometry;
  const connectivity = connectivityOf(netlist);
  const { pinCell } = connectivity;
  const [drivers, sinks] = [rowOf(connectivity.drivers, net), rowOf(connectivity.sinks, net)];
  const root = drivers.length > 1 && sinks.length > 0 ? pinCell[sinks[0]] : drivers[0];

  const points: WirePoint[] = [{ x: 0, y: 0 }];
  const indexAt = new Map<string, number>();
  let reach = 0;
  const pointOf = (cell: number): number => {
    if (drivers.length === 0 || (cellX[cell] === cellX[root] && cellY[cell] === cellY[root])) return 0;
    const x = (cellX[cell] - cellX[root]) * columnScale * micronsPerLambda;
    const y = (cellY[cell] - cellY[root]) * rowScale * micronsPerLambda;
    reach = Math.max(reach, Math.abs(x) + Math.abs(y));
    return getOrCreate(indexAt, `${cellX[cell]},${cellY[cell]}`, () => points.push({ x, y }) - 1);
  };
  const [driverPoints, sinkPoints] = [Array.from(drivers, pointOf), Array.from(sinks, (pin) => pointOf(pinCell[pin]))];
  const tree = route(points, Math.max(LONGEST_PIECE * micronsPerLambda, reach / MOST_PIECES));
  const nodeOf = (point: number): number => tree.nodes[point];
  return { tree, drivers, driverNodes: driverPoints.map(nodeOf), sinks, sinkNodes: sinkPoints.map(nodeOf) };
}

/** The load on each node of the wire. That of a lone driver is left out, since its own delay counts it. */
export function loadsOn(netlist: Netlist, models: readonly CellModel[], net: RoutedNet): number[] {
  const { pinCell } = connectivityOf(netlist);
  const loads = net.tree.parents.map(() => 0);
  net.sinks.forEach((pin, index) => {
    loads[net.sinkNodes[index]] += models[pinCell[pin]].pinLoads[pin - netlist.pinStart[pinCell[pin]]];
  });
  if (net.drivers.length > 1)
    net.drivers.forEach((cell, index) => (loads[net.driverNodes[index]] += models[cell].outputLoad));
  return loads;
}

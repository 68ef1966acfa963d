import { groupBy } from '../../netlist/collections.js';
import { TICKS_PER_PS } from '../../netlist/delays.js';
import { NONE } from '../../netlist/netlist.js';
import { type Endpoint, NEVER, type TimingGraph } from './graph.js';
import { type PathRow, blockName, cellOfArc, cellOfWire, inUnits } from './ledger.js';
import { type Arrivals, coneOf, latestOfEither } from './static.js';

export interface BlockDelay {
  readonly name: string;
  /** On the reported path. */
  readonly delay: number;
  /** The block's own longest path, whether or not it meets its neighbours'. */
  readonly worstCase: number;
}

/** The longest structural path inside each named block, among the paths from the launched sources to the endpoints. */
function worstCases(graph: TimingGraph, arrivals: Arrivals, endpoints: readonly Endpoint[], names: string[]): number[] {
  const { netlist, edgeDelay, edgeWire } = graph;
  const { start, items } = graph.edges;
  const cone = coneOf(
    graph,
    endpoints.map(({ node }) => node),
  );
  const indices = new Map(names.map((name, index) => [name, index]));
  // At one more than a cell's number, so that having no cell has a block too.
  const blockOfCell = new Int32Array(netlist.cellCount + 1).map(
    (_, at) => indices.get(blockName(netlist, at - 1)) ?? NONE,
  );
  const firstNodes = new Int32Array(names.length).fill(graph.size);
  const lastNodes = new Int32Array(names.length);
  const extend = (cell: number, node: number): void => {
    const block = blockOfCell[cell + 1];
    if (block === NONE) return;
    firstNodes[block] = Math.min(firstNodes[block], node);
    lastNodes[block] = node;
  };
  for (let node = 0; node < graph.size; node++) {
    for (let edge = start[node]; cone[node] && edge < start[node + 1]; edge++) {
      extend(cellOfWire(graph, node, edge), node);
      extend(cellOfArc(graph, node, edge), node);
    }
  }
  // Time spent in one block so far. A path that leaves it and comes back adds to its total.
  const times = new Float64Array(graph.size);
  return names.map((_, block) => {
    let worst = 0;
    for (let node = firstNodes[block]; node <= lastNodes[block]; node++) {
      for (let edge = start[node]; cone[node] && edge < start[node + 1]; edge++) {
        if (latestOfEither(arrivals, items[edge]) === NEVER) continue;
        const wire = Math.max(edgeWire[2 * edge], edgeWire[2 * edge + 1]);
        let time = times[items[edge]];
        if (blockOfCell[cellOfWire(graph, node, edge) + 1] === block) time += wire;
        if (blockOfCell[cellOfArc(graph, node, edge) + 1] === block)
          time += Math.max(edgeDelay[2 * edge], edgeDelay[2 * edge + 1]) - wire;
        if (time > times[node]) times[node] = time;
      }
      worst = Math.max(worst, times[node]);
    }
    times.fill(0, firstNodes[block], lastNodes[block] + 1);
    return worst;
  });
}

/** Subtotals for the blocks on a path, in the order that it first meets them. */
export function blockDelays(
  graph: TimingGraph,
  arrivals: Arrivals,
  endpoints: readonly Endpoint[],
  path: readonly PathRow[],
): BlockDelay[] {
  const blocks = groupBy(path, ({ block }) => block);
  const worst = worstCases(graph, arrivals, endpoints, [...blocks.keys()]);
  return [...blocks].map(([name, rows], index) => ({
    name,
    delay: inUnits(rows.reduce((ticks, { delay }) => ticks + Math.round(delay * TICKS_PER_PS), 0)),
    worstCase: inUnits(worst[index]),
  }));
}

import { getOrCreate } from '../../netlist/collections.js';
import { levelsToValue } from '../../netlist/logic.js';
import { netName, primaryNames, signalPath } from '../../netlist/names.js';
import { type Settling, settle } from './floating.js';
import { type Launch, type TimingGraph, isClockLevel } from './graph.js';
import { type GraphLogic, allowanceTest } from './logic.js';
import { nodesBelow } from './static.js';

/** In nodes evaluated. */
const TIDYING_EFFORT = 3e6;

/** Clears the bits of a witness that it does not need, in ever smaller groups, so that a reader sees what matters. */
export function tidyWitness(
  graph: TimingGraph,
  logic: GraphLogic,
  launch: Launch,
  found: Settling,
  end: number,
): Settling {
  const nodes = nodesBelow(graph, [end], graph.sources);
  const isAllowed = allowanceTest(graph, logic);
  let best = found;
  const groups = [
    graph.sources
      .filter((source) => found.values[source] && !graph.held.has(graph.net[source]))
      .sort((a, b) => graph.net[a] - graph.net[b]),
  ];
  for (let effort = 0; groups.length > 0 && effort < TIDYING_EFFORT; effort += nodes.length) {
    const group = groups.shift() as number[];
    const values = best.values.slice();
    for (const source of group) values[source] = 0;
    const trial = settle(graph, nodes, launch, (source) => values[source]);
    // The value matters as well as the time, since a setup time depends on it.
    const isSame = trial.times[end] === best.times[end] && trial.values[end] === best.values[end];
    if (isSame && isAllowed(values)) best = trial;
    else if (group.length > 1) groups.push(group.slice(0, group.length >> 1), group.slice(group.length >> 1));
  }
  return best;
}

/** The value of every input and stored bit, by signal, inputs first. */
export function witnessValues(graph: TimingGraph, { values }: Settling): Record<string, number | string> {
  const { netlist } = graph;
  const primary = primaryNames(netlist);
  const levels = new Map(netlist.inputs.map(({ name, width }) => [name, new Uint8Array(width)]));
  for (const source of graph.sources.toSorted((a, b) => graph.net[a] - graph.net[b])) {
    if (isClockLevel(graph, source)) continue;
    const net = graph.net[source];
    const signal = netlist.signals[primary.signal[net]];
    const name = signal ? signalPath(netlist, signal) : netName(netlist, net);
    getOrCreate(levels, name, () => new Uint8Array(signal?.nets.length ?? 1))[signal ? primary.bit[net] : 0] =
      values[source];
  }
  return Object.fromEntries([...levels].map(([name, bits]) => [name, levelsToValue(bits)]));
}

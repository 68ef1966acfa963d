import { NONE } from '../../netlist/netlist.js';
import { type Launch, NEVER, type PathStep, SOURCE, type TimingGraph, XOR, inputValueFor } from './graph.js';

/** Arrival times by structure alone, at `2 * node + value`. False paths count. */
export interface Arrivals {
  readonly latest: Float64Array;
  /** No vector settles the node to this value any sooner. */
  readonly earliest: Float64Array;
}

/** Calls `visit` with each edge and input value that can lead a node to `value`. */
export function forEachCause(
  graph: TimingGraph,
  node: number,
  value: number,
  visit: (edge: number, input: number) => void,
): void {
  const { start, items } = graph.edges;
  for (let edge = start[node]; edge < start[node + 1]; edge++) {
    if (graph.kind[node] === XOR) visit(edge, 2 * items[edge]);
    visit(edge, 2 * items[edge] + (graph.kind[node] === XOR ? 1 : inputValueFor(graph, node, edge, value)));
  }
}

export function staticArrivals(graph: TimingGraph, launch: Launch): Arrivals {
  const latest = new Float64Array(2 * graph.size).fill(NEVER);
  const earliest = new Float64Array(2 * graph.size).fill(NEVER);
  let slot = 0;
  const visit = (edge: number, input: number): void => {
    const delay = graph.edgeDelay[2 * edge + (slot & 1)];
    latest[slot] = Math.max(latest[slot], latest[input] + delay);
    earliest[slot] = Math.min(earliest[slot], earliest[input] + delay);
  };
  for (; slot < latest.length; slot++) {
    const node = slot >> 1;
    if (graph.kind[node] === SOURCE) latest[slot] = earliest[slot] = launch(node);
    else if (graph.edges.start[node] < graph.edges.start[node + 1]) {
      earliest[slot] = Infinity;
      forEachCause(graph, node, slot & 1, visit);
    }
  }
  return { latest, earliest };
}

export function latestOfEither({ latest }: Arrivals, node: number): number {
  return Math.max(latest[2 * node], latest[2 * node + 1]);
}

/** The structurally longest path that ends at a node, from its start. */
export function longestPathTo(graph: TimingGraph, { latest }: Arrivals, end: number): PathStep[] {
  const steps: PathStep[] = [];
  for (let slot = latest[2 * end + 1] >= latest[2 * end] ? 2 * end + 1 : 2 * end; slot !== NONE;) {
    const [node, value, time] = [slot >> 1, slot & 1, latest[slot]];
    let cause = NONE;
    slot = NONE;
    forEachCause(graph, node, value, (edge, input) => {
      if (cause === NONE && latest[input] + graph.edgeDelay[2 * edge + value] === time) [cause, slot] = [edge, input];
    });
    steps.push({ node, value, edge: cause });
  }
  return steps.reverse();
}

/** Marks the nodes that some of `ends` depend on. */
export function coneOf(graph: TimingGraph, ends: readonly number[]): Uint8Array {
  const { start, items } = graph.edges;
  const inside = new Uint8Array(graph.size);
  for (const node of ends) inside[node] = 1;
  for (let node = graph.size - 1; node >= 0; node--) {
    if (inside[node]) for (let edge = start[node]; edge < start[node + 1]; edge++) inside[items[edge]] = 1;
  }
  return inside;
}

/** The nodes that `ends` depend on and those in `also`, in an order fit for evaluation. */
export function nodesBelow(graph: TimingGraph, ends: readonly number[], also: readonly number[]): Int32Array {
  const inside = coneOf(graph, [...ends, ...also]);
  return new Int32Array(graph.size).map((_, node) => node).filter((node) => inside[node]);
}

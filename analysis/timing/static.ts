import { NONE } from '../../netlist/netlist.js';
import { type Launch, NEVER, type PathStep, SOURCE, type TimingGraph, XOR, inputValueFor } from './graph.js';

/** Arrival times by structure alone, at `2 * node + value`. False paths count. */
export interface Arrivals {
  readonly latest: Float64Array;
  /** No path, or part of one, is further from 0 than this, even if some delays are negative. */
  readonly span: number;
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
  const { kind, inverts, edgeInverts, edgeDelay } = graph;
  const { start, items } = graph.edges;
  const latest = new Float64Array(2 * graph.size).fill(NEVER);
  const spans = new Float64Array(graph.size);
  let span = 0;
  for (let node = 0; node < graph.size; node++) {
    if (kind[node] === SOURCE) latest[2 * node] = latest[2 * node + 1] = launch(node);
    for (let edge = start[node]; edge < start[node + 1]; edge++) {
      const input = 2 * items[edge];
      for (let value = 0; value < 2; value++) {
        const delay = edgeDelay[2 * edge + value];
        const arrival =
          kind[node] === XOR
            ? Math.max(latest[input], latest[input + 1])
            : latest[input + (value ^ inverts[node] ^ edgeInverts[edge])];
        latest[2 * node + value] = Math.max(latest[2 * node + value], arrival + delay);
        spans[node] = Math.max(spans[node], spans[items[edge]] + Math.abs(delay));
      }
    }
    span = Math.max(span, spans[node]);
  }
  return { latest, span };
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
  const nodes = new Int32Array(graph.size);
  let count = 0;
  for (let node = 0; node < graph.size; node++) if (inside[node]) nodes[count++] = node;
  return nodes.subarray(0, count);
}

import { NONE } from '../../netlist/netlist.js';
import { type Launch, NEVER, type PathStep, SOURCE, type TimingGraph, XOR } from './graph.js';

/** What one vector does to a circuit whose nets all start unknown. */
export interface Settling {
  readonly values: Uint8Array;
  readonly times: Float64Array;
  /** The edge whose arrival settled each node, or -1. */
  readonly causes: Int32Array;
}

/** Floating mode: a node settles when the inputs that have arrived first determine it. Only `nodes` are worked out. */
export function settle(
  graph: TimingGraph,
  nodes: Int32Array,
  launch: Launch,
  valueOf: (source: number) => number,
  into: Settling = {
    values: new Uint8Array(graph.size),
    times: new Float64Array(graph.size),
    causes: new Int32Array(graph.size),
  },
): Settling {
  const { kind, inverts, edgeInverts, edgeDelay } = graph;
  const { start, items } = graph.edges;
  const { values, times, causes } = into;
  for (let index = 0; index < nodes.length; index++) {
    const node = nodes[index];
    if (kind[node] === SOURCE) {
      values[node] = valueOf(node);
      times[node] = launch(node);
      causes[node] = NONE;
      continue;
    }
    let ones = 0;
    for (let edge = start[node]; edge < start[node + 1]; edge++) ones += values[items[edge]] ^ edgeInverts[edge];
    const isControlled = kind[node] !== XOR && ones < start[node + 1] - start[node];
    const value = (kind[node] === XOR ? ones & 1 : Number(!isControlled)) ^ inverts[node];

    let time = NEVER;
    let cause = NONE;
    for (let edge = start[node]; edge < start[node + 1]; edge++) {
      if (isControlled && values[items[edge]] !== edgeInverts[edge]) continue;
      const arrival = times[items[edge]] + edgeDelay[2 * edge + value];
      if (cause !== NONE && (isControlled ? arrival >= time : arrival <= time)) continue;
      time = arrival;
      cause = edge;
    }
    values[node] = value;
    times[node] = time;
    causes[node] = cause;
  }
  return into;
}

/** The path along which a node came to settle, from its start. */
export function settlingPathTo(graph: TimingGraph, { values, causes }: Settling, end: number): PathStep[] {
  const steps = [{ node: end, value: values[end], edge: causes[end] }];
  for (let edge = causes[end]; edge !== NONE; edge = steps[steps.length - 1].edge) {
    const node = graph.edges.items[edge];
    steps.push({ node, value: values[node], edge: causes[node] });
  }
  return steps.reverse();
}

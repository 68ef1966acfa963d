import { NEVER, type PathStep, type TimingGraph } from './graph.js';
import type { GroupView } from './group-delay.js';
import { type PathRow, ledger } from './ledger.js';
import { forEachCause } from './static.js';

/** For each slot, `2 * node + value`: the longest time from there to an endpoint, and the next step on that way. */
function waysOnward(graph: TimingGraph, ends: readonly number[]): { time: Float64Array; next: Map<number, PathStep> } {
  const time = new Float64Array(2 * graph.size).fill(NEVER);
  const next = new Map<number, PathStep>();
  for (const node of ends) time.fill(0, 2 * node, 2 * node + 2);
  for (let slot = time.length - 1; slot >= 0; slot--) {
    if (time[slot] === NEVER) continue;
    const [node, value] = [slot >> 1, slot & 1];
    forEachCause(graph, node, value, (edge, input) => {
      const through = time[slot] + graph.edgeDelay[2 * edge + value];
      if (through <= time[input]) return;
      time[input] = through;
      next.set(input, { node, value, edge });
    });
  }
  return { time, next };
}

function stepsUpTo({ graph, arrivals: { latest } }: GroupView, last: number): PathStep[] {
  const steps: PathStep[] = [];
  for (let slot = last; slot >= 0;) {
    const step = { node: slot >> 1, value: slot & 1, edge: -1 };
    const time = latest[slot];
    slot = -1;
    forEachCause(graph, step.node, step.value, (edge, input) => {
      if (slot < 0 && latest[input] + graph.edgeDelay[2 * edge + step.value] === time)
        [step.edge, slot] = [edge, input];
    });
    steps.push(step);
  }
  return steps.reverse();
}

/** For each set of nets, the group's longest path through any of them, if it has one. False paths count. */
export function longestPathsThrough(view: GroupView, sets: readonly (readonly number[])[]): (PathRow[] | undefined)[] {
  const { graph, arrivals, endpoints } = view;
  const onward = waysOnward(
    graph,
    endpoints.map(({ node }) => node),
  );
  const lengthAt = (slot: number): number => arrivals.latest[slot] + onward.time[slot];
  return sets.map((nets) => {
    const nodes = nets.map((net) => graph.net.lastIndexOf(net));
    const slots = nodes.flatMap((node) => [2 * node, 2 * node + 1]).filter((slot) => lengthAt(slot) > NEVER);
    if (slots.length === 0) return undefined;
    const steps = stepsUpTo(
      view,
      slots.reduce((best, slot) => (lengthAt(slot) > lengthAt(best) ? slot : best)),
    );
    let last = steps[steps.length - 1];
    for (let step; (step = onward.next.get(2 * last.node + last.value)); last = step) steps.push(step);
    return ledger(graph, steps, endpoints.find(({ node }) => node === last.node) ?? endpoints[0]);
  });
}

import { FALSE, type Literal } from '../../netlist/aig.js';
import { ONE } from '../../netlist/logic.js';
import { NONE } from '../../netlist/netlist.js';
import { type CycleModel, type StateBit, liveNodes } from './cycle-model.js';
import { AND, Graph, SOURCE } from './graph.js';

/**
 * A model for as long as some bits of state keep their present values, without the logic that those values settle or
 * mask. Its state is the bits that are `busy`, in order, and then an alarm that sticks once any other bit has changed.
 */
export function withIdleState(model: CycleModel, values: Uint8Array, busy: readonly number[]): CycleModel {
  const { size, kind, left, right } = model.graph;
  const graph = new Graph();
  const copies = new Int32Array(size);
  const copyOf = (literal: Literal): Literal => copies[literal >> 1] ^ (literal & 1);
  const sourceFor = (literal: Literal): Literal => (copies[literal >> 1] = graph.source());
  const inputs = { low: model.inputs.low.map(sourceFor), high: model.inputs.high?.map(sourceFor) };
  model.state.forEach(({ current }, index) => (copies[current >> 1] = values[index]));
  for (const index of busy) sourceFor(model.state[index].current);

  const isLive = liveNodes(model);
  for (let node = 1; node < size; node++) {
    if (!isLive[node] || kind[node] === SOURCE) continue;
    const [a, b] = [copyOf(left[node]), copyOf(right[node])];
    copies[node] = kind[node] === AND ? graph.and(a, b) : graph.xor(a, b);
  }

  const all = model.state.map((bit): StateBit => ({ ...bit, current: copyOf(bit.current), next: copyOf(bit.next) }));
  const alarm = graph.source();
  const changes = all.reduce((any, { current, next }) => (current >> 1 ? any : graph.or(any, next ^ current)), FALSE);
  return {
    graph,
    inputs,
    outputs: { low: model.outputs.low.map(copyOf), high: model.outputs.high?.map(copyOf) },
    state: [
      ...busy.map((index) => all[index]),
      { net: NONE, level: ONE, current: alarm, next: graph.or(alarm, changes) },
    ],
  };
}

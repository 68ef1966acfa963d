import { BUFFER, INVERTER, gateType } from '../../netlist/cells.js';
import { noDelays } from '../../netlist/delays.js';
import { NetlistDraft } from '../../netlist/draft.js';
import { EventEngine } from '../../sim/event-engine.js';
import { type Launch, NEVER, SOURCE, type TimingGraph, XOR } from './graph.js';
import type { Settling } from './floating.js';
import { coneOf } from './static.js';

/**
 * Runs a witness in the event engine, from all-x, and returns when `end` leaves x. The view becomes instant gates
 * with a buffer on each input, whose delay is the arc for the value that its gate ends on. Only values are taken
 * from `settling`, never times, and the engine must arrive at the same ones.
 */
export function replayWitness(graph: TimingGraph, launch: Launch, { values }: Settling, end: number): number {
  const { start, items } = graph.edges;
  const cone = coneOf(graph, [end]);
  const draft = new NetlistDraft(graph.netlist.name);
  const netOf = new Int32Array(graph.size);
  const pinDelays: number[] = [];
  // No event can precede its cause, so a node behind a negative delay runs this much late.
  const lag = new Float64Array(graph.size);
  for (let node = 0; node < graph.size; node++) {
    if (!cone[node]) continue;
    const inputs: number[] = [];
    const laggedDelay = (edge: number): number => graph.edgeDelay[2 * edge + values[node]] - lag[items[edge]];
    for (let edge = start[node]; edge < start[node + 1]; edge++) lag[node] = Math.max(lag[node], -laggedDelay(edge));
    for (let edge = start[node]; edge < start[node + 1]; edge++) {
      inputs.push(draft.addNet());
      draft.addCell(graph.edgeInverts[edge] ? INVERTER : BUFFER, [netOf[items[edge]]], inputs[inputs.length - 1]);
      pinDelays.push(laggedDelay(edge) + lag[node]);
    }
    const isConstant = graph.kind[node] !== SOURCE && inputs.length === 0;
    netOf[node] = isConstant ? graph.inverts[node] ^ 1 : draft.addNet();
    if (inputs.length === 0) continue;
    const families = graph.kind[node] === XOR ? (['xor', 'xnor'] as const) : (['and', 'nand'] as const);
    draft.addCell(gateType(families[graph.inverts[node]], inputs.length), inputs, netOf[node]);
    inputs.forEach(() => pinDelays.push(0));
  }
  const netlist = draft.finish();
  const arcs = Float64Array.from(pinDelays);
  const engine = new EventEngine(netlist, { ...noDelays(netlist), rise: arcs, fall: arcs });

  const apply = (launchTime: number): void => {
    for (const source of graph.sources)
      if (cone[source] && launch(source) === launchTime) engine.drive(netOf[source], values[source]);
    engine.settle();
  };
  apply(NEVER);
  engine.restartClock();
  let settledAt = NEVER;
  engine.observe({ watched: [netOf[end]], changed: () => (settledAt = engine.now) });
  apply(0);
  if (netOf.some((net, node) => cone[node] && engine.levels[net] !== values[node])) {
    throw new Error('the event engine and the timing view disagree on the values of a witness');
  }
  return settledAt - lag[end];
}

import { TICKS_PER_PS } from '../../netlist/delays.js';
import { InputError } from '../../netlist/errors.js';
import { ONE } from '../../netlist/logic.js';
import { NONE, typeOf } from '../../netlist/netlist.js';
import { layoutOf } from '../../netlist/technology/cmos/layout.js';
import type { Process } from '../../netlist/technology/cmos/process.js';
import { type Settling, settle, settlingPathTo } from '../timing/floating.js';
import { type Endpoint, type Launch, NEVER, type PathStep, type TimingGraph } from '../timing/graph.js';
import { pathDeck } from './path-deck.js';

export interface WitnessedEndpoint {
  readonly graph: TimingGraph;
  readonly launch: Launch;
  readonly witness: Settling;
  readonly endpoint: Endpoint;
}

/** The pin by which a step enters its cell. Storage is entered by the pin whose arc launches it. */
function pinOf({ netlist, edgePin, cell, edges, sources }: TimingGraph, { node, edge }: PathStep): number {
  if (edgePin[edge] !== NONE || cell[node] === NONE || !sources.includes(edges.items[edge])) return edgePin[edge];
  const { isCut, control = 0 } = typeOf(netlist, cell[node]);
  return netlist.pinStart[cell[node]] + (isCut ? control : 0);
}

/** The deck of the path along which a witness settles an endpoint. */
export function criticalPathDeck(found: WitnessedEndpoint, title: string, process: Process, card?: string): string {
  const { graph, launch, witness, endpoint } = found;
  const { netlist } = graph;
  if (witness.times[endpoint.node] === NEVER) throw new InputError('there is no path for SPICE: no endpoint changes');
  const everyNode = new Int32Array(graph.size).map((_, node) => node);
  const settling = settle(graph, everyNode, launch, (source) => witness.values[source]);
  const levels = new Uint8Array(netlist.netCount);
  graph.net.forEach((net, node) => net !== NONE && (levels[net] = settling.values[node]));
  for (const [net, level] of [...graph.held, [ONE, ONE]]) levels[net] = level;

  const [start, ...steps] = settlingPathTo(graph, settling, endpoint.node);
  const entered = steps.map((step) => ({ ...step, pin: pinOf(graph, step) })).filter(({ pin }) => pin !== NONE);
  const endPin =
    entered.length > 0 && graph.cell[entered[entered.length - 1].node] === NONE ? (entered.pop()?.pin as number) : NONE;
  const pins = entered.map(({ pin }) => pin);
  const net = pins.length > 0 ? netlist.pinNet[pins[0]] : graph.net[start.node];
  // The deck starts as an input changes, so it leaves out any input delay.
  const inCircuit = steps.filter(({ node, edge }) => graph.cell[node] !== NONE || graph.edgePin[edge] !== NONE);
  const delay = inCircuit.reduce((sum, { edge, value }) => sum + graph.edgeDelay[2 * edge + value], 0) / TICKS_PER_PS;
  return pathDeck(layoutOf(netlist, process), { title, net, level: start.value, pins, endPin, levels, delay }, card);
}

import { MAIN_CLOCK } from '../../netlist/clocking.js';
import { rowOf } from '../../netlist/collections.js';
import { type Clock, type Netlist, connectivityOf, typeOf } from '../../netlist/netlist.js';

const hasMainWaveform = ({ rise, fall }: Clock): boolean => rise === MAIN_CLOCK.rise && fall === MAIN_CLOCK.fall;

/** The clocks that a netlist keeps apart but that the cycle would move together; empty if there is only one. */
export function separateClocks({ clocks }: Netlist): string[] {
  const names = clocks.filter(hasMainWaveform).map(({ name }) => name);
  return names.length > 1 ? names : [];
}

/** A different rising edge for each name, as fractions of the cycle. */
export function staggeredEdges(names: readonly string[]): Record<string, number> {
  const sorted = [...new Set(names)].sort();
  return Object.fromEntries(sorted.map((name, index) => [name, (index + 1) / (2 * sorted.length + 2)]));
}

export function withEdges(netlist: Netlist, edges: Readonly<Record<string, number>>): Netlist {
  const moved = (clock: Clock): Clock =>
    Object.hasOwn(edges, clock.name)
      ? { ...clock, rise: edges[clock.name], fall: edges[clock.name] + MAIN_CLOCK.fall }
      : clock;
  return { ...netlist, clocks: netlist.clocks.map(moved) };
}

/** The outputs that a flip-flop's clock reaches through gates alone. Sampled once a cycle, they see only its low half. */
export function outputsCarryingClock(netlist: Netlist): string[] {
  const { sinks, pinCell } = connectivityOf(netlist);
  const reached = new Set(netlist.clocks.filter(hasMainWaveform).map(({ net }) => net));
  for (const net of reached) {
    for (const pin of rowOf(sinks, net))
      if (typeOf(netlist, pinCell[pin]).role === 'gate') reached.add(netlist.cellOutput[pinCell[pin]]);
  }
  return netlist.outputs.filter(({ nets }) => nets.some((net) => reached.has(net))).map(({ name }) => name);
}

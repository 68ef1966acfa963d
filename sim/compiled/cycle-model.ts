import { FALSE, type Literal } from '../../netlist/aig.js';
import { cachedPer } from '../../netlist/collections.js';
import { ONE, X, ZERO } from '../../netlist/logic.js';
import { type Netlist, netsOfPorts, settablePorts } from '../../netlist/netlist.js';
import { type Graph, SOURCE } from './graph.js';
import { Rails, type Signal } from './rails.js';

/** The bits of some nets' levels. The high bits are set for x and z, and are left out where those cannot occur. */
export interface Planes {
  readonly low: readonly Literal[];
  readonly high?: readonly Literal[];
}

/** Says whether a net is at a level, just after the clock edge that opens a cycle. */
export interface StateBit {
  readonly net: number;
  readonly level: number;
  readonly current: Literal;
  readonly next: Literal;
}

/** What the event engine does in one cycle with no delays, as a function of the inputs and the state. */
export interface CycleModel {
  readonly graph: Graph;
  /** The bits of the settable ports. */
  readonly inputs: Planes;
  readonly outputs: Planes;
  readonly state: readonly StateBit[];
}

/** A 1 for each node that an output or a next state depends on. */
export const liveNodes = cachedPer(({ graph, outputs, state }: CycleModel): Uint8Array => {
  const { kind, left, right } = graph;
  const isLive = new Uint8Array(graph.size);
  for (const root of [...outputs.low, ...(outputs.high ?? []), ...state.map(({ next }) => next)]) isLive[root >> 1] = 1;
  for (let node = graph.size - 1; node > 0; node--)
    if (isLive[node] && kind[node] !== SOURCE) isLive[left[node] >> 1] = isLive[right[node] >> 1] = 1;
  return isLive;
});

export const logicOf = (model: CycleModel): number => liveNodes(model).reduce((sum, isLive) => sum + isLive, 0);

/** The level of a net just after a clock edge. */
export type LevelOf = (net: number) => number;

export function stateFromLevels({ state }: CycleModel, levelOf: LevelOf): Uint8Array {
  return Uint8Array.from(state, ({ net, level }) => Number(levelOf(net) === level));
}

/** Gives x for a net that is no part of the state. */
export function levelsFromState({ state }: CycleModel, values: Uint8Array): LevelOf {
  const levels = new Map<number, number>();
  // A net that cannot be unknown has one bit, and any other has a second that follows it.
  state.forEach(({ net, level }, index) => {
    if (!levels.has(net)) levels.set(net, values[index]);
    else if (levels.get(net) === level && !values[index]) levels.set(net, X);
  });
  return (net) => levels.get(net) ?? X;
}

/** Where a model must allow for x and z. Outputs always may have them. */
export type Unknowns = 'none' | 'state' | 'state and inputs';

/** Thrown while lowering a netlist whose cycle cannot be given exactly. */
export class NotCompilable extends Error {}

/** The sources of a model, and its assembly. */
export class ModelDraft {
  readonly rails = new Rails();
  /** By net. */
  readonly inputs = new Map<number, Signal>();
  private readonly inputBits: Planes;
  private readonly stored = new Map<number, Signal>();

  constructor(
    private readonly netlist: Netlist,
    private readonly unknowns: Unknowns,
  ) {
    const { rails } = this;
    const nets = netsOfPorts(settablePorts(netlist));
    const low = nets.map(() => rails.graph.source());
    const high = unknowns === 'state and inputs' ? nets.map(() => rails.graph.source()) : undefined;
    nets.forEach((net, bit) => this.inputs.set(net, high ? rails.fromBits(low[bit], high[bit]) : low[bit]));
    this.inputBits = { low, high };
  }

  floating(): Signal {
    return this.rails.from(FALSE, FALSE, FALSE ^ 1);
  }

  /** Makes the net part of the state. */
  startOf(net: number): Signal {
    const { rails, stored } = this;
    if (!stored.has(net)) {
      const one = rails.graph.source();
      const isKnown = this.unknowns === 'none' || (this.unknowns === 'state' && this.inputs.has(net));
      stored.set(net, isKnown ? one : rails.from(one, rails.graph.source()));
    }
    return stored.get(net) as Signal;
  }

  finish(sampled: (net: number) => Signal, nextOf: (net: number) => Signal): CycleModel {
    const { rails } = this;
    const bits = netsOfPorts(this.netlist.outputs).map((net) => rails.bitsOf(sampled(net)));
    const state: StateBit[] = [];
    // The map grows while it is walked, as next states bring in more state.
    for (const [net, current] of this.stored) {
      const next = nextOf(net);
      if (next < 0 && current >= 0) throw new NotCompilable('storage may take an unknown value');
      state.push({ net, level: ONE, current: rails.one(current), next: rails.one(next) });
      if (current < 0) state.push({ net, level: ZERO, current: rails.zero(current), next: rails.zero(next) });
    }
    const high = bits.some((bit) => bit.high !== FALSE) ? bits.map((bit) => bit.high) : undefined;
    return { graph: rails.graph, inputs: this.inputBits, outputs: { low: bits.map((bit) => bit.low), high }, state };
  }
}

import type { RiseAndFall } from '../../netlist/delays.js';
import { NONE } from '../../netlist/netlist.js';
import { IntList, enlarged } from '../../netlist/typed-arrays.js';
import type { TimingGraph } from './graph.js';

/** By the value that an edge's node settles to. */
export type Arcs = readonly [fall: number, rise: number];
export const NO_ARCS: Arcs = [0, 0];

export class Edge {
  constructor(
    readonly from: number,
    readonly inverts = false,
    readonly arcs = NO_ARCS,
    readonly wire: number | RiseAndFall = 0,
    readonly pin = NONE,
  ) {}

  /** The same delays and pin, from another node or with another sense. */
  reading(from: number, inverts: boolean): Edge {
    return new Edge(from, inverts, this.arcs, this.wire, this.pin);
  }
}

type Columns = Omit<TimingGraph, 'netlist' | 'sources' | 'endpoints' | 'leastMargin' | 'held'>;

/** The nodes and edges of a timing graph as it is built. */
export class NodeList {
  private readonly kind = new IntList();
  private readonly inverts = new IntList();
  private readonly cell = new IntList();
  private readonly net = new IntList();
  private readonly edgeStart = new IntList();
  private readonly edgeFrom = new IntList();
  private readonly edgeInverts = new IntList();
  private readonly edgePin = new IntList();
  private edgeDelay: Float64Array;
  private edgeWire: Float64Array;

  constructor(likelyEdges: number) {
    this.edgeStart.push(0);
    this.edgeDelay = new Float64Array(2 * likelyEdges);
    this.edgeWire = new Float64Array(2 * likelyEdges);
  }

  add(kind: number, inverts: boolean, inputs: readonly Edge[], cell: number, net: number): number {
    const room = 2 * (this.edgeFrom.length + inputs.length);
    if (room > this.edgeDelay.length) {
      this.edgeDelay = enlarged(this.edgeDelay, 2 * room);
      this.edgeWire = enlarged(this.edgeWire, 2 * room);
    }
    const { edgeDelay, edgeWire } = this;
    for (let index = 0; index < inputs.length; index++) {
      const { from, inverts: edgeInverts, arcs, wire, pin } = inputs[index];
      const at = 2 * this.edgeFrom.push(from);
      this.edgeInverts.push(edgeInverts ? 1 : 0);
      this.edgePin.push(pin);
      edgeDelay[at] = arcs[0] + (edgeWire[at] = typeof wire === 'number' ? wire : wire.fall);
      edgeDelay[at + 1] = arcs[1] + (edgeWire[at + 1] = typeof wire === 'number' ? wire : wire.rise);
    }
    this.edgeStart.push(this.edgeFrom.length);
    this.inverts.push(inverts ? 1 : 0);
    this.cell.push(cell);
    this.net.push(net);
    return this.kind.push(kind);
  }

  finish(): Columns {
    return {
      size: this.kind.length,
      kind: new Uint8Array(this.kind.view()),
      inverts: new Uint8Array(this.inverts.view()),
      cell: this.cell.view(),
      net: this.net.view(),
      edges: { start: this.edgeStart.view(), items: this.edgeFrom.view() },
      edgeInverts: new Uint8Array(this.edgeInverts.view()),
      edgePin: this.edgePin.view(),
      edgeDelay: this.edgeDelay.subarray(0, 2 * this.edgeFrom.length),
      edgeWire: this.edgeWire.subarray(0, 2 * this.edgeFrom.length),
    };
  }
}

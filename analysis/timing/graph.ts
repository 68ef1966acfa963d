import type { Rows } from '../../netlist/collections.js';
import type { Netlist } from '../../netlist/netlist.js';
import type { Margin } from './constraints.js';

/** An input, or a stored bit: any value, known from the start. */
export const SOURCE = 0;
/** 1 when all edges carry 1. With inversions on its edges and output, it stands for OR, NAND, NOR and NOT too. */
export const AND = 1;
export const XOR = 2;

/** Node 0 is the constant 0 and node 1 the constant 1. */
export const CONSTANT_NODES = 2;
export const NEVER = -Infinity;

export interface Endpoint {
  readonly name: string;
  readonly node: number;
  /** The output's net, or the output of the storage cell whose pin this is. Path groups name endpoints by it. */
  readonly owner: number;
  /** Its setup time or output delay, in ticks. */
  readonly margin: Margin;
  /** A node that settles after `node` by the margin less the graph's `leastMargin`. */
  readonly nodeWithMargin: number;
}

/**
 * The timing view: a circuit without loops or clocks, in nodes simple enough that an output is known exactly when
 * the inputs known so far determine it. Nodes come after all that they read.
 */
export interface TimingGraph {
  readonly netlist: Netlist;
  readonly size: number;
  readonly kind: Uint8Array;
  readonly inverts: Uint8Array;
  /** Row n holds the nodes that n reads. An edge is a position in `items`. */
  readonly edges: Rows;
  readonly edgeInverts: Uint8Array;
  /** In ticks, wire included, at `2 * edge + value`, where value is the one that the edge's own node settles to. */
  readonly edgeDelay: Float64Array;
  /** The part of `edgeDelay` that is wire. */
  readonly edgeWire: Float64Array;
  /** The netlist's pin, or -1 for an edge inside a cell. */
  readonly edgePin: Int32Array;
  /** The cell that a node belongs to, or -1. */
  readonly cell: Int32Array;
  /** The net that it stands for; for a source, the input or the storage output. -1 inside a cell. */
  readonly net: Int32Array;
  readonly sources: readonly number[];
  readonly endpoints: readonly Endpoint[];
  /** 0, or the most negative setup time. Margins are measured from it, so that none is negative. */
  readonly leastMargin: number;
  /** The value of each source that is held constant, by net. Nothing reads such a source. */
  readonly held: ReadonlyMap<number, number>;
}

/** When each source takes its value: 0, or NEVER for one that settled long ago. An input delay is an edge after it. */
export type Launch = (source: number) => number;

/** A source that stands for a clock's level at some gates. It is no start point, and no part of a witness. */
export function isClockLevel(graph: TimingGraph, source: number): boolean {
  return graph.net[source] < 0;
}

/** The value that an edge's source must have for an AND node to be on its way to `value`. */
export function inputValueFor(graph: TimingGraph, node: number, edge: number, value: number): number {
  return value ^ graph.inverts[node] ^ graph.edgeInverts[edge];
}

/** Whether one input alone can give an AND node this value, so that the earliest such input decides. */
export function isControlled(graph: TimingGraph, node: number, value: number): boolean {
  return graph.kind[node] === AND && value === graph.inverts[node];
}

/** One step of a path: a node, the value that it settles to, and the edge that brought it (-1 at the start). */
export interface PathStep {
  readonly node: number;
  readonly value: number;
  readonly edge: number;
}

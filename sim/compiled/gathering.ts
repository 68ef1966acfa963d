import { NONE } from '../../netlist/netlist.js';
import { type Groups, LANES, type Tuple } from './groups.js';

/** Bits that come from one word by the same move: shift, keep `mask`, and multiply by `copies`. */
export interface Piece {
  /** One of the nodes that it brings. */
  readonly node: number;
  /** Towards the higher lanes. */
  readonly shift: number;
  mask: number;
  /** A bit for each copy, the first in lane 0. No two copies meet, so the product has no carries. */
  readonly copies: number;
}

/** How to bring a tuple's nodes into its lanes. Constants are left out. */
export function piecesOf(tuple: Tuple, { groupOf, laneOf }: Groups): Piece[] {
  const pieces: Piece[] = [];
  let taken = 0;
  for (let lane = 0; lane < LANES; lane++) {
    const node = tuple[lane] >> 1;
    if (node <= 0 || (taken >> lane) & 1) continue;
    let copies = 1;
    for (let later = lane + 1; later < LANES; later++) if (tuple[later] >> 1 === node) copies |= 1 << (later - lane);
    taken |= copies << lane;
    const shift = lane - laneOf[node];
    let piece = groupOf[node] === NONE ? -1 : pieces.length - 1;
    for (; piece >= 0; piece--) {
      const other = pieces[piece];
      if (groupOf[other.node] === groupOf[node] && other.shift === shift && other.copies === copies) break;
    }
    if (piece < 0) pieces.push({ node, shift, mask: 1 << lane, copies });
    else pieces[piece].mask |= 1 << lane;
  }
  return pieces;
}

/** The lanes that are in use, as a mask. */
export function lanesOf(tuple: Tuple): number {
  let mask = 0;
  for (let lane = 0; lane < LANES; lane++) if (tuple[lane] !== NONE) mask |= 1 << lane;
  return mask;
}

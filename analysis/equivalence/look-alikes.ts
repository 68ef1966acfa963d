import type { Literal } from '../../netlist/aig.js';
import { mix } from '../../sim/hashing.js';

/** Classes of nodes that every pattern so far has shown equal, or opposite. The lowest node leads each. */
export class LookAlikes {
  private readonly leader: Int32Array;
  /** Each node's value in the first pattern, as 0 or -1. */
  private phase?: Int8Array;
  private readonly followers: Int32Array;
  private followerCount: number;
  /** The followers that have just left their classes, each with a hash of its old leader and its values. */
  private readonly leavers: Int32Array;

  constructor(nodes: number) {
    this.leader = new Int32Array(nodes);
    this.followers = new Int32Array(nodes - 1);
    this.followerCount = nodes - 1;
    for (let node = 1; node < nodes; node++) this.followers[node - 1] = node;
    this.leavers = new Int32Array(2 * nodes);
  }

  /** The leader's literal that this one looks like. */
  twinOf(literal: Literal): Literal {
    const node = literal >> 1;
    const leader = this.leader[node];
    return this.phase ? 2 * leader + ((this.phase[node] ^ this.phase[leader] ^ literal) & 1) : 0;
  }

  /** Takes in a row of simulated words for each node, of which the bits set in `lanes` count. Returns how many classes are new. */
  split(rows: Int32Array, lanes: Int32Array): number {
    const phase = (this.phase ??= firstValues(rows, lanes));
    if (!phase) return 0;
    const { leader, followers, leavers } = this;
    const width = lanes.length;
    let leaving = 0;
    for (let index = 0; index < this.followerCount; index++) {
      const node = followers[index];
      const old = leader[node];
      if (haveSameValues(rows, lanes, phase, node, old)) continue;
      let hash = old;
      for (let word = 0; word < width; word++) {
        hash = Math.imul(hash ^ (hash >>> 15), 0x9e3779b1) + ((rows[node * width + word] ^ phase[node]) & lanes[word]);
      }
      leavers[leaving++] = node;
      leavers[leaving++] = mix(hash);
    }
    return leaving === 0 ? 0 : this.regroup(rows, lanes, phase, leaving);
  }

  private regroup(rows: Int32Array, lanes: Int32Array, phase: Int8Array, leaving: number): number {
    const { leader, followers, leavers } = this;
    // Each slot holds a new leader and the leader that it left.
    const mask = (1 << (32 - Math.clz32(leaving))) - 1;
    const slots = new Int32Array(2 * (mask + 1));
    for (let index = 0; index < leaving; index += 2) {
      const node = leavers[index];
      let slot = leavers[index + 1] & mask;
      while (slots[2 * slot] !== 0) {
        if (slots[2 * slot + 1] === leader[node] && haveSameValues(rows, lanes, phase, node, slots[2 * slot])) break;
        slot = (slot + 1) & mask;
      }
      slots[2 * slot + 1] = leader[node];
      leader[node] = slots[2 * slot] ||= node;
    }
    const before = this.followerCount;
    this.followerCount = 0;
    for (let index = 0; index < before; index++) {
      if (leader[followers[index]] !== followers[index]) followers[this.followerCount++] = followers[index];
    }
    return before - this.followerCount;
  }
}

function haveSameValues(rows: Int32Array, lanes: Int32Array, phase: Int8Array, a: number, b: number): boolean {
  const width = lanes.length;
  const flip = phase[a] ^ phase[b];
  for (let word = 0; word < width; word++) {
    if (((rows[a * width + word] ^ rows[b * width + word] ^ flip) & lanes[word]) !== 0) return false;
  }
  return true;
}

function firstValues(rows: Int32Array, lanes: Int32Array): Int8Array | undefined {
  const word = lanes.findIndex((bits) => bits !== 0);
  if (word < 0) return undefined;
  const lane = lanes[word] & -lanes[word];
  const values = new Int8Array(rows.length / lanes.length);
  for (let node = 0; node < values.length; node++) values[node] = rows[node * lanes.length + word] & lane ? -1 : 0;
  return values;
}

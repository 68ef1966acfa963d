import type { Literal } from '../../netlist/aig.js';
import { getOrCreate } from '../../netlist/collections.js';

/** Classes of nodes that every pattern so far has shown equal, or opposite. The lowest node leads each. */
export class LookAlikes {
  private readonly leader: Int32Array;
  /** Each node's value in the first pattern. */
  private phase?: Uint8Array;
  private readonly followers: Int32Array;
  private followerCount: number;

  constructor(nodes: number) {
    this.leader = new Int32Array(nodes);
    this.followers = new Int32Array(nodes - 1).map((_, index) => index + 1);
    this.followerCount = nodes - 1;
  }

  /** The leader's literal that this one looks like. */
  twinOf(literal: Literal): Literal {
    const node = literal >> 1;
    const leader = this.leader[node];
    return this.phase ? 2 * leader + (this.phase[node] ^ this.phase[leader] ^ (literal & 1)) : 0;
  }

  /** Takes in a word of simulated values for each node, in the given lanes. */
  split(words: Int32Array, lanes: number): void {
    if (lanes === 0) return;
    const phase = (this.phase ??= Uint8Array.from(words, (word) => Number((word & lanes & -lanes) !== 0)));
    const { leader, followers } = this;
    const newLeaders = new Map<number, Map<number, number>>();
    let kept = 0;
    for (let index = 0; index < this.followerCount; index++) {
      const node = followers[index];
      const old = leader[node];
      const signature = (words[node] ^ -phase[node]) & lanes;
      if (signature !== ((words[old] ^ -phase[old]) & lanes))
        leader[node] = leaderFor(newLeaders, old, signature, node);
      if (leader[node] !== node) followers[kept++] = node;
    }
    this.followerCount = kept;
  }
}

function leaderFor(leaders: Map<number, Map<number, number>>, old: number, signature: number, node: number): number {
  return getOrCreate(
    getOrCreate(leaders, old, () => new Map()),
    signature,
    () => node,
  );
}

import { chunks } from '../../netlist/collections.js';
import { NONE } from '../../netlist/netlist.js';
import type { CycleModel } from './cycle-model.js';

export const LANES = 32;
/** A smaller group seldom repays moving its operands into place. */
export const FEWEST_LANES = 3;

/** A literal for each lane of a word. A lane that is not in use has NONE. */
export type Tuple = number[];

const EMPTY: Tuple = Array.from({ length: LANES }, () => NONE);
export const emptyTuple = (): Tuple => EMPTY.slice();

export function tuplesOf(literals: readonly number[]): Tuple[] {
  return chunks(literals, LANES).map((some) => EMPTY.map((none, lane) => some[lane] ?? none));
}

/** Sets of nodes of one kind, each node in a lane of its set's word. */
export class Groups {
  /** Each group's nodes, as literals that are not inverted. */
  readonly members: Tuple[] = [];
  /** By node. NONE for one that is alone, and in lane 0. */
  readonly groupOf: Int32Array;
  readonly laneOf: Uint8Array;
  /** The leaves of each tree of ANDs that is worked out whole, by its root. The tree's own nodes are in no group. */
  readonly folds = new Map<number, readonly number[]>();

  constructor(size: number) {
    this.groupOf = new Int32Array(size).fill(NONE);
    this.laneOf = new Uint8Array(size);
  }

  add(tuple: Tuple): void {
    for (let lane = 0; lane < LANES; lane++) {
      if (tuple[lane] === NONE) continue;
      this.groupOf[tuple[lane] >> 1] = this.members.length;
      this.laneOf[tuple[lane] >> 1] = lane;
    }
    this.members.push(tuple);
  }

  /** Leaves the group with no members. */
  dissolve(group: number): void {
    for (const literal of this.members[group]) {
      if (literal === NONE) continue;
      this.groupOf[literal >> 1] = NONE;
      this.laneOf[literal >> 1] = 0;
    }
    this.members[group].fill(NONE);
  }
}

/** For each member, its entry in a column that is indexed by node. */
export function through(members: Tuple, column: Int32Array): Tuple {
  const tuple = emptyTuple();
  for (let lane = 0; lane < LANES; lane++) if (members[lane] !== NONE) tuple[lane] = column[members[lane] >> 1];
  return tuple;
}

/** By node, the literal that a bit of state takes next. */
export function nextStates({ graph, state }: CycleModel): Int32Array {
  const nextOf = new Int32Array(graph.size).fill(NONE);
  for (const { current, next } of state) nextOf[current >> 1] = next;
  return nextOf;
}

export function firstNode(members: Tuple): number {
  for (let lane = 0; lane < LANES; lane++) if (members[lane] !== NONE) return members[lane] >> 1;
  return 0;
}

export const inputTuples = ({ inputs }: CycleModel): Tuple[] => [inputs.low, inputs.high ?? []].flatMap(tuplesOf);
export const outputTuples = ({ outputs }: CycleModel): Tuple[] => [outputs.low, outputs.high ?? []].flatMap(tuplesOf);

/** Picks out the nodes of a tuple that could form a group. */
export class Sieve {
  /** What `sift` last found, each node in the first lane that has it. */
  readonly found = emptyTuple();
  private readonly lastSeen: Int32Array;
  private visit = 0;

  constructor(
    private readonly kind: Uint8Array,
    private readonly groupOf: Int32Array,
  ) {
    this.lastSeen = new Int32Array(groupOf.length);
  }

  /** Counts the distinct nodes of one kind that are in no group yet. */
  sift(tuple: Tuple, wanted: number): number {
    const { found, lastSeen, kind, groupOf } = this;
    const visit = ++this.visit;
    let count = 0;
    for (let lane = 0; lane < LANES; lane++) {
      const node = tuple[lane] >> 1;
      const isFree = node > 0 && kind[node] === wanted && groupOf[node] === NONE && lastSeen[node] !== visit;
      found[lane] = isFree ? 2 * node : NONE;
      if (!isFree) continue;
      lastSeen[node] = visit;
      count++;
    }
    return count;
  }
}

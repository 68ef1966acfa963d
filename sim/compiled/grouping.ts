import { NONE } from '../../netlist/netlist.js';
import { type CycleModel, liveNodes } from './cycle-model.js';
import { guessGroups } from './first-guess.js';
import { AND, type Graph, SOURCE, XOR, doubled } from './graph.js';
import {
  FEWEST_LANES,
  Groups,
  LANES,
  Sieve,
  type Tuple,
  emptyTuple,
  firstNode,
  nextStates,
  outputTuples,
  through,
} from './groups.js';

/** Gates that a reader would like to find in one word, in these lanes. */
interface Wish {
  readonly tuple: Tuple;
  /** How many have yet to choose. */
  undecided: number;
  /** Those that have chosen this wish, as a mask and as a count. */
  lanes: number;
  joined: number;
}

const width = ({ undecided, joined }: Wish): number => undecided + joined;

function deepestFirst({ size, kind, left, right }: Graph): Int32Array {
  const depth = new Int32Array(size);
  const starts = new Int32Array(size + 1);
  for (let node = 0; node < size; node++) {
    if (kind[node] !== SOURCE) depth[node] = 1 + Math.max(depth[left[node] >> 1], depth[right[node] >> 1]);
    starts[depth[node]]++;
  }
  for (let each = size - 1; each >= 0; each--) starts[each] += starts[each + 1];
  const nodes = new Int32Array(size);
  for (let node = 0; node < size; node++) nodes[starts[depth[node] + 1]++] = node;
  return nodes;
}

/**
 * Works back from the outputs and the next state, after Larsen and Amarasinghe, "Exploiting Superword Level Parallelism
 * with Multimedia Instruction Sets". Each group wishes for its operands to be a group in the same lanes. A gate chooses
 * the widest wish only once all its readers are placed, so no group can come to depend on itself.
 */
export class GateGrouping {
  private readonly sieve: Sieve;
  /** By node, its kind for as long as a wish may take it. */
  private readonly offered: Uint8Array;
  private readonly readersLeft: Int32Array;
  private readonly wishes: Wish[] = [];
  /** A linked list for each gate. An entry is a wish's number times LANES, plus the lane. */
  private readonly firstEntry: Int32Array;
  private nextEntry: Int32Array = new Int32Array(LANES);
  /** The wish that each gate has joined, until the gate is placed. */
  private readonly choice: Int32Array;
  private readonly decided: Wish[] = [];
  private readonly choosing: number[] = [];

  constructor(
    private readonly graph: Graph,
    isLive: Uint8Array,
    private readonly groups: Groups,
  ) {
    const { size, kind, left, right } = graph;
    this.offered = kind.slice();
    this.sieve = new Sieve(this.offered, groups.groupOf);
    this.firstEntry = new Int32Array(size).fill(NONE);
    this.choice = new Int32Array(size).fill(NONE);
    const readersLeft = (this.readersLeft = new Int32Array(size));
    for (let node = size - 1; node > 0; node--) {
      if (!isLive[node] || kind[node] === SOURCE) continue;
      if (readersLeft[node] === 0) this.choosing.push(node);
      readersLeft[left[node] >> 1]++;
      readersLeft[right[node] >> 1]++;
    }
  }

  wishFor(operands: Tuple): void {
    for (let wanted = AND; wanted <= XOR; wanted++) {
      const count = this.sieve.sift(operands, wanted);
      if (count >= FEWEST_LANES) this.addWish(this.sieve.found.slice(), count);
    }
  }

  /** A wish for gates of one kind, with which no later wish competes. */
  insistOn(tuple: Tuple): void {
    const literals = tuple.filter((literal) => literal !== NONE);
    this.addWish(tuple, literals.length);
    for (const literal of literals) this.withhold(literal >> 1);
  }

  /** Keeps a gate out of all later wishes. */
  withhold(node: number): void {
    this.offered[node] = SOURCE;
  }

  /** When no wish is wholly decided, the deepest gate that is left has its wish granted in part. */
  run(): void {
    const { choosing, decided, choice } = this;
    const nodes = deepestFirst(this.graph);
    for (let index = 0; index < nodes.length;) {
      if (choosing.length > 0) this.choose(choosing.pop() as number);
      else if (decided.length > 0) this.grant(decided.pop() as Wish);
      else if (choice[nodes[index]] === NONE) index++;
      else this.grant(this.wishes[choice[nodes[index]]]);
    }
  }

  private addWish(tuple: Tuple, undecided: number): void {
    const { wishes, firstEntry } = this;
    const first = LANES * wishes.length;
    wishes.push({ tuple, undecided, lanes: 0, joined: 0 });
    if (first === this.nextEntry.length) this.nextEntry = doubled(this.nextEntry);
    for (let lane = 0; lane < LANES; lane++) {
      if (tuple[lane] === NONE) continue;
      this.nextEntry[first + lane] = firstEntry[tuple[lane] >> 1];
      firstEntry[tuple[lane] >> 1] = first + lane;
    }
  }

  private choose(node: number): void {
    const { wishes, firstEntry, nextEntry } = this;
    let best = NONE;
    for (let entry = firstEntry[node], widest = FEWEST_LANES; entry !== NONE; entry = nextEntry[entry]) {
      if (width(wishes[entry >> 5]) < widest) continue;
      best = entry;
      widest = width(wishes[entry >> 5]);
    }
    for (let entry = firstEntry[node]; entry !== NONE; entry = nextEntry[entry]) {
      const wish = wishes[entry >> 5];
      wish.undecided--;
      if (entry === best) {
        wish.lanes |= 1 << entry;
        wish.joined++;
      }
      if (wish.undecided === 0 && wish.joined > 0) this.decided.push(wish);
    }
    if (best === NONE) this.place(node);
    else this.choice[node] = best >> 5;
  }

  private grant(wish: Wish): void {
    const members = emptyTuple();
    for (let lane = 0; lane < LANES; lane++) if ((wish.lanes >> lane) & 1) members[lane] = wish.tuple[lane];
    if (wish.joined > 1) {
      this.groups.add(members);
      this.wishFor(through(members, this.graph.left));
      this.wishFor(through(members, this.graph.right));
    }
    wish.lanes = wish.joined = 0;
    for (let lane = 0; lane < LANES; lane++) if (members[lane] !== NONE) this.place(members[lane] >> 1);
  }

  private place(node: number): void {
    this.choice[node] = NONE;
    this.release(this.graph.left[node] >> 1);
    this.release(this.graph.right[node] >> 1);
  }

  private release(operand: number): void {
    if (--this.readersLeft[operand] === 0 && this.graph.kind[operand] !== SOURCE) this.choosing.push(operand);
  }
}

export function groupSimilarNodes(model: CycleModel): Groups {
  const groups = new Groups(model.graph.size);
  const gates = new GateGrouping(model.graph, liveNodes(model), groups);
  const nextOf = nextStates(model);
  for (const tuple of outputTuples(model)) gates.wishFor(tuple);
  // The guess settles the words of state. Elsewhere it lets gates rejoin whose readers have had to part.
  for (const tuple of guessGroups(model)) {
    const isSource = model.graph.kind[firstNode(tuple)] === SOURCE;
    if (isSource) groups.add(tuple);
    gates.wishFor(isSource ? through(tuple, nextOf) : tuple);
  }
  gates.run();
  return groups;
}

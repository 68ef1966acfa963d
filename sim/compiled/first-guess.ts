import { getOrCreate } from '../../netlist/collections.js';
import { NONE } from '../../netlist/netlist.js';
import { mix } from '../hashing.js';
import type { CycleModel, StateBit } from './cycle-model.js';
import { type Graph, KINDS, SOURCE } from './graph.js';
import {
  FEWEST_LANES,
  Groups,
  LANES,
  Sieve,
  type Tuple,
  firstNode,
  inputTuples,
  nextStates,
  outputTuples,
  through,
  tuplesOf,
} from './groups.js';

const SHAPE_DEPTH = 3;

function shapeOf(graph: Graph, literal: number, depth: number): number {
  const node = literal >> 1;
  const own = 2 * graph.kind[node] + (literal & 1);
  if (depth === 0 || graph.kind[node] === SOURCE) return own;
  return mix(
    own + mix(shapeOf(graph, graph.left[node], depth - 1) + 8) + 3 * shapeOf(graph, graph.right[node], depth - 1),
  );
}

function similarState(graph: Graph, state: readonly StateBit[]): Tuple[] {
  const byShape = new Map<number, number[]>();
  for (const { current, next, level } of state.toSorted((a, b) => a.net - b.net))
    getOrCreate(byShape, shapeOf(graph, next, SHAPE_DEPTH) + level, () => []).push(current);
  return [...byShape.values()].flatMap(tuplesOf);
}

/** Lays narrow tuples of state end to end where their logic looks alike, as that of a memory's rows does. */
function joinNarrow(graph: Graph, tuples: readonly Tuple[], nextOf: Int32Array): Tuple[] {
  const joined: Tuple[] = [];
  const open = new Map<number, Tuple>();
  const endOf = (tuple: Tuple): number => 1 + tuple.findLastIndex((literal) => literal !== NONE);
  for (const tuple of tuples) {
    const shape = through(tuple, nextOf).reduce(
      (sum, next) => mix(sum + (next === NONE ? 0 : shapeOf(graph, next, SHAPE_DEPTH))),
      0,
    );
    const [word, width] = [open.get(shape), endOf(tuple)];
    if (word && endOf(word) + width <= LANES) word.splice(endOf(word), width, ...tuple.slice(0, width));
    else open.set(shape, joined[joined.push(tuple.slice()) - 1]);
  }
  return joined;
}

/**
 * Follows tuples back from the outputs and round through the registers, always the widest first, to see which nodes are
 * used side by side. State that this misses is grouped by the look of its logic. A group may depend on itself.
 */
export function guessGroups(model: CycleModel): Tuple[] {
  const { graph, state } = model;
  const { kind, left, right } = graph;
  const groups = new Groups(graph.size);
  const sieve = new Sieve(kind, groups.groupOf);
  const nextOf = nextStates(model);
  const byWidth: Tuple[][] = Array.from({ length: LANES + 1 }, () => []);
  let widest = 0;

  const propose = (tuple: Tuple): void => {
    for (const wanted of KINDS) {
      const width = sieve.sift(tuple, wanted);
      if (width < FEWEST_LANES) continue;
      byWidth[width].push(sieve.found.slice());
      widest = Math.max(widest, width);
    }
  };
  const follow = (): void => {
    while (widest > 0) {
      const tuple = byWidth[widest].pop();
      if (!tuple) widest--;
      else if (sieve.sift(tuple, kind[firstNode(tuple)]) < widest) propose(tuple);
      else {
        groups.add(tuple);
        for (const column of kind[firstNode(tuple)] === SOURCE ? [nextOf] : [right, left])
          propose(through(tuple, column));
      }
    }
  };

  for (const tuple of inputTuples(model)) groups.add(tuple);
  outputTuples(model).reverse().forEach(propose);
  follow();
  similarState(
    graph,
    state.filter(({ current }) => groups.groupOf[current >> 1] === NONE),
  ).forEach(propose);
  follow();
  const isState = (tuple: Tuple): boolean => nextOf[firstNode(tuple)] !== NONE;
  return [
    ...groups.members.filter((tuple) => !isState(tuple)),
    ...joinNarrow(graph, groups.members.filter(isState), nextOf),
  ];
}

// Packs an array with a row in each lane. Working back from the outputs would follow a read port along the bits of a
// row instead, and would lose its way at rows that constants have made simpler than the rest.
import { getOrCreate, range } from '../../netlist/collections.js';
import { NONE } from '../../netlist/netlist.js';
import type { Columns } from './arrays.js';
import { type CycleModel, liveNodes, logicOf } from './cycle-model.js';
import { AND, SOURCE } from './graph.js';
import { GateGrouping } from './grouping.js';
import { Groups, LANES, type Tuple, emptyTuple, inputTuples, nextStates, through } from './groups.js';

const FEWEST_ALIKE = 4;
/** Where less of the logic runs along the rows, working back from the outputs packs it better. */
const LEAST_COVERED = 0.75;
/** With fewer leaves in one word, taking them out one by one is as quick. */
const FEWEST_FOLDED = 4;
const MOST_FOLDED = 256;
const widthOf = (tuple: Tuple): number => tuple.reduce((count, literal) => count + Number(literal !== NONE), 0);

/**
 * Works forward from the columns. Gates are alike if they read the same words at the same distance, or the same single
 * signal. `merged` are words that are put together anyway, after which rows that had parted are alike again.
 */
function alikeGates(model: CycleModel, merged: readonly Tuple[]): Tuple[] {
  const { size, kind, left, right } = model.graph;
  const isLive = liveNodes(model);
  /** By node: twice the word that its readers find it in, plus 1 if that has its inverse. */
  const homeOf = new Int32Array(size).fill(NONE);
  const laneOf = new Int8Array(size);
  merged.forEach((tuple, word) =>
    tuple.forEach((literal, lane) => {
      if (literal >> 1 <= 0 || homeOf[literal >> 1] !== NONE) return;
      homeOf[literal >> 1] = 2 * word + (literal & 1);
      laneOf[literal >> 1] = lane;
    }),
  );
  const keyOf = (literal: number, lane: number): number => {
    const home = homeOf[literal >> 1];
    return home === NONE ? -literal : (home ^ (literal & 1)) * 2 * LANES + laneOf[literal >> 1] - lane + LANES;
  };
  const members: number[][] = [];
  const ownLane = new Int8Array(size);
  const wordOf = new Map<number, Map<number, number>>();
  for (let node = 1; node < size; node++) {
    if (!isLive[node] || kind[node] === SOURCE) continue;
    const leader = homeOf[left[node] >> 1] === NONE ? right[node] >> 1 : left[node] >> 1;
    if (homeOf[leader] === NONE) continue;
    const lane = (ownLane[node] = laneOf[leader]);
    const byRight = getOrCreate(wordOf, 4 * keyOf(left[node], lane) + kind[node], () => new Map<number, number>());
    const word = getOrCreate(byRight, keyOf(right[node], lane), () => members.push([]) - 1);
    members[word].push(node);
    if (homeOf[node] !== NONE) continue;
    homeOf[node] = 2 * (merged.length + word);
    laneOf[node] = lane;
  }
  return members
    .filter((nodes) => nodes.length >= FEWEST_ALIKE)
    .map((nodes) => {
      const tuple = emptyTuple();
      for (const node of nodes) tuple[ownLane[node]] = 2 * node;
      return tuple;
    });
}

/**
 * Finds the trees of ANDs that fold several lanes of one word, as a bit line does. Trees may overlap, since folding a
 * word again costs less than sharing a part of it. Returns their roots, and the nodes that are then needed no more.
 */
function findFolds(model: CycleModel, words: readonly Tuple[], { folds }: Groups): number[] {
  const { graph, outputs, state } = model;
  const { size, kind, left, right } = graph;
  const isLive = liveNodes(model);
  const wordOf = new Int32Array(size).fill(NONE);
  words.forEach((tuple, word) => tuple.forEach((literal) => literal !== NONE && (wordOf[literal >> 1] = word)));
  const isLoose = (node: number): boolean => kind[node] === AND && wordOf[node] === NONE;
  const leavesOf = (root: number): number[] => {
    const [leaves, pending]: number[][] = [[], [left[root], right[root]]];
    for (let literal; (literal = pending.pop()) !== undefined;)
      if (literal & 1 || !isLoose(literal >> 1) || leaves.length + pending.length > MOST_FOLDED) leaves.push(literal);
      else pending.push(left[literal >> 1], right[literal >> 1]);
    return leaves;
  };

  const isNeeded = new Uint8Array(size);
  for (const root of [...outputs.low, ...(outputs.high ?? []), ...state.map(({ next }) => next)])
    isNeeded[root >> 1] = 1;
  for (let node = size - 1; node > 0; node--) {
    if (!isNeeded[node] || kind[node] === SOURCE) continue;
    const leaves = isLoose(node) ? leavesOf(node) : [];
    const inWords = leaves.map((literal) => wordOf[literal >> 1]).filter((word) => word !== NONE);
    const isFold = inWords.length >= FEWEST_FOLDED * Math.max(1, new Set(inWords).size);
    if (isFold) folds.set(node, leaves);
    for (const literal of isFold ? leaves : [left[node], right[node]]) isNeeded[literal >> 1] = 1;
  }
  return range(size).filter((node) => isLive[node] && (!isNeeded[node] || folds.has(node)));
}

/** Undefined for a circuit that is not mostly such an array. */
export function groupByRows(model: CycleModel, { state, inputs, outputs, readOut }: Columns): Groups | undefined {
  const groups = new Groups(model.graph.size);
  const nextOf = nextStates(model);
  const nextState = state.map((tuple) => through(tuple, nextOf));
  const alike = alikeGates(model, [...state, ...inputs, ...nextState, ...outputs]);
  const folded = findFolds(model, [...alike, ...state], groups);
  const covered = alike.reduce((sum, tuple) => sum + widthOf(tuple), folded.length);
  if (covered < LEAST_COVERED * logicOf(model)) return undefined;
  for (const tuple of [...inputTuples(model), ...state]) groups.add(tuple);
  const gates = new GateGrouping(model.graph, liveNodes(model), groups);
  for (const tuple of alike) gates.insistOn(tuple);
  for (const node of folded) gates.withhold(node);
  for (const tuple of [...outputs, ...nextState, ...readOut]) gates.wishFor(tuple);
  gates.run();
  return groups;
}

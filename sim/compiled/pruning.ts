import { getOrCreate } from '../../netlist/collections.js';
import { NONE } from '../../netlist/netlist.js';
import { STRIDE } from '../hashing.js';
import { type CycleModel, liveNodes } from './cycle-model.js';
import { piecesOf } from './gathering.js';
import { SOURCE } from './graph.js';
import { type Groups, LANES, type Tuple, firstNode, nextStates, outputTuples, through } from './groups.js';

// Rough counts of machine instructions.
const GATE_COST = 1.3;
const STATE_COST = 2.5;
const PIECE_COST = 4;
const EXTRACTION_COST = 1.5;
const MOST_PASSES = 3;

/** A tuple that must be put together for as long as any of its users is a group. */
interface Gathering {
  users: number;
  cost: number;
}

/** What a gathering would cost more, were a group that it draws on dissolved. */
interface Draw {
  readonly gathering: Gathering;
  readonly extra: number;
}

const countBits = (mask: number): number => (mask === 0 ? 0 : 1 + countBits(mask & (mask - 1)));

/** Dissolves each group that costs more in moving bits about than it saves in gates. */
export function dissolveCostlyGroups(model: CycleModel, groups: Groups): void {
  const { graph } = model;
  const { kind, left, right } = graph;
  const { members, groupOf } = groups;
  const nextOf = nextStates(model);
  const [gateColumns, stateColumns] = [[left, right], [nextOf]];
  const columnsOf = (node: number): Int32Array[] =>
    kind[node] !== SOURCE ? gateColumns : nextOf[node] === NONE ? [] : stateColumns;

  const draws = members.map((): Draw[] => []);
  const gatherings = new Map<number, Gathering>();
  const planned = (tuple: Tuple): Gathering => {
    const pieces = piecesOf(tuple, groups);
    const gathering = { users: 0, cost: 0 };
    for (const { node, shift, mask, copies } of pieces) {
      const cost = pieces.length === 1 && copies === 1 ? Number(shift !== 0) : PIECE_COST;
      gathering.cost += cost;
      if (groupOf[node] !== NONE) draws[groupOf[node]].push({ gathering, extra: PIECE_COST * countBits(mask) - cost });
    }
    return gathering;
  };
  const use = (tuple: Tuple): Gathering => {
    // A collision only makes an estimate wrong.
    let hash = 0;
    for (let lane = 0; lane < LANES; lane++) hash = Math.imul(hash ^ (hash >>> 15) ^ (tuple[lane] >> 1), STRIDE) >> 1;
    const gathering = getOrCreate(gatherings, hash, () => planned(tuple));
    gathering.users++;
    return gathering;
  };
  outputTuples(model).forEach(use);
  const operands = members.map((tuple) => columnsOf(firstNode(tuple)).map((column) => use(through(tuple, column))));

  const isLive = liveNodes(model);
  const isReadAlone = new Uint8Array(graph.size);
  const readAlone = (node: number): void => {
    for (const column of columnsOf(node)) isReadAlone[column[node] >> 1] = 1;
  };
  for (let node = 0; node < graph.size; node++) if (isLive[node] && groupOf[node] === NONE) readAlone(node);

  const savingOf = (group: number): number => {
    const columns = columnsOf(firstNode(members[group]));
    const own = columns.length === 1 ? STATE_COST : GATE_COST;
    let saving = -own;
    for (const { users, cost } of operands[group]) saving -= cost / users;
    for (const { gathering, extra } of draws[group]) if (gathering.users > 0) saving += extra;
    for (let lane = 0; lane < LANES; lane++) {
      const node = members[group][lane] >> 1;
      if (node === NONE) continue;
      saving += own - EXTRACTION_COST * isReadAlone[node];
      for (let column = 0; column < columns.length; column++) {
        const operand = columns[column][node] >> 1;
        if (groupOf[operand] !== NONE && !isReadAlone[operand]) saving += EXTRACTION_COST;
      }
    }
    return saving;
  };
  for (let pass = 0, hasChanged = true; hasChanged && pass < MOST_PASSES; pass++) {
    hasChanged = false;
    for (let step = 0; step < members.length; step++) {
      const group = pass % 2 === 0 ? step : members.length - 1 - step;
      if (operands[group].length === 0 || savingOf(group) >= 0) continue;
      hasChanged = true;
      for (const gathering of operands[group].splice(0)) gathering.users--;
      for (const { gathering, extra } of draws[group]) gathering.cost += extra;
      for (const literal of members[group]) if (literal !== NONE) readAlone(literal >> 1);
      groups.dissolve(group);
    }
  }
}

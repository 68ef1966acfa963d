import { blockDelays } from '../../analysis/timing/blocks.js';
import { Budget } from '../../analysis/timing/budget.js';
import { settlingPathTo } from '../../analysis/timing/floating.js';
import type { PathStep } from '../../analysis/timing/graph.js';
import { type GroupView, type Hint, groupView, slowestIn } from '../../analysis/timing/group-delay.js';
import { type PathRow, blockName, inUnits, ledger } from '../../analysis/timing/ledger.js';
import { replayWitness } from '../../analysis/timing/replay.js';
import { longestPathsThrough } from '../../analysis/timing/through.js';
import { issueQueueUnit } from '../../generators/issue-queue/issue-queue.js';
import type { Layout } from '../../generators/issue-queue/parameters.js';
import { range } from '../../netlist/collections.js';
import { findSignal } from '../../netlist/names.js';
import { NONE, type Netlist, firstDrivers } from '../../netlist/netlist.js';
import type { StudyContext } from '../framework/study.js';
import { LOOP_PARTS, type LoopPart } from '../published/issue-queue-delay.js';

export type QueueShape = {
  readonly width: number;
  readonly entries: number;
  readonly bankSize: number;
  readonly layout: Layout;
};
export type LoopParts = Readonly<Record<LoopPart, number>>;

/** The slowest trip round an issue queue's loop. */
export interface QueueLoop extends QueueShape {
  /** The true delay if `exact`, and a lower bound otherwise. */
  readonly delay: number;
  readonly upperBound: number;
  readonly exact: boolean;
  readonly parts: LoopParts;
  readonly sumOfWorstCases: number;
  /** The granted row in layout A, the woken row in layout B. */
  readonly turningPoint: number;
  /** The trip passes no grant, as when a bank's enable is the later, so it turns at the row where it leaves select. */
  readonly skipsGrants: boolean;
  /** The slowest vector, to start the search of a similar queue from. */
  readonly hint: Hint;
  /** If asked for: by row, the longest trip by structure that turns there. */
  readonly byRow?: readonly (LoopParts | undefined)[];
}

function partsOf(path: readonly PathRow[]): LoopParts {
  const inBlock = (name: string): number =>
    path.reduce((sum, { block, delay }) => sum + (block === name ? delay : 0), 0);
  return Object.fromEntries(LOOP_PARTS.map((name) => [name, inBlock(name)])) as LoopParts;
}

const requestsOf = (gates: Netlist): readonly number[] => findSignal(gates, 'wakeup.request').nets;

/** For each row, the nets at which a trip can turn there. */
function turningNets(gates: Netlist, { width, entries, layout }: QueueShape): number[][] {
  const buses =
    layout === 'A' ? range(width).map((port) => findSignal(gates, `select.grant${port}`).nets) : [requestsOf(gates)];
  return range(entries).map((row) => buses.map((nets) => nets[row]));
}

function rowLeavingSelect({ graph }: GroupView, steps: readonly PathStep[]): number {
  const { netlist } = graph;
  const cells = steps.map(({ node }) => graph.cell[node]);
  const last = cells.findLast((cell) => cell !== NONE && blockName(netlist, cell) === 'select');
  if (last === undefined) throw new Error('the loop of the issue queue does not pass through select');
  const drivers = firstDrivers(netlist);
  const distances = requestsOf(netlist).map((net) => Math.abs(netlist.cellY[drivers[net]] - netlist.cellY[last]));
  return distances.indexOf(Math.min(...distances));
}

/** Builds one queue and times its group `loop`, with the witness replayed. */
export async function measureLoop(
  shape: QueueShape,
  { technology, timeout, onProgress }: StudyContext,
  { byRow = false, hints = [] }: { byRow?: boolean; hints?: readonly Hint[] } = {},
): Promise<QueueLoop> {
  const view = groupView(issueQueueUnit.elaborate(shape), technology, 'loop');
  const { graph, launch, arrivals, endpoints } = view;
  const { endpoint, settling, lower, upper, hint } = await slowestIn(view, new Budget(timeout, { onProgress }), {
    hints,
  });
  const replayed = replayWitness(graph, launch, settling, endpoint.node);
  if (replayed !== lower) throw new Error(`the witness for ${endpoint.name} replays in ${replayed}, not ${lower}`);

  const steps = settlingPathTo(graph, settling, endpoint.node);
  const path = ledger(graph, steps, endpoint);
  const turns = turningNets(graph.netlist, shape);
  const passed = new Set(steps.map(({ node }) => graph.net[node]));
  const row = turns.findIndex((nets) => nets.some((net) => passed.has(net)));
  return {
    ...shape,
    delay: inUnits(lower),
    upperBound: inUnits(upper),
    exact: lower === upper,
    parts: partsOf(path),
    sumOfWorstCases: blockDelays(graph, arrivals, endpoints, path).reduce((sum, { worstCase }) => sum + worstCase, 0),
    turningPoint: row < 0 ? rowLeavingSelect(view, steps) : row,
    skipsGrants: row < 0,
    hint,
    byRow: byRow ? longestPathsThrough(view, turns).map((each) => each && partsOf(each)) : undefined,
  };
}

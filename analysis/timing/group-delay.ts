import { greatestCommonDivisor } from '../../netlist/collections.js';
import type { Technology } from '../../netlist/delays.js';
import { netName } from '../../netlist/names.js';
import type { Design } from '../../netlist/unit.js';
import type { Budget } from './budget.js';
import { type TimingGraph, isClockLevel } from './graph.js';
import { allowanceTest, graphLogic, provedInvariants } from './logic.js';
import { allowedVectors } from './samples.js';
import { type Slowest, TruePathSearch } from './search.js';
import { latestOfEither } from './static.js';
import { groupPaths, groupsToTime } from './timing.js';
import { timingView } from './view.js';

/** One path group of a design, for callers that time many designs and want no report on each. */
export interface GroupView extends ReturnType<typeof groupPaths> {
  readonly design: Design;
  readonly graph: TimingGraph;
  readonly group: string;
}

/** The headline group, unless another is named. */
export function groupView(design: Design, technology: Technology, name?: string): GroupView {
  const graph = timingView(design.gates, technology.annotate(design.gates));
  const [group] = groupsToTime(graph, name);
  return { design, graph, group: group.name, ...groupPaths(graph, group) };
}

/** The first time from `ticks` on at which a node could settle. The search takes questions about no others. */
function nextPossibleTime({ edgeDelay }: TimingGraph, ticks: number): number {
  const grain = edgeDelay.reduce((divisor, delay) => greatestCommonDivisor(Math.abs(delay), divisor), 0) || 1;
  return Math.ceil(ticks / grain) * grain;
}

/** The names of the sources that are 1 in a vector, so that it can be tried on a similar design. */
export type Hint = ReadonlySet<string | number>;

export interface SearchAids {
  /** The search ends early, with bounds, on finding a vector that takes this many ticks. */
  readonly enough?: number;
  /** An upper bound that an earlier search proved. */
  readonly proved?: number;
  /** Vectors to try first. One that is slow in a design is often slow in its variants. */
  readonly hints?: readonly Hint[];
}

/** The group's true delay, or bounds on it. */
export async function slowestIn(
  view: GroupView,
  budget: Budget,
  { enough = Infinity, proved = Infinity, hints = [] }: SearchAids = {},
): Promise<Slowest & { readonly hint: Hint }> {
  const { design, graph, arrivals, endpoints } = view;
  const logic = graphLogic(graph, design, await provedInvariants(budget, design));
  const names = graph.sources.map((source) =>
    isClockLevel(graph, source) ? graph.net[source] : netName(graph.netlist, graph.net[source]),
  );
  const vectors = hints.map((hint) => {
    const values = new Uint8Array(graph.size);
    graph.sources.forEach((source, index) => (values[source] = Number(hint.has(names[index]))));
    return values;
  });
  const hinted = vectors.filter(allowanceTest(graph, logic)).map((values) => (source: number) => values[source]);
  const seeds = [...(await allowedVectors(graph, logic)), ...hinted];

  const known = Math.min(proved, latestOfEither(arrivals, endpoints[0].node));
  const ceiling = Math.min(known, nextPossibleTime(graph, enough));
  const found = await new TruePathSearch({ budget, graph, logic, seeds }, view).slowestOf(endpoints, ceiling);
  return {
    ...found,
    // A ceiling from `enough` was never proved, so it is no bound unless the search got below it.
    upper: found.upper < ceiling ? found.upper : known,
    hint: new Set(names.filter((_, index) => found.settling.values[graph.sources[index]])),
  };
}

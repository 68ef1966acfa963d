import { InputError, unknownName } from '../../netlist/errors.js';
import type { Netlist, PathGroup } from '../../netlist/netlist.js';
import { type DelayChoice, technologyOf } from '../../netlist/technology/built-in.js';
import { type Design, designOf } from '../../netlist/unit.js';
import { type SatSession, unlessOutOfTime, withSat } from '../sat/solver.js';
import { settlingPathTo } from './floating.js';
import { type Endpoint, type Launch, NEVER, type TimingGraph } from './graph.js';
import { type BlockDelay, type PathRow, blockDelays, inUnits, ledger } from './ledger.js';
import { type GraphLogic, graphLogic, provedInvariants } from './logic.js';
import { replayWitness } from './replay.js';
import { type Slowest, TruePathSearch, allowedVectors } from './search.js';
import { type Arrivals, latestOfEither, longestPathTo, staticArrivals } from './static.js';
import { timingView } from './view.js';
import { tidyWitness, witnessValues } from './witness.js';

export interface TimingOptions {
  /** `zero`, `unit` or `32nm`. The default is `32nm` for a unit, and `unit` otherwise. */
  readonly delays?: DelayChoice;
  /** How many of the slowest endpoints to report. */
  readonly paths?: number;
  /** Report this path group alone, in place of the first in full and the others in brief. */
  readonly group?: string;
  /** In seconds. */
  readonly timeout?: number;
}

/** How slow some paths are. Times are in the result's `unit`. */
export interface DelayBounds {
  /** The longest path by structure, false or not. */
  readonly topological: number;
  /** The latest settling time found. It is the true delay if `exact`, and a lower bound otherwise. */
  readonly true: number;
  /** No allowed vector settles later than this. It equals `true` if `exact`. */
  readonly upperBound: number;
  readonly exact: boolean;
}

export interface EndpointTiming extends DelayBounds {
  readonly endpoint: string;
  /** When the endpoint settled as the event engine replayed the witness. */
  readonly replayed: number;
  readonly path: readonly PathRow[];
  /** The inputs and stored values that excite the path. */
  readonly witness: Readonly<Record<string, number | string>>;
}

export interface FalsePath {
  readonly from: string;
  readonly to: string;
  readonly delay: number;
  readonly path: readonly PathRow[];
}

/** The headline group's slowest path, then what surrounds it. */
export interface TimingResult extends EndpointTiming {
  readonly unit: 'ps' | 'gates';
  readonly delays: string;
  readonly group: string;
  readonly blocks: readonly BlockDelay[];
  /** The blocks' worst cases added up, as if they met end to end. */
  readonly sumOfWorstCases: number;
  /** The slowest endpoints, slowest first. Each `topological` here is that endpoint's own. */
  readonly paths: readonly EndpointTiming[];
  /** Every path longer than `upperBound` is false. This lists the longest one to each of the first few endpoints. */
  readonly falsePaths: readonly FalsePath[];
  /** How many endpoints have such a path. */
  readonly endpointsWithFalsePaths: number;
  readonly groups: readonly (DelayBounds & { readonly name: string; readonly endpoint: string })[];
  /** The assumptions and proved invariants that the search kept to. */
  readonly assumptions: readonly string[];
}

export const DEFAULT_TIMING_TIMEOUT = 120;
const FALSE_PATHS_LISTED = 5;
const EVERY_PATH: PathGroup = { name: 'all' };

interface Context {
  readonly session: SatSession;
  readonly graph: TimingGraph;
  readonly logic: GraphLogic;
  readonly seeds: Int32Array;
}

/** A group's paths, and the slowest endpoints among them. */
interface GroupTiming {
  readonly name: string;
  readonly launch: Launch;
  readonly arrivals: Arrivals;
  /** Structurally slowest first. */
  readonly endpoints: readonly Endpoint[];
  readonly slowest: readonly Slowest[];
}

/** The start points and endpoints of a group, with the structural arrival times between them. */
export function groupPaths(graph: TimingGraph, { from, to }: PathGroup): Omit<GroupTiming, 'name' | 'slowest'> {
  const [starts, ends] = [from, to].map((nets) => nets && new Set(nets));
  const launch: Launch = (source) => (!starts || starts.has(graph.net[source]) ? 0 : NEVER);
  const arrivals = staticArrivals(graph, launch);
  const lateness = ({ node }: Endpoint): number => Math.max(-1, latestOfEither(arrivals, node));
  const named = graph.endpoints.filter(({ owner }) => !ends || ends.has(owner));
  return { launch, arrivals, endpoints: named.sort((a, b) => lateness(b) - lateness(a)) };
}

function timeGroup({ session, graph, logic, seeds }: Context, group: PathGroup, count: number): GroupTiming {
  const paths = groupPaths(graph, group);
  const search = new TruePathSearch(session, graph, logic, paths, seeds);
  const slowest: Slowest[] = [];
  for (let left = paths.endpoints; slowest.length < count && left.length > 0;) {
    const found = search.slowestOf(left, slowest.at(-1)?.upper);
    if (found.upper === NEVER && slowest.length > 0) break;
    slowest.push(found);
    left = left.filter((endpoint) => endpoint !== found.endpoint);
  }
  search.dispose();
  return { name: group.name, ...paths, slowest };
}

function boundsOf({ lower, upper }: Slowest, arrivals: Arrivals, { node }: Endpoint): DelayBounds {
  const [topological, found, upperBound] = [latestOfEither(arrivals, node), lower, upper].map(inUnits);
  return { topological, true: found, upperBound, exact: found === upperBound };
}

function describeEndpoint(
  { graph, logic }: Context,
  { launch, arrivals }: GroupTiming,
  slowest: Slowest,
): EndpointTiming {
  const { endpoint } = slowest;
  const settling = tidyWitness(graph, logic, launch, slowest.settling, endpoint.node);
  return {
    endpoint: endpoint.name,
    ...boundsOf(slowest, arrivals, endpoint),
    replayed: inUnits(replayWitness(graph, launch, settling, endpoint.node)),
    path: slowest.lower === NEVER ? [] : ledger(graph, settlingPathTo(graph, settling, endpoint.node), endpoint),
    witness: witnessValues(graph, settling),
  };
}

function report(context: Context, groups: readonly GroupTiming[]): Omit<TimingResult, 'unit' | 'delays'> {
  const { graph, logic } = context;
  const [headline] = groups;
  const { arrivals, endpoints, slowest } = headline;
  const paths = slowest.map((each) => describeEndpoint(context, headline, each));
  const blocks = blockDelays(graph, arrivals, endpoints, paths[0].path);
  const overstated = endpoints.filter(({ node }) => latestOfEither(arrivals, node) > Math.max(0, slowest[0].upper));
  return {
    ...paths[0],
    ...boundsOf(slowest[0], arrivals, endpoints[0]),
    group: headline.name,
    blocks,
    sumOfWorstCases: Number(blocks.reduce((sum, { worstCase }) => sum + worstCase, 0).toFixed(3)),
    paths,
    falsePaths: overstated.slice(0, FALSE_PATHS_LISTED).map((endpoint) => {
      const path = ledger(graph, longestPathTo(graph, arrivals, endpoint.node), endpoint);
      return { from: path[0].pin, to: endpoint.name, delay: path[path.length - 1].time, path };
    }),
    endpointsWithFalsePaths: overstated.length,
    groups: groups.map((group) => ({
      name: group.name,
      endpoint: group.slowest[0].endpoint.name,
      ...boundsOf(group.slowest[0], group.arrivals, group.endpoints[0]),
    })),
    assumptions: logic.conditions,
  };
}

function groupsToTime({ netlist, endpoints }: TimingGraph, wanted?: string): PathGroup[] {
  const owners = new Set(endpoints.map(({ owner }) => owner));
  if (owners.size === 0) throw new InputError('there is nothing to time: every output is a clock');
  const pathGroups = netlist.pathGroups.filter(({ to }) => to?.some((net) => owners.has(net)) ?? true);
  const groups = pathGroups.some(({ name }) => name === EVERY_PATH.name)
    ? [...pathGroups]
    : [...pathGroups, EVERY_PATH];
  const chosen = groups.filter(({ name }) => wanted === undefined || name === wanted);
  if (chosen.length > 0) return chosen;
  throw new InputError(
    unknownName(
      'path group',
      String(wanted),
      groups.map(({ name }) => name),
    ),
  );
}

/** Finds the longest path by structure and the true delay: the latest that any allowed vector can settle an endpoint. */
export async function analyseTiming(source: Design | Netlist, options: TimingOptions = {}): Promise<TimingResult> {
  const { paths = 1, timeout = DEFAULT_TIMING_TIMEOUT } = options;
  if (!Number.isInteger(paths) || paths < 1)
    throw new InputError(`paths must be a whole number from 1 up, not ${paths}`);
  const design = designOf(source);
  const technology = technologyOf(options.delays ?? design.defaultDelays);
  const graph = timingView(design.gates, technology.annotate(design.gates));
  const groups = groupsToTime(graph, options.group);

  return withSat(timeout, async (session) => {
    const logic = graphLogic(graph, design, unlessOutOfTime(() => provedInvariants(session, design)) ?? new Set());
    // Even with no time to search there must be a witness, so this one step has no deadline.
    const seeds = await withSat(Infinity, (unhurried) => allowedVectors(unhurried, logic));
    const context = { session, graph, logic, seeds };
    const timed = groups.map((group, index) => timeGroup(context, group, index === 0 ? paths : 1));
    return { unit: technology.unit, delays: technology.name, ...report(context, timed) };
  });
}

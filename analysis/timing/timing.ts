import { DEFAULTS } from '../../netlist/defaults.js';
import { TICKS_PER_PS } from '../../netlist/delays.js';
import { InputError, unknownName } from '../../netlist/errors.js';
import type { Netlist, PathGroup } from '../../netlist/netlist.js';
import type { ProgressOptions } from '../../netlist/progress.js';
import { type DelayChoice, processFor, technologyOf } from '../../netlist/technology/built-in.js';
import { type Design, describeDesign, designOf } from '../../netlist/unit.js';
import { type BlockDelay, blockDelays } from './blocks.js';
import { Budget } from './budget.js';
import { delaysUnder } from './cases.js';
import { type TimingConstraints, constraintNotes, surroundingsOf } from './constraints.js';
import { settlingPathTo } from './floating.js';
import { type Endpoint, type Launch, NEVER, type TimingGraph, isClockLevel } from './graph.js';
import { heldNets } from './held.js';
import { type PathRow, inUnits, ledger } from './ledger.js';
import { graphLogic, provedInvariants } from './logic.js';
import { replayWitness } from './replay.js';
import { allowedVectors } from './samples.js';
import { type SearchContext, type Slowest, TruePathSearch } from './search.js';
import { type Slack, SlackSearch, type Tightest, withMargin, worstSlack } from './slack.js';
import { type Arrivals, latestOfEither, longestPathTo, staticArrivals } from './static.js';
import { timingView } from './view.js';
import { tidyWitness, witnessValues } from './witness.js';

export interface TimingOptions extends TimingConstraints, ProgressOptions {
  /** A technology, or its name. The default is `32nm` for a unit; for a netlist, its own delays or `unit`. */
  readonly delays?: DelayChoice;
  /** How many of the slowest endpoints to report. */
  readonly paths?: number;
  /** Report this path group alone, in place of the first in full and the others in brief. */
  readonly group?: string;
  /** In seconds. */
  readonly timeout?: number;
  /** Receives a SPICE deck of the headline path. */
  readonly spice?: (deck: string) => void;
  /** The transistor model card that the deck includes, in place of the one that the technology names. */
  readonly card?: string;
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

/** A path with the vector that excites it. */
export interface WitnessedPath {
  readonly endpoint: string;
  /** When the endpoint settled as the event engine replayed the witness. */
  readonly replayed: number;
  readonly path: readonly PathRow[];
  /** The inputs and stored values that excite the path. */
  readonly witness: Readonly<Record<string, number | string>>;
}

export interface EndpointTiming extends DelayBounds, WitnessedPath, Slack {}

/** The path with the least slack, which is `required` less `arrival`. */
export interface TightestPath extends WitnessedPath {
  readonly arrival: number;
  /** The period less the endpoint's setup time or output delay. */
  readonly required: number;
}

export interface FalsePath {
  readonly from: string;
  readonly to: string;
  readonly delay: number;
  readonly path: readonly PathRow[];
}

/** The headline group's slowest path, then what surrounds it. Slack here is the worst of every group timed. */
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
  readonly groups: readonly (DelayBounds & Slack & { readonly name: string; readonly endpoint: string })[];
  /** The assumptions and proved invariants that the search kept to. */
  readonly assumptions: readonly string[];
  readonly period?: number;
  readonly tightest?: TightestPath;
  /** What to know of how the delays were arrived at, such as arcs that a file left out. */
  readonly notes: readonly string[];
}

const FALSE_PATHS_LISTED = 5;
/** How much of the time may go on the other groups before the headline group is begun. */
const FIRST_TRIES_SHARE = 0.15;
const EVERY_PATH: PathGroup = { name: 'all' };

interface Context extends SearchContext {
  /** In ticks. */
  readonly period?: number;
}

/** A group's paths, and the slowest endpoints among them. */
interface GroupTiming {
  readonly name: string;
  readonly launch: Launch;
  readonly arrivals: Arrivals;
  /** Structurally slowest first. */
  readonly endpoints: readonly Endpoint[];
  readonly slowest: readonly Slowest[];
  /** Given a period: the least slack in the group, and that of each of `slowest`. */
  readonly tightest?: Tightest;
  readonly slacks?: readonly Slack[];
}

/** The start points and endpoints of a group, with the structural arrival times between them. */
export function groupPaths(graph: TimingGraph, { from, to }: PathGroup): Omit<GroupTiming, 'name' | 'slowest'> {
  const [starts, ends] = [from, to].map((nets) => nets && new Set(nets));
  const launch: Launch = (source) => ((starts?.has(graph.net[source]) ?? !isClockLevel(graph, source)) ? 0 : NEVER);
  const arrivals = staticArrivals(graph, launch);
  const lateness = ({ node }: Endpoint): number => Math.max(-Number.MAX_SAFE_INTEGER, latestOfEither(arrivals, node));
  const named = graph.endpoints.filter(({ owner }) => !ends || ends.has(owner));
  return { launch, arrivals, endpoints: named.sort((a, b) => lateness(b) - lateness(a)) };
}

async function timeGroup(context: Context, group: PathGroup, count: number): Promise<GroupTiming> {
  const { graph, period } = context;
  const paths = groupPaths(graph, group);
  const ends = period === undefined ? paths.endpoints : paths.endpoints.map(withMargin);
  const search = new TruePathSearch(context, { ...paths, endpoints: ends });
  const slowest: Slowest[] = [];
  for (let left = paths.endpoints; slowest.length < count && left.length > 0;) {
    const found = await search.slowestOf(left, slowest.at(-1)?.upper);
    if (found.upper === NEVER && slowest.length > 0) break;
    slowest.push(found);
    left = left.filter((endpoint) => endpoint !== found.endpoint);
  }
  if (period === undefined) return { name: group.name, ...paths, slowest };
  const slackSearch = new SlackSearch(graph, paths.arrivals, search, period);
  const tightest = await slackSearch.tightestOf(paths.endpoints, slowest[0]);
  const slacks: Slack[] = [];
  for (const each of slowest) slacks.push((await slackSearch.tightestOf([each.endpoint], each)).slack);
  return { name: group.name, ...paths, slowest, tightest, slacks };
}

function isExact({ slowest, tightest }: GroupTiming): boolean {
  return slowest.every(({ lower, upper }) => lower >= upper) && tightest?.slack.slack === tightest?.slack.slackBound;
}

/** The others get a short try first, so that a hard headline group does not leave them with no search at all. */
async function timeGroups(context: Context, [headline, ...others]: PathGroup[], count: number): Promise<GroupTiming[]> {
  const { budget } = context;
  const briefly: GroupTiming[] = [];
  for (const group of others)
    briefly.push(await budget.withShare(FIRST_TRIES_SHARE / others.length, () => timeGroup(context, group, 1)));
  const timed = [await timeGroup(context, headline, count)];
  for (const [index, first] of briefly.entries()) {
    const second = isExact(first) || budget.isSpent ? first : await timeGroup(context, others[index], 1);
    timed.push(isExact(second) || second.slowest[0].upper < first.slowest[0].upper ? second : first);
  }
  return timed;
}

function boundsOf({ lower, upper }: Slowest, arrivals: Arrivals, { node }: Endpoint): DelayBounds {
  const [topological, found, upperBound] = [latestOfEither(arrivals, node), lower, upper].map(inUnits);
  return { topological, true: found, upperBound, exact: found === upperBound };
}

function witnessedPath(
  { graph, logic }: Context,
  launch: Launch,
  { endpoint, settling: found }: Slowest | Tightest,
): WitnessedPath {
  const settling = tidyWitness(graph, logic, launch, found, endpoint.node);
  const isStill = settling.times[endpoint.node] === NEVER;
  return {
    endpoint: endpoint.name,
    replayed: inUnits(replayWitness(graph, launch, settling, endpoint.node)),
    path: isStill ? [] : ledger(graph, settlingPathTo(graph, settling, endpoint.node), endpoint),
    witness: witnessValues(graph, settling),
  };
}

function slackReport(
  context: Context,
  groups: readonly GroupTiming[],
): Pick<TimingResult, keyof Slack | 'period' | 'tightest'> {
  if (context.period === undefined) return {};
  const worst = {
    period: context.period / TICKS_PER_PS,
    ...worstSlack(groups.map(({ tightest }) => tightest?.slack ?? {})),
  };
  const { launch, tightest } = groups.find((group) => group.tightest?.slack.slack === worst.slack) ?? groups[0];
  if (!tightest || worst.slack === undefined) return worst;
  const arrival = inUnits(tightest.settling.times[tightest.endpoint.node]);
  const required = tightest.required / TICKS_PER_PS;
  return { ...worst, tightest: { ...witnessedPath(context, launch, tightest), arrival, required } };
}

function report(context: Context, groups: readonly GroupTiming[]): Omit<TimingResult, 'unit' | 'delays' | 'notes'> {
  const { graph, logic } = context;
  const [headline] = groups;
  const { arrivals, endpoints, slowest } = headline;
  const paths = slowest.map((each, index): EndpointTiming => {
    const { endpoint, ...evidence } = witnessedPath(context, headline.launch, each);
    return { endpoint, ...boundsOf(each, arrivals, each.endpoint), ...headline.slacks?.[index], ...evidence };
  });
  const blocks = blockDelays(graph, arrivals, endpoints, paths[0].path);
  const overstated = endpoints.filter(({ node }) => latestOfEither(arrivals, node) > Math.max(0, slowest[0].upper));
  return {
    ...paths[0],
    ...boundsOf(slowest[0], arrivals, endpoints[0]),
    ...slackReport(context, groups),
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
      ...group.tightest?.slack,
    })),
    assumptions: logic.conditions,
  };
}

/** The groups that have endpoints, headline first, or only the one that is wanted. */
export function groupsToTime({ netlist, endpoints }: TimingGraph, wanted?: string): PathGroup[] {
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
  const { paths = DEFAULTS.paths, timeout = DEFAULTS.timeout } = options;
  if (!Number.isInteger(paths) || paths < 1)
    throw new InputError(`paths must be a whole number from 1 up, not ${paths}`);
  const design = designOf(source);
  const technology = technologyOf(options.delays ?? design.defaultDelays);
  const process = options.spice && processFor(design.gates, technology, 'a SPICE deck');
  const held = heldNets(design.gates, options.constants ?? {});
  const delays = delaysUnder(design.gates, technology.annotate(design.gates), held);
  const surroundings = surroundingsOf(design.gates, delays.checks, held, options);
  const notes = [...delays.notes, ...constraintNotes(options)];
  const graph = timingView(design.gates, delays, surroundings);
  const groups = groupsToTime(graph, options.group);

  const budget = new Budget(timeout, options);
  const logic = graphLogic(graph, design, await provedInvariants(budget, design));
  const context = { budget, graph, logic, seeds: await allowedVectors(graph, logic), period: surroundings.period };
  const timed = await timeGroups(context, groups, paths);
  if (process) {
    const { criticalPathDeck } = await import('../spice/critical-path.js');
    const [{ name, launch, slowest }] = timed;
    const { endpoint, settling } = slowest[0];
    const witness = tidyWitness(graph, logic, launch, settling, endpoint.node);
    const title = `The critical path of ${describeDesign(design)} in group ${name}, to ${endpoint.name}`;
    options.spice?.(criticalPathDeck({ graph, launch, witness, endpoint }, title, process, options.card));
  }
  return { unit: technology.unit, delays: technology.name, ...report(context, timed), notes };
}

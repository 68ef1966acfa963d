// Fits a technology's six constants to the published 4-wide queues. The 8-wide ones are left to be predicted.
import type { TimingGraph } from '../analysis/timing/graph.js';
import { ledger } from '../analysis/timing/ledger.js';
import { latestOfEither, longestPathTo, staticArrivals } from '../analysis/timing/static.js';
import { groupPaths } from '../analysis/timing/timing.js';
import { timingView } from '../analysis/timing/view.js';
import { issueQueueUnit } from '../generators/issue-queue/issue-queue.js';
import { range } from '../netlist/collections.js';
import type { Technology } from '../netlist/delays.js';
import { findSignal } from '../netlist/names.js';
import { CONSTANT_NETS, NONE, type Netlist } from '../netlist/netlist.js';
import { type Calibration, type Process, UNCALIBRATED } from '../netlist/technology/cmos/process.js';
import { cmosTechnology } from '../netlist/technology/cmos/technology.js';
import { transistorProcess } from '../netlist/technology/load.js';
import { LOOP_PARTS, PUBLISHED_QUEUES, type PublishedQueue } from './published/issue-queue-delay.js';

const FITTED_WIDTH = 4;
const CONSTANTS = Object.keys(UNCALIBRATED) as (keyof Calibration)[];
const START = CONSTANTS.map((name) => UNCALIBRATED[name]);
/** A loop whose parts were not published counts as much as four of them. */
const TOTAL_WEIGHT = Math.sqrt(LOOP_PARTS.length);
const [ROUNDS, SWEEPS] = [3, 5000];
const DECIMALS = 2;
/** Keeps the rounding of delays out of the fit. */
const MAGNIFICATION = 1000;
/** Makes the longest path take the arcs that it is added to. */
const DETOUR_TICKS = 1e12;

/** A published loop. Without a turning point it is the longest of all. */
interface Loop extends Pick<PublishedQueue, 'width' | 'entries' | 'bankSize' | 'total'> {
  readonly parts?: PublishedQueue['parts'];
  readonly turnsAt?: number;
}

/** The constants' changes from none, times `terms`, should add up to `miss`. Both are relative errors, and weighted. */
interface Equation {
  readonly terms: readonly number[];
  readonly miss: number;
}

const dot = (a: readonly number[], b: readonly number[]): number => a.reduce((sum, each, at) => sum + each * b[at], 0);
const calibrationOf = (values: readonly number[]): Calibration =>
  Object.fromEntries(CONSTANTS.map((name, at) => [name, values[at]])) as Record<keyof Calibration, number>;

function loopsOf({ width, entries, bankSize, total, parts, turningPoint, gainPercent }: PublishedQueue): Loop[] {
  const best = { width, entries, bankSize, total, parts, turnsAt: turningPoint.A };
  if (!gainPercent) return [best];
  return [best, { width, entries, bankSize: entries, total: total / (1 - gainPercent.overUnbanked / 100) }];
}

/** The delays with no calibration, and then what each constant adds as it grows by 1. Every delay is linear in them. */
function graphsOf(gates: Netlist, process: Process): TimingGraph[] {
  const [raw, ...raised] = [NONE, ...range(CONSTANTS.length)].map((changed) => {
    const calibration = calibrationOf(START.map((value, at) => value + (at === changed ? MAGNIFICATION : 0)));
    return timingView(gates, cmosTechnology({ ...process, calibration }).annotate(gates));
  });
  const growthOf = (graph: TimingGraph, times: 'edgeDelay' | 'edgeWire'): Float64Array =>
    graph[times].map((ticks, arc) => (ticks - raw[times][arc]) / MAGNIFICATION);
  return [
    raw,
    ...raised.map((graph) => ({
      ...raw,
      edgeDelay: growthOf(graph, 'edgeDelay'),
      edgeWire: growthOf(graph, 'edgeWire'),
    })),
  ];
}

/** Gives the equations of our loop that is the longest under some changes to the constants. */
function equationsOf(
  { total, parts, turnsAt, ...size }: Loop,
  process: Process,
): (changes: readonly number[]) => Equation[] {
  const { gates } = issueQueueUnit.elaborate(size);
  const graphs = graphsOf(gates, process);
  const [raw] = graphs;
  const { launch, endpoints } = groupPaths(raw, gates.pathGroups[0]);
  const grants =
    turnsAt === undefined
      ? []
      : range(size.width).map((port) => findSignal(gates, `select.grant${port}`).nets[turnsAt]);
  const turns = grants.filter((net) => net >= CONSTANT_NETS).map((net) => raw.net.lastIndexOf(net));

  return (changes) => {
    const weights = [1, ...changes];
    const edgeDelay = raw.edgeDelay.map((_, arc) =>
      Math.round(graphs.reduce((sum, each, at) => sum + weights[at] * each.edgeDelay[arc], 0)),
    );
    for (const node of turns)
      for (let arc = 2 * raw.edges.start[node]; arc < 2 * raw.edges.start[node + 1]; arc++)
        edgeDelay[arc] += DETOUR_TICKS;
    const graph = { ...raw, edgeDelay };
    const arrivals = staticArrivals(graph, launch);
    const end = endpoints.reduce((a, b) =>
      latestOfEither(arrivals, b.node) > latestOfEither(arrivals, a.node) ? b : a,
    );
    const steps = longestPathTo(graph, arrivals, end.node);
    const ledgers = graphs.map((each) => ledger(each, steps, end));
    const equation = (blocks: readonly string[], published: number, weight: number): Equation => {
      const [share, ...terms] = ledgers.map(
        (rows) =>
          (weight / published) * rows.reduce((sum, row) => sum + (blocks.includes(row.block) ? row.delay : 0), 0),
      );
      return { terms, miss: weight - share };
    };
    return parts
      ? LOOP_PARTS.map((part) => equation([part], parts[part], 1))
      : [equation(LOOP_PARTS, total, TOTAL_WEIGHT)];
  };
}

/** Least squares, one change at a time, with no constant below zero. */
function solve(equations: readonly Equation[]): number[] {
  const changes = START.map(() => 0);
  const columns = START.map((_, at) => equations.map(({ terms }) => terms[at]));
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    columns.forEach((column, at) => {
      const left = equations.map(({ terms, miss }) => miss - dot(terms, changes));
      changes[at] = Math.max(-START[at], changes[at] + (dot(column, left) / dot(column, column) || 0));
    });
  }
  return changes;
}

/** New constants may make another path the longest, so the fit is repeated. */
export function fitCalibration(process: Process, published = PUBLISHED_QUEUES): Calibration {
  const fitted = published.filter(({ width }) => width === FITTED_WIDTH);
  const loops = fitted.flatMap(loopsOf).map((loop) => equationsOf(loop, process));
  let changes = START.map(() => 0);
  for (let round = 0; round < ROUNDS; round++) changes = solve(loops.flatMap((loop) => loop(changes)));
  return calibrationOf(changes.map((change, at) => Number((START[at] + change).toFixed(DECIMALS))));
}

/** The same technology with a calibration of its own. */
export function calibrated(technology: Technology): Technology {
  const process = transistorProcess(technology);
  const name = `${process.name.replace(/-raw\b| \(calibrated\)$/g, '')} (calibrated)`;
  return cmosTechnology({ ...process, name, calibration: fitCalibration(process) });
}

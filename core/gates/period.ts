import { Budget } from '../../analysis/timing/budget.js';
import { type GroupView, slowestIn } from '../../analysis/timing/group-delay.js';
import { inUnits } from '../../analysis/timing/ledger.js';
import { groupPaths } from '../../analysis/timing/timing.js';
import { timingView } from '../../analysis/timing/view.js';
import { cachedPer, getOrCreate } from '../../netlist/collections.js';
import { DEFAULTS } from '../../netlist/defaults.js';
import type { Technology } from '../../netlist/delays.js';
import { InputError, quote } from '../../netlist/errors.js';
import { type Port, netsOfPorts } from '../../netlist/netlist.js';
import type { ProgressOptions } from '../../netlist/progress.js';
import { type DelayChoice, technologyOf } from '../../netlist/technology/built-in.js';
import type { Design } from '../../netlist/unit.js';

/** The paths that must fit in a cycle: from some inputs to some outputs, by the ports' names. */
export interface Loop {
  readonly from: readonly string[];
  readonly to: readonly string[];
}

export interface PeriodOptions extends ProgressOptions {
  /** The default is the design's own: `32nm` for a unit. */
  readonly delays?: DelayChoice;
  /** For the search for the true delay, in seconds. */
  readonly timeout?: number;
}

export interface ClockPeriod {
  /** The true delay of the loop. Unless `exact`, the search ran out of time, and this is its upper bound. */
  readonly period: number;
  readonly unit: 'ps' | 'gates';
  readonly exact: boolean;
}

export interface TimedLoop extends ClockPeriod {
  readonly view: GroupView;
}

/** A run may ask twice: for its histogram and for its time. */
const timedLoops = cachedPer<Design, Map<Technology, Promise<TimedLoop>>>(() => new Map());

/** A netlist file has no path groups, so the loop goes by ports in every design. */
async function search(design: Design, loop: Loop, technology: Technology, options: PeriodOptions): Promise<TimedLoop> {
  const { gates } = design;
  const nets = (ports: readonly Port[], names: readonly string[]): number[] =>
    netsOfPorts(ports.filter(({ name }) => names.includes(name)));
  const graph = timingView(gates, technology.annotate(gates));
  const group = { name: 'loop', from: nets(gates.inputs, loop.from), to: nets(gates.outputs, loop.to) };
  const view = { design, graph, group: group.name, ...groupPaths(graph, group) };
  if (view.endpoints.length === 0) throw new InputError(`the loop of ${quote(design.name)} has nothing to time`);
  const { lower, upper } = await slowestIn(view, new Budget(options.timeout ?? DEFAULTS.timeout, options));
  return { period: inUnits(upper), unit: technology.unit, exact: lower >= upper, view };
}

/** A design has one loop. */
export function timeLoop(design: Design, loop: Loop, options: PeriodOptions): Promise<TimedLoop> {
  const technology = technologyOf(options.delays ?? design.defaultDelays);
  return getOrCreate(timedLoops(design), technology, () => search(design, loop, technology, options));
}

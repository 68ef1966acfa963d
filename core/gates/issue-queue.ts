import { InputError, quote } from '../../netlist/errors.js';
import type { ParameterValues } from '../../netlist/parameters.js';
import type { Design } from '../../netlist/unit.js';
import type { CoreConfig } from '../config/schema.js';
import { queueShape } from '../pipeline/core.js';
import type { IssueQueue, QueueShape } from '../queues/queue.js';
import { type UnitOptions, type UnitResult, checkedUnit } from './checked-unit.js';
import { GatedQueue } from './gated-queue.js';
import { type ClockPeriod, type PeriodOptions, timeLoop } from './period.js';
import type { PortWidths } from './ports.js';
import { fittedPorts, generatedQueue, parametersFor, queueLoop } from './queue-design.js';

export interface QueueChoice {
  /** Any design with the ports of `issue-queue`, in place of that unit. */
  readonly design?: Design;
  /** For the built-in unit, beside those that the configuration sets. */
  readonly parameters?: ParameterValues;
}

export interface GatesResult extends UnitResult {
  readonly unit: 'issue-queue';
}

/** The gates for one run of one core. */
export interface QueueGates {
  readonly design: Design;
  /** For the core's `wrapQueue`. */
  wrap(queue: IssueQueue): IssueQueue;
  resetStatistics(): void;
  /** Gives the last of the vectors. Call it after a mismatch too. */
  finish(): void;
  result(): GatesResult;
}

function shapeOf(config: CoreConfig): QueueShape {
  if (config.model === 'functional') throw new InputError('the functional model has no issue queue and no clock');
  const { order } = config.issueQueue;
  if (order !== 'random') throw new InputError(`issueQueue.order is ${order}, and only a random queue has a netlist`);
  return queueShape(config);
}

function chosenQueue(shape: QueueShape, { design, parameters = {} }: QueueChoice): [Design, PortWidths] {
  const [given] = Object.keys(parameters);
  if (design && given !== undefined)
    throw new InputError(`${quote(design.name)} is already built, so it takes no parameter ${quote(given)}`);
  const chosen = design ?? generatedQueue(shape, parameters);
  return [chosen, fittedPorts(chosen, shape)];
}

/** What to build a queue unit with, for this core: its sizes, and the user's own parameters. */
export function queueParameters(config: CoreConfig, given: ParameterValues = {}): ParameterValues {
  return parametersFor(shapeOf(config), given);
}

/** The shortest clock period that this core's queue allows, whether or not a run has it in gates. */
export async function queuePeriod(config: CoreConfig, options: QueueChoice & PeriodOptions = {}): Promise<ClockPeriod> {
  const shape = shapeOf(config);
  const [design] = chosenQueue(shape, options);
  const { period, unit, exact } = await timeLoop(design, queueLoop(shape), options);
  return { period, unit, exact };
}

/** Builds and resets the netlist that is to do a core's wakeup and select. */
export async function queueInGates(config: CoreConfig, options: QueueChoice & UnitOptions = {}): Promise<QueueGates> {
  const shape = shapeOf(config);
  const [design, ports] = chosenQueue(shape, options);
  const unit = await checkedUnit(design, Object.keys(ports.outputs), queueLoop(shape), options);
  let isInUse = false;
  return {
    design,
    wrap(queue) {
      if (isInUse) throw new Error('these gates are already in a core');
      isInUse = true;
      return new GatedQueue(queue, unit);
    },
    resetStatistics: () => unit.resetStatistics(),
    finish: () => unit.finish(),
    result: () => ({ unit: 'issue-queue', ...unit.result() }),
  };
}

import { DEFAULTS } from '../netlist/defaults.js';
import { InputError } from '../netlist/errors.js';
import type { Vector } from '../netlist/formats/vectors.js';
import { type Levels, parseLevels } from '../netlist/logic.js';
import type { Clock, Netlist } from '../netlist/netlist.js';
import { type Design, designOf } from '../netlist/unit.js';
import { ClockedRun } from './clocked-run.js';
import { withNamedClocks } from './free-clocks.js';
import { applyVector, emptyRow } from './rows.js';
import { type RunOptions, RunRecord, type SimulationResult } from './run-record.js';
import { randomRows } from './stimulus.js';

export type { RunOptions, SimulationResult };

/**
 * One vector a cycle, or that many cycles of random inputs. An input that a vector leaves out keeps its value.
 * A clock that the first vector names follows the vectors, and changes before the rest of each.
 */
export type Stimulus = { readonly vectors: Iterable<Vector> } | { readonly random: number };

function withoutClocks(vector: Vector, clocks: readonly Clock[]): Vector {
  return Object.fromEntries(Object.entries(vector).filter(([name]) => !clocks.some((clock) => clock.name === name)));
}

function runVectors(design: Design, vectors: Iterable<Vector>, options: RunOptions): SimulationResult {
  const start = (first: Vector): { run: ClockedRun; record: RunRecord; given: Clock[] } => {
    const { clocks } = withNamedClocks(design.gates, options.clocks);
    const given = clocks.filter(({ name }) => Object.hasOwn(first, name));
    const givenClocks = new Map(given.map(({ name }) => [name, parseLevels(first[name], 1, name)[0]]));
    const run = new ClockedRun(design, options, { givenClocks, tracesUnknowns: options.whyX !== undefined });
    return { run, record: new RunRecord(run, options), given };
  };
  let started: ReturnType<typeof start> | undefined;
  let row: Levels | undefined;
  for (const vector of vectors) {
    const { run, record, given } = (started ??= start(vector));
    for (const { name, net } of given)
      if (Object.hasOwn(vector, name)) run.engine.drive(net, parseLevels(vector[name], 1, name)[0]);
    const data = given.length > 0 ? withoutClocks(vector, given) : vector;
    row = applyVector(run.netlist, data, row ?? emptyRow(run.netlist));
    record.sample(run.cycle(row));
  }
  return (started ?? start({})).record.finish();
}

function runRandom(design: Design, cycles: number, options: RunOptions): SimulationResult {
  if (!Number.isSafeInteger(cycles) || cycles < 0)
    throw new InputError(`the number of random cycles must be a whole number from 0 up, not ${cycles}`);
  const run = new ClockedRun(design, options, { tracesUnknowns: options.whyX !== undefined });
  const record = new RunRecord(run, options);
  for (const row of randomRows(run.netlist, cycles, options.seed ?? DEFAULTS.seed)) {
    record.sample(run.cycle(row));
  }
  return record.finish();
}

/** Runs a whole stimulus. Memory does not grow with its length. */
export function simulate(source: Design | Netlist, stimulus: Stimulus, options: RunOptions = {}): SimulationResult {
  const design = designOf(source);
  return 'vectors' in stimulus
    ? runVectors(design, stimulus.vectors, options)
    : runRandom(design, stimulus.random, options);
}

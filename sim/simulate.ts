import { DEFAULTS } from '../netlist/defaults.js';
import { InputError } from '../netlist/errors.js';
import type { Vector } from '../netlist/formats/vectors.js';
import { type Levels, parseLevels } from '../netlist/logic.js';
import type { Clock, Netlist } from '../netlist/netlist.js';
import { type Design, designOf } from '../netlist/unit.js';
import { ClockedRun } from './clocked-run.js';
import { CompiledRun } from './compiled/compiled-run.js';
import { runRandomCompiled } from './compiled/runs.js';
import { type EngineChoice, chooseEngine } from './engine-choice.js';
import { withNamedClocks } from './free-clocks.js';
import { applyVector, emptyRow, hasUnknown } from './rows.js';
import { type RunOptions, RunRecord, type SimulationResult } from './run-record.js';
import { randomRows } from './stimulus.js';

export type { RunOptions, SimulationResult };

/**
 * One vector a cycle, or that many cycles of random inputs. An input that a vector leaves out keeps its value.
 * A clock that the first vector names follows the vectors, and changes before the rest of each.
 */
export type Stimulus =
  | {
      readonly vectors: Iterable<Vector>;
      /** @internal How many there are, for vectors that are no array but can be gone through again. */
      readonly count?: number;
    }
  | { readonly random: number };

function withoutClocks(vector: Vector, clocks: readonly Clock[]): Vector {
  return Object.fromEntries(Object.entries(vector).filter(([name]) => !clocks.some((clock) => clock.name === name)));
}

interface VectorRun {
  readonly record: RunRecord;
  cycle(vector: Vector): Levels;
}

/** The first vector says which clocks follow the vectors. */
function onEventEngine(design: Design, first: Vector, options: RunOptions, cycles?: number): VectorRun {
  const { clocks } = withNamedClocks(design.gates, options.clocks);
  const given = clocks.filter(({ name }) => Object.hasOwn(first, name));
  const givenClocks = new Map(given.map(({ name }) => [name, parseLevels(first[name], 1, name)[0]]));
  const run = new ClockedRun(design, options, { givenClocks, tracesUnknowns: options.whyX !== undefined });
  const row = emptyRow(run.netlist);
  return {
    record: new RunRecord(run, options, cycles),
    cycle(vector) {
      for (const { name, net } of given)
        if (Object.hasOwn(vector, name)) run.engine.drive(net, parseLevels(vector[name], 1, name)[0]);
      return run.cycle(applyVector(run.netlist, given.length > 0 ? withoutClocks(vector, given) : vector, row));
    },
  };
}

/**
 * Vectors whose count is known can be gone through again, so they start two-valued, and are replayed four-valued up to
 * their first x or z. Any others may depend on the outputs so far, and must be ready for x from the start.
 */
function onCompiledEngine(
  design: Design,
  vectors: Iterable<Vector>,
  options: RunOptions,
  notes: readonly string[],
  count?: number,
): VectorRun {
  const { gates } = design;
  let run = new CompiledRun(design, options, notes, count === undefined);
  const record = new RunRecord(run, options, count);
  const replay = (): void => {
    record.run = run = new CompiledRun(design, options, notes, true);
    const earlier = emptyRow(gates);
    let left = record.cycles;
    for (const vector of vectors) {
      if (left-- === 0) break;
      run.cycle(applyVector(gates, vector, earlier));
    }
  };
  const row = emptyRow(gates);
  return {
    record,
    cycle(vector) {
      applyVector(gates, vector, row);
      if (!run.unknownInputs && hasUnknown(row)) replay();
      return run.cycle(row);
    },
  };
}

function vectorRows(netlist: Netlist, vectors: Iterable<Vector>): () => Levels {
  const [row, iterator] = [emptyRow(netlist), vectors[Symbol.iterator]()];
  return () => {
    const next = iterator.next();
    if (next.done) throw new InputError('the vectors became fewer while they were being simulated');
    return applyVector(netlist, next.value, row);
  };
}

function runVectors(design: Design, vectors: Iterable<Vector>, choice: EngineChoice, count?: number): SimulationResult {
  const { options, compiled, merging } = choice;
  const givesClock = (first: Vector): boolean => design.gates.clocks.some(({ name }) => Object.hasOwn(first, name));
  // Merging reads ahead or starts again, and `onCycle` may be making the vectors to come.
  if (merging && count && !options.onCycle) {
    const [first = {}] = vectors;
    const merged = !givesClock(first) && merging({ cycles: count, rows: () => vectorRows(design.gates, vectors) });
    if (merged) return merged;
  }
  const start = (first: Vector): VectorRun =>
    compiled && !givesClock(first)
      ? onCompiledEngine(design, vectors, options, compiled.notes, count)
      : onEventEngine(design, first, options, count);
  let started: VectorRun | undefined;
  for (const vector of vectors) {
    started ??= start(vector);
    started.record.sample(started.cycle(vector));
  }
  return (started ?? start({})).record.finish();
}

function runRandom(design: Design, cycles: number, { options, compiled, merging }: EngineChoice): SimulationResult {
  if (!Number.isSafeInteger(cycles) || cycles < 0)
    throw new InputError(`the number of random cycles must be a whole number from 0 up, not ${cycles}`);
  if (compiled) return runRandomCompiled(design, cycles, options, compiled.notes);
  const seed = options.seed ?? DEFAULTS.seed;
  const merged = merging?.({ cycles, rows: () => randomRows(design.gates, seed) });
  if (merged) return merged;
  const run = new ClockedRun(design, options, { tracesUnknowns: options.whyX !== undefined });
  const record = new RunRecord(run, options, cycles);
  const rowOf = randomRows(run.netlist, seed);
  for (let cycle = 0; cycle < cycles; cycle++) record.sample(run.cycle(rowOf(cycle)));
  return record.finish();
}

/** Runs a whole stimulus. Memory does not grow with its length. */
export function simulate(source: Design | Netlist, stimulus: Stimulus, options: RunOptions = {}): SimulationResult {
  const design = designOf(source);
  if (!('vectors' in stimulus))
    return runRandom(design, stimulus.random, chooseEngine(design, options, stimulus.random));
  const { vectors, count = Array.isArray(vectors) ? vectors.length : undefined } = stimulus;
  return runVectors(design, vectors, chooseEngine(design, options, count), count);
}

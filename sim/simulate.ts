import { InputError } from '../netlist/errors.js';
import type { Vector } from '../netlist/formats/vectors.js';
import type { Levels } from '../netlist/logic.js';
import type { Netlist } from '../netlist/netlist.js';
import { type Design, designOf } from '../netlist/unit.js';
import { Checksum } from './checksum.js';
import { ClockedRun, DEFAULT_SEED, type SimulationOptions } from './clocked-run.js';
import { applyVector, emptyRow, vectorOf } from './rows.js';
import { randomRows } from './stimulus.js';

/** One vector a cycle, or that many cycles of random inputs. An input that a vector leaves out keeps its value. */
export type Stimulus = { readonly vectors: Iterable<Vector> } | { readonly random: number };

export interface RunOptions extends SimulationOptions {
  /** Receives the outputs as sampled at the end of each cycle. */
  readonly onCycle?: (outputs: Record<string, number | string>, cycle: number) => void;
}

export interface SimulationResult {
  readonly cycles: number;
  /** Time spent simulating, without building the engine. */
  readonly seconds: number;
  /** A digest of every output in every cycle. */
  readonly checksum: string;
}

function* rowsOf(netlist: Netlist, stimulus: Stimulus, seed: number): Generator<Levels> {
  if ('vectors' in stimulus) {
    const row = emptyRow(netlist);
    for (const vector of stimulus.vectors) yield applyVector(netlist, vector, row);
  } else if (Number.isSafeInteger(stimulus.random) && stimulus.random >= 0) {
    yield* randomRows(netlist, stimulus.random, seed);
  } else {
    throw new InputError(`the number of random cycles must be a whole number from 0 up, not ${stimulus.random}`);
  }
}

/** Runs a whole stimulus. Memory does not grow with its length. */
export function simulate(source: Design | Netlist, stimulus: Stimulus, options: RunOptions = {}): SimulationResult {
  const design = designOf(source);
  const run = new ClockedRun(design, options);
  const checksum = new Checksum(design.gates);
  const started = performance.now();
  for (const row of rowsOf(design.gates, stimulus, options.seed ?? DEFAULT_SEED)) {
    const outputs = run.cycle(row);
    options.onCycle?.(vectorOf(design.gates.outputs, outputs), checksum.cycles);
    checksum.add(outputs);
  }
  run.finish();
  return { cycles: checksum.cycles, seconds: (performance.now() - started) / 1000, checksum: checksum.toString() };
}

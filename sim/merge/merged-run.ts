import type { Levels } from '../../netlist/logic.js';
import type { Design } from '../../netlist/unit.js';
import { ClockedRun, storedLevels } from '../clocked-run.js';
import { type RunOptions, RunRecord, type SimulationResult } from '../run-record.js';
import { mergeInBatches } from './batches.js';
import { WaveMerger } from './merger.js';
import type { MergePlan } from './plan.js';

/** A stimulus that is known beforehand. Each call of `rows` starts it anew, and its rows are asked for in order. */
export interface KnownStimulus {
  readonly cycles: number;
  rows(): (cycle: number) => Levels;
}

export function runMerged(
  design: Design,
  stimulus: KnownStimulus,
  options: RunOptions,
  plan: MergePlan,
): SimulationResult {
  const { gates: netlist } = design;
  // There is no storage to start, but a bad `init` is still refused.
  storedLevels(netlist, options);
  const engine = new WaveMerger(plan);
  const record = new RunRecord({ netlist, notes: plan.notes, engineName: 'merging', engine }, options, stimulus.cycles);
  const isDone = mergeInBatches(engine, stimulus.cycles, stimulus.rows(), (outputs) => record.sample(outputs));
  return isDone ? record.finish() : finishOnEventEngine(design, stimulus, options, record);
}

/** Starts again, and adds the cycles that the record lacks. The event engine keeps no waveforms, so any cycle fits. */
export function finishOnEventEngine(
  design: Design,
  stimulus: KnownStimulus,
  options: RunOptions,
  record: RunRecord,
): SimulationResult {
  const [run, rowOf] = [new ClockedRun(design, options), stimulus.rows()];
  record.run = run;
  for (let cycle = 0; cycle < stimulus.cycles; cycle++) {
    const outputs = run.cycle(rowOf(cycle));
    if (cycle === record.cycles) record.sample(outputs);
  }
  return record.finish();
}

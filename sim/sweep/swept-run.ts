import type { Design } from '../../netlist/unit.js';
import { storedLevels } from '../clocked-run.js';
import { type KnownStimulus, finishOnEventEngine } from '../merge/merged-run.js';
import { type RunOptions, RunRecord, type SimulationResult } from '../run-record.js';
import type { SweepPlan } from './plan.js';
import { Sweeper } from './sweeper.js';

export function runSwept(
  design: Design,
  stimulus: KnownStimulus,
  options: RunOptions,
  plan: SweepPlan,
): SimulationResult {
  const { gates: netlist } = design;
  const engine = new Sweeper(plan, storedLevels(netlist, options));
  const isReset = engine.reset();
  const record = new RunRecord({ netlist, notes: plan.notes, engineName: 'merging', engine }, options, stimulus.cycles);
  const rowOf = stimulus.rows();
  while (isReset && record.cycles < stimulus.cycles) {
    const outputs = engine.cycle(rowOf(record.cycles));
    if (!outputs) break;
    record.sample(outputs);
  }
  return isReset && record.cycles === stimulus.cycles
    ? record.finish()
    : finishOnEventEngine(design, stimulus, options, record);
}

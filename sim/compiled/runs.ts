// Whole stimuli on the compiled engines.
import { availableParallelism } from 'node:os';
import { DEFAULTS } from '../../netlist/defaults.js';
import type { Design } from '../../netlist/unit.js';
import { storedLevels } from '../clocked-run.js';
import { type RunOptions, RunRecord, type SimulationResult } from '../run-record.js';
import { randomRows } from '../stimulus.js';
import { Batch } from './batch.js';
import { BLOCK_CYCLES } from './blocks.js';
import { CompiledRun } from './compiled-run.js';
import type { CycleModel } from './cycle-model.js';
import { cycleModelsOf } from './cycle-models.js';
import { Slicer } from './slices.js';
import { digestOnThreads } from './threads.js';

/** A model whose cycles are independent of one another, from the first on. */
function statelessModel(design: Design): CycleModel | undefined {
  const model = cycleModelsOf(design.gates).with('none');
  return model?.state.length === 0 ? model : undefined;
}

function runBatch(
  { gates }: Design,
  model: CycleModel,
  cycles: number,
  options: RunOptions,
  notes: readonly string[],
): SimulationResult {
  const batch = new Batch(gates, model, options.seed ?? DEFAULTS.seed);
  const record = new RunRecord({ netlist: gates, notes, engineName: 'compiled' }, options, cycles);
  const blocks = record.wantsRows ? 0 : Math.floor(cycles / BLOCK_CYCLES);
  const mostThreads = options.threads ?? availableParallelism();
  const { sums, threads } = digestOnThreads(batch, blocks, mostThreads, (fraction) => record.report(fraction));
  record.addSums(sums, blocks * BLOCK_CYCLES);
  const outputs = new Uint8Array(model.outputs.low.length);
  for (let cycle = record.cycles; cycle < cycles; cycle++) {
    if (cycle % BLOCK_CYCLES === 0) batch.evaluate(cycle / BLOCK_CYCLES);
    record.sample(batch.read(cycle % BLOCK_CYCLES, outputs));
  }
  return { ...record.finish(), threads };
}

function runStream(design: Design, cycles: number, options: RunOptions, notes: readonly string[]): SimulationResult {
  const run = new CompiledRun(design, options, notes);
  const record = new RunRecord(run, options, cycles);
  const rowOf = randomRows(design.gates, options.seed ?? DEFAULTS.seed);
  const slicer = new Slicer();
  const runBlocks = (blocks: number): void => record.addSums(run.digest(blocks), blocks * BLOCK_CYCLES);
  while (record.cycles < cycles) {
    const blocks = Math.floor((cycles - record.cycles) / BLOCK_CYCLES);
    if (record.wantsRows || blocks === 0 || !run.isAtBlock) record.sample(run.cycle(rowOf(record.cycles)));
    else slicer.take(blocks, runBlocks);
  }
  return record.finish();
}

/** The options' delays must be zero. */
export function runRandomCompiled(
  design: Design,
  cycles: number,
  options: RunOptions,
  notes: readonly string[],
): SimulationResult {
  // No batch has storage to start, but a bad `init` is still refused.
  storedLevels(design.gates, options);
  const model = statelessModel(design);
  return model ? runBatch(design, model, cycles, options, notes) : runStream(design, cycles, options, notes);
}

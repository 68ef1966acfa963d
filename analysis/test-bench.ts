import { DEFAULTS } from '../netlist/defaults.js';
import { TICKS_PER_PS } from '../netlist/delays.js';
import { InputError } from '../netlist/errors.js';
import { type VerilogOptions, exported } from '../netlist/formats/verilog/export.js';
import { writeTestBench } from '../netlist/formats/verilog/test-bench.js';
import type { Levels } from '../netlist/logic.js';
import type { Netlist } from '../netlist/netlist.js';
import { type Design, describeDesign, designOf } from '../netlist/unit.js';
import { ClockedRun } from '../sim/clocked-run.js';
import { reordering } from './equivalence/counterexample.js';
import { MachineRun } from './equivalence/machine-run.js';
import { buildMachine, checkSamePorts, gatesSide } from './equivalence/machine.js';
import { callModel } from './equivalence/plain-model.js';
import { withSat } from './sat/solver.js';

export interface TestBenchOptions extends VerilogOptions {
  readonly cycles?: number;
  readonly seed?: number;
}

const MOST_BENCH_CYCLES = 100_000;

/** Random inputs that keep the design's assumptions, a row a cycle from the start. */
export function legalRows(design: Design, cycles: number, seed: number): Promise<Levels[]> {
  return withSat(Infinity, (sat) => {
    const rows = new MachineRun(sat, buildMachine([gatesSide(design)]), seed).extended([], cycles);
    if (rows.length < cycles) throw new InputError(`no input keeps the assumptions in cycle ${rows.length}`);
    return rows;
  });
}

/** What `tested` should give: by the behaviour or the model where there is one, else by the gates. */
function expectedRows({ gates, behaviour = gates, model }: Design, tested: Netlist, rows: readonly Levels[]): Levels[] {
  const step = model?.();
  if (step) return rows.map((row) => callModel(step, gates, row));
  checkSamePorts({ label: 'the gates', netlist: gates }, { label: 'the behaviour', netlist: behaviour });
  const run = new ClockedRun(designOf(behaviour), { delays: 'zero' });
  const inTestedOrder = reordering(behaviour.outputs, tested.outputs);
  return rows.map((row) => inTestedOrder(run.cycle(row)));
}

/** Twice the longest that any of these cycles takes, the start included. */
function settlingTime(design: Design, rows: readonly Levels[], options: VerilogOptions): number {
  const run = new ClockedRun(design, { delays: options.delays });
  let longest = run.resetTicks;
  for (const row of rows) {
    const start = run.engine.now;
    run.cycle(row);
    longest = Math.max(longest, run.engine.now - start);
  }
  return 2 * Math.ceil(longest / TICKS_PER_PS);
}

/** A self-checking Verilog test bench for what `toVerilog` writes with the same options. */
export async function toTestBench(source: Design | Netlist, options: TestBenchOptions = {}): Promise<string> {
  const { cycles = DEFAULTS.benchCycles, seed = DEFAULTS.seed } = options;
  if (!Number.isInteger(cycles) || cycles < 1 || cycles > MOST_BENCH_CYCLES) {
    throw new InputError(`a test bench runs 1 to ${MOST_BENCH_CYCLES} cycles, not ${cycles}`);
  }
  const design = designOf(source);
  const { module, netlist } = exported(design, options);
  const inputs = await legalRows(design, cycles, seed);
  const settlePs = options.format === 'behavioural' ? 1 : settlingTime(design, inputs, options);
  return writeTestBench({
    module,
    netlist,
    title: describeDesign(design),
    inputs,
    expected: expectedRows(design, netlist, inputs),
    settlePs,
  });
}

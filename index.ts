// The public API. Whatever is exported here must keep working in every later release.
export * from './rtl/index.js';
export { catalogue } from './generators/catalogue.js';
export { type LoadOptions, loadDesign } from './load/design.js';
export { runProgram } from './core/run.js';
export type { ProgramOptions } from './core/run-options.js';
export type { ProgramResult } from './core/run-result.js';
export { type CoreConfig, formatConfig, loadConfig } from './core/config/load.js';
export { type StudyOptions, type StudyResult, type StudyRow, runStudy } from './studies/run.js';

export type { Technology } from './netlist/delays.js';
export { InputError, type SourceLocation } from './netlist/errors.js';
export { parseBench } from './netlist/formats/bench.js';
export { type Vector, type VectorFile, formatVectors, parseVectors } from './netlist/formats/vectors.js';
export { type VerilogOptions, toVerilog } from './netlist/formats/verilog/export.js';
export { type SdfExportOptions, toSdf } from './netlist/formats/sdf/write.js';
export { type SpiceOptions, toSpice } from './netlist/formats/spice/write.js';
export { type AigerOptions, toAiger } from './netlist/formats/writers/aiger.js';
export { toBench } from './netlist/formats/writers/bench.js';
export { toBlif } from './netlist/formats/writers/blif.js';
export type { Value } from './netlist/logic.js';
export type { Netlist, Port } from './netlist/netlist.js';
export { type ParameterDescription, type ParameterValues, describeParameters } from './netlist/parameters.js';
export { type AreaResult, type Size, analyseArea } from './netlist/passes/area.js';
export { type Census, census } from './netlist/passes/census.js';
export type { Progress, ProgressOptions } from './netlist/progress.js';
export { type TechnologyOptions, formatTechnology, loadTechnology } from './netlist/technology/load.js';
export type { Design, ModelStep, Unit } from './netlist/unit.js';

export type { SimulationOptions } from './sim/clocked-run.js';
export type { BlockEnergy, Energy, EnergyOptions, EnergyResult } from './sim/energy.js';
export { OscillationError } from './sim/loop-watch.js';
export { type RunOptions, type SimulationResult, type Stimulus, simulate } from './sim/simulate.js';
export { type VcdRunOptions, simulateVcd } from './sim/vcd-stimulus.js';
export type { ClockTiming } from './sim/free-clocks.js';
export type { UnknownCause, UnknownExplanation, UnknownStep } from './sim/unknowns.js';
export type { Violation } from './sim/violations.js';
export { Simulator } from './sim/simulator.js';

export type { Counterexample, OutputDifference } from './analysis/equivalence/counterexample.js';
export {
  type EquivalenceOptions,
  type EquivalenceResult,
  checkEquivalence,
} from './analysis/equivalence/equivalence.js';
export { type CharacteriseOptions, characterise } from './analysis/spice/characterise.js';
export { type SpiceBenchOptions, toSpiceBench } from './analysis/spice/test-bench.js';
export { type TestBenchOptions, toTestBench } from './analysis/test-bench.js';
export type { TimingConstraints } from './analysis/timing/constraints.js';
export type { BlockDelay } from './analysis/timing/blocks.js';
export type { PathRow } from './analysis/timing/ledger.js';
export {
  type DelayBounds,
  type EndpointTiming,
  type FalsePath,
  type TimingOptions,
  type TimingResult,
  analyseTiming,
} from './analysis/timing/timing.js';

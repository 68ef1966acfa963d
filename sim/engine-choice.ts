import type { Delays } from '../netlist/delays.js';
import { InputError } from '../netlist/errors.js';
import type { Netlist } from '../netlist/netlist.js';
import { technologyOf } from '../netlist/technology/built-in.js';
import type { Design } from '../netlist/unit.js';
import { wantsEnergy } from './energy.js';
import { ticksOf } from './free-clocks.js';
import { type KnownStimulus, runMerged } from './merge/merged-run.js';
import { planMerge } from './merge/plan.js';
import type { RunOptions, SimulationResult } from './run-record.js';
import { planSweep } from './sweep/plan.js';
import { runSwept } from './sweep/swept-run.js';

export const ENGINE_CHOICES = ['auto', 'event'] as const;
export const MOST_THREADS = 256;
/** The event engine is through a shorter run before a merging one has been built. */
const LEAST_MERGED = { cycles: 16, cellCycles: 1_000_000 };
/** With storage, merging gains only once the event engine has outgrown the cache. */
const LEAST_SWEPT = { cycles: 100, cells: 150_000 };
/** Latches are slow to compile. With this many cells that is felt, and so few cycles do not repay it. */
const MANY_CELLS = 20_000;
const FEW_CYCLES = 512;

export interface EngineChoice {
  /** The run's options, with any delays that have been worked out kept for the engine. */
  readonly options: RunOptions;
  /** The notes on the delays, if nothing that was asked for needs the event engine. */
  readonly compiled?: { readonly notes: readonly string[] };
  /** Otherwise, makes the whole run by merging waveforms, if the design allows that and so many cycles repay it. */
  readonly merging?: (stimulus: KnownStimulus) => SimulationResult | undefined;
}

function takeNoTime({ rise, fall, sinkWire, driverWire, cases, outputWires, checks }: Delays): boolean {
  const areZero = [rise, fall, sinkWire, driverWire].every((ticks) => ticks.every((each) => each === 0));
  return areZero && cases.size + outputWires.size + checks.length === 0;
}

function isTooShort({ cellCount, types }: Netlist, cycles: number): boolean {
  return (
    cycles < FEW_CYCLES && cellCount > MANY_CELLS && types.some(({ role }) => role === 'latch' || role === 'precharge')
  );
}

function mergeIfQuicker(
  design: Design,
  stimulus: KnownStimulus,
  options: RunOptions,
  delays: Delays,
  period?: number,
): SimulationResult | undefined {
  const [{ gates }, { cycles }] = [design, stimulus];
  if (cycles < LEAST_MERGED.cycles || cycles * gates.cellCount < LEAST_MERGED.cellCycles) return undefined;
  const batches = planMerge(gates, delays, period);
  if (batches) return runMerged(design, stimulus, options, batches);
  if (cycles < LEAST_SWEPT.cycles || gates.cellCount < LEAST_SWEPT.cells) return undefined;
  const sweeps = planSweep(gates, delays, period);
  return sweeps && runSwept(design, stimulus, options, sweeps);
}

/** `cycles` is the length of the run, where that is known. */
export function chooseEngine(design: Design, options: RunOptions, cycles = Infinity): EngineChoice {
  const { engine = 'auto', threads = 1, period, clocks = {} } = options;
  if (!ENGINE_CHOICES.includes(engine)) throw new InputError(`engine must be auto or event, not ${String(engine)}`);
  if (!Number.isInteger(threads) || threads < 1 || threads > MOST_THREADS)
    throw new InputError(`threads must be a whole number from 1 to ${MOST_THREADS}, not ${threads}`);
  const watchesNets = options.vcd || options.saif || wantsEnergy(options) || options.whyX !== undefined;
  if (engine === 'event' || watchesNets || Object.keys(clocks).length > 0) return { options };
  if (isTooShort(design.gates, cycles)) return { options };
  const periodTicks = period === undefined ? undefined : ticksOf(period, 'the period', 1);
  const technology = technologyOf(options.delays ?? design.defaultDelays);
  if (technology === technologyOf('zero')) return { options, compiled: { notes: [] } };
  const delays = technology.annotate(design.gates);
  const kept = { ...options, delays: { name: technology.name, unit: technology.unit, annotate: () => delays } };
  if (takeNoTime(delays)) return { options: kept, compiled: { notes: delays.notes } };
  return { options: kept, merging: (stimulus) => mergeIfQuicker(design, stimulus, kept, delays, periodTicks) };
}

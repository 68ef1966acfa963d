import { DEFAULTS } from '../netlist/defaults.js';
import { InputError, quote, unknownName } from '../netlist/errors.js';
import type { ParameterValues } from '../netlist/parameters.js';
import type { ProgressOptions } from '../netlist/progress.js';
import type { DelayChoice } from '../netlist/technology/built-in.js';
import type { Design } from '../netlist/unit.js';
import { type ConfigObject, type CoreConfig, type Settings, loadConfig } from './config/load.js';
import type { QueueChoice, QueueGates } from './gates/issue-queue.js';
import { GateMismatch } from './gates/mismatch.js';
import { GuestFault, GuestProcess, type ProcessOptions } from './linux/process.js';
import { Core } from './pipeline/core.js';
import { KeptOutput, MOST_KEPT_MEGABYTES, type MachineTime, type ProgramResult } from './run-result.js';
import { runInSlices } from './slices.js';

/** The units that a core can have in gates. */
export const GATED_UNITS = ['issue-queue'];

export interface ProgramOptions extends ProcessOptions, ProgressOptions {
  /** A preset's name, a file, or what a file would hold. */
  readonly config?: string | ConfigObject;
  /** Changes to it, such as `{ 'issueQueue.entries': 32 }`. */
  readonly set?: Settings;
  /** Instructions to run before any is counted. The last `warmUp` of them train the caches and the predictor. */
  readonly skip?: number;
  readonly warmUp?: number;
  readonly maxInstructions?: number;
  readonly maxCycles?: number;
  /** Receives a pipeline trace in the Kanata format, piece by piece. */
  readonly trace?: (text: string) => void;

  /** `issue-queue`, or a design with its ports, to do the core's wakeup and select. */
  readonly gates?: string | Design;
  /** For the built-in unit, beside the sizes that the configuration sets. */
  readonly parameters?: ParameterValues;
  /** Runs the gates with delays, for their energy and how late they settle. */
  readonly timed?: boolean;
  readonly delays?: DelayChoice;
  /**
   * For `time`, in ps. `auto` is the true delay of the queue's loop, and the default in a timed run. A number also
   * clocks timed gates, which otherwise wait for each phase to settle.
   */
  readonly period?: number | 'auto';
  /** Seconds for the search for that delay. */
  readonly timeout?: number;
  /** Receives the gates' inputs as a vector file, piece by piece. The bytes are reused. */
  readonly onVectors?: (bytes: Uint8Array) => void;
  /** After a mismatch, receives a waveform of the last cycles, piece by piece. */
  readonly vcd?: (text: string) => void;
}

function checkOptions(options: ProgramOptions, config: CoreConfig): void {
  const { gates, period, timed, delays, parameters = {} } = options;
  for (const name of ['skip', 'warmUp', 'maxInstructions', 'maxCycles'] as const) {
    const count = options[name] ?? 0;
    if (!(Number.isSafeInteger(count) || count === Infinity) || count < 0)
      throw new InputError(`${name} must be a whole number from 0 up, not ${quote(String(count))}`);
  }
  if (period !== undefined && period !== 'auto' && !(period > 0 && Number.isFinite(period)))
    throw new InputError(`the period must be auto or a number of ps above 0, not ${quote(String(period))}`);
  if (typeof gates === 'string' && !GATED_UNITS.includes(gates))
    throw new InputError(unknownName('unit for the core', gates, GATED_UNITS));

  const refuse = (why: string, given: Record<string, unknown>): void => {
    const flag = Object.keys(given).find((name) => given[name] !== undefined && given[name] !== false);
    if (flag) throw new InputError(`${flag} ${why}`);
  };
  if (config.model === 'functional') {
    const given = { '--gates': gates, '--trace': options.trace, '--period': period, '--max-cycles': options.maxCycles };
    refuse('needs a core with timing, and the functional model has none', given);
  }
  if (!gates) refuse('needs --gates', { '--timed': timed, '--save-vectors': options.onVectors });
  if (!gates && period !== 'auto') refuse('needs --gates or --period auto', { '-p': Object.keys(parameters)[0] });
  if (!timed && period !== 'auto') refuse('needs --timed or --period auto', { '--delays': delays });
}

interface Hardware {
  readonly gates?: QueueGates;
  readonly clock?: Omit<MachineTime, 'nanoseconds'>;
}

async function buildHardware(config: CoreConfig, options: ProgramOptions): Promise<Hardware> {
  const { gates: wanted, parameters, timed, period, delays, timeout, onVectors, onProgress } = options;
  const given = typeof period === 'number' ? { period, exact: true } : undefined;
  if (!wanted && period !== 'auto') return { clock: given };

  const { queueInGates, queuePeriod } = await import('./gates/issue-queue.js');
  const choice: QueueChoice = { design: typeof wanted === 'object' ? wanted : undefined, parameters };
  const search = { delays, timeout, onProgress };
  const driving = { timed, period: timed ? given?.period : undefined, onVectors };
  const gates = wanted ? await queueInGates(config, { ...choice, ...search, ...driving }) : undefined;
  if (given || !(timed || period)) return { gates, clock: given };
  const { unit, ...found } = await queuePeriod(config, { ...(gates ? { design: gates.design } : choice), ...search });
  const isTime = unit === 'ps' && found.period > 0;
  if (period && !isTime) throw new InputError('--period auto needs delays in ps, such as those of --delays 32nm');
  return { gates, clock: isTime ? found : undefined };
}

/** One program on one machine. */
class ProgramRun {
  core?: Core;
  /** How many instructions came before the counted ones. Undefined until they are all done. */
  private skipped?: number;

  constructor(
    private readonly guest: GuestProcess,
    private readonly config: CoreConfig,
    private readonly options: ProgramOptions,
    private readonly gates?: QueueGates,
  ) {}

  toEnd(): void {
    const { guest, config, gates } = this;
    const { skip = 0, warmUp = DEFAULTS.warmUp, maxInstructions = Infinity, trace } = this.options;
    const isFunctional = config.model === 'functional';
    this.untimed('Skipping', isFunctional ? skip : Math.max(0, skip - warmUp), (steps) => guest.run(steps));
    if (!isFunctional) {
      const core = (this.core = new Core(guest, config, { wrapQueue: gates?.wrap, trace }));
      this.untimed('Warming up', skip - guest.hart.retired, (steps) => core.warm(steps));
    }
    this.skipped = guest.hart.retired;
    if (this.core) this.timed(this.core);
    else this.untimed('Running', maxInstructions, (steps) => guest.run(steps));
  }

  counts(): Pick<ProgramResult, 'instructions' | 'skipped' | 'cycles' | 'ipc' | 'mispredictions'> {
    const { retired } = this.guest.hart;
    const { skipped = retired } = this;
    return {
      instructions: retired - skipped,
      skipped,
      cycles: 0,
      ipc: 0,
      mispredictions: 0,
      ...this.core?.statistics(),
    };
  }

  private untimed(activity: string, most: number, run: (steps: number) => void): void {
    const { guest } = this;
    const start = guest.hart.retired;
    const instructions = (): number => guest.hart.retired - start;
    const advance = (steps: number): boolean => {
      run(Math.min(steps, most - instructions()));
      return guest.exitCode === undefined && instructions() < most;
    };
    runInSlices({ activity, advance, instructions, fraction: () => instructions() / most }, this.options);
  }

  private timed(core: Core): void {
    const { maxInstructions = Infinity, maxCycles = Infinity } = this.options;
    let done = core.statistics();
    const advance = (steps: number): boolean => {
      core.run({ instructions: maxInstructions - done.instructions, cycles: Math.min(steps, maxCycles - done.cycles) });
      done = core.statistics();
      return !core.isFinished && fraction() < 1;
    };
    const fraction = (): number => Math.max(done.instructions / maxInstructions, done.cycles / maxCycles);
    runInSlices({ activity: 'Running', advance, instructions: () => done.instructions, fraction }, this.options);
  }
}

function stopOf(error: unknown, { vcd }: ProgramOptions): Pick<ProgramResult, 'stoppedBy' | 'fault' | 'mismatch'> {
  if (error instanceof GuestFault)
    return { stoppedBy: 'fault', fault: { message: error.message, pc: error.pc, symbol: error.symbol } };
  if (!(error instanceof GateMismatch)) throw error;
  if (vcd) error.writeVcd(vcd);
  const { cycle, signal, expected, actual } = error;
  return { stoppedBy: 'mismatch', mismatch: { cycle, signal, expected, actual } };
}

/**
 * Runs a static RV64GC Linux executable, or a shipped workload by name. A fault in the program and a mismatch in the
 * gates are results, with all that was done until then, so look at `stoppedBy`.
 */
export async function runProgram(program: string, options: ProgramOptions = {}): Promise<ProgramResult> {
  const config = loadConfig(options.config, options.set);
  checkOptions(options, config);
  const kept = { stdout: new KeptOutput(), stderr: new KeptOutput() };
  const guest = new GuestProcess(program, {
    ...options,
    onOutput(stream, bytes) {
      kept[stream].add(bytes);
      options.onOutput?.(stream, bytes);
    },
  });
  const { gates, clock } = await buildHardware(config, options);

  const run = new ProgramRun(guest, config, options, gates);
  const started = performance.now();
  let stop: ReturnType<typeof stopOf> | undefined;
  try {
    run.toEnd();
  } catch (error) {
    stop = stopOf(error, options);
  } finally {
    guest.close();
    gates?.finish();
  }
  const seconds = (performance.now() - started) / 1000;

  const counts = run.counts();
  const limit = counts.instructions >= (options.maxInstructions ?? Infinity) ? 'instructions' : 'cycles';
  const checked = gates?.result();
  const warnings = [...guest.warnings];
  if (guest.exitCode !== undefined && options.skip && counts.instructions === 0)
    warnings.push(`the program ended after ${counts.skipped} instructions, all of which --skip passed over`);
  if (!options.onOutput && (kept.stdout.isCut || kept.stderr.isCut))
    warnings.push(`only the first ${MOST_KEPT_MEGABYTES} MB of the program's output is kept`);
  return {
    program,
    stoppedBy: guest.exitCode === undefined ? limit : 'exit',
    ...stop,
    exitCode: guest.exitCode ?? null,
    ...(guest.signal && { signal: guest.signal }),
    stdout: kept.stdout.end(),
    stderr: kept.stderr.end(),
    ...counts,
    ...(clock && { time: { ...clock, nanoseconds: (counts.cycles * clock.period) / 1000 } }),
    ...(checked && { checkedCycles: checked.checkedCycles, mismatches: stop?.mismatch ? 1 : 0, gates: [checked] }),
    seconds,
    warnings,
    config,
  };
}

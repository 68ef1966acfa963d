import { DEFAULTS } from '../netlist/defaults.js';
import { InputError } from '../netlist/errors.js';
import { type CoreConfig, loadConfig } from './config/load.js';
import type { QueueChoice, QueueGates } from './gates/issue-queue.js';
import { GateMismatch } from './gates/mismatch.js';
import { GuestFault, GuestProcess } from './linux/process.js';
import { Core } from './pipeline/core.js';
import { type ProgramOptions, checkCombination, checkKinds } from './run-options.js';
import { KeptOutput, MOST_KEPT_MEGABYTES, type MachineTime, type ProgramResult } from './run-result.js';
import { runInSlices } from './slices.js';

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

  async toEnd(): Promise<void> {
    const { guest, config, gates } = this;
    const { skip = 0, warmUp = DEFAULTS.warmUp, maxInstructions = Infinity, trace } = this.options;
    const isFunctional = config.model === 'functional';
    await this.untimed('Skipping', isFunctional ? skip : Math.max(0, skip - warmUp), (steps) => guest.run(steps));
    if (!isFunctional) {
      const core = (this.core = new Core(guest, config, { wrapQueue: gates?.wrap, trace }));
      await this.untimed('Warming up', skip - guest.hart.retired, (steps) => core.warm(steps));
    }
    this.skipped = guest.hart.retired;
    if (this.core) await this.timed(this.core);
    else await this.untimed('Running', maxInstructions, (steps) => guest.run(steps));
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

  private untimed(activity: string, most: number, run: (steps: number) => void): Promise<void> {
    const { guest } = this;
    const start = guest.hart.retired;
    const instructions = (): number => guest.hart.retired - start;
    const advance = (steps: number): boolean => {
      run(Math.min(steps, most - instructions()));
      return guest.exitCode === undefined && instructions() < most;
    };
    return runInSlices({ activity, advance, instructions, fraction: () => instructions() / most }, this.options);
  }

  private timed(core: Core): Promise<void> {
    const { maxInstructions = Infinity, maxCycles = Infinity } = this.options;
    let done = core.statistics();
    const advance = (steps: number): boolean => {
      core.run({ instructions: maxInstructions - done.instructions, cycles: Math.min(steps, maxCycles - done.cycles) });
      done = core.statistics();
      return !core.isFinished && fraction() < 1;
    };
    const fraction = (): number => Math.max(done.instructions / maxInstructions, done.cycles / maxCycles);
    return runInSlices({ activity: 'Running', advance, instructions: () => done.instructions, fraction }, this.options);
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
  checkKinds(options);
  const config = loadConfig(options.config, options.set);
  checkCombination(options, config);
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
  options.onStart?.();
  const started = performance.now();
  let stop: ReturnType<typeof stopOf> | undefined;
  try {
    await run.toEnd();
  } catch (error) {
    stop = stopOf(error, options);
  } finally {
    guest.close();
    gates?.finish();
  }
  const seconds = (performance.now() - started) / 1000;

  const counts = run.counts();
  const { maxInstructions = Infinity, maxCycles = Infinity } = options;
  const limit =
    counts.instructions >= maxInstructions ? 'instructions' : counts.cycles >= maxCycles ? 'cycles' : 'abort';
  const checked = gates?.result();
  const warnings = [...guest.warnings];
  if (guest.exitCode !== undefined && options.skip && counts.instructions === 0)
    warnings.push(`the program ended after ${counts.skipped} instructions, all of which --skip passed over`);
  if (stop?.mismatch && options.timed && typeof options.period === 'number')
    warnings.push(
      "the period may be too short: the gates' fixed clock phases need two to three times the loop's delay",
    );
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

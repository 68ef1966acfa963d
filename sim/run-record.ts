import type { Levels } from '../netlist/logic.js';
import type { Netlist } from '../netlist/netlist.js';
import { type ProgressOptions, progressTicker } from '../netlist/progress.js';
import { Checksum } from './checksum.js';
import type { ClockedRun, SimulationOptions } from './clocked-run.js';
import { EnergyMeter, type EnergyOptions, type EnergyResult, wantsEnergy } from './energy.js';
import { vectorMaker } from './rows.js';
import { type UnknownExplanation, bitsNamed } from './unknowns.js';
import type { Violation } from './violations.js';

export interface RunOptions extends SimulationOptions, EnergyOptions, ProgressOptions {
  /** Receives the outputs as sampled at the end of each cycle. */
  readonly onCycle?: (outputs: Record<string, number | string>, cycle: number) => void;
  /** A signal whose x or z is to be traced back, in the last cycle that ends with it unknown. */
  readonly whyX?: string;
  /** `auto`, the default, takes a quicker engine wherever one gives the event engine's results. */
  readonly engine?: 'auto' | 'event';
  /** The most threads for a long run of independent random vectors. The default is one for each processor. */
  readonly threads?: number;
  /** @internal Like `onCycle`, with the outputs' levels end to end in a row that is reused. */
  readonly onRow?: (outputs: Levels) => void;
}

export interface SimulationResult {
  readonly cycles: number;
  /** Time spent simulating, without building the engine. */
  readonly seconds: number;
  /** A digest of every output in every cycle. */
  readonly checksum: string;
  /** The engine that the run ended on, and how many threads it used. */
  readonly engine: 'event' | 'merging' | 'compiled';
  readonly threads: number;
  /** How many times a net changed. The compiled engine does not count them. */
  readonly transitions?: number;
  /** The first hundred timing checks that failed, and how many did in all. */
  readonly violations: readonly Violation[];
  readonly violationCount: number;
  /** How the delays were arrived at, such as arcs that a file left out. */
  readonly notes: readonly string[];
  /** With `whyX`: null if no cycle ended with the signal unknown. */
  readonly unknown?: UnknownExplanation | null;
  /** With `energy` or `energyCsv`. */
  readonly energy?: EnergyResult;
}

/** What a record needs of a run. Only the event engine has checks, traces and files to finish. */
export interface RecordedRun extends Partial<Pick<ClockedRun, 'violations' | 'tracer' | 'finish' | 'energySource'>> {
  readonly netlist: Netlist;
  readonly notes: readonly string[];
  readonly engine?: { readonly transitions: number };
  readonly engineName?: SimulationResult['engine'];
  /** Time spent building engines after the run began. */
  readonly buildingSeconds?: number;
}

/** Gathers the result of a run from its samples. */
export class RunRecord {
  private readonly checksum: Checksum;
  private readonly questioned?: ReturnType<typeof bitsNamed>;
  private unknown: UnknownExplanation | null = null;
  private readonly vectorOf?: ReturnType<typeof vectorMaker>;
  private readonly tick: ReturnType<typeof progressTicker>;
  private readonly meter?: EnergyMeter;
  private readonly started: number;

  /** `expected` is the number of cycles, where that is known. */
  constructor(
    public run: RecordedRun,
    private readonly options: RunOptions,
    private readonly expected?: number,
  ) {
    const { netlist } = run;
    this.checksum = new Checksum(netlist);
    this.tick = progressTicker(options);
    if (options.onCycle) this.vectorOf = vectorMaker(netlist.outputs);
    if (options.whyX !== undefined) this.questioned = bitsNamed(netlist, options.whyX);
    if (run.energySource && wantsEnergy(options)) this.meter = new EnergyMeter(run.energySource, options);
    this.started = performance.now();
  }

  get cycles(): number {
    return this.checksum.cycles;
  }

  /** Whether each cycle must go through `sample`. */
  get wantsRows(): boolean {
    return Boolean(this.options.onCycle ?? this.options.onRow);
  }

  /** Ends a cycle with the outputs as they are now. */
  sample(outputs: Levels): void {
    const { options } = this;
    if (this.vectorOf) options.onCycle?.(this.vectorOf(outputs), this.cycles);
    options.onRow?.(outputs);
    this.checksum.add(outputs);
    this.meter?.endCycle();
    if (this.questioned) this.unknown = this.run.tracer?.explain(this.questioned) ?? this.unknown;
    if (options.onProgress) this.report();
  }

  /** Ends cycles whose outputs an engine has added up itself. */
  addSums(sums: readonly [number, number], cycles: number): void {
    this.checksum.addSums(sums, cycles);
    this.report();
  }

  report(fraction = this.expected && this.cycles / this.expected): void {
    this.tick(() => ({ activity: 'Simulating', fraction }));
  }

  finish(): SimulationResult {
    const { run, checksum } = this;
    run.finish?.();
    return {
      cycles: checksum.cycles,
      seconds: (performance.now() - this.started) / 1000 - (run.buildingSeconds ?? 0),
      checksum: checksum.toString(),
      engine: run.engineName ?? 'event',
      threads: 1,
      ...(run.engine && { transitions: run.engine.transitions }),
      violations: run.violations?.first ?? [],
      violationCount: run.violations?.count ?? 0,
      notes: this.meter ? [...run.notes, ...this.meter.notes()] : run.notes,
      ...(this.questioned && { unknown: this.unknown }),
      ...(this.meter && { energy: this.meter.result() }),
    };
  }
}

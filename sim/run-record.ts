import type { Levels } from '../netlist/logic.js';
import type { Netlist } from '../netlist/netlist.js';
import { Checksum } from './checksum.js';
import type { ClockedRun, SimulationOptions } from './clocked-run.js';
import { vectorOf } from './rows.js';
import { type UnknownExplanation, bitsNamed } from './unknowns.js';
import type { Violation } from './violations.js';

export interface RunOptions extends SimulationOptions {
  /** Receives the outputs as sampled at the end of each cycle. */
  readonly onCycle?: (outputs: Record<string, number | string>, cycle: number) => void;
  /** A signal whose x or z is to be traced back, in the last cycle that ends with it unknown. */
  readonly whyX?: string;
}

export interface SimulationResult {
  readonly cycles: number;
  /** Time spent simulating, without building the engine. */
  readonly seconds: number;
  /** A digest of every output in every cycle. */
  readonly checksum: string;
  /** The first hundred timing checks that failed, and how many did in all. */
  readonly violations: readonly Violation[];
  readonly violationCount: number;
  /** How the delays were arrived at, such as arcs that a file left out. */
  readonly notes: readonly string[];
  /** With `whyX`: null if no cycle ended with the signal unknown. */
  readonly unknown?: UnknownExplanation | null;
}

/** Gathers the result of a run from its samples. */
export class RunRecord {
  private readonly netlist: Netlist;
  private readonly checksum: Checksum;
  private readonly questioned?: ReturnType<typeof bitsNamed>;
  private unknown: UnknownExplanation | null = null;
  private readonly started = performance.now();

  constructor(
    private readonly run: ClockedRun,
    private readonly options: RunOptions,
  ) {
    this.netlist = run.netlist;
    this.checksum = new Checksum(this.netlist);
    if (options.whyX !== undefined) this.questioned = bitsNamed(this.netlist, options.whyX);
  }

  /** Ends a cycle with the outputs as they are now. */
  sample(outputs: Levels): void {
    this.options.onCycle?.(vectorOf(this.netlist.outputs, outputs), this.checksum.cycles);
    this.checksum.add(outputs);
    if (this.questioned) this.unknown = this.run.tracer?.explain(this.questioned) ?? this.unknown;
  }

  finish(): SimulationResult {
    const { run, checksum } = this;
    run.finish();
    return {
      cycles: checksum.cycles,
      seconds: (performance.now() - this.started) / 1000,
      checksum: checksum.toString(),
      violations: run.violations.first,
      violationCount: run.violations.count,
      notes: run.notes,
      ...(this.questioned && { unknown: this.unknown }),
    };
  }
}

import type { Design } from '../../netlist/unit.js';
import { ClockedRun, type SimulationOptions } from '../../sim/clocked-run.js';
import { EnergyMeter, type EnergyResult, hasLoads } from '../../sim/energy.js';
import type { Violation } from '../../sim/violations.js';
import { quote } from '../../netlist/errors.js';
import { EventUnit } from './engine.js';
import type { TimedLoop } from './period.js';
import { SettlingHistogram, type SettlingResult } from './settling.js';

export interface TimedResult {
  readonly delays: string;
  /** In a mean cycle. Absent under delays that have no loads. */
  readonly energy?: EnergyResult;
  readonly settling: SettlingResult;
  /** The first hundred timing checks that failed, and how many did in all, since the unit's reset. */
  readonly violations: readonly Violation[];
  readonly violationCount: number;
  readonly notes: readonly string[];
}

/** Runs a unit on the event engine with delays, and measures each cycle's energy and how late its loop settled. */
export class TimedUnit extends EventUnit {
  private readonly meter?: EnergyMeter;
  private readonly histogram: SettlingHistogram;

  constructor(design: Design, options: SimulationOptions, loop: TimedLoop) {
    super(new ClockedRun(design, options));
    const { energySource } = this.run;
    if (hasLoads(energySource.technology)) this.meter = new EnergyMeter(energySource, {});
    this.histogram = new SettlingHistogram(loop);
  }

  override cycle(inputs: Int32Array, isRepeat: boolean): boolean {
    const isAtRest = super.cycle(inputs, isRepeat);
    this.meter?.endCycle();
    this.histogram.add(this.before, this.run.engine.levels);
    return isAtRest;
  }

  repeat(cycles: number): void {
    this.meter?.countLatest(cycles);
    this.histogram.countLatest(cycles);
  }

  resetStatistics(): void {
    this.meter?.forgetCycles();
    this.histogram.forgetCycles();
  }

  result(): TimedResult {
    const { run, meter } = this;
    const delays = run.energySource.technology.name;
    return {
      delays,
      ...(meter && { energy: meter.result() }),
      settling: this.histogram.result(),
      violations: [...run.violations.first],
      violationCount: run.violations.count,
      notes: [...run.notes, ...(meter?.notes() ?? [`there is no energy, since ${quote(delays)} delays have no loads`])],
    };
  }
}

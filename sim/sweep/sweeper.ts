import { type ClockStep, clockSteps } from '../../netlist/clocking.js';
import { type Levels, ONE, X, Z, ZERO } from '../../netlist/logic.js';
import { NONE, allInputPorts, firstDrivers, netsOfPorts, settablePorts, typeOf } from '../../netlist/netlist.js';
import type { StartLevels } from '../event-engine.js';
import { LEVEL_BITS, truthTable } from '../event/truth-tables.js';
import { instantiate } from '../wasm/encoder.js';
import { SweepImage } from './image.js';
import { type SweepExports, sweepKernel } from './kernel.js';
import type { SweepPlan } from './plan.js';

/** Simulates logic and flip-flops a cycle at a time, with one sweep for each step, and the event engine's results. */
export class Sweeper {
  /** How many times a net, or a wire with a delay, has changed. */
  transitions = 0;

  private readonly image: SweepImage;
  private readonly kernel: SweepExports;
  private readonly waves: Uint32Array;
  private readonly steps: ClockStep[];
  private readonly inputNets: number[];
  private readonly outputNets: number[];
  private readonly outputs: Levels;

  constructor(
    private readonly plan: SweepPlan,
    stored: StartLevels['stored'] = (_net, declared) => declared,
  ) {
    const { netlist } = plan.explicit;
    const image = (this.image = new SweepImage(plan));
    this.kernel = instantiate<SweepExports>(sweepKernel(plan, image.layout), image.memory);
    this.waves = image.wordsOf(image.layout.wave);
    this.steps = clockSteps(netlist);
    this.inputNets = netsOfPorts(settablePorts(netlist));
    this.outputNets = netsOfPorts(netlist.outputs);
    this.outputs = new Uint8Array(this.outputNets.length);
    this.powerUp(stored);
  }

  /** Gives a design with a reset its cycle of that. False as for `cycle`. */
  reset(): boolean {
    return !this.plan.explicit.netlist.reset || this.run(new Uint8Array(this.inputNets.length).fill(ONE, -1));
  }

  /**
   * As in `ClockedRun`. It gives nothing, and is of no more use, if a step has more events than it can hold, or if data
   * changed before a late clock had taken it.
   */
  cycle(row: Levels): Levels | undefined {
    const { outputs, outputNets } = this;
    if (!this.run(row, this.plan.period)) return undefined;
    for (let bit = 0; bit < outputs.length; bit++) outputs[bit] = this.levelOf(outputNets[bit]);
    return outputs;
  }

  private run(row: Levels, period?: number): boolean {
    const { steps, inputNets, image } = this;
    const { explicit, rowPhase, longest } = this.plan;
    for (let bit = 0; bit < inputNets.length; bit++)
      this.drive(inputNets[bit], rowPhase, bit < row.length ? row[bit] : ZERO);
    return steps.every(({ start, levels }, step) => {
      explicit.netlist.clocks.forEach(({ net }, index) => {
        if (levels[index] !== this.levelOf(net)) this.kernel.trigger(index, levels[index]);
        this.drive(net, 0, levels[index]);
      });
      const end = steps[step + 1]?.start ?? 1;
      const ticks = period === undefined ? longest : Math.round(end * period) - Math.round(start * period);
      if (!this.kernel.sweep(ticks)) return false;
      this.transitions += image.layout.header.events.read(image.view);
      return true;
    });
  }

  private levelOf(net: number): number {
    return this.waves[this.plan.groups.slotOf[net]] & LEVEL_BITS;
  }

  private drive(net: number, time: number, level: number): void {
    if (level !== this.levelOf(net)) this.kernel.pend(this.image.marks[net], time, level);
  }

  /** Gives a level to each net that no change would ever reach, and to storage. */
  private powerUp(stored: NonNullable<StartLevels['stored']>): void {
    const { netlist } = this.plan.explicit;
    const ports = new Set(netsOfPorts(allInputPorts(netlist)));
    const start = (net: number, level: number): void => this.kernel.pend(this.image.marks[net], 0, level);
    firstDrivers(netlist).forEach((cell, net) => {
      const type = cell === NONE ? undefined : typeOf(netlist, cell);
      if (!type) {
        if (!ports.has(net)) start(net, net === ZERO || net === ONE ? net : Z);
      } else if (type.role === 'flipFlop') start(net, stored(net, netlist.cellInit[cell]));
      else if (type.pins.length === 0) start(net, truthTable(type)[X] & LEVEL_BITS);
    });
  }
}

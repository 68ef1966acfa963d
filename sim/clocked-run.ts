import { type ClockStep, clockSteps } from '../netlist/clocking.js';
import { TICKS_PER_PS } from '../netlist/delays.js';
import { InputError } from '../netlist/errors.js';
import { type Levels, ONE, X, ZERO } from '../netlist/logic.js';
import { netName } from '../netlist/names.js';
import { type Netlist, netsOfPorts, settablePorts } from '../netlist/netlist.js';
import { type DelayChoice, technologyOf } from '../netlist/technology/built-in.js';
import type { Design } from '../netlist/unit.js';
import { EventEngine, type StartLevels } from './event-engine.js';
import { hashText } from './hashing.js';
import { VcdWriter } from './vcd.js';

export interface SimulationOptions {
  /** `zero`, `unit` or `32nm`. The default is `32nm` for a unit, and `unit` otherwise. */
  readonly delays?: DelayChoice;
  /** The clock period in picoseconds. Without one, each step of a cycle lasts until everything has settled. */
  readonly period?: number;
  /** What storage holds at power-up, in place of the design's own values. */
  readonly init?: 'x' | 'zero' | 'random';
  /** For random stimulus and `init: 'random'`. */
  readonly seed?: number;
  /** Receives a value change dump, piece by piece. */
  readonly vcd?: (text: string) => void;
}

export const DEFAULT_SEED = 1;
/** Between settled steps, so that a waveform shows them apart. */
const PAUSE_TICKS = TICKS_PER_PS;

export function ticksOf(picoseconds: number, what: string, leastTicks: number): number {
  const ticks = Math.round(picoseconds * TICKS_PER_PS);
  if (Number.isSafeInteger(ticks) && ticks >= leastTicks) return ticks;
  throw new InputError(`${what} must be from ${leastTicks / TICKS_PER_PS} to 9e12 ps, not ${picoseconds}`);
}

function storedLevels(netlist: Netlist, { init, seed = DEFAULT_SEED }: SimulationOptions): StartLevels['stored'] {
  if (init === 'random') return (net) => hashText(netName(netlist, net), seed) & 1;
  if (init === 'x' || init === 'zero') return () => (init === 'x' ? X : ZERO);
  if (init === undefined) return undefined;
  throw new InputError(`init must be x, zero or random, not ${String(init)}`);
}

/** Drives a design's clocks and reset on the event engine, a cycle at a time. */
export class ClockedRun {
  readonly engine: EventEngine;
  /** How long the cycle of reset took. */
  readonly resetTicks: number = 0;
  private readonly netlist: Netlist;
  private readonly steps: ClockStep[];
  private readonly period?: number;
  private readonly inputNets: number[];
  private readonly outputNets: number[];
  private readonly outputs: Levels;
  private readonly waveform?: VcdWriter;

  /** A design with a reset gets one cycle of it, with all inputs 0, before time zero. */
  constructor(design: Design, options: SimulationOptions) {
    const netlist = (this.netlist = design.gates);
    this.steps = clockSteps(netlist);
    const period = options.period === undefined ? undefined : ticksOf(options.period, 'the period', 1);
    this.inputNets = netsOfPorts(settablePorts(netlist));
    this.outputNets = netsOfPorts(netlist.outputs);
    this.outputs = new Uint8Array(this.outputNets.length);
    this.engine = new EventEngine(netlist, technologyOf(options.delays ?? design.defaultDelays).annotate(netlist), {
      inputs: new Map(netlist.clocks.map(({ net }, index) => [net, this.steps[0].levels[index]])),
      stored: storedLevels(netlist, options),
    });
    if (netlist.reset) {
      this.cycle(new Uint8Array(this.inputNets.length).fill(ONE, -1));
      this.resetTicks = this.engine.now;
      this.engine.restartClock();
    }
    this.period = period;
    this.waveform = options.vcd && new VcdWriter(netlist, this.engine, options.vcd);
  }

  /** `row` has a level for each input bit and then the reset, which may be left off. */
  apply(row: Levels): void {
    this.inputNets.forEach((net, index) => this.engine.drive(net, row[index] ?? ZERO));
  }

  /** Gives the clock edge, applies the row and runs to the end of the cycle. The returned levels are reused. */
  cycle(row: Levels): Levels {
    const { engine, period, steps } = this;
    const start = engine.now;
    steps.forEach(({ levels }, step) => {
      this.netlist.clocks.forEach(({ net }, index) => engine.drive(net, levels[index]));
      if (step === 0) {
        // Flip-flops must see the edge before the inputs that change with it.
        engine.runUntil(start);
        this.apply(row);
      }
      if (period === undefined) engine.settle();
      const end = steps[step + 1]?.start ?? 1;
      engine.runUntil(period === undefined ? engine.now + PAUSE_TICKS : start + Math.round(end * period));
    });
    this.outputNets.forEach((net, index) => (this.outputs[index] = engine.levels[net]));
    return this.outputs;
  }

  finish(): void {
    this.waveform?.finish();
  }
}

import { type ClockStep, clockSteps } from '../netlist/clocking.js';
import { range } from '../netlist/collections.js';
import { DEFAULTS } from '../netlist/defaults.js';
import { TICKS_PER_PS, type TimingCheck } from '../netlist/delays.js';
import { InputError, quote } from '../netlist/errors.js';
import { writeSaif } from '../netlist/formats/saif.js';
import { type Levels, ONE, X, ZERO } from '../netlist/logic.js';
import { cellName } from '../netlist/names.js';
import { type Netlist, firstDrivers, typeOf, netsOfPorts, settablePorts } from '../netlist/netlist.js';
import { type DelayChoice, technologyOf } from '../netlist/technology/built-in.js';
import type { Design } from '../netlist/unit.js';
import { ActivityCounter } from './activity.js';
import { RaceWatch, racePins } from './clock-races.js';
import type { EnergySource } from './energy.js';
import { EventEngine, type StartLevels } from './event-engine.js';
import { type ClockTiming, FreeClock, nextEdge, ticksOf, withNamedClocks } from './free-clocks.js';
import { hashText } from './hashing.js';
import { TimingChecker, restingTicks } from './timing-checks.js';
import { UnknownTracer } from './unknowns.js';
import { VcdWriter } from './vcd.js';
import { ViolationLog } from './violations.js';

export interface SimulationOptions {
  /** A technology, or its name. The default is `32nm` for a unit; for a netlist, its own delays or `unit`. */
  readonly delays?: DelayChoice;
  /** The clock period in picoseconds. Without one, each step of a cycle lasts until everything has settled. */
  readonly period?: number;
  /** Clocks that do not follow `period`, by name. */
  readonly clocks?: Readonly<Record<string, ClockTiming>>;
  /** What storage holds at power-up, in place of the design's own values. */
  readonly init?: 'x' | 'zero' | 'random';
  /** For random stimulus and `init: 'random'`. */
  readonly seed?: number;
  /** Receives a value change dump, piece by piece. */
  readonly vcd?: (text: string) => void;
  /** Receives each net's switching activity as SAIF, piece by piece, when the run finishes. */
  readonly saif?: (text: string) => void;
}

/** What a kind of stimulus asks of a run. */
export interface RunSetup {
  /** Clocks that the stimulus drives, by name, with their levels at time zero. */
  readonly givenClocks?: ReadonlyMap<string, number>;
  /** Inputs change when the stimulus says, and not in rows at the clock's edge. */
  readonly hasOwnTiming?: boolean;
  readonly tracesUnknowns?: boolean;
  /** Levels by net, the clocks' among them, to go on from in place of power-up and reset. Other storage is x. */
  readonly resume?: ReadonlyMap<number, number>;
}

/** Between settled steps, so that a waveform shows them apart. */
const PAUSE_TICKS = TICKS_PER_PS;

export function storedLevels(
  netlist: Netlist,
  { init, seed = DEFAULTS.seed }: SimulationOptions,
): StartLevels['stored'] {
  const choosing =
    (levelOf: (name: string) => number) =>
    (net: number): number => {
      const cell = firstDrivers(netlist)[net];
      // The driver of a shared net has a net of the engine's own.
      return cell === undefined
        ? levelOf('')
        : levelOf(cellName(netlist, cell)) ^ Number(typeOf(netlist, cell).storesInverse ?? false);
    };
  if (init === 'random') return choosing((name) => hashText(name, seed) & 1);
  if (init === 'zero') return choosing(() => ZERO);
  if (init === 'x') return () => X;
  if (init === undefined) return undefined;
  throw new InputError(`init must be x, zero or random, not ${String(init)}`);
}

function freeClocksOf(netlist: Netlist, { clocks = {}, period }: SimulationOptions, setup: RunSetup): FreeClock[] {
  return netlist.clocks
    .filter(({ name }) => Object.hasOwn(clocks, name))
    .map((clock) => {
      const name = quote(clock.name);
      if (setup.givenClocks?.has(clock.name)) throw new InputError(`${name} has both a period and a column of values`);
      if (period === undefined)
        throw new InputError(`${name} has its own period, so the rows need one too: give --period`);
      return new FreeClock(clock, clocks[clock.name]);
    });
}

/** Drives a design's clocks and reset on the event engine, a cycle at a time. */
export class ClockedRun {
  readonly engine: EventEngine;
  /** The design's gates, with any input that the options make a clock moved among the clocks. */
  readonly netlist: Netlist;
  /** How long the reset took. */
  readonly resetTicks: number = 0;
  readonly violations = new ViolationLog();
  readonly notes: readonly string[];
  readonly tracer?: UnknownTracer;
  readonly energySource: EnergySource;
  private readonly steps: ClockStep[];
  private readonly period?: number;
  private readonly pause: number;
  /** Which of the netlist's clocks follow the steps of the cycle. During reset they all do. */
  private steppedClocks: number[];
  private freeClocks: FreeClock[] = [];
  private readonly inputNets: number[];
  /** The last row, and room for the bits in which the next one differs. */
  private readonly applied: Levels;
  private readonly changed: Int32Array;
  private readonly outputNets: number[];
  private readonly outputs: Levels;
  private readonly waveform?: VcdWriter;
  private writeActivity?: () => void;

  /** A design with a reset gets one cycle of it, with all inputs 0, before time zero. */
  constructor(design: Design, options: SimulationOptions, setup: RunSetup = {}) {
    const netlist = (this.netlist = withNamedClocks(design.gates, options.clocks));
    const { clocks } = netlist;
    this.steps = clockSteps(netlist);
    const period = options.period === undefined ? undefined : ticksOf(options.period, 'the period', 1);
    const freeClocks = freeClocksOf(netlist, options, setup);
    const ownLevels = clocks.map(
      ({ name, net }) => setup.givenClocks?.get(name) ?? freeClocks.find((clock) => clock.net === net)?.levelAt(0),
    );
    const usualLevels = this.steps[0].levels;
    const firstLevels = netlist.reset ? usualLevels : ownLevels.map((level, index) => level ?? usualLevels[index]);
    this.steppedClocks = range(clocks.length);
    this.inputNets = netsOfPorts(settablePorts(netlist));
    this.applied = new Uint8Array(this.inputNets.length).fill(X);
    this.changed = new Int32Array(this.inputNets.length);
    this.outputNets = netsOfPorts(netlist.outputs);
    this.outputs = new Uint8Array(this.outputNets.length);

    const technology = technologyOf(options.delays ?? design.defaultDelays);
    const delays = technology.annotate(design.gates);
    this.notes = delays.notes;
    this.pause = Math.max(PAUSE_TICKS, restingTicks(delays.checks));
    const { resume } = setup;
    const engine = (this.engine = new EventEngine(design.gates, delays, {
      inputs:
        resume ??
        new Map(clocks.flatMap(({ net }, index) => (firstLevels[index] === X ? [] : [[net, firstLevels[index]]]))),
      stored: resume ? (net) => resume.get(net) ?? X : storedLevels(netlist, options),
    }));
    const isTimed = period !== undefined || Boolean(setup.hasOwnTiming);
    this.energySource = { netlist, gates: design.gates, technology, engine, isTimed };
    if (setup.tracesUnknowns) engine.traceUnknowns((this.tracer = new UnknownTracer(netlist, engine)));
    if (resume) {
      engine.settle();
      engine.restartClock();
    } else if (netlist.reset) {
      const resetting = new Uint8Array(this.inputNets.length).fill(ONE, -1);
      this.cycle(resetting);
      // The edge at time zero takes the reset in, so a clock without that edge needs one before.
      if (ownLevels.some((level, index) => usualLevels[index] === ONE && (level ?? ONE) !== ONE)) this.cycle(resetting);
      this.resetTicks = engine.now;
      this.tracer?.markTimeZero();
      engine.restartClock();
    }
    this.period = period;
    this.freeClocks = freeClocks;
    this.steppedClocks = this.steppedClocks.filter((index) => ownLevels[index] === undefined);
    this.watchTiming(delays.checks, new Set(setup.hasOwnTiming ? [] : this.inputNets));
    if (options.saif) this.countActivity(options.saif);
    this.waveform = options.vcd && new VcdWriter(netlist, engine, options.vcd);
  }

  /** `row` has a level for each input bit and then the reset, which may be left off. */
  apply(row: Levels): void {
    const { engine, inputNets, applied, changed } = this;
    let count = 0;
    // With no branch, since random rows would defeat its prediction.
    for (let bit = 0; bit < inputNets.length; bit++) {
      const level = bit < row.length ? row[bit] : ZERO;
      changed[count] = bit;
      count += -(level ^ applied[bit]) >>> 31;
      applied[bit] = level;
    }
    for (let index = 0; index < count; index++) engine.drive(inputNets[changed[index]], applied[changed[index]]);
  }

  /** Gives the clock edge, applies the row and runs to the end of the cycle. The returned levels are reused. */
  cycle(row: Levels): Levels {
    const { engine, period, steps } = this;
    const start = engine.now;
    for (let step = 0; step < steps.length; step++) {
      const { levels } = steps[step];
      for (const index of this.steppedClocks) engine.drive(this.netlist.clocks[index].net, levels[index]);
      this.driveFreeClocks();
      if (step === 0) {
        // Flip-flops must see the edge before the inputs that change with it.
        engine.runUntil(start);
        this.apply(row);
      }
      if (period === undefined) engine.settle();
      const end = steps[step + 1]?.start ?? 1;
      this.runUntil(period === undefined ? engine.now + this.pause : start + Math.round(end * period));
    }
    return this.outputLevels();
  }

  /** The returned levels are reused. */
  outputLevels(): Levels {
    const { outputs, outputNets } = this;
    const { levels } = this.engine;
    for (let bit = 0; bit < outputs.length; bit++) outputs[bit] = levels[outputNets[bit]];
    return outputs;
  }

  finish(): void {
    this.waveform?.finish();
    this.writeActivity?.();
    this.writeActivity = undefined;
  }

  /** A free clock's edge at `end` itself is left for the next step. */
  private runUntil(end: number): void {
    const { engine, freeClocks } = this;
    for (let edge = nextEdge(freeClocks, engine.now); edge < end; edge = nextEdge(freeClocks, edge)) {
      engine.runUntil(edge);
      this.driveFreeClocks();
    }
    engine.runUntil(end);
  }

  private driveFreeClocks(): void {
    for (const clock of this.freeClocks) this.engine.drive(clock.net, clock.levelAt(this.engine.now));
  }

  private watchTiming(checks: readonly TimingCheck[], rowNets: ReadonlySet<number>): void {
    const { engine, netlist, violations } = this;
    if (checks.length > 0) engine.observe(new TimingChecker(engine, checks, rowNets, violations));
    const pins = racePins(netlist, engine.explicit, checks);
    if (pins.length > 0) engine.observe(new RaceWatch(netlist, engine, pins, violations));
  }

  private countActivity(write: (text: string) => void): void {
    const counter = new ActivityCounter(this.engine);
    this.engine.observe(counter);
    this.writeActivity = () => writeSaif(this.netlist, counter.totals(), write);
  }
}

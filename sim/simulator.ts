import { TICKS_PER_PS } from '../netlist/delays.js';
import { InputError, quote } from '../netlist/errors.js';
import type { Vector } from '../netlist/formats/vectors.js';
import { type Levels, type Value, levelsToBigInt, levelsToLetters } from '../netlist/logic.js';
import { findSignal } from '../netlist/names.js';
import type { Netlist } from '../netlist/netlist.js';
import { type Design, designOf } from '../netlist/unit.js';
import { ClockedRun, type SimulationOptions } from './clocked-run.js';
import { ticksOf } from './free-clocks.js';
import { applyVector, emptyRow } from './rows.js';
import { type UnknownExplanation, bitsNamed } from './unknowns.js';
import type { Violation } from './violations.js';

/** A test bench: set inputs, let time pass, read signals. Inputs are 0 until set, and keep their values. */
export class Simulator {
  private readonly netlist: Netlist;
  private readonly run: ClockedRun;
  private row: Levels;

  constructor(source: Design | Netlist, options: SimulationOptions = {}) {
    this.run = new ClockedRun(designOf(source), options, { tracesUnknowns: true });
    this.netlist = this.run.netlist;
    this.row = emptyRow(this.netlist);
  }

  /** In picoseconds. */
  get time(): number {
    return this.run.engine.now / TICKS_PER_PS;
  }

  /** The first hundred timing checks that have failed. */
  get violations(): readonly Violation[] {
    return [...this.run.violations.first];
  }

  get violationCount(): number {
    return this.run.violations.count;
  }

  /** How the delays were arrived at, such as arcs that a file left out. */
  get notes(): readonly string[] {
    return this.run.notes;
  }

  /** Sets inputs, which take effect with the next `step`, `settle` or `advance`. */
  set(inputs: Vector): this;
  set(input: string, value: Value): this;
  set(inputs: Vector | string, value?: Value): this {
    const vector = typeof inputs === 'string' ? { [inputs]: value as Value } : inputs;
    this.row = applyVector(this.netlist, vector, this.row.slice());
    return this;
  }

  /** Runs one cycle and stops at its end, before the next clock edge and while dynamic logic is still evaluated. */
  step(inputs: Vector = {}): this {
    this.set(inputs).run.cycle(this.row);
    return this;
  }

  /** Runs until nothing more changes, without moving any clock. */
  settle(inputs: Vector = {}): this {
    this.set(inputs).run.apply(this.row);
    this.run.engine.settle();
    return this;
  }

  /** Lets some picoseconds pass, without moving any clock. */
  advance(picoseconds: number): this {
    const { engine } = this.run;
    const end = engine.now + ticksOf(picoseconds, 'the time to advance', 0);
    this.run.apply(this.row);
    engine.runUntil(end);
    return this;
  }

  /** A port or a named signal such as `wakeup.valid`. Throws where a bit is x or z. */
  read(signal: string): bigint {
    const value = levelsToBigInt(this.levelsOf(signal));
    if (value !== undefined) return value;
    throw new InputError(
      `${quote(signal)} is ${this.readBits(signal)} at ${this.time} ps; readBits() can show x and z`,
    );
  }

  /** One of `0`, `1`, `x` and `z` for each bit, most significant first. */
  readBits(signal: string): string {
    return levelsToLetters(this.levelsOf(signal));
  }

  /** Traces the x or z on a signal, or on one bit such as `q[3]`, back to its start. Undefined if there is none. */
  explainUnknown(signal: string): UnknownExplanation | undefined {
    return this.run.tracer?.explain(bitsNamed(this.netlist, signal));
  }

  /** Writes the end of the waveform and the switching activity, where the options ask for them. */
  finish(): void {
    this.run.finish();
  }

  private levelsOf(signal: string): Levels {
    return Uint8Array.from(findSignal(this.netlist, signal).nets, (net) => this.run.engine.levels[net]);
  }
}

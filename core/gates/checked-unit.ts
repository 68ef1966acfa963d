import { InputError } from '../../netlist/errors.js';
import { csvHeader } from '../../netlist/formats/vectors.js';
import { type Levels, levelsToValue } from '../../netlist/logic.js';
import type { ParameterValues } from '../../netlist/parameters.js';
import type { Design } from '../../netlist/unit.js';
import type { SimulationOptions } from '../../sim/clocked-run.js';
import { CsvRows, offsetsOf } from '../../sim/rows.js';
import { CompiledUnit } from './compiled-unit.js';
import type { UnitEngine } from './engine.js';
import { History } from './history.js';
import { GateMismatch } from './mismatch.js';
import { type Loop, type PeriodOptions, timeLoop } from './period.js';
import { bitsIn } from './ports.js';
import { type TimedResult, TimedUnit } from './timed-unit.js';
import { setBit, unpack, wordRow } from './words.js';

export interface UnitOptions extends PeriodOptions {
  /** Runs the event engine with delays, and adds energy and settling times to the result. */
  readonly timed?: boolean;
  /** For a timed run, in ps. Without one, each phase of the clock lasts until everything has settled. */
  readonly period?: number;
  /** Receives every cycle's inputs as a vector file, piece by piece. The bytes are reused. */
  readonly onVectors?: (bytes: Uint8Array) => void;
}

export interface UnitResult extends Partial<TimedResult> {
  readonly design: string;
  readonly parameters: ParameterValues;
  readonly engine: UnitEngine['name'];
  /** Every cycle since the statistics were reset, whether it was run or was sure to repeat the one before. */
  readonly checkedCycles: number;
  /** Those of them that were run. */
  readonly evaluatedCycles: number;
  readonly notes: readonly string[];
}

const NOT_COMPILED = 'the design ran on the slower event engine: it cannot be compiled, or its storage still holds x';
/** With no delays any period will do, and this one shows the phases in proportion. */
const UNTIMED_REPLAY: SimulationOptions = { delays: 'zero', period: 1000 };

/** A unit's gates beside its model. Whoever drives it fills `inputs` and `expected`, clocks it, and reads `outputs`. */
export class CheckedUnit {
  /** These keep their values from one cycle to the next. */
  readonly inputs: Int32Array;
  readonly expected: Int32Array;
  private readonly previous: Int32Array;
  /** The bits of the outputs that are compared. */
  private readonly compared: Int32Array;
  private readonly history: History;
  private readonly vectors?: CsvRows;
  private readonly row: Levels;
  private isAtRest = false;
  private cycles = 0;
  private evaluatedCycles = 0;
  private warmUpCycles = 0;

  /** `checked` names the outputs to compare, in the order in which a difference is looked for. */
  constructor(
    readonly design: Design,
    private readonly checked: readonly string[],
    private readonly engine: UnitEngine,
    private readonly replayOptions: SimulationOptions,
    onVectors?: UnitOptions['onVectors'],
  ) {
    const { inputs, outputs } = design.gates;
    this.row = new Uint8Array(bitsIn(inputs));
    [this.inputs, this.previous] = [wordRow(this.row.length), wordRow(this.row.length)];
    this.expected = wordRow(bitsIn(outputs));
    this.compared = wordRow(bitsIn(outputs));
    for (const { port, offset } of offsetsOf(outputs).values())
      if (checked.includes(port.name)) port.nets.forEach((_, bit) => setBit(this.compared, offset + bit));
    this.history = new History(engine, this.inputs.length);
    onVectors?.(new TextEncoder().encode(csvHeader(inputs.map(({ name }) => name))));
    this.vectors = onVectors && new CsvRows(inputs, onVectors);
  }

  /** The gates' own, in the last cycle. */
  get outputs(): Int32Array {
    return this.engine.outputs;
  }

  /** Where a port's bits start in its row. */
  offsetOf(side: 'inputs' | 'outputs', name: string): number {
    return offsetsOf(this.design.gates[side]).get(name)?.offset as number;
  }

  /** That many cycles with the same inputs and the same expected outputs. Throws a GateMismatch at the first difference. */
  clock(cycles: number): void {
    const { inputs, previous, engine } = this;
    let changes = 0;
    for (let word = 0; word < inputs.length; word++) {
      changes |= inputs[word] ^ previous[word];
      previous[word] = inputs[word];
    }
    if (changes !== 0) this.isAtRest = false;
    for (let left = cycles; left > 0; left--) {
      if (this.isAtRest) {
        this.compare();
        engine.repeat?.(left);
        return this.pass(left);
      }
      this.history.add(inputs, this.cycles);
      this.isAtRest = engine.cycle(inputs, changes === 0 || left < cycles);
      this.evaluatedCycles++;
      this.compare();
      this.pass(1);
    }
  }

  resetStatistics(): void {
    this.warmUpCycles = this.cycles;
    this.evaluatedCycles = 0;
    if (this.engine instanceof TimedUnit) this.engine.resetStatistics();
  }

  /** Gives the last of the vectors. */
  finish(): void {
    this.vectors?.flush();
  }

  result(): UnitResult {
    const { design, engine, evaluatedCycles, warmUpCycles } = this;
    const timed = engine instanceof TimedUnit ? engine.result() : undefined;
    const isSlow = !timed && engine.name === 'event';
    return {
      design: design.name,
      parameters: design.parameters,
      engine: engine.name,
      checkedCycles: this.cycles - warmUpCycles,
      evaluatedCycles,
      ...timed,
      notes: timed?.notes ?? (isSlow ? [NOT_COMPILED] : []),
    };
  }

  private pass(cycles: number): void {
    const { vectors, row } = this;
    this.cycles += cycles;
    if (!vectors) return;
    unpack(this.inputs, row);
    for (let cycle = 0; cycle < cycles; cycle++) vectors.add(row);
  }

  private compare(): void {
    const { expected, compared } = this;
    const { outputs, unknown } = this.engine;
    let differences = 0;
    for (let word = 0; word < compared.length; word++)
      differences |= ((outputs[word] ^ expected[word]) | unknown[word]) & compared[word];
    if (differences !== 0) throw this.mismatch();
  }

  private mismatch(): GateMismatch {
    const { design, engine, history, cycles: cycle } = this;
    const { outputs } = design.gates;
    const expected = unpack(this.expected, new Uint8Array(bitsIn(outputs)));
    const actual = unpack(engine.outputs, new Uint8Array(expected.length), engine.unknown);
    const differences = this.checked.map((signal) => {
      const offset = this.offsetOf('outputs', signal);
      const width = outputs.find(({ name }) => name === signal)?.width as number;
      const text = (levels: Levels): string => {
        const value = levelsToValue(levels, offset, offset + width);
        return typeof value === 'number' && width > 1 ? `0x${value.toString(16)}` : String(value);
      };
      return { cycle, signal, expected: text(expected), actual: text(actual) };
    });
    // The dump and the vectors end with the cycle that failed, even if that one was not run.
    if (!history.endsWith(cycle)) history.add(this.inputs, cycle);
    this.pass(1);
    const [first] = differences.filter((each) => each.expected !== each.actual);
    return new GateMismatch(design.name, first, (write) => history.writeVcd(design, this.replayOptions, write));
  }
}

/** Builds the engine that the options ask for, and resets the unit. */
export async function checkedUnit(
  design: Design,
  checked: readonly string[],
  loop: Loop,
  options: UnitOptions,
): Promise<CheckedUnit> {
  const { timed, delays, period, onVectors } = options;
  if (!timed && period !== undefined) throw new InputError('a period is for a timed run, and this one has no delays');
  if (!timed) return new CheckedUnit(design, checked, new CompiledUnit(design), UNTIMED_REPLAY, onVectors);
  const engine = new TimedUnit(design, { delays, period }, await timeLoop(design, loop, options));
  return new CheckedUnit(design, checked, engine, { delays, period }, onVectors);
}

import { FALSE, type Literal, wordOf } from '../../netlist/aig.js';
import type { Levels } from '../../netlist/logic.js';
import { randomWords } from '../../sim/hashing.js';
import { ALL_LANES, BiasedBits, Legaliser, familyOf } from '../sat/patterns.js';
import type { SatContext } from '../sat/solver.js';
import type { Machine } from './machine.js';
import { Unrolling } from './unrolling.js';

/** What a node given to the solver costs, in nodes simulated. */
const REPAIR_COST = 40;
const CYCLES_IN_A_MOOD = 6;

/** Runs a machine from its start in 32 independent lanes. A row holds a word for each input, then the reset. */
export class MachineRun {
  private readonly words: Int32Array;
  private readonly rowLiterals: Literal[];
  private readonly stateLiterals: Literal[];
  private readonly start: Int32Array;
  private readonly legaliser: Legaliser;
  private readonly families: string[];
  private readonly bits: BiasedBits;
  private simulated = 0;
  /** A word for each register, at the start of the next cycle. */
  state: Int32Array;

  constructor(
    sat: SatContext,
    private readonly machine: Machine,
    seed: number,
  ) {
    const { aig, inputs, reset, registers, assumed } = machine;
    this.words = new Int32Array(aig.size);
    this.rowLiterals = [...inputs.map(({ literal }) => literal), reset];
    this.stateLiterals = registers.map(({ current }) => current);
    this.legaliser = new Legaliser(sat, aig, assumed);
    this.families = inputs.map(({ name }) => familyOf(name));
    this.bits = new BiasedBits(randomWords(seed));

    const unrolling = new Unrolling(machine);
    const start = unrolling.startState();
    const words = new Int32Array(unrolling.aig.size);
    unrolling.aig.simulate(words);
    this.state = this.start = Int32Array.from(start, (literal) => wordOf(words, literal));
  }

  /** Work done so far, in nodes simulated. Budgets count this and not time, so that results repeat. */
  get effort(): number {
    return this.simulated + REPAIR_COST * this.legaliser.effort;
  }

  restart(): void {
    this.state = this.start;
  }

  /** Changes which inputs are mostly 0 and which mostly 1. */
  changeMood(): void {
    this.bits.reshuffle();
  }

  /** `resetLanes` may see an occasional reset. */
  randomRow(resetLanes = 0): Int32Array {
    const { random } = this.bits;
    const reset = resetLanes & random() & random() & random();
    return Int32Array.from([...this.families.map((family) => this.bits.word(family)), reset]);
  }

  /** Runs a cycle. Lanes in `repair` that break an assumption are mended in `row`. Returns the legal lanes. */
  step(row: Int32Array, repair = ALL_LANES): number {
    const { words, rowLiterals, machine } = this;
    rowLiterals.forEach((literal, index) => literal !== FALSE && (words[literal >> 1] = row[index]));
    this.stateLiterals.forEach((literal, index) => (words[literal >> 1] = this.state[index]));
    this.legaliser.simulate(words, repair, this.stateLiterals);
    rowLiterals.forEach((literal, index) => (row[index] = wordOf(words, literal)));
    this.state = Int32Array.from(machine.registers, ({ next }) => wordOf(words, next));
    this.simulated += words.length + 10 * (row.length + this.state.length);
    return wordOf(words, machine.assumed);
  }

  /** The given rows from the start, then random ones that keep the assumptions: `count`, unless none can. */
  extended(first: readonly Levels[], count: number): Levels[] {
    const rows = [...first];
    this.restart();
    for (const row of first) this.step(Int32Array.from(row), 0);
    for (let cycle = 0; cycle < count; cycle++) {
      if (cycle % CYCLES_IN_A_MOOD === 0) this.changeMood();
      const row = this.randomRow();
      if (!(this.step(row, 1) & 1)) break;
      rows.push(laneOf(row, 0));
    }
    return rows;
  }

  /** The lanes in which the last cycle's outputs differed between the two designs. */
  differingLanes(): number {
    return this.machine.outputs.reduce((lanes, [a, b]) => lanes | (wordOf(this.words, a) ^ wordOf(this.words, b)), 0);
  }

  /** The first design's outputs in lane 0 of the last cycle. */
  outputs(): Levels {
    return Uint8Array.from(this.machine.outputs, ([literal]) => wordOf(this.words, literal) & 1);
  }
}

export function laneOf(row: Int32Array, lane: number): Levels {
  return Uint8Array.from(row, (word) => (word >> lane) & 1);
}

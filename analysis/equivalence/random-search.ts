import type { Levels } from '../../netlist/logic.js';
import { mix } from '../../sim/hashing.js';
import { ALL_LANES, contradictoryAssumptions } from '../sat/patterns.js';
import type { SatContext } from '../sat/solver.js';
import { type Pairing, splitPairing } from './induction.js';
import { MachineRun, laneOf } from './machine-run.js';
import type { Machine } from './machine.js';

const CYCLES_IN_A_RUN = [8, 32, 128, 512];
const MOODS_IN_A_RUN = 2;
const RESET_LANES = 0b11;

/** Looks for a difference by simulation, and notes on the way which registers have always agreed. */
export class RandomSearch {
  private readonly run: MachineRun;
  private readonly startLevels: Int32Array;
  private readonly signatures: Int32Array;
  private runs = 0;

  constructor(
    private readonly sat: SatContext,
    private readonly machine: Machine,
    seed: number,
  ) {
    this.run = new MachineRun(sat, machine, seed);
    this.startLevels = this.run.state;
    this.signatures = new Int32Array(machine.registers.length);
  }

  /** Goes on until it finds inputs that show a difference, or has simulated about `effort` nodes in all. */
  findDifference(effort: number): Levels[] | undefined {
    const { run, signatures, startLevels } = this;
    while (run.effort < effort) {
      const cycles = signatures.length === 0 ? 1 : CYCLES_IN_A_RUN[this.runs++ % CYCLES_IN_A_RUN.length];
      const rows: Int32Array[] = [];
      run.restart();
      for (let legal = ALL_LANES; rows.length < cycles && legal !== 0 && run.effort < effort;) {
        this.sat.checkTime();
        if (rows.length % Math.ceil(cycles / MOODS_IN_A_RUN) === 0) run.changeMood();
        rows.push(run.randomRow(RESET_LANES));
        legal &= run.step(rows[rows.length - 1], legal);
        if (legal === 0 && rows.length === 1) throw contradictoryAssumptions();
        const differing = run.differingLanes() & legal;
        if (differing) return rows.map((row) => laneOf(row, 31 - Math.clz32(differing)));
        run.state.forEach(
          (word, index) => (signatures[index] = mix(signatures[index] + ((word ^ startLevels[index]) & legal))),
        );
      }
    }
    return undefined;
  }

  /** Runs the given rows and, if they show no difference, tries random ways of going on from where they end. */
  findDifferenceAfter(first: readonly Levels[], effort: number): Levels[] | undefined {
    const { run } = this;
    const limit = run.effort + effort;
    run.restart();
    for (const [cycle, row] of first.entries()) {
      if (
        run.step(
          Int32Array.from(row, (level) => -level),
          0,
        ) === 0
      )
        return undefined;
      if (run.differingLanes()) return first.slice(0, cycle + 1);
    }
    for (const reached = run.state; run.effort < limit;) {
      const rows: Int32Array[] = [];
      run.state = reached;
      run.changeMood();
      for (let legal = ALL_LANES; rows.length < CYCLES_IN_A_RUN[0];) {
        this.sat.checkTime();
        rows.push(run.randomRow());
        legal &= run.step(rows[rows.length - 1], legal);
        const differing = run.differingLanes() & legal;
        if (differing) return [...first, ...rows.map((row) => laneOf(row, 31 - Math.clz32(differing)))];
      }
    }
    return undefined;
  }

  /** Registers that have been equal, opposite or constant in every cycle so far. */
  pairing(): Pairing {
    const allConstant = this.machine.registers.map((_, index) => this.startLevels[index] & 1);
    return splitPairing(allConstant, (index) => (this.signatures[index] << 1) | allConstant[index], 0);
  }
}

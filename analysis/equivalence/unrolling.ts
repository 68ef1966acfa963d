import { Aig, FALSE, type Literal, TRUE } from '../../netlist/aig.js';
import { ONE } from '../../netlist/logic.js';
import { familyOf } from '../sat/patterns.js';
import type { SatContext } from '../sat/solver.js';
import type { Machine } from './machine.js';
import { type SweepProblem, Sweeper } from './sweeper.js';

/** One cycle of a machine, copied out. */
export interface Frame {
  /** The machine's inputs, then its reset. */
  readonly row: readonly Literal[];
  readonly outputs: readonly (readonly Literal[])[];
  readonly next: readonly Literal[];
}

/** Successive cycles of a machine laid out in one graph, with the constraints gathered on the way. */
export class Unrolling {
  readonly aig = new Aig();
  readonly constraints: Literal[] = [];
  private readonly families = new Map<number, string>();

  constructor(private readonly machine: Machine) {}

  free(name: string): Literal {
    const literal = this.aig.input();
    this.families.set(literal >> 1, familyOf(name));
    return literal;
  }

  /** The state in which cycle 0 begins. */
  startState(): Literal[] {
    const { registers, inputs, reset } = this.machine;
    const poweredUp = registers.map(({ init, path }) => (init <= ONE ? init : this.free(path)));
    if (reset === FALSE) return poweredUp;
    const copy = this.copy([...inputs.map(() => FALSE), TRUE], poweredUp);
    return registers.map(({ hasReset, next }, index) => (hasReset ? copy(next) : poweredUp[index]));
  }

  /** Adds a cycle with fresh inputs that keep the assumptions. */
  addFrame(state: readonly Literal[]): Frame {
    const { inputs, reset, assumed, outputs, registers } = this.machine;
    const row = [...inputs.map(({ name }) => this.free(name)), reset === FALSE ? FALSE : this.free('reset')];
    const copy = this.copy(row, state);
    this.constraints.push(copy(assumed));
    return { row, outputs: outputs.map((pair) => pair.map(copy)), next: registers.map(({ next }) => copy(next)) };
  }

  /** Some literals that depend on the registers alone, in the given state. */
  inState(literals: readonly Literal[], state: readonly Literal[]): Literal[] {
    return literals.map(this.copy([], state, this.machine.aig.cone(literals)));
  }

  /** Runs `work` with a sweeper for these literals under the constraints so far. */
  sweeping<T>(sat: SatContext, asked: Pick<SweepProblem, 'roots' | 'required'>, work: (sweeper: Sweeper) => T): T {
    const { aig, families } = this;
    const sweeper = new Sweeper(sat, { aig, constraint: aig.all(this.constraints), families, ...asked });
    try {
      return work(sweeper);
    } finally {
      sweeper.dispose();
    }
  }

  private copy(row: readonly Literal[], state: readonly Literal[], cone?: Uint8Array): (literal: Literal) => Literal {
    const { aig, inputs, reset, registers } = this.machine;
    const given = new Map<Literal, Literal | undefined>([[reset, row[inputs.length]]]);
    inputs.forEach(({ literal }, index) => given.set(literal, row[index]));
    registers.forEach(({ current }, index) => given.set(current, state[index]));
    return this.aig.embed(aig, (input) => given.get(input) ?? this.free('x'), cone);
  }
}

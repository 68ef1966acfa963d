import { Aig, type Literal, TRUE } from '../../netlist/aig.js';
import type { Levels } from '../../netlist/logic.js';
import { Cnf } from '../sat/cnf.js';
import type { SatContext } from '../sat/solver.js';
import { type Hypothesis, partnerIn } from './induction.js';
import type { Machine } from './machine.js';
import { Unrolling } from './unrolling.js';

/** Showing that a cycle is too early is often harder than finding a later one that works, so it is not insisted on. */
const CONFLICTS_A_CYCLE = 1000;

/** One cycle with everything merged that the hypothesis makes equal. What is left is the fault. */
interface ReducedCycle {
  readonly aig: Aig;
  readonly state: readonly Literal[];
  readonly row: readonly Literal[];
  readonly next: readonly Literal[];
  readonly assumed: Literal;
  /** Some output differs; some part of the hypothesis breaks. */
  readonly failures: readonly [Literal, Literal];
}

function reduceCycle(sat: SatContext, machine: Machine, { pairing, claims }: Hypothesis): ReducedCycle {
  const unrolling = new Unrolling(machine);
  const free = machine.registers.map(({ leaf }) => unrolling.free(leaf));
  const state = pairing.map((partner) => partnerIn(free, partner));
  const { row, outputs, next } = unrolling.addFrame(state);
  const [assumed] = unrolling.constraints;
  const claimsIn = (some: readonly Literal[]): Literal[] =>
    unrolling.inState(
      claims.map(({ holds }) => holds),
      some,
    );
  unrolling.constraints.push(...claimsIn(state));
  const hoped = [
    ...pairing.map((partner, index) => [partnerIn(next, partner), next[index]]),
    ...claimsIn(next).map((holds) => [holds, TRUE]),
  ];

  return unrolling.sweeping(sat, { roots: [...row, ...free, ...outputs.flat(), ...hoped.flat()] }, (sweeper) => {
    sweeper.decide([...outputs, ...hoped]);
    const { aig, merge, unmerged } = sweeper.mergedGraph();
    const anyDiffers = (pairs: readonly (readonly Literal[])[]): Literal =>
      aig.any(
        pairs
          .filter(([a, b]) => sweeper.classOf(a) !== sweeper.classOf(b))
          .map(([a, b]) => aig.xor(merge(a), merge(b))),
      );
    const failures = [anyDiffers(outputs), anyDiffers(hoped)] as const;
    return {
      aig,
      state: free.map(unmerged),
      row: row.map(unmerged),
      next: next.map(merge),
      assumed: unmerged(assumed),
      failures,
    };
  });
}

/**
 * Where induction fails, looks for inputs that lead from the start to that failure. It finds faults that random inputs
 * almost never reach, such as one transistor in the last entry of a queue. Each run that it yields is only a
 * candidate: it may show a difference, or end just as the two sides' states part.
 */
export function* runsTowardsFailure(
  sat: SatContext,
  machine: Machine,
  hypothesis: Hypothesis,
  mostCycles: number,
): Generator<Levels[]> {
  const cycle = reduceCycle(sat, machine, hypothesis);
  const unrolling = new Unrolling(machine);
  const { aig } = unrolling;
  const cnf = new Cnf(aig, sat.newSolver('few-hard'));
  const rows: Literal[][] = [];
  let state = unrolling.startState();
  const isWanted = [true, true];
  try {
    while (rows.length < mostCycles) {
      const given = new Map(cycle.state.map((input, index) => [input, state[index]]));
      const copy = aig.embed(cycle.aig, (input) => given.get(input) ?? aig.input());
      rows.push(cycle.row.map(copy));
      state = cycle.next.map(copy);
      cnf.assert(copy(cycle.assumed));
      for (const [kind, failure] of cycle.failures.entries()) {
        if (!isWanted[kind] || cnf.solver.solve([cnf.literal(copy(failure))], CONFLICTS_A_CYCLE) !== 'satisfiable')
          continue;
        isWanted[kind] = false;
        yield rows.map((row) =>
          Uint8Array.from(row, (input) => Number(cnf.has(input >> 1) && cnf.valueOf(input >> 1))),
        );
      }
      if (!isWanted.includes(true)) return;
    }
  } finally {
    cnf.solver.dispose();
  }
}

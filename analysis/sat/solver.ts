import { InputError } from '../../netlist/errors.js';

export type Answer = 'satisfiable' | 'unsatisfiable' | 'unknown';

/** An incremental SAT solver. Variables count from 1, and a negative literal is an inverted one. */
export interface Solver {
  addClause(literals: readonly number[]): void;
  /** `unknown` only when the conflicts run out. When time does, it throws OutOfTime. */
  solve(assumptions: readonly number[], mostConflicts?: number): Answer;
  /** After `satisfiable`, and before the next clause. */
  isTrue(literal: number): boolean;
  /** Makes this the value that the search tries first. */
  prefer(literal: number): void;
  dispose(): void;
}

export class OutOfTime extends Error {}

/** Many easy questions on a growing formula are slowed by the simplifications that pay on a few hard ones. */
export type Workload = 'many-easy' | 'few-hard';

/** Hands out solvers that share one deadline. */
export interface SatContext {
  newSolver(workload: Workload): Solver;
  checkTime(): void;
}

const CADICAL_OPTIONS = {
  'many-easy': { quiet: true, lucky: false, inprocessing: false, preprocesslight: false, walk: false, phase: false },
  'few-hard': { quiet: true, lucky: false, elim: false, preprocesslight: false, walk: false, phase: false },
} as const;

/** Runs `work` with solvers that stop after `seconds`, and frees them afterwards. */
export async function withSat<T>(seconds: number, work: (sat: SatContext) => T | Promise<T>): Promise<T> {
  if (!(seconds >= 0)) throw new InputError(`the timeout must be a number of seconds from 0 up, not ${seconds}`);
  const deadline = performance.now() + seconds * 1000;
  const { Cadical, loadCadical } = await import('cadical-wasm');
  const wasm = await loadCadical();
  const open = new Set<Solver>();
  const isLate = (): boolean => performance.now() >= deadline;
  const checkTime = (): void => {
    if (isLate()) throw new OutOfTime();
  };

  const newSolver = (workload: Workload): Solver => {
    const cadical = new Cadical(wasm, CADICAL_OPTIONS[workload]);
    if (Number.isFinite(deadline)) cadical.setTerminate(isLate);
    const solver: Solver = {
      addClause: (literals) => cadical.addClause(literals),
      solve(assumptions, conflicts) {
        checkTime();
        const answer = cadical.solve(conflicts === undefined ? { assumptions } : { assumptions, conflicts });
        if (answer === 'unknown') checkTime();
        return answer;
      },
      isTrue: (literal) => cadical.value(Math.abs(literal)) === literal > 0,
      prefer: (literal) => cadical.phase(literal),
      dispose: () => void (open.delete(solver) && cadical.dispose()),
    };
    open.add(solver);
    return solver;
  };

  try {
    return await work({ newSolver, checkTime });
  } finally {
    for (const solver of open) solver.dispose();
  }
}

/** The result of `work`, or undefined if the deadline came first. */
export function unlessOutOfTime<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof OutOfTime) return undefined;
    throw error;
  }
}

import { InputError } from '../../netlist/errors.js';
import { type Progress, type ProgressOptions, progressTicker } from '../../netlist/progress.js';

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
  /** Throws OutOfTime past the deadline, and reports progress when that is due. `fraction` is of the present activity. */
  checkTime(fraction?: number): void;
  /** Names the work that starts now, for progress reports. */
  announce(activity: string): void;
}

const CADICAL_OPTIONS = {
  'many-easy': { quiet: true, lucky: false, inprocessing: false, preprocesslight: false, walk: false, phase: false },
  'few-hard': { quiet: true, lucky: false, elim: false, preprocesslight: false, walk: false, phase: false },
} as const;

export function checkTimeout(seconds: number): void {
  if (!(seconds >= 0)) throw new InputError(`the timeout must be a number of seconds from 0 up, not ${seconds}`);
}

/** Runs `work` with solvers that stop after `seconds`, and frees them afterwards. */
export async function withSat<T>(
  seconds: number,
  work: (sat: SatContext) => T | Promise<T>,
  options: ProgressOptions = {},
): Promise<T> {
  checkTimeout(seconds);
  const deadline = performance.now() + seconds * 1000;
  const { Cadical, loadCadical } = await import('cadical-wasm');
  const wasm = await loadCadical();
  const open = new Set<Solver>();
  const tick = progressTicker(options);
  let progress: Progress = { activity: 'Solving' };
  const announce = (activity: string): void => void (progress = { activity });
  const checkTime = (fraction?: number): void => {
    if (performance.now() >= deadline) throw new OutOfTime();
    if (fraction !== undefined) progress = { activity: progress.activity, fraction };
    tick(() => progress);
  };

  const newSolver = (workload: Workload): Solver => {
    const cadical = new Cadical(wasm, CADICAL_OPTIONS[workload]);
    // Nothing may be thrown through WebAssembly, so the reason to stop waits here until the search has ended.
    let stop: { reason: unknown } | undefined;
    const mustStop = (): boolean => {
      try {
        if (!stop) checkTime();
      } catch (reason) {
        stop = { reason };
      }
      return stop !== undefined;
    };
    if (Number.isFinite(deadline) || options.onProgress) cadical.setTerminate(mustStop);
    const solver: Solver = {
      addClause: (literals) => cadical.addClause(literals),
      solve(assumptions, conflicts) {
        checkTime();
        const answer = cadical.solve(conflicts === undefined ? { assumptions } : { assumptions, conflicts });
        if (stop) throw stop.reason;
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
    return await work({ newSolver, checkTime, announce });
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

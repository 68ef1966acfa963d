import { type Aig, type Literal } from '../../netlist/aig.js';
import { CircuitSolver } from '../sat/circuit-solver.js';
import { Cnf } from '../sat/cnf.js';
import { Cone } from '../sat/cone.js';
import type { Answer, SatContext } from '../sat/solver.js';
import { BddProver } from './bdd-prover.js';

/** An input that this many parts of the constraint read, or fewer, brings them into any question that it is in. */
const FEW_PARTS = 4;
const WINDOW_NODES = 300;
const [FEW_CONFLICTS, QUICK_CONFLICTS, MORE_CONFLICTS] = [20, 100, 2000];

/** The constraint, as literals of the prover's graph. */
export interface Axioms {
  readonly parts: readonly Literal[];
  readonly partsOfInput: ReadonlyMap<number, readonly number[]>;
}

/** Receives an assignment to the inputs that separates the pair. Returns whether it could be made to keep the constraint. */
export type OnModel = (valueOf: (input: number) => number | undefined, isLegal: boolean) => boolean;

/** Asks whether two literals of a growing graph can differ, with ever heavier tools. */
export class Prover {
  private readonly cone: Cone;
  private readonly solver: CircuitSolver;
  private readonly bdds: BddProver;
  private cnf?: Cnf;

  constructor(
    private readonly sat: SatContext,
    private readonly aig: Aig,
    private readonly axioms: Axioms,
    capacity: number,
  ) {
    this.cone = new Cone(aig, capacity);
    this.solver = new CircuitSolver(aig, this.cone, capacity);
    this.bdds = new BddProver(aig, this.cone, capacity);
  }

  /** Gives up with `unknown` on a hard pair. */
  canDiffer(a: Literal, b: Literal, onModel: OnModel): Answer {
    this.sat.checkTime();
    const conflicts = this.bdds.isOnARoll ? FEW_CONFLICTS : QUICK_CONFLICTS;
    if (this.search(a, b, this.gather(a, b, WINDOW_NODES), conflicts) === 'unsatisfiable') return 'unsatisfiable';
    const quick = this.searchWholeCone(a, b, conflicts, onModel);
    if (quick !== 'unknown') return quick;
    return this.bdds.provesEqual(a, b) ? 'unsatisfiable' : this.searchWholeCone(a, b, MORE_CONFLICTS, onModel);
  }

  /** Goes on until it knows, or time runs out. */
  canDifferAtAll(a: Literal, b: Literal, onModel: OnModel): Answer {
    const first = this.canDiffer(a, b, onModel);
    if (first !== 'unknown') return first;
    if (!this.cnf) {
      this.cnf = new Cnf(this.aig, this.sat.newSolver('few-hard'));
      for (const part of this.axioms.parts) this.cnf.assert(part);
    }
    const { cnf } = this;
    const [p, q] = [cnf.literal(a), cnf.literal(b)];
    for (const sign of [1, -1]) {
      if (cnf.solver.solve([sign * p, -sign * q]) === 'satisfiable') {
        onModel((input) => (cnf.has(input) ? Number(cnf.valueOf(input)) : undefined), true);
        return 'satisfiable';
      }
      cnf.solver.addClause([-sign * p, sign * q]);
    }
    return 'unsatisfiable';
  }

  dispose(): void {
    this.cnf?.solver.dispose();
  }

  private searchWholeCone(a: Literal, b: Literal, mostConflicts: number, onModel: OnModel): Answer {
    const { parts } = this.axioms;
    const valueOf = (input: number): number | undefined => this.solver.valueOf(input);
    const nearby = this.gather(a, b, Infinity);
    const answer = this.search(a, b, nearby, mostConflicts);
    if (answer !== 'satisfiable' || onModel(valueOf, nearby.length === parts.length)) return answer;
    this.cone.add(parts);
    const strict = this.search(a, b, parts, mostConflicts);
    if (strict === 'satisfiable') onModel(valueOf, true);
    return strict;
  }

  /** Fills the cone for a question, and returns the parts of the constraint that bear on it most directly. */
  private gather(a: Literal, b: Literal, mostNodes: number): Literal[] {
    const { cone, axioms } = this;
    const { left } = this.aig;
    cone.clear();
    cone.add([a, b], mostNodes);
    const nearby = new Set<Literal>();
    for (let index = 0; index < cone.size && axioms.parts.length > 0; index++) {
      const readers = left[cone.nodes[index]] < 0 ? axioms.partsOfInput.get(cone.nodes[index]) : undefined;
      if (readers && readers.length <= FEW_PARTS) for (const part of readers) nearby.add(axioms.parts[part]);
    }
    cone.add([...nearby], mostNodes);
    return [...nearby];
  }

  private search(a: Literal, b: Literal, axioms: readonly Literal[], mostConflicts: number): Answer {
    const answer = this.solver.solve([a, b ^ 1], axioms, mostConflicts);
    return answer === 'unsatisfiable' ? this.solver.solve([a ^ 1, b], axioms, mostConflicts) : answer;
  }
}

import { type Aig, type Literal } from '../../netlist/aig.js';
import { CircuitSolver } from '../sat/circuit-solver.js';
import { Cnf } from '../sat/cnf.js';
import { Cone } from '../sat/cone.js';
import type { Answer, SatContext } from '../sat/solver.js';
import { BddProver } from './bdd-prover.js';
import type { Model } from './sampler.js';

/** An input that this many parts of the constraint read, or fewer, brings them into any question that it is in. */
const FEW_PARTS = 4;
/** In nodes. */
const NEAR_WINDOWS = [40, 300];
const FAR_WINDOW = 3000;
const FEW_CONFLICTS = 20;
const QUICK_CONFLICTS = 100;
/** Beyond this, a general solver's better search makes up for its looking at everything. */
const MOST_OWN_CONFLICTS = 4000;

/** The constraint, as literals of the prover's graph. */
export interface Axioms {
  readonly parts: readonly Literal[];
  readonly partsOfInput: ReadonlyMap<number, readonly number[]>;
}

/** Receives an assignment to the inputs that separates the pair. Returns whether it could be made to keep the constraint. */
export type OnModel = (model: Model) => boolean;

/** Asks whether two literals of a growing graph can differ, with ever heavier tools. */
export class Prover {
  private readonly cone: Cone;
  private readonly solver: CircuitSolver;
  private readonly bdds: BddProver;
  /** Per input node: the parts of the constraint that it brings in. */
  private readonly partsNear: Literal[][];
  private cnf?: Cnf;

  constructor(
    private readonly sat: SatContext,
    private readonly aig: Aig,
    private readonly axioms: Axioms,
    capacity: number,
  ) {
    const pause = (): void => sat.checkTime();
    this.cone = new Cone(aig, capacity);
    this.solver = new CircuitSolver(aig, this.cone, capacity, pause);
    this.bdds = new BddProver(aig, capacity, pause);
    this.partsNear = [0, ...aig.inputs].map((input) => {
      const readers = axioms.partsOfInput.get(input) ?? [];
      return readers.length <= FEW_PARTS ? readers.map((part) => axioms.parts[part]) : [];
    });
  }

  /** Whether the gates just below the two show them equal. */
  provesNearby(a: Literal, b: Literal, isHasty: boolean, conflicts: number): boolean {
    for (const nodes of NEAR_WINDOWS) {
      const answer = this.search(a, b, this.gather(a, b, nodes), Math.min(conflicts, MOST_OWN_CONFLICTS));
      if (answer !== 'satisfiable' || isHasty || this.cone.isWhole) return answer === 'unsatisfiable';
      if (nodes === NEAR_WINDOWS[0] && this.bdds.provesFromKnown(a, b)) return true;
    }
    return false;
  }

  /** Gives up with `unknown` on a pair that takes more than about that many conflicts. */
  canDiffer(a: Literal, b: Literal, conflicts: number, onModel: OnModel): Answer {
    this.sat.checkTime();
    const quick = Math.min(conflicts, this.bdds.isOnARoll ? FEW_CONFLICTS : QUICK_CONFLICTS);
    let answer = this.search(a, b, this.gather(a, b, FAR_WINDOW), quick);
    if (answer === 'satisfiable') answer = this.searchWholeCone(a, b, quick, onModel);
    if (answer !== 'unknown') return answer;
    if (this.bdds.provesEqual(a, b)) return 'unsatisfiable';
    answer = this.searchWholeCone(a, b, Math.min(conflicts, MOST_OWN_CONFLICTS), onModel);
    return answer === 'unknown' && conflicts > MOST_OWN_CONFLICTS ? this.askCadical(a, b, conflicts, onModel) : answer;
  }

  dispose(): void {
    this.cnf?.solver.dispose();
  }

  private askCadical(a: Literal, b: Literal, conflicts: number, onModel: OnModel): Answer {
    if (!this.cnf) {
      this.cnf = new Cnf(this.aig, this.sat.newSolver('few-hard'));
      for (const part of this.axioms.parts) this.cnf.assert(part);
    }
    const { cnf } = this;
    const [p, q] = [cnf.literal(a), cnf.literal(b)];
    for (const sign of [1, -1]) {
      const answer = cnf.solver.solve([sign * p, -sign * q], conflicts < 2 ** 31 ? conflicts : undefined);
      if (answer === 'satisfiable')
        handOver(onModel, (input) => (cnf.has(input) ? Number(cnf.valueOf(input)) : undefined));
      if (answer !== 'unsatisfiable') return answer;
      cnf.solver.addClause([-sign * p, sign * q]);
    }
    return 'unsatisfiable';
  }

  private searchWholeCone(a: Literal, b: Literal, mostConflicts: number, onModel: OnModel): Answer {
    const { parts } = this.axioms;
    const model: Model = (input) => this.solver.valueOf(input);
    const nearby = this.gather(a, b, Infinity);
    if (nearby.length < parts.length) {
      const answer = this.search(a, b, nearby, mostConflicts);
      if (answer !== 'satisfiable' || onModel(model)) return answer;
      this.cone.add(parts);
    }
    const strict = this.search(a, b, parts, mostConflicts);
    if (strict === 'satisfiable') handOver(onModel, model);
    return strict;
  }

  /** Fills the cone for a question, and returns the parts of the constraint that bear on it most directly. */
  private gather(a: Literal, b: Literal, mostNodes: number): Literal[] {
    const { cone, partsNear } = this;
    cone.clear();
    cone.add([a, b], mostNodes);
    if (this.axioms.parts.length === 0) return [];
    const found = new Set<Literal>();
    for (let index = 0; index < cone.size; index++) {
      if (cone.nodes[index] < partsNear.length) for (const part of partsNear[cone.nodes[index]]) found.add(part);
    }
    const nearby = [...found];
    cone.add(nearby, mostNodes);
    return nearby;
  }

  private search(a: Literal, b: Literal, axioms: readonly Literal[], mostConflicts: number): Answer {
    const answer = this.solver.solve([a, b ^ 1], axioms, mostConflicts);
    return answer === 'unsatisfiable' ? this.solver.solve([a ^ 1, b], axioms, mostConflicts) : answer;
  }
}

/** For a model that keeps the whole constraint. */
function handOver(onModel: OnModel, model: Model): void {
  if (!onModel(model)) throw new Error('a model of the merged graph does not hold in the original');
}

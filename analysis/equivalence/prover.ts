import { type Aig, type Literal } from '../../netlist/aig.js';
import { CircuitSolver, type GateTest } from '../sat/circuit-solver.js';
import { Cnf } from '../sat/cnf.js';
import { Cone } from '../sat/cone.js';
import type { Answer, SatContext } from '../sat/solver.js';
import { BddProver } from './bdd-prover.js';
import type { Model } from './sampler.js';

/** An input that this many parts of the constraint read, or fewer, brings them into any question that it is in. */
const FEW_PARTS = 4;
/** In nodes. */
const NEAR_WINDOWS = [40, 300];
const FAR_WINDOW = 2000;
const FIRST_REACH = 40;
/** In conflicts. A lemma about two nodes serves many questions; a run of longer ones means that a diagram is missing. */
const [SHORT_LEMMA_COST, LONG_LEMMA_COST] = [0.25, 10];
const PATIENT_CONFLICTS = 2000;
/** Credit, in conflicts: to start with, for a hard question answered, and for any that is asked. */
const [FIRST_CREDIT, REWARD, TRICKLE] = [2000, 500, 20];
const STEPS_IN_A_CONFLICT = 200;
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
  /** Hard questions get more than their due while that pays. Answers add to this, and work in vain takes from it. */
  private credit = FIRST_CREDIT;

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
    if (this.bdds.knowsEqual(a, b)) return true;
    for (const nodes of NEAR_WINDOWS) {
      const answer = this.search(a, b, this.gather(a, b, nodes), Math.min(conflicts, MOST_OWN_CONFLICTS));
      if (answer !== 'satisfiable' || isHasty || this.cone.isWhole) return answer === 'unsatisfiable';
    }
    return false;
  }

  /** Gives up with `unknown` on a pair that takes more than about that many conflicts, unless it is promising. */
  canDiffer(a: Literal, b: Literal, conflicts: number, isPromising: boolean, onModel: OnModel): Answer {
    this.sat.checkTime();
    const { bdds, solver } = this;
    const quick = this.searchWholeCone(a, b, Math.min(conflicts, QUICK_CONFLICTS), onModel);
    if (quick !== 'unknown') return quick;
    if (isPromising && this.search(a, b, this.gather(a, b, FAR_WINDOW), QUICK_CONFLICTS) === 'unsatisfiable')
      return 'unsatisfiable';
    const isPatient = isPromising && this.credit > 0;
    const work = (): number => solver.conflicts + bdds.steps / STEPS_IN_A_CONFLICT;
    const before = work();
    let answer: Answer = 'unsatisfiable';
    if (!isPatient || !bdds.provesEqual(a, b)) {
      const most = Math.min(Math.max(conflicts, isPatient ? PATIENT_CONFLICTS : 0), MOST_OWN_CONFLICTS);
      answer = most > QUICK_CONFLICTS ? this.searchWholeCone(a, b, most, onModel) : 'unknown';
    }
    const spent = work() - before;
    if (isPatient) this.credit += answer === 'unknown' ? -spent : Math.min(spent, PATIENT_CONFLICTS) + REWARD;
    this.credit += TRICKLE;
    return answer === 'unknown' && conflicts > MOST_OWN_CONFLICTS ? this.askCadical(a, b, conflicts, onModel) : answer;
  }

  dispose(): void {
    this.cnf?.solver.dispose();
  }

  /** Searches the whole cone, of which the solver opens as much as it needs. */
  private searchWholeCone(a: Literal, b: Literal, conflicts: number, onModel: OnModel): Answer {
    const { bdds, cone, solver } = this;
    const model: Model = (input) => solver.valueOf(input);
    let axioms: readonly Literal[] = this.gather(a, b, FIRST_REACH);
    let isExcused = bdds.hasDiagrams ? bdds.explains : undefined;
    cone.mayGrow = true;
    for (let spent = 0; spent <= conflicts;) {
      const answer = this.search(a, b, axioms, conflicts, isExcused);
      if (answer === 'unsatisfiable') return answer;
      const nearby = this.partsNearCone();
      if (nearby.length > axioms.length) {
        cone.add((axioms = nearby), 0);
        continue;
      }
      if (answer === 'unknown') return answer;
      if (isExcused) {
        // What diagrams know of control logic so serves data paths, where they would grow too large.
        const impossible = bdds.contradictionAmong(solver.model());
        if (impossible) {
          solver.forbid(impossible);
          spent += impossible.length <= 2 ? SHORT_LEMMA_COST : LONG_LEMMA_COST;
        } else isExcused = undefined;
      } else if (axioms.length === this.axioms.parts.length) {
        handOver(onModel, model);
        return answer;
      } else if (onModel(model)) return answer;
      else cone.add((axioms = this.axioms.parts), 0);
    }
    return 'unknown';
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

  /** Fills the cone for a question, and returns the parts of the constraint that bear on it most directly. */
  private gather(a: Literal, b: Literal, mostNodes: number): Literal[] {
    this.cone.clear();
    this.cone.add([a, b], mostNodes);
    const nearby = this.partsNearCone();
    this.cone.add(nearby, mostNodes);
    return nearby;
  }

  private partsNearCone(): Literal[] {
    const { cone, partsNear } = this;
    if (this.axioms.parts.length === 0) return [];
    const found = new Set<Literal>();
    for (let index = 0; index < cone.size; index++) {
      if (cone.nodes[index] < partsNear.length) for (const part of partsNear[cone.nodes[index]]) found.add(part);
    }
    return [...found];
  }

  private search(a: Literal, b: Literal, axioms: readonly Literal[], conflicts: number, isExcused?: GateTest): Answer {
    const answer = this.solver.solve([a, b ^ 1], axioms, conflicts, isExcused);
    return answer === 'unsatisfiable' ? this.solver.solve([a ^ 1, b], axioms, conflicts, isExcused) : answer;
  }
}

/** For a model that keeps the whole constraint. */
function handOver(onModel: OnModel, model: Model): void {
  if (!onModel(model)) throw new Error('a model of the merged graph does not hold in the original');
}

import { Aig, type Literal } from '../../netlist/aig.js';
import { indicesByKey } from '../../netlist/collections.js';
import { Constraint } from '../sat/constraint.js';
import type { SatContext } from '../sat/solver.js';
import { BOTH_SIDES, Equalities, NO_SIDES } from './equalities.js';
import { type Pair, Sampler } from './sampler.js';
import { SweepPass, type SweepState, through } from './sweep-pass.js';

/** How many passes go into merging a graph for its own sake, with no pair to decide. */
const TIDYING_PASSES = 3;
/** What both sides of a pair share can rarely help, so it is asked about again only every so many passes. */
const PASSES_BETWEEN_SHARED = 4;
/** A graph with few inputs is simulated on every pattern, once that would cost about as much as the next pass. */
const FIRST_SIMULATION_COST = 5e6;

export interface SweepProblem {
  readonly aig: Aig;
  /** Only patterns that make this true count. */
  readonly constraint: Literal;
  /** Everything that will be asked about. */
  readonly roots: readonly Literal[];
  /** Pairs of roots. Once one is seen to differ, there is a `witness` and all work stops. */
  readonly required?: readonly Pair[];
  /** The family of each input node, for biased patterns. */
  readonly families: ReadonlyMap<number, string>;
}

/** Copies what the roots need, shallowest first, so that of two equal nodes the simpler is the one that is kept. */
function inLevelOrder({ aig, roots, constraint }: SweepProblem): { sorted: Aig; copyOf: Int32Array } {
  const needed = aig.cone([...roots, constraint]);
  const levels = new Int32Array(aig.size);
  for (let node = 1; node < aig.size; node++) {
    if (aig.isAnd(node)) levels[node] = 1 + Math.max(levels[aig.left[node] >> 1], levels[aig.right[node] >> 1]);
  }
  const sorted = new Aig();
  const copyOf = new Int32Array(aig.size);
  for (const node of indicesByKey(levels, aig.size).items) {
    if (node === 0 || !needed[node]) continue;
    copyOf[node] = aig.isAnd(node)
      ? sorted.and(through(copyOf, aig.left[node]), through(copyOf, aig.right[node]))
      : sorted.input();
  }
  return { sorted, copyOf };
}

/**
 * Decides which literals of a graph are equal under a constraint. Simulation sorts nodes into classes of look-alikes;
 * proofs then merge them from the inputs upwards, so that each question is a small one (Mishchenko and others,
 * "FRAIGs: A Unifying Representation for Logic Synthesis and Verification").
 */
export class Sweeper {
  /** No pattern satisfies the constraint, so everything is vacuously equal. */
  readonly isVacuous: boolean;

  private readonly copyOf: Int32Array;
  private readonly state: SweepState;
  private pass?: SweepPass;
  private passes = 0;

  constructor(
    sat: SatContext,
    private readonly problem: SweepProblem,
  ) {
    const { sorted: aig, copyOf } = inLevelOrder(problem);
    this.copyOf = copyOf;
    const families: string[] = [];
    for (const [node, family] of problem.families) families[copyOf[node] >> 1] = family;
    const constraint = new Constraint(aig, through(copyOf, problem.constraint));
    const sampler = new Sampler(sat, aig, constraint, families, this.copied(problem.required ?? []));
    this.state = { sat, aig, constraint, sampler, equalities: new Equalities(aig), failures: new Uint8Array(aig.size) };
    this.isVacuous = !sampler.explore();
  }

  /** The value of each input in a pattern that separates a required pair, once one has been found. */
  get witness(): ((input: Literal) => number) | undefined {
    const { witness } = this.state.sampler;
    return witness && ((input) => witness[through(this.copyOf, input) >> 1]);
  }

  /** Equal for two literals that no pattern has yet told apart. */
  classOf(literal: Literal): Literal {
    return this.state.sampler.classes.twinOf(through(this.copyOf, literal));
  }

  /**
   * Goes on until each pair is proved equal or lies in two classes, or there is a witness. It helps if the first
   * literals all come from one design, and the second from the other.
   */
  decide(pairs: readonly Pair[]): void {
    const { sampler, equalities } = this.state;
    const isOpen = ([a, b]: Pair): boolean =>
      sampler.classes.twinOf(a) === sampler.classes.twinOf(b) && !equalities.areEqual(a, b);
    for (let open = this.copied(pairs).filter(isOpen); open.length > 0; open = open.filter(isOpen)) {
      if (this.isVacuous || sampler.witness) return;
      if (this.passes > 0 && sampler.costOfEveryPattern <= FIRST_SIMULATION_COST * 4 ** this.passes) {
        sampler.tryEveryPattern();
        if (!sampler.witness) for (const [a, b] of open.filter(isOpen)) equalities.add(a, b);
      } else this.nextPass(this.wantedFor(open)).mergePairs(open);
    }
  }

  /** The graph after merging, with each literal's twin in it; and its plain copy, for inputs and the constraint. */
  mergedGraph(): { aig: Aig; merge: (literal: Literal) => Literal; unmerged: (literal: Literal) => Literal } {
    const { copyOf } = this;
    const { aig, constraint } = this.state;
    // What `decide` has left unmerged is of no use to its pairs.
    const mostPasses = this.pass ? 0 : TIDYING_PASSES;
    let pass = this.pass ?? this.nextPass(this.belowRoots());
    while (pass.isIncomplete && this.passes < mostPasses) pass = this.nextPass(this.belowRoots());
    const { merged, mergedOf } = pass;
    const plain = merged.embed(
      aig,
      (input) => input,
      aig.cone([constraint.whole, ...aig.inputs.map((node) => 2 * node)]),
    );
    return {
      aig: merged,
      merge: (literal) => through(mergedOf, through(copyOf, literal)),
      unmerged: (literal) => plain(through(copyOf, literal)),
    };
  }

  dispose(): void {
    this.pass?.dispose();
  }

  private nextPass(wanted: Uint8Array): SweepPass {
    this.dispose();
    this.pass = new SweepPass(this.state, this.passes++);
    this.pass.mergeNodes(wanted);
    return this.pass;
  }

  private belowRoots(): Uint8Array {
    return this.state.aig
      .cone(this.problem.roots.map((root) => through(this.copyOf, root)))
      .map((isInside) => isInside * NO_SIDES);
  }

  private wantedFor(open: readonly Pair[]): Uint8Array {
    const sides = this.state.equalities.sidesOf(open);
    return this.passes % PASSES_BETWEEN_SHARED === 0 ? sides : sides.map((side) => (side === BOTH_SIDES ? 0 : side));
  }

  private copied(pairs: readonly Pair[]): Pair[] {
    return pairs.map((pair) => pair.map((literal) => through(this.copyOf, literal)));
  }
}

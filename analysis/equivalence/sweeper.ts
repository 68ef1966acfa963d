import { Aig, type Literal, wordOf } from '../../netlist/aig.js';
import { indicesByKey } from '../../netlist/collections.js';
import { randomWords } from '../../sim/hashing.js';
import { Constraint } from '../sat/constraint.js';
import { ALL_LANES, BiasedBits, Legaliser } from '../sat/patterns.js';
import type { Answer, SatContext } from '../sat/solver.js';
import { LookAlikes } from './look-alikes.js';
import { type OnModel, Prover } from './prover.js';

const FIRST_ROUNDS = 256;
const MOST_REPAIR_EFFORT = 500_000;

export interface SweepProblem {
  readonly aig: Aig;
  /** Only patterns that make this true count. */
  readonly constraint: Literal;
  /** Everything that will be asked about. */
  readonly roots: readonly Literal[];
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

function through(copyOf: Int32Array, literal: Literal): Literal {
  return copyOf[literal >> 1] ^ (literal & 1);
}

/**
 * Decides which literals of a graph are equal under a constraint. Simulation sorts nodes into classes of look-alikes;
 * proofs then merge them from the inputs upwards, so that each question is a small one (Mishchenko and others,
 * "FRAIGs: A Unifying Representation for Logic Synthesis and Verification").
 */
export class Sweeper {
  /** No pattern satisfies the constraint, so everything is vacuously equal. */
  isVacuous = false;

  private readonly aig: Aig;
  private readonly copyOf: Int32Array;
  private readonly constraint: Constraint;
  private readonly families: string[] = [];
  private readonly bits = new BiasedBits(randomWords(1));
  private readonly classes: LookAlikes;
  private readonly words: Int32Array;
  /** A lane of `words` that separated the last pair to be separated. */
  private witnessLane = 0;
  /** Each node's literal once merged. Inputs have the same number in both graphs. */
  private readonly mergedOf: Int32Array;
  private readonly merged = new Aig();
  private prover?: Prover;

  constructor(
    private readonly sat: SatContext,
    private readonly problem: SweepProblem,
  ) {
    ({ sorted: this.aig, copyOf: this.copyOf } = inLevelOrder(problem));
    for (const [node, family] of problem.families) this.families[this.copyOf[node] >> 1] = family;
    this.constraint = new Constraint(this.aig, through(this.copyOf, problem.constraint));
    this.classes = new LookAlikes(this.aig.size);
    this.words = new Int32Array(this.aig.size);
    this.mergedOf = new Int32Array(this.aig.size);
    this.simulateFirstRounds();
  }

  /** Equal for two literals that no pattern has yet told apart. */
  classOf(literal: Literal): Literal {
    return this.classes.twinOf(through(this.copyOf, literal));
  }

  /** Where it answers false, the two have been put in different classes, and `witness` says how they differ. */
  areEqual(first: Literal, second: Literal): boolean {
    const [a, b] = [through(this.copyOf, first), through(this.copyOf, second)];
    if (a === b || this.isVacuous) return true;
    const prover = (this.prover ??= this.sweep());
    const [p, q] = [through(this.mergedOf, a), through(this.mergedOf, b)];
    return p === q || prover.canDifferAtAll(p, q, this.separating(a, b)) === 'unsatisfiable';
  }

  /** The graph after merging, with each literal's twin in it; and its plain copy, for inputs and the constraint. */
  mergedGraph(): { aig: Aig; merge: (literal: Literal) => Literal; unmerged: (literal: Literal) => Literal } {
    this.prover ??= this.sweep();
    const { aig, copyOf, mergedOf, merged } = this;
    const plain = merged.embed(
      aig,
      (input) => input,
      aig.cone([this.constraint.whole, ...aig.inputs.map((node) => 2 * node)]),
    );
    return {
      aig: merged,
      merge: (literal) => through(mergedOf, through(copyOf, literal)),
      unmerged: (literal) => plain(through(copyOf, literal)),
    };
  }

  witness(input: Literal): number {
    return (wordOf(this.words, through(this.copyOf, input)) >> this.witnessLane) & 1;
  }

  dispose(): void {
    this.prover?.dispose();
  }

  private simulateFirstRounds(): void {
    const { aig, words, bits, constraint } = this;
    const legaliser = new Legaliser(this.sat, aig, constraint.whole);
    for (let round = 0; round < FIRST_ROUNDS && !this.isVacuous; round++) {
      this.sat.checkTime();
      bits.reshuffle();
      for (const node of aig.inputs) words[node] = round % 4 === 0 ? bits.random() : bits.word(this.families[node]);
      constraint.nudge(words);
      legaliser.simulate(words, legaliser.effort < MOST_REPAIR_EFFORT ? ALL_LANES : 0);
      const legal = wordOf(words, constraint.whole);
      this.isVacuous = round === 0 && legal === 0;
      this.classes.split(words, legal);
    }
    legaliser.dispose();
  }

  private sweep(): Prover {
    const { aig, merged, mergedOf, classes, constraint } = this;
    for (const node of aig.inputs) mergedOf[node] = merged.input();
    // The constraint is copied as it stands: swept under itself, it would collapse to true.
    const parts = constraint.parts.map(merged.embed(aig, (input) => input, aig.cone(constraint.parts)));
    const prover = new Prover(
      this.sat,
      merged,
      { parts, partsOfInput: constraint.partsOfInput },
      merged.size + aig.size,
    );

    const needed = aig.cone(this.problem.roots.map((root) => through(this.copyOf, root)));
    for (let node = 1; node < aig.size; node++) {
      if (aig.isAnd(node))
        mergedOf[node] = merged.and(through(mergedOf, aig.left[node]), through(mergedOf, aig.right[node]));
      for (let answer: Answer = 'satisfiable'; needed[node] && answer === 'satisfiable';) {
        const twin = classes.twinOf(2 * node);
        const target = through(mergedOf, twin);
        if (target === mergedOf[node]) break;
        answer = prover.canDiffer(mergedOf[node], target, this.separating(2 * node, twin));
        if (answer === 'unsatisfiable') mergedOf[node] = target;
      }
    }
    return prover;
  }

  /** Simulates a model with its free inputs at random. The upper lanes also flip one input that it set. */
  private separating(a: Literal, b: Literal): OnModel {
    return (valueOf, isLegal) => {
      const { aig, words, bits, constraint } = this;
      const decided: number[] = [];
      bits.reshuffle();
      for (const node of aig.inputs) {
        const value = valueOf(node);
        words[node] = value === undefined ? bits.word(this.families[node]) : -value;
        if (value !== undefined) decided.push(node);
      }
      for (let lane = 12; lane < 32 && decided.length > 0; lane++)
        words[decided[(bits.random() >>> 0) % decided.length]] ^= 1 << lane;
      constraint.nudge(words);
      aig.simulate(words);
      const legal = wordOf(words, constraint.whole);
      const separated = legal & (wordOf(words, a) ^ wordOf(words, b));
      if (isLegal && separated === 0) throw new Error('a model of the merged graph does not hold in the original');
      this.classes.split(words, legal);
      this.witnessLane = 31 - Math.clz32(separated);
      return separated !== 0;
    };
  }
}

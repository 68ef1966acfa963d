import type { Aig, Literal } from '../../netlist/aig.js';
import { BddVariables } from './bdd-variables.js';
import { Bdds, TooMuchWork } from './bdd.js';

/** In steps of work for one question. */
const [FIRST_ALLOWANCE, MOST_ALLOWANCE] = [30_000, 4_000_000];
const MOST_NODES = 16_000_000;
/** Bounds the depth of recursion. */
const MOST_VARIABLES = 1500;
/** A question with no more gates than this that lack a diagram is cheap to try. */
const FEW_GATES = 200;
const MOST_DRAWINGS = 3;
const NOT_BUILT = -1;

/** Diagrams over one choice of variables, and the nodes that have one. */
interface Drawing {
  readonly bdds: Bdds;
  readonly diagramOf: Int32Array;
}

/**
 * Proves equalities that are hard for SAT and easy for decision diagrams, above all between two ways of counting.
 * Equal diagrams are a proof; unequal ones show nothing, since the variables are inner nodes. Diagrams that led to a
 * proof are kept, and the next question pays only for the gates that are new.
 */
export class BddProver {
  /** The last attempt worked, so the next hard-looking question probably will too. */
  isOnARoll = false;
  /** The last used comes first. */
  private kept: Drawing[] = [];
  private variables?: BddVariables;
  private allowance = FIRST_ALLOWANCE;
  private failures = 0;
  private toSkip = 0;

  /** `pause` is called now and then, and may throw. */
  constructor(
    private readonly aig: Aig,
    private readonly capacity: number,
    private readonly pause: () => void = () => {},
  ) {}

  /** Tries only where most of the work has been done already. */
  provesFromKnown(a: Literal, b: Literal): boolean {
    return this.attemptWithKept(a, b, FEW_GATES);
  }

  provesEqual(a: Literal, b: Literal): boolean {
    if (this.toSkip-- > 0) return false;
    this.kept = this.kept.filter(({ bdds }) => bdds.size < MOST_NODES);
    this.isOnARoll = this.attemptWithKept(a, b, Infinity) || this.attemptAfresh(a, b);
    if (this.isOnARoll) this.allowance = Math.min(MOST_ALLOWANCE, 2 * this.allowance);
    else this.allowance = Math.max(FIRST_ALLOWANCE, this.allowance / 4);
    this.failures = this.isOnARoll ? 0 : this.failures + 1;
    this.toSkip = Math.floor(2 ** (this.failures - 3));
    return this.isOnARoll;
  }

  /** Takes the drawing that leaves the least to build. */
  private attemptWithKept(a: Literal, b: Literal, mostGates: number): boolean {
    let best: Drawing | undefined;
    let fewest = mostGates + 1;
    for (const drawing of this.kept) {
      const missing = this.chooser().countMissing(a, b, drawing.diagramOf, fewest);
      if (missing < fewest) [best, fewest] = [drawing, missing];
    }
    return best !== undefined && this.attempt(a, b, best);
  }

  private chooser(): BddVariables {
    return (this.variables ??= new BddVariables(this.aig, this.capacity));
  }

  /** The kept diagrams may rest on the wrong variables for this question. */
  private attemptAfresh(a: Literal, b: Literal): boolean {
    const drawing = { bdds: new Bdds(this.pause), diagramOf: new Int32Array(this.capacity).fill(NOT_BUILT) };
    drawing.diagramOf[0] = 0;
    return this.attempt(a, b, drawing);
  }

  private attempt(a: Literal, b: Literal, drawing: Drawing): boolean {
    const { bdds, diagramOf } = drawing;
    const variables = this.chooser();
    variables.choose(a, b, diagramOf);
    const built: number[] = [];
    const variablesBefore = bdds.variables;
    bdds.allow(this.allowance);
    try {
      if (this.build(a, drawing, variables, built) === this.build(b, drawing, variables, built)) {
        this.kept = [drawing, ...this.kept.filter((each) => each !== drawing)].slice(0, MOST_DRAWINGS);
        return true;
      }
    } catch (error) {
      if (!(error instanceof TooMuchWork)) throw error;
    }
    // Variables that were chosen for a failed question would only mislead the next.
    if (bdds.variables > variablesBefore) for (const node of built) diagramOf[node] = NOT_BUILT;
    bdds.variables = variablesBefore;
    return false;
  }

  private build(root: Literal, { bdds, diagramOf }: Drawing, variables: BddVariables, built: number[]): number {
    const { left, right } = this.aig;
    const diagram = (literal: Literal): number => diagramOf[literal >> 1] ^ (literal & 1);
    for (const pending = [root >> 1]; pending.length > 0;) {
      const node = pending[pending.length - 1];
      if (diagramOf[node] !== NOT_BUILT) pending.pop();
      else if (variables.has(node)) {
        if (bdds.variables >= MOST_VARIABLES) throw new TooMuchWork();
        diagramOf[node] = bdds.newVariable();
        built.push(node);
      } else if (diagramOf[left[node] >> 1] === NOT_BUILT) pending.push(left[node] >> 1);
      else if (diagramOf[right[node] >> 1] === NOT_BUILT) pending.push(right[node] >> 1);
      else {
        diagramOf[node] = bdds.and(diagram(left[node]), diagram(right[node]));
        built.push(node);
      }
    }
    return diagram(root);
  }
}

import type { Aig, Literal } from '../../netlist/aig.js';
import { BddVariables } from './bdd-variables.js';
import type { Order } from './bdd.js';
import { Drawing } from './drawing.js';

/** In steps of work for one question. */
const ALLOWANCE = 2_000_000;
const MOST_NODES = 16_000_000;
const MOST_DRAWINGS = 3;

/**
 * Proves equalities that are hard for SAT and easy for decision diagrams, above all between two ways of counting.
 * Equal diagrams are a proof; unequal ones show nothing, since the variables are inner nodes. Diagrams that led to a
 * proof are kept: the next question pays only for the gates that are new, and SAT can ask them for lemmas.
 */
export class BddProver {
  /** The work done in attempts at whole questions, and on lemmas. */
  steps = 0;
  /** The last used comes first. */
  private kept: Drawing[] = [];
  private variables?: BddVariables;
  /** Counting suits the first order, and selecting the second. The one that last worked comes first. */
  private readonly orders: Order[] = ['newest', 'oldest'];

  /** `pause` is called now and then, and may throw. */
  constructor(
    private readonly aig: Aig,
    private readonly capacity: number,
    private readonly pause: () => void = () => {},
  ) {}

  get hasDiagrams(): boolean {
    return this.kept.length > 0;
  }

  /** Whether some kept diagram can stand in for the gates below this one. */
  readonly explains = (gate: number): boolean => this.kept.some((drawing) => drawing.explains(gate));

  /** Whether the two are equal over the variables that have been chosen already. */
  knowsEqual(a: Literal, b: Literal): boolean {
    return this.kept.some((drawing) => drawing.knowsEqual(a, b));
  }

  /** A few of the literals that can never all be true. */
  contradictionAmong(literals: ArrayLike<Literal>): Literal[] | undefined {
    this.forgetLargest();
    for (const drawing of this.kept) {
      const before = drawing.bdds.steps;
      const found = drawing.contradictionAmong(literals);
      this.steps += drawing.bdds.steps - before;
      if (found) return found;
    }
    return undefined;
  }

  provesEqual(a: Literal, b: Literal): boolean {
    this.forgetLargest();
    const closest = this.closestDrawing(a, b);
    // The kept diagrams may rest on the wrong variables for this question.
    if (closest && this.attempt(a, b, closest)) return true;
    const { aig, capacity, pause, orders } = this;
    const found = orders.findIndex((order) => this.attempt(a, b, new Drawing(aig, capacity, pause, order)));
    if (found > 0) orders.reverse();
    return found >= 0;
  }

  private forgetLargest(): void {
    this.kept = this.kept.filter(({ bdds }) => bdds.size < MOST_NODES);
  }

  /** The one that leaves the least to draw. */
  private closestDrawing(a: Literal, b: Literal): Drawing | undefined {
    let best: Drawing | undefined;
    let fewest = Infinity;
    for (const drawing of this.kept) {
      const missing = this.chooser().countMissing(a, b, drawing.diagramOf, fewest);
      if (missing < fewest) [best, fewest] = [drawing, missing];
    }
    return best;
  }

  private chooser(): BddVariables {
    return (this.variables ??= new BddVariables(this.aig, this.capacity));
  }

  private attempt(a: Literal, b: Literal, drawing: Drawing): boolean {
    this.chooser().choose(a, b, drawing.diagramOf);
    const before = drawing.bdds.steps;
    const isProved = drawing.showsEqual(a, b, this.chooser(), ALLOWANCE);
    this.steps += drawing.bdds.steps - before;
    if (!isProved) return false;
    this.kept = [drawing, ...this.kept.filter((each) => each !== drawing)].slice(0, MOST_DRAWINGS);
    return true;
  }
}

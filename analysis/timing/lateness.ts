import { FALSE } from '../../netlist/aig.js';
import type { Cnf } from '../sat/cnf.js';
import type { Settling } from './floating.js';
import { type TimingGraph, isControlled } from './graph.js';
import type { GraphLogic } from './logic.js';
import { type Arrivals, forEachCause } from './static.js';

/** That a node settles to a value no sooner than `time`. Its slot is `2 * node + value`. */
interface Claim {
  readonly slot: number;
  readonly time: number;
}

interface Threshold extends Claim {
  readonly variable: number;
  /** The literals that its clauses give for its inputs being late. */
  inputs?: readonly number[];
}

/** How many of a node's thresholds, which are in rising order, are at `time` or before. */
function countUpTo(thresholds: readonly Threshold[], time: number): number {
  let [low, high] = [0, thresholds.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (thresholds[middle].time <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The timed characteristic function, as clauses that say what it takes for a node to be late.
 * With fine delays a node would need thousands of thresholds, so one that is up to `tolerance` earlier stands in.
 * That can only make nodes look later, so "unsatisfiable" is always right; a model that simulation shows to be wrong
 * is ruled out by `refine`. The result is exact with no rounding of delays.
 */
export class Lateness {
  tolerance = 0;
  private readonly thresholds: (Threshold[] | undefined)[];
  private readonly toExpand: Threshold[] = [];
  private readonly never: number;

  constructor(
    private readonly graph: TimingGraph,
    private readonly arrivals: Arrivals,
    private readonly logic: GraphLogic,
    private readonly cnf: Cnf,
    private readonly checkTime: () => void,
  ) {
    this.thresholds = new Array<undefined>(2 * graph.size).fill(undefined);
    this.never = cnf.literal(FALSE);
  }

  /** Makes `goal` imply that one of the nodes settles at `time` or later. */
  require(goal: number, nodes: readonly number[], time: number): void {
    this.addClause([-goal, ...nodes.flatMap((node) => [0, 1].map((value) => this.late(2 * node + value, time, 0)))]);
    this.expandPending();
  }

  /** Rules out the solver's model, whose vector has the given real behaviour and leaves all of `nodes` early. */
  refine(nodes: readonly number[], time: number, real: Settling): void {
    const { graph } = this;
    const isWrong = (claim: Claim): boolean =>
      real.values[claim.slot >> 1] === (claim.slot & 1) && real.times[claim.slot >> 1] < claim.time;
    // The model is read first, because adding a clause discards it. One chain of false claims is enough.
    const chain: Claim[] = [];
    let options = nodes.map((node) => ({ slot: 2 * node + real.values[node], time }));
    for (let next; (next = options.find((claim) => isWrong(claim) && this.isInModel(claim)));) {
      const { slot, time: at } = next;
      chain.push(next);
      options = [];
      forEachCause(graph, slot >> 1, slot & 1, (edge, input) =>
        options.push({ slot: input, time: at - graph.edgeDelay[2 * edge + (slot & 1)] }),
      );
    }
    const exact = chain.map((claim) => this.threshold(claim.slot, claim.time, 0));
    if (exact.filter((threshold) => this.expand(threshold, 0)).length === 0)
      throw new Error('a false model gave nothing to refine');
    this.expandPending();
  }

  /** Whether the model holds the nearest threshold at or before this one true. */
  private isInModel({ slot, time }: Claim): boolean {
    const known = this.thresholds[slot] ?? [];
    const nearest = time > this.arrivals.latest[slot] ? undefined : known[countUpTo(known, time) - 1];
    return nearest !== undefined && this.cnf.solver.isTrue(nearest.variable);
  }

  private valueLiteral(slot: number): number {
    return this.cnf.literal(this.logic.literals[slot >> 1] ^ (slot & 1) ^ 1);
  }

  private late(slot: number, time: number, tolerance: number): number {
    if (time > this.arrivals.latest[slot]) return this.never;
    return time <= this.arrivals.earliest[slot]
      ? this.valueLiteral(slot)
      : this.threshold(slot, time, tolerance).variable;
  }

  private threshold(slot: number, time: number, tolerance: number): Threshold {
    const known = (this.thresholds[slot] ??= []);
    const position = countUpTo(known, time);
    if (position > 0 && time - known[position - 1].time <= tolerance) return known[position - 1];
    const threshold = { slot, time, variable: this.cnf.newVariable() };
    known.splice(position, 0, threshold);
    this.addClause([-threshold.variable, position > 0 ? known[position - 1].variable : this.valueLiteral(slot)]);
    if (position + 1 < known.length) this.addClause([-known[position + 1].variable, threshold.variable]);
    this.toExpand.push(threshold);
    return threshold;
  }

  /** Oldest first and so, roughly, from the endpoints back: a node's thresholds are then asked for together. */
  private expandPending(): void {
    for (let index = 0; index < this.toExpand.length; index++) {
      if (index % 1024 === 1023) this.checkTime();
      if (!this.toExpand[index].inputs) this.expand(this.toExpand[index], this.tolerance);
    }
    this.toExpand.length = 0;
  }

  /** Some input must be late; where one input can decide the node, every input that does. Returns whether that is news. */
  private expand(threshold: Threshold, tolerance: number): boolean {
    const { graph } = this;
    const { slot, time, variable, inputs: before } = threshold;
    const oneDecides = isControlled(graph, slot >> 1, slot & 1);
    const inputs: number[] = [];
    forEachCause(graph, slot >> 1, slot & 1, (edge, input) => {
      const late = this.late(input, time - graph.edgeDelay[2 * edge + (slot & 1)], tolerance);
      if (oneDecides && late !== before?.[inputs.length]) this.addClause([-variable, -this.valueLiteral(input), late]);
      inputs.push(late);
    });
    if (before?.every((late, index) => late === inputs[index])) return false;
    this.addClause([-variable, ...inputs]);
    threshold.inputs = inputs;
    return true;
  }

  private addClause(literals: readonly number[]): void {
    this.cnf.solver.addClause(literals.filter((literal) => literal !== this.never));
  }
}

import { FALSE } from '../../netlist/aig.js';
import type { Cnf } from '../sat/cnf.js';
import type { Settling } from './floating.js';
import { type TimingGraph, isControlled } from './graph.js';
import type { GraphLogic } from './logic.js';
import { type Arrivals, forEachCause } from './static.js';

/** The claim that a node settles to a value no sooner than `time`. Its slot is `2 * node + value`. */
interface Threshold {
  readonly slot: number;
  readonly time: number;
  readonly variable: number;
  /** Its clauses tie it to the node's inputs. Until then, only the node's earlier thresholds restrain it. */
  isExpanded: boolean;
}

/** A node's thresholds in rising order: where this time stands, or would. */
function positionOf(thresholds: readonly Threshold[], time: number): number {
  let [low, high] = [0, thresholds.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (thresholds[middle].time < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The timed characteristic function, as clauses that say what it takes for a node to be late.
 * With fine delays a node has thousands of distinct thresholds, so one that lies within `tolerance` of an expanded
 * one is left unexpanded. That can only make nodes look later, so "unsatisfiable" is always right; a model that
 * simulation shows to be wrong is ruled out by `refine`. The result is exact with no rounding of delays.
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

  /** A new literal which implies that one of the nodes settles at `time` or later. */
  anyAsLateAs(nodes: readonly number[], time: number): number {
    const goal = this.cnf.newVariable();
    this.addClause([-goal, ...nodes.flatMap((node) => [this.late(2 * node, time), this.late(2 * node + 1, time)])]);
    this.expandPending();
    return goal;
  }

  /** Rules out the solver's model, whose vector has the given real behaviour and leaves all of `nodes` early. */
  refine(nodes: readonly number[], time: number, real: Settling): void {
    const { graph } = this;
    const isWrong = (slot: number, at: number): boolean =>
      real.values[slot >> 1] === (slot & 1) && real.times[slot >> 1] < at;
    // The model is read first, because adding a clause discards it. One chain of false claims is enough.
    const chain: { slot: number; time: number }[] = [];
    let options = nodes.map((node) => ({ slot: 2 * node + real.values[node], time }));
    for (;;) {
      const suspects = options.filter((option) => isWrong(option.slot, option.time));
      const next =
        suspects.find((each) => this.isClaimed(each, true)) ?? suspects.find((each) => this.isClaimed(each, false));
      if (!next) break;
      chain.push(next);
      options = [];
      forEachCause(graph, next.slot >> 1, next.slot & 1, (edge, slot) =>
        options.push({ slot, time: next.time - graph.edgeDelay[2 * edge + (next.slot & 1)] }),
      );
    }
    const unexpanded = chain.map(({ slot, time: at }) => this.threshold(slot, at)).filter((each) => !each.isExpanded);
    if (unexpanded.length === 0) throw new Error('a false model gave nothing to refine');
    for (const threshold of unexpanded) this.queue(threshold);
    this.expandPending();
  }

  /** Whether the model holds this threshold true or, if not `exactly`, the nearest earlier one. */
  private isClaimed({ slot, time }: { slot: number; time: number }, exactly: boolean): boolean {
    if (time > this.arrivals.latest[slot]) return false;
    const known = this.thresholds[slot] ?? [];
    const nearest = known[positionOf(known, time + 1) - 1];
    return nearest !== undefined && (!exactly || nearest.time === time) && this.cnf.solver.isTrue(nearest.variable);
  }

  private valueLiteral(slot: number): number {
    return this.cnf.literal(this.logic.literals[slot >> 1] ^ (slot & 1) ^ 1);
  }

  private late(slot: number, time: number): number {
    if (time > this.arrivals.latest[slot]) return this.never;
    return time <= this.arrivals.earliest[slot] ? this.valueLiteral(slot) : this.threshold(slot, time).variable;
  }

  private threshold(slot: number, time: number): Threshold {
    const known = (this.thresholds[slot] ??= []);
    const position = positionOf(known, time);
    if (known[position]?.time === time) return known[position];
    const threshold = { slot, time, variable: this.cnf.newVariable(), isExpanded: false };
    known.splice(position, 0, threshold);
    this.addClause([-threshold.variable, position > 0 ? known[position - 1].variable : this.valueLiteral(slot)]);
    if (position + 1 < known.length) this.addClause([-known[position + 1].variable, threshold.variable]);

    let below = position - 1;
    while (below >= 0 && !known[below].isExpanded && time - known[below].time <= this.tolerance) below--;
    if (below < 0 || time - known[below].time > this.tolerance) this.queue(threshold);
    return threshold;
  }

  private queue(threshold: Threshold): void {
    threshold.isExpanded = true;
    this.toExpand.push(threshold);
  }

  private expandPending(): void {
    for (let count = 1; this.toExpand.length > 0; count++) {
      if (count % 1024 === 0) this.checkTime();
      this.expand(this.toExpand.pop() as Threshold);
    }
  }

  /** Some input must be late. Where one input can decide the node, every input that does so must be. */
  private expand({ slot, time, variable }: Threshold): void {
    const { graph } = this;
    const oneDecides = isControlled(graph, slot >> 1, slot & 1);
    const inputs: number[] = [];
    forEachCause(graph, slot >> 1, slot & 1, (edge, input) => {
      inputs.push(this.late(input, time - graph.edgeDelay[2 * edge + (slot & 1)]));
      if (oneDecides) this.addClause([-variable, -this.valueLiteral(input), inputs[inputs.length - 1]]);
    });
    this.addClause([-variable, ...inputs]);
  }

  private addClause(literals: readonly number[]): void {
    this.cnf.solver.addClause(literals.filter((literal) => literal !== this.never));
  }
}

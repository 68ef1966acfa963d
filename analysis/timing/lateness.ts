import type { Literal } from '../../netlist/aig.js';
import type { Answer } from '../sat/solver.js';
import type { Settling } from './floating.js';
import { NEVER, SOURCE, type TimingGraph, isControlled } from './graph.js';
import type { GraphLogic } from './logic.js';
import { NO_SIDE, type Region } from './solver/rules.js';
import { TimedSolver } from './solver/solver.js';
import type { Side } from './solver/trail.js';
import { TruthValues } from './solver/values.js';
import { type Arrivals, forEachCause } from './static.js';

/** The most that a time may be, in half grains, for every sum of two bounds to be a small integer. */
const NARROW_RANGE = 2 ** 26;

/**
 * Asks a solver whether endpoints can be late. A slot, `2 * node + value`, has a time: when the node settles if it
 * settles to that value, and otherwise never. The solver hears only of slots on paths that are long enough to matter.
 * Its times are in half grains, and all its bounds are odd, so that they lie between the times that can occur.
 */
export class Lateness {
  private readonly solver: TimedSolver;
  private readonly values: TruthValues;
  /** The side of each slot's time, or 0. */
  private readonly times: Int32Array;
  /** By edge: the bound that a clause puts on its node's time when its input decides it. */
  private readonly caps: Float64Array;
  /** Only a slot that never settles is this early. */
  private readonly absent: number;
  private goal?: { readonly nodes: readonly number[]; readonly side: Side };

  constructor(
    private readonly graph: TimingGraph,
    private readonly arrivals: Arrivals,
    private readonly logic: GraphLogic,
    private readonly grain: number,
    checkTime: () => void,
  ) {
    const range = this.halfGrains(arrivals.span) + 2;
    this.absent = 4 * range + 1;
    // Each endpoint may be a goal for its delay and for its slack.
    const capacity = logic.aig.size + 2 * graph.size + 2 * graph.endpoints.length + 2;
    this.solver = new TimedSolver(capacity, range < NARROW_RANGE ? Int32Array : Float64Array, checkTime);
    this.values = new TruthValues(logic.aig, this.solver);
    this.times = new Int32Array(2 * graph.size);
    this.caps = new Float64Array(graph.edgeInverts.length).fill(Infinity);
    this.solver.clauses.add([this.values.sideOf(logic.allowed), 0]);
  }

  /** Sets the question: can one of the nodes settle at `time` or later? Questions about one list share their lessons. */
  ask(nodes: readonly number[], time: number): void {
    const { solver } = this;
    solver.reset();
    if (this.goal?.nodes !== nodes)
      this.goal = { nodes, side: solver.trail.addVariable(-2 * this.absent - 1, 0 - this.absent) };
    const late = this.halfGrains(time) - 1;
    const ends = nodes.flatMap((node) => [2 * node, 2 * node + 1]);
    const region: Region = { times: [], needs: [], floors: [], starts: [0], inputs: [], delays: [], deciders: [] };
    const needs = this.needsFor(ends, late);
    for (let slot = 0; slot < needs.length; slot++) if (needs[slot] < Infinity) this.addSlot(region, slot, needs);
    let floor = 0 - this.absent;
    for (const slot of ends) {
      const ceiling = this.ceilingOf(slot);
      if (ceiling > late && this.times[slot] !== 0) addArc(region, this.times[slot], 0, NO_SIDE);
      else floor = Math.max(floor, ceiling);
    }
    addTime(region, this.goal.side, late, floor);
    solver.ask(region);
  }

  /** How many bounds the solver has raised, as a measure of effort. */
  get work(): number {
    return this.solver.work;
  }

  /** The parts of the logic that the solver has been told of. */
  get literals(): Literal[] {
    return this.values.loaded.map((node) => 2 * node);
  }

  /** Makes the search start from a vector. */
  startFrom({ values }: Settling): void {
    const { aig, literals } = this.logic;
    const words = new Int32Array(aig.size);
    for (const source of this.graph.sources) words[literals[source] >> 1] = values[source];
    aig.simulate(words);
    for (const node of this.values.loaded) this.solver.prefer(this.values.sideOf(2 * node + 1) ^ (words[node] & 1));
  }

  /** Tells the solver of pairs that are equal. */
  equate(pairs: readonly (readonly Literal[])[]): void {
    this.solver.reset();
    for (const pair of pairs) {
      const [a, b] = pair.map((literal) => this.values.sideOf(literal));
      for (const flip of [0, 1]) this.solver.clauses.add([a ^ flip, 0, b ^ flip ^ 1, 0]);
    }
  }

  solve(mostWork: number): Answer {
    return this.solver.solve(mostWork);
  }

  /** After `satisfiable`. Undefined for a source that plays no part. */
  valueOf(source: number): number | undefined {
    return this.values.valueOf(this.logic.literals[source]);
  }

  private halfGrains(ticks: number): number {
    const count = (2 * ticks) / this.grain;
    // The same number, but held as a small integer where it can be.
    return (count | 0) === count ? count | 0 : count;
  }

  /** A bound that the slot's time is known to be below. */
  private ceilingOf(slot: number): number {
    if (this.times[slot] !== 0) return 0 - this.solver.trail.bounds[this.times[slot] ^ 1];
    const latest = this.arrivals.latest[slot];
    return latest === NEVER ? 0 - this.absent : this.halfGrains(latest) + 1;
  }

  /** How late each slot must be to make an end late, or Infinity if it cannot. */
  private needsFor(ends: readonly number[], late: number): Float64Array {
    const { graph } = this;
    const needs = new Float64Array(2 * graph.size).fill(Infinity);
    const require = (slot: number, need: number): void => {
      if (need < needs[slot] && need < this.ceilingOf(slot)) needs[slot] = need;
    };
    for (const slot of ends) require(slot, late);
    let slot = needs.length - 1;
    const visit = (edge: number, input: number): void =>
      require(input, needs[slot] - this.halfGrains(graph.edgeDelay[2 * edge + (slot & 1)]));
    for (; slot >= 0; slot--) if (needs[slot] < Infinity) forEachCause(graph, slot >> 1, slot & 1, visit);
    return needs;
  }

  private addSlot(region: Region, slot: number, needs: Float64Array): void {
    const { graph } = this;
    const { trail, clauses } = this.solver;
    const node = slot >> 1;
    if (this.times[slot] === 0) {
      forEachCause(graph, node, slot & 1, (_, input) => this.valueSide(input));
      const value = this.values.tiedSideOf(this.logic.literals[node] ^ (slot & 1) ^ 1);
      this.times[slot] = trail.addVariable(-2 * this.absent - 1, 0 - this.ceilingOf(slot));
      clauses.add([value, 0, this.times[slot] ^ 1, this.absent]);
    }
    const own = this.times[slot];
    const need = this.halfGrains((needs[slot] * this.grain) / 2);
    const oneDecides = isControlled(graph, node, slot & 1);
    let floor = graph.kind[node] === SOURCE ? this.halfGrains(this.arrivals.latest[slot]) + 1 : 0 - this.absent;
    forEachCause(graph, node, slot & 1, (edge, input) => {
      const delay = this.halfGrains(graph.edgeDelay[2 * edge + (slot & 1)]);
      const ceiling = this.ceilingOf(input) + delay;
      const decider = oneDecides ? this.valueSide(input) : NO_SIDE;
      if (ceiling > need) return addArc(region, this.times[input], delay, decider);
      floor = Math.max(floor, ceiling);
      if (!oneDecides || this.caps[edge] <= ceiling) return;
      this.caps[edge] = ceiling;
      clauses.add([decider ^ 1, 0, own ^ 1, 0 - ceiling]);
    });
    addTime(region, own, need, floor);
  }

  private valueSide(slot: number): Side {
    return this.values.sideOf(this.logic.literals[slot >> 1] ^ (slot & 1) ^ 1);
  }
}

function addArc({ inputs, delays, deciders }: Region, input: Side, delay: number, decider: Side): void {
  inputs.push(input);
  delays.push(delay);
  deciders.push(decider);
}

function addTime({ times, needs, floors, starts, inputs }: Region, side: Side, need: number, floor: number): void {
  times.push(side);
  needs.push(need);
  floors.push(floor);
  starts.push(inputs.length);
}

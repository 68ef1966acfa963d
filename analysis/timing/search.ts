import { greatestCommonDivisor } from '../../netlist/collections.js';
import type { Budget } from './budget.js';
import { Climber } from './climb.js';
import { type Settling, settle } from './floating.js';
import { type Endpoint, type Launch, NEVER, type TimingGraph } from './graph.js';
import { Lateness } from './lateness.js';
import { inUnits } from './ledger.js';
import { type GraphLogic, equalLiterals } from './logic.js';
import type { SourceValues } from './samples.js';
import { type Arrivals, latestOfEither, nodesBelow } from './static.js';

const SAMPLES_KEPT = 8;
/** The first step down from the structural bound, as a share of it. */
const FIRST_STEP = 1 / 500;
/** The solver's first turn at a question, in bounds raised. Each later turn is longer, and annealing gets one between. */
const FIRST_TURN = 1_000_000;
const TURN_GROWTH = 1.5;
/** Node evaluations of annealing for each bound that the solver raises, which costs about eight. */
const CLIMBING_SHARE = 1;
/** The solver's work, for each of its truth values, after which it pays to look for those that are equal. */
const WORK_BEFORE_SWEEPING = 1000;

/** The slowest vector found for some endpoints, and the bound that no vector can pass. Times are in ticks. */
export interface Slowest {
  readonly endpoint: Endpoint;
  readonly settling: Settling;
  readonly lower: number;
  readonly upper: number;
}

/** What the searches of all path groups share. */
export interface SearchContext {
  readonly budget: Budget;
  readonly graph: TimingGraph;
  readonly logic: GraphLogic;
  readonly seeds: readonly SourceValues[];
}

/** The bounds on some endpoints as they close in. */
class Bracket implements Slowest {
  readonly nodes: readonly number[];
  endpoint: Endpoint;
  lower = NEVER;
  climber?: Climber;

  constructor(
    private readonly endpoints: readonly Endpoint[],
    public settling: Settling,
    public upper: number,
  ) {
    this.nodes = [...new Set(endpoints.map(({ node }) => node))];
    this.endpoint = endpoints[0];
  }

  offer(settling: Settling): void {
    for (const endpoint of this.endpoints) {
      if (settling.times[endpoint.node] <= this.lower) continue;
      this.endpoint = endpoint;
      this.settling = settling;
      this.lower = settling.times[endpoint.node];
    }
  }
}

/** Finds the true delay of a set of endpoints on one incremental solver. Simulation supplies every lower bound. */
export class TruePathSearch {
  private readonly nodes: Int32Array;
  /** Every arrival time is a multiple of this. */
  private readonly grain: number;
  /** No node that changes at all settles before this. */
  private readonly soonest: number;
  private readonly samples: Settling[];
  private isSwept = false;
  private lateness?: Lateness;

  constructor(
    private readonly context: SearchContext,
    private readonly paths: { launch: Launch; arrivals: Arrivals; endpoints: readonly Endpoint[] },
  ) {
    const { graph, seeds } = context;
    this.nodes = nodesBelow(
      graph,
      paths.endpoints.map(({ node }) => node),
      graph.sources,
    );
    let [grain, hasNegative] = [0, false];
    for (let index = 0; index < graph.edgeDelay.length; index++) {
      const delay = graph.edgeDelay[index];
      if (delay < 0) hasNegative = true;
      if (delay !== 0 && grain !== 1 && delay % grain !== 0) grain = greatestCommonDivisor(grain, Math.abs(delay));
    }
    this.grain = grain || 1;
    this.soonest = hasNegative ? -paths.arrivals.span : 0;
    this.samples = seeds.map((seed) => this.simulate(seed));
  }

  /** `known` is a bound that has already been proved for these endpoints. If time runs out, the bounds stay apart. */
  async slowestOf(endpoints: readonly Endpoint[], known = Infinity): Promise<Slowest> {
    const { grain } = this;
    const structural = endpoints.reduce(
      (most, { node }) => Math.max(most, latestOfEither(this.paths.arrivals, node)),
      NEVER,
    );
    const bracket = new Bracket(endpoints, this.samples[0], Math.min(known, structural));
    for (const sample of this.samples) bracket.offer(sample);

    const onGrain = (ticks: number): number => Math.floor(ticks / grain) * grain;
    const justLater = (): number => Math.max(this.soonest, bracket.lower + grain);
    const isOpen = (): boolean => justLater() <= bracket.upper;
    await this.context.budget.attempt(async () => {
      // Questions are cheapest near the structural bound, so step down from it until some vector is that late.
      for (let step = 0; isOpen() && !(await this.reaches(bracket, Math.max(justLater(), bracket.upper - step)));) {
        step = onGrain(Math.max(structural - bracket.upper - grain, structural * FIRST_STEP));
      }
      // Refuting is the dear part, so ask only for a little more, and stride out only while that keeps working.
      for (let successes = 0; isOpen();) {
        const gap = bracket.upper - Math.max(this.soonest, bracket.lower);
        const stride = successes < 2 ? 0 : onGrain(gap / 2 ** Math.max(1, 7 - successes));
        successes = (await this.reaches(bracket, Math.min(bracket.upper, justLater() + stride))) ? successes + 1 : 0;
      }
    });
    const { endpoint, settling, lower, upper } = bracket;
    this.samples.push(settling);
    this.samples.splice(0, this.samples.length - SAMPLES_KEPT);
    return { endpoint, settling, lower, upper: upper < this.soonest ? NEVER : upper };
  }

  /** Moves one bound or the other past `time`, and returns whether it was the lower. */
  private async reaches(bracket: Bracket, time: number): Promise<boolean> {
    const { budget, graph, logic } = this.context;
    budget.checkTime();
    const lateness = (this.lateness ??= new Lateness(graph, this.paths.arrivals, logic, this.grain, budget.checkTime));
    lateness.ask(bracket.nodes, time);
    lateness.startFrom(bracket.settling);
    for (let turn = FIRST_TURN; bracket.lower < time; turn *= TURN_GROWTH) {
      budget.activity = `Delay is between ${inUnits(bracket.lower)} and ${inUnits(bracket.upper)}`;
      const answer = lateness.solve(turn);
      if (answer === 'unsatisfiable') {
        bracket.upper = time - this.grain;
        return false;
      }
      if (answer === 'satisfiable') {
        bracket.offer(this.simulate((source) => lateness.valueOf(source) ?? 0));
        if (bracket.lower < time) throw new Error('a vector is not as late as the solver found it to be');
      } else {
        this.climb(bracket, lateness, turn * CLIMBING_SHARE);
        if (bracket.lower < time) await this.sweepIfDue(lateness);
      }
    }
    return true;
  }

  private climb(bracket: Bracket, lateness: Lateness, effort: number): void {
    const { budget, graph, logic } = this.context;
    bracket.climber ??= new Climber(graph, logic, this.paths.launch, bracket.nodes);
    const values = bracket.climber.climb(bracket.settling, effort, budget.checkTime);
    if (values === bracket.settling.values) return;
    bracket.offer(this.simulate((source) => values[source]));
    lateness.startFrom(bracket.settling);
  }

  /** A hard question may turn on redundant logic, which is cheaper to find once than inside every refutation. */
  private async sweepIfDue(lateness: Lateness): Promise<void> {
    const { budget, graph, logic } = this.context;
    const { literals } = lateness;
    if (this.isSwept || lateness.work < WORK_BEFORE_SWEEPING * literals.length) return;
    this.isSwept = true;
    lateness.equate(await budget.withSat((sat) => equalLiterals(sat, graph, logic, literals)));
  }

  private simulate(valueOf: SourceValues): Settling {
    return settle(this.context.graph, this.nodes, this.paths.launch, valueOf);
  }
}

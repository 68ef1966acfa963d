import { wordOf } from '../../netlist/aig.js';
import { greatestCommonDivisor } from '../../netlist/collections.js';
import { InputError } from '../../netlist/errors.js';
import { randomWords } from '../../sim/hashing.js';
import { Cnf } from '../sat/cnf.js';
import { Constraint } from '../sat/constraint.js';
import { Legaliser, contradictoryAssumptions } from '../sat/patterns.js';
import { type SatContext, unlessOutOfTime } from '../sat/solver.js';
import { type Settling, settle } from './floating.js';
import { type Endpoint, type Launch, NEVER, type TimingGraph, isClockLevel } from './graph.js';
import { Lateness } from './lateness.js';
import { type GraphLogic, sweptLogic } from './logic.js';
import { type Arrivals, latestOfEither, nodesBelow } from './static.js';

const RANDOM_VECTORS = 8;
/** The first step down from the structural bound, as a share of it. */
const FIRST_STEP = 1 / 500;
/** About how many thresholds a node gets before any are refined. */
const THRESHOLDS_A_NODE = 4;
const CONFLICTS_BEFORE_SWEEPING = 3000;

/** The slowest vector found for some endpoints, and the bound that no vector can pass. Times are in ticks. */
export interface Slowest {
  readonly endpoint: Endpoint;
  readonly settling: Settling;
  readonly lower: number;
  readonly upper: number;
}

/** A vector that the assumptions allow, in each of the first few lanes. */
export function allowedVectors(sat: SatContext, { held }: TimingGraph, { aig, allowed }: GraphLogic): Int32Array {
  const random = randomWords(1);
  const words = new Int32Array(aig.size);
  for (const input of aig.inputs) words[input] = random();
  new Constraint(aig, allowed).nudge(words);
  if (new Legaliser(sat, aig, allowed).simulate(words, (1 << RANDOM_VECTORS) - 1) === 0)
    throw held.size > 0
      ? new InputError('the assumptions and invariants cannot hold with these constants')
      : contradictoryAssumptions();
  return words;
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
  private encoding?: { cnf: Cnf; lateness: Lateness };

  constructor(
    private readonly sat: SatContext,
    private readonly graph: TimingGraph,
    private logic: GraphLogic,
    private readonly paths: { launch: Launch; arrivals: Arrivals; endpoints: readonly Endpoint[] },
    seeds: Int32Array,
  ) {
    this.nodes = nodesBelow(
      graph,
      paths.endpoints.map(({ node }) => node),
      graph.sources,
    );
    this.grain = graph.edgeDelay.reduce((grain, delay) => greatestCommonDivisor(grain, Math.abs(delay)), 0) || 1;
    this.soonest = graph.edgeDelay.reduce((sum, delay) => sum + Math.min(0, delay), 0);
    this.samples = Array.from({ length: RANDOM_VECTORS }, (_, lane) =>
      this.simulate((source) =>
        isClockLevel(graph, source) ? 0 : (wordOf(seeds, logic.literals[source]) >> lane) & 1,
      ),
    );
  }

  /** `known` is a bound that has already been proved for these endpoints. If time runs out, the bounds stay apart. */
  slowestOf(endpoints: readonly Endpoint[], known = Infinity): Slowest {
    const { grain } = this;
    const structural = endpoints.reduce(
      (most, { node }) => Math.max(most, latestOfEither(this.paths.arrivals, node)),
      NEVER,
    );
    let upper = Math.min(known, structural);
    let best = { endpoint: endpoints[0], settling: this.samples[0], lower: NEVER };
    const offer = (settling: Settling): void => {
      for (const endpoint of endpoints) {
        if (settling.times[endpoint.node] > best.lower)
          best = { endpoint, settling, lower: settling.times[endpoint.node] };
      }
    };
    this.samples.forEach(offer);

    const onGrain = (ticks: number): number => Math.floor(ticks / grain) * grain;
    const justLater = (): number => Math.max(this.soonest, best.lower + grain);
    const isOpen = (): boolean => justLater() <= upper;
    const reaches = (time: number): boolean => {
      const isReached = this.isReached(endpoints, time, structural, offer);
      if (!isReached) upper = time - grain;
      return isReached;
    };
    unlessOutOfTime(() => {
      // Questions are cheapest near the structural bound, so step down from it until some vector is that late.
      for (let step = 0; isOpen() && !reaches(Math.max(justLater(), upper - step));) {
        step = onGrain(Math.max(2 * step + grain, structural * FIRST_STEP));
      }
      // Refuting is the dear part, so ask only for a little more, and stride out only while that keeps working.
      for (let successes = 0; isOpen();) {
        const stride = successes < 2 ? 0 : onGrain((upper - best.lower) / 2 ** Math.max(1, 7 - successes));
        successes = reaches(Math.min(upper, justLater() + stride)) ? successes + 1 : 0;
      }
    });
    this.samples.push(best.settling);
    this.samples.splice(0, this.samples.length - RANDOM_VECTORS);
    return { ...best, upper: upper < this.soonest ? NEVER : upper };
  }

  dispose(): void {
    this.encoding?.cnf.solver.dispose();
  }

  private isReached(
    endpoints: readonly Endpoint[],
    time: number,
    structural: number,
    offer: (real: Settling) => void,
  ): boolean {
    const { cnf, lateness } = (this.encoding ??= this.encode());
    const nodes = [...new Set(endpoints.map(({ node }) => node))];
    lateness.tolerance = Math.floor((structural - time) / THRESHOLDS_A_NODE / this.grain / 2) * 2 * this.grain;
    const goal = cnf.newVariable();
    lateness.require(goal, nodes, time);
    for (
      let answer;
      (answer = cnf.solver.solve([goal], this.isSwept ? undefined : CONFLICTS_BEFORE_SWEEPING)) !== 'unsatisfiable';
    ) {
      if (answer === 'unknown') {
        this.sweep();
        return this.isReached(endpoints, time, structural, offer);
      }
      const real = this.simulate((source) => {
        const input = this.logic.literals[source] >> 1;
        return Number(cnf.has(input) && cnf.valueOf(input));
      });
      offer(real);
      if (nodes.some((node) => real.times[node] >= time)) return true;
      lateness.refine(nodes, time, real);
    }
    return false;
  }

  /** A hard question usually turns on redundant logic, which is cheaper to find once than inside every refutation. */
  private sweep(): void {
    this.logic = sweptLogic(this.sat, this.graph, this.logic, this.nodes);
    this.isSwept = true;
    this.dispose();
    this.encoding = undefined;
  }

  private encode(): { cnf: Cnf; lateness: Lateness } {
    const { sat, graph, logic } = this;
    const cnf = new Cnf(logic.aig, sat.newSolver('few-hard'));
    cnf.assert(logic.allowed);
    return { cnf, lateness: new Lateness(graph, this.paths.arrivals, logic, cnf, sat.checkTime) };
  }

  private simulate(valueOf: (source: number) => number): Settling {
    return settle(this.graph, this.nodes, this.paths.launch, valueOf);
  }
}

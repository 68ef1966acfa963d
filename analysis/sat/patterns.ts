import { type Aig, type Literal, wordOf } from '../../netlist/aig.js';
import { getOrCreate } from '../../netlist/collections.js';
import { InputError } from '../../netlist/errors.js';
import { Cnf } from './cnf.js';
import type { SatContext } from './solver.js';

export const LANES = 32;
export const ALL_LANES = -1;

/** How likely a bit is to be 1: never, 1/32, 1/8, 1/2 (twice as often), 7/8, 31/32, always. */
const DENSITIES = 8;

/** The family of a port or register: `tag3[5]` and `tag0[1]` are of one. */
export function familyOf(name: string): string {
  return name.replace(/\d+/g, '');
}

/**
 * Random bits for 32 patterns at a time. Each pattern gives each family of inputs a density of its own, because
 * even odds almost never fill a queue, match a tag or leave a long run of requests idle.
 */
export class BiasedBits {
  private readonly lanesAt = new Map<string, Int32Array>();
  /** Neighbouring inputs are mostly of one family, which saves looking it up. */
  private last?: { family: string; lanes: Int32Array };

  constructor(readonly random: () => number) {}

  private readonly drawLanes = (): Int32Array => {
    const drawn = new Int32Array(DENSITIES);
    for (let lane = 0; lane < LANES; lane++) drawn[this.random() & (DENSITIES - 1)] |= 1 << lane;
    return drawn;
  };

  /** Draws new densities. */
  reshuffle(): void {
    this.lanesAt.clear();
    this.last = undefined;
  }

  word(family: string): number {
    const { random } = this;
    if (this.last?.family !== family) this.last = { family, lanes: getOrCreate(this.lanesAt, family, this.drawLanes) };
    const { lanes } = this.last;
    const half = random();
    const eighth = half & random() & random();
    const rare = eighth & random() & random();
    return (
      (lanes[1] & rare) |
      (lanes[2] & eighth) |
      ((lanes[3] | lanes[4]) & half) |
      (lanes[5] & ~eighth) |
      (lanes[6] & ~rare) |
      lanes[7]
    );
  }
}

export function contradictoryAssumptions(): InputError {
  return new InputError('the assumptions can never all hold, so there is nothing to check');
}

/** Moves patterns that break a constraint to nearby ones that keep it. */
export class Legaliser {
  /** A measure of the work done, in nodes given to the solver. */
  effort = 0;
  private cnf?: Cnf;

  constructor(
    private readonly sat: SatContext,
    private readonly aig: Aig,
    private readonly constraint: Literal,
  ) {}

  /** Simulates `words`, after repairing the given lanes without changing `fixed` inputs. Returns the legal lanes. */
  simulate(words: Int32Array, lanes = ALL_LANES, fixed: readonly Literal[] = []): number {
    this.aig.simulate(words);
    const illegal = ~wordOf(words, this.constraint) & lanes;
    if (illegal === 0) return lanes;
    for (let lane = 0; lane < LANES; lane++) if ((illegal >> lane) & 1) this.repair(words, lane, fixed);
    this.aig.simulate(words);
    return wordOf(words, this.constraint) & lanes;
  }

  dispose(): void {
    this.cnf?.solver.dispose();
    this.cnf = undefined;
  }

  private repair(words: Int32Array, lane: number, fixed: readonly Literal[]): void {
    if (!this.cnf) (this.cnf = new Cnf(this.aig, this.sat.newSolver('many-easy'))).assert(this.constraint);
    const { cnf } = this;
    const asItIs = (node: number): number => cnf.literal(2 * node + 1 - ((words[node] >> lane) & 1));
    for (const node of cnf.loaded) cnf.solver.prefer(asItIs(node));
    this.effort += cnf.loaded.length;
    const kept = fixed.filter((literal) => cnf.has(literal >> 1)).map((literal) => asItIs(literal >> 1));
    if (cnf.solver.solve(kept) !== 'satisfiable') return;
    for (const node of cnf.loaded) {
      if (node > 0 && !this.aig.isAnd(node))
        words[node] = (words[node] & ~(1 << lane)) | (Number(cnf.valueOf(node)) << lane);
    }
  }
}

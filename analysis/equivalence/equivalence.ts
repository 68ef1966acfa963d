import { DEFAULTS } from '../../netlist/defaults.js';
import { InputError, listed, quote } from '../../netlist/errors.js';
import type { Levels } from '../../netlist/logic.js';
import type { Netlist } from '../../netlist/netlist.js';
import type { ProgressOptions } from '../../netlist/progress.js';
import { type Design, type ModelStep, designOf } from '../../netlist/unit.js';
import { memoryOf } from '../../sim/wasm/encoder.js';
import { OutOfTime, type SatContext, unlessOutOfTime, withSat } from '../sat/solver.js';
import { alignedWith, hasUnknownStart } from './alignment.js';
import { differenceWithin } from './bounded.js';
import { outputsCarryingClock, separateClocks, staggeredEdges, withEdges } from './clock-domains.js';
import { type Counterexample, replay } from './counterexample.js';
import { crossCheck } from './cross-check.js';
import { runsTowardsFailure } from './directed-search.js';
import { type Hypothesis, holdsFromStart, pairingByName, proveByInduction } from './induction.js';
import { MachineRun } from './machine-run.js';
import { type Machine, type Side, buildMachine, gatesSide } from './machine.js';
import { checkModel } from './plain-model.js';
import { RandomSearch } from './random-search.js';
import { shrink } from './shrink.js';

export interface EquivalenceOptions extends ProgressOptions {
  /** In seconds. */
  readonly timeout?: number;
  /** How many cycles from the start to check where induction finds no proof. */
  readonly depth?: number;
  readonly seed?: number;
}

export interface EquivalenceResult {
  readonly verdict: 'equivalent' | 'different' | 'undecided';
  /** `proof` covers all inputs for all time, `bounded` the first `depth` cycles, and `sampled` some random runs. */
  readonly method: 'proof' | 'bounded' | 'sampled';
  /** How the verdict was reached, in a sentence. */
  readonly detail: string;
  /** For `bounded`: the cycles from the start in which no input can show a difference. */
  readonly depth?: number;
  /** What the verdict takes on trust. */
  readonly assumptions: readonly string[];
  /** The unit's claims about its state that could not be proved, and were not used. */
  readonly unprovedClaims: readonly string[];
  /** Reasons for doubt that lie outside the proof, such as a glitch seen in simulation. */
  readonly warnings: readonly string[];
  readonly counterexample?: Counterexample;
}

export const UNKNOWN_START = 'storage with no initial value starts at 0';
const MOST_DEPTH = 10_000;
/** In nodes simulated: a glance before the first proof, and a longer look once that has failed. */
const [GLANCE, LONG_LOOK] = [1e7, 1e8];
/** The directed search is cheap for each cycle, so it goes this many times deeper than the bounded check. */
const DIRECTED_REACH = 4;
const [LONGER_REPLAYS, EXTRA_CYCLES] = [16, 24];
const INDUCTION_DEPTHS = [2, 4];

type Finding = Pick<EquivalenceResult, 'verdict' | 'method' | 'detail'> & Partial<EquivalenceResult>;

/** Tries each way of deciding in turn, cheapest first. `best` is the answer if time runs out. */
class Comparison {
  best: Finding = {
    verdict: 'undecided',
    method: 'bounded',
    depth: 0,
    detail: 'time ran out before anything was proved',
  };

  constructor(
    private readonly sat: SatContext,
    private readonly machine: Machine,
    private readonly sides: readonly Side[],
  ) {}

  decide(depth: number, seed: number): Finding {
    const { sat, machine } = this;
    const search = new RandomSearch(sat, machine, seed);
    const different = (rows?: Levels[]): Finding | undefined => rows && this.different(rows);
    sat.announce('Simulating');
    const glimpsed = different(search.findDifference(Math.min(GLANCE, 1000 * machine.aig.size)));
    if (glimpsed) return glimpsed;
    sat.announce('Proving');
    if (machine.registers.length === 0) {
      const detail = 'no state is kept between cycles, and SAT covered every input';
      return different(differenceWithin(sat, machine, 1)) ?? { verdict: 'equivalent', method: 'proof', detail };
    }
    const early =
      this.proved(proveByInduction(sat, machine, pairingByName(machine), 1), 1) ??
      different(search.findDifference(Math.min(LONG_LOOK, 20_000 * machine.aig.size))) ??
      this.proved(proveByInduction(sat, machine, search.pairing(), 1), 1) ??
      different(this.directedSearch(search, depth));
    if (early) return early;

    for (let cycles = 1, checked = 0; checked < depth; cycles = Math.min(depth, 2 * cycles)) {
      sat.announce(`Checking the first ${cycles} cycles`);
      const found = different(differenceWithin(sat, machine, cycles));
      if (found) return found;
      checked = cycles;
      const bound = `no input shows a difference in the first ${checked} cycles`;
      this.best =
        checked < depth
          ? { verdict: 'undecided', method: 'bounded', depth: checked, detail: `time ran out; ${bound}` }
          : {
              verdict: 'equivalent',
              method: 'bounded',
              depth,
              detail: `${bound}, but induction found no proof beyond them`,
            };
    }
    for (const cycles of INDUCTION_DEPTHS.filter((each) => each <= depth + 1)) {
      sat.announce(`Proving by induction over ${cycles} cycles`);
      const proof = this.proved(proveByInduction(sat, machine, search.pairing(), cycles), cycles);
      if (proof) return proof;
    }
    return this.best;
  }

  private directedSearch(search: RandomSearch, depth: number): Levels[] | undefined {
    const { sat, machine } = this;
    sat.announce('Looking for a way to where the proof fails');
    const hypothesis = holdsFromStart(sat, machine, { pairing: pairingByName(machine), claims: machine.claims }, 1);
    for (const rows of runsTowardsFailure(sat, machine, hypothesis, DIRECTED_REACH * depth)) {
      const found = search.findDifferenceAfter(rows, Math.min(LONG_LOOK, 1000 * machine.aig.size));
      if (found) return found;
    }
    return undefined;
  }

  private proved(hypothesis: Hypothesis | undefined, cycles: number): Finding | undefined {
    if (!hypothesis) return undefined;
    const paired = hypothesis.pairing.filter((partner, register) => partner !== 2 * (register + 1)).length;
    const kept = new Set(hypothesis.claims);
    const claims = kept.size > 0 ? ` and ${kept.size} claims about state` : '';
    return {
      verdict: 'equivalent',
      method: 'proof',
      detail: `induction${cycles > 1 ? ` over ${cycles} cycles` : ''} from the start, with ${paired} register pairs${claims}`,
      unprovedClaims: this.machine.claims.filter((claim) => !kept.has(claim)).map(({ name }) => name),
    };
  }

  private different(rows: Levels[]): Finding {
    const { sat, machine, sides } = this;
    sat.announce('Shortening a counterexample');
    let counterexample = replay(sides, shrink(sat, machine, sides[0].netlist, rows));
    // A fault that makes a race can hide in the very cycle that was found, and still show in later ones.
    for (let seed = 0; !counterexample && seed < LONGER_REPLAYS; seed++) {
      counterexample = replay(sides, new MachineRun(sat, machine, seed).extended(rows, EXTRA_CYCLES));
    }
    if (!counterexample) {
      const detail = 'they may differ through a race or an unknown value, but simulation shows no difference';
      return { verdict: 'undecided', method: 'bounded', depth: 0, detail };
    }
    return { verdict: 'different', method: 'proof', detail: differenceDetail(counterexample), counterexample };
  }
}

function differenceDetail({ vectors }: Counterexample): string {
  return `they differ in cycle ${vectors.length - 1}, as replayed in the event engine`;
}

async function compareWithModel(
  sat: SatContext,
  design: Design,
  model: () => ModelStep,
  seed: number,
): Promise<Finding> {
  try {
    const { isExhaustive, cycles, counterexample } = await checkModel(sat, design, model, seed);
    const method = isExhaustive ? 'proof' : 'sampled';
    if (counterexample)
      return { verdict: 'different', method, detail: differenceDetail(counterexample), counterexample };
    const detail = isExhaustive
      ? 'every input was tried on the plain model, which is taken to keep no state'
      : `${cycles} random cycles agreed with the plain model`;
    return { verdict: 'equivalent', method, detail };
  } catch (error) {
    if (!(error instanceof OutOfTime)) throw error;
    return { verdict: 'undecided', method: 'sampled', detail: 'time ran out while sampling the plain model' };
  }
}

function compare(sat: SatContext, machine: Machine, sides: readonly Side[], depth: number, seed: number): Finding {
  const comparison = new Comparison(sat, machine, sides);
  return unlessOutOfTime(() => comparison.decide(depth, seed)) ?? comparison.best;
}

function compareWithBehaviour(sat: SatContext, sides: readonly Side[], depth: number, seed: number): Finding {
  const machine = buildMachine(sides);
  const finding = compare(sat, machine, sides, depth, seed);
  if (finding.verdict !== 'equivalent') return finding;
  sat.announce('Simulating with delays');
  return { ...finding, warnings: unlessOutOfTime(() => crossCheck(sat, machine, sides, seed)) };
}

/** Clocks that rise together hide a flip-flop on the wrong one, so designs with several are compared twice. */
function compareDesigns(sat: SatContext, sides: readonly Side[], depth: number, seed: number): Finding {
  const together = compare(sat, buildMachine(sides), sides, depth, seed);
  if (together.verdict !== 'equivalent') return together;
  const carrying = [...new Set(sides.flatMap(({ netlist }) => outputsCarryingClock(netlist)))];
  const warnings =
    carrying.length > 0 ? [`a clock reaches ${listed(carrying)}, which is compared only at the end of each cycle`] : [];
  const clockEdges = staggeredEdges(sides.flatMap(({ netlist }) => separateClocks(netlist)));
  if (Object.keys(clockEdges).length === 0) return { ...together, warnings };

  const moved = sides.map((side) => ({ ...side, netlist: withEdges(side.netlist, clockEdges) }));
  const apart = compare(sat, buildMachine(moved), moved, depth, seed);
  const names = listed(Object.keys(clockEdges));
  if (apart.verdict === 'equivalent') {
    const weaker = apart.method === 'proof' ? together : apart;
    return { ...weaker, warnings, assumptions: [`${names} each rise once a cycle, together or in that order`] };
  }
  const counterexample = apart.counterexample && { ...apart.counterexample, clockEdges };
  return {
    ...apart,
    warnings,
    counterexample,
    detail: `they agree while ${names} rise together; with the edges apart, ${apart.detail}`,
  };
}

function sidesOf(first: Design, second?: Design): Side[] {
  if (second) {
    return [
      { ...gatesSide(first, `the first design (${first.name})`), netlist: alignedWith(first.gates, second.gates) },
      { ...gatesSide(second, `the second (${second.name})`), netlist: alignedWith(second.gates, first.gates) },
    ];
  }
  if (!first.behaviour)
    throw new InputError(`${quote(first.name)} has no behaviour, so name a second design to compare it with`);
  return [
    { ...gatesSide(first, 'the gates'), claims: [first.invariants, first.correspondence] },
    { label: 'the behaviour', netlist: first.behaviour, delays: 'zero', claims: [] },
  ];
}

/** Compares two designs' gates, or one design's gates with its behaviour. Ports are matched by name. */
export async function checkEquivalence(
  first: Design | Netlist,
  second?: Design | Netlist,
  { timeout = DEFAULTS.timeout, depth = DEFAULTS.depth, seed = DEFAULTS.seed, onProgress }: EquivalenceOptions = {},
): Promise<EquivalenceResult> {
  if (!Number.isInteger(depth) || depth < 1 || depth > MOST_DEPTH) {
    throw new InputError(`the depth must be a whole number from 1 to ${MOST_DEPTH}, not ${depth}`);
  }
  const [one, other] = [designOf(first), second && designOf(second)];
  // The solver's own loader would print its failure and abort.
  memoryOf(0, 'the SAT solver');
  const finding = await withSat(
    timeout,
    (sat) => {
      if (!other && one.model) return compareWithModel(sat, one, one.model, seed);
      const sides = sidesOf(one, other);
      return other ? compareDesigns(sat, sides, depth, seed) : compareWithBehaviour(sat, sides, depth, seed);
    },
    { onProgress },
  );
  const assumptions = [one, other].flatMap(
    (design) => design?.assumptions?.logic.outputs.map(({ name }) => name) ?? [],
  );
  assumptions.push(...(one.gates.premises ?? []), ...(other?.gates.premises ?? []));
  if (other && [one, other].some(({ gates }) => hasUnknownStart(gates))) assumptions.push(UNKNOWN_START);
  return {
    ...finding,
    assumptions: [...new Set([...assumptions, ...(finding.assumptions ?? [])])],
    unprovedClaims: finding.unprovedClaims ?? [],
    warnings: finding.warnings ?? [],
  };
}

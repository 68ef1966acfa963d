import { TRUE, wordOf } from '../../netlist/aig.js';
import { InputError } from '../../netlist/errors.js';
import { randomWords } from '../../sim/hashing.js';
import { Constraint } from '../sat/constraint.js';
import { Legaliser, contradictoryAssumptions } from '../sat/patterns.js';
import { withSat } from '../sat/solver.js';
import { type TimingGraph, isClockLevel } from './graph.js';
import type { GraphLogic } from './logic.js';

const RANDOM_VECTORS = 2;

/** A value for each source. */
export type SourceValues = (source: number) => number;

/** A few random vectors that the assumptions allow. There must be a witness in any case, so this has no deadline. */
export async function allowedVectors(graph: TimingGraph, logic: GraphLogic): Promise<SourceValues[]> {
  const { aig, allowed, literals } = logic;
  const random = randomWords(1);
  const words = new Int32Array(aig.size);
  for (const input of aig.inputs) words[input] = random();
  if (allowed !== TRUE) {
    new Constraint(aig, allowed).nudge(words);
    const lanes = (1 << RANDOM_VECTORS) - 1;
    if ((await withSat(Infinity, (sat) => new Legaliser(sat, aig, allowed).simulate(words, lanes))) === 0)
      throw graph.held.size > 0
        ? new InputError('the assumptions and invariants cannot hold with these constants')
        : contradictoryAssumptions();
  }
  return Array.from(
    { length: RANDOM_VECTORS },
    (_, lane) => (source) => (isClockLevel(graph, source) ? 0 : (wordOf(words, literals[source]) >> lane) & 1),
  );
}

import { type Bit, type Bus, all, and, andOr, nor, not, or, xor } from '../../rtl/index.js';

/** For each condition: whether the predicate mentions it, and the value that it needs. */
export interface Predicate {
  readonly care: Bus;
  readonly want: Bus;
}

/** For each condition: whether it has been worked out yet, and its value. */
export interface ConditionCodes {
  readonly set: Bus;
  readonly value: Bus;
}

/** `eager` fails a predicate at its first wrong condition; `lazy` waits until all that it mentions are set. */
export type Evaluation = 'eager' | 'lazy';

/** A masked match against the condition codes. Neither output is 1 while the predicate is undecided. */
export function evaluatePredicate(
  { care, want }: Predicate,
  codes: ConditionCodes,
  evaluation: Evaluation,
): { holds: Bit; fails: Bit } {
  const differs = xor(want, codes.value);
  const unset = not(codes.set);
  const ignored = not(care);
  const holds = all(or(ignored, nor(unset, differs)));
  if (evaluation === 'lazy') return { holds, fails: and(not(holds), all(or(ignored, codes.set))) };
  const decided = and(care, codes.set);
  return { holds, fails: andOr(decided.map((bit, condition) => [bit, differs[condition]])) };
}

import type { Algebra } from '../../netlist/expression.js';

/** In place of 0 or 1, for a level that depends on the inputs or the state. */
export const VARIES = 2;
/** The ends of a window that holds no time. */
export const NEVER = 0x3fffffff;
export const BEFORE_ALL = -1;

/** What a signal may do in one wave, whatever the data. Times count cells passed since the wave began. */
export interface Motion {
  readonly before: number;
  readonly after: number;
  readonly riseFirst: number;
  readonly riseLast: number;
  readonly fallFirst: number;
  readonly fallLast: number;
}

export function motion(
  before: number,
  after: number,
  riseFirst: number,
  riseLast: number,
  fallFirst: number,
  fallLast: number,
): Motion {
  const rises = riseFirst <= riseLast;
  const falls = fallFirst <= fallLast;
  return {
    before,
    after: (before === 0 && !rises) || (before === 1 && !falls) ? before : after,
    riseFirst: rises ? riseFirst : NEVER,
    riseLast: rises ? riseLast : BEFORE_ALL,
    fallFirst: falls ? fallFirst : NEVER,
    fallLast: falls ? fallLast : BEFORE_ALL,
  };
}

export const STEADY = [0, 1, VARIES].map((level) => motion(level, level, NEVER, BEFORE_ALL, NEVER, BEFORE_ALL));

export const firstChange = ({ riseFirst, fallFirst }: Motion): number => Math.min(riseFirst, fallFirst);
export const lastChange = ({ riseLast, fallLast }: Motion): number => Math.max(riseLast, fallLast);

/** Either way, whenever any of the terms moves. */
export function anyChange(terms: readonly Motion[]): Motion {
  const first = terms.reduce((least, term) => Math.min(least, firstChange(term)), NEVER);
  const last = terms.reduce((most, term) => Math.max(most, lastChange(term)), BEFORE_ALL);
  return motion(VARIES, VARIES, first, last, first, last);
}

const inverse = (level: number): number => (level === VARIES ? level : level ^ 1);

function not({ before, after, riseFirst, riseLast, fallFirst, fallLast }: Motion): Motion {
  return motion(inverse(before), inverse(after), fallFirst, fallLast, riseFirst, riseLast);
}

/** It moves as its terms do, but only between the last of them to leave 0 and the first to come to rest there. */
function and(terms: readonly Motion[]): Motion {
  if (terms.length === 1) return terms[0];
  let [before, after, opens, closes] = [1, 1, BEFORE_ALL, NEVER];
  let [riseFirst, riseLast, fallFirst, fallLast] = [NEVER, BEFORE_ALL, NEVER, BEFORE_ALL];
  for (const term of terms) {
    if (before !== 0 && term.before !== 1) before = term.before;
    if (after !== 0 && term.after !== 1) after = term.after;
    if (term.before === 0) opens = Math.max(opens, term.riseFirst);
    if (term.after === 0) closes = Math.min(closes, term.fallLast);
  }
  for (const term of terms) {
    if (term.riseLast >= opens && term.riseFirst < closes) {
      riseFirst = Math.min(riseFirst, Math.max(term.riseFirst, opens));
      riseLast = Math.max(riseLast, Math.min(term.riseLast, closes - 1));
    }
    if (term.fallLast > opens && term.fallFirst <= closes) {
      fallFirst = Math.min(fallFirst, Math.max(term.fallFirst, opens + 1));
      fallLast = Math.max(fallLast, Math.min(term.fallLast, closes));
    }
  }
  return motion(before, after, riseFirst, riseLast, fallFirst, fallLast);
}

const or = (terms: readonly Motion[]): Motion => not(and(terms.map(not)));

function mux(select: Motion, low: Motion, high: Motion): Motion {
  return or([and([select, high]), and([not(select), low])]);
}

/** Reads a cell's function as the motion of its output, with no delay. */
export const MOTIONS: Algebra<Motion> = {
  constant: (value) => STEADY[value],
  not,
  and,
  or,
  xor: (terms) => terms.reduce((a, b) => mux(a, b, not(b)), STEADY[0]),
  mux: (select, low, high) =>
    select === STEADY[0] ? low() : select === STEADY[1] ? high() : mux(select, low(), high()),
};

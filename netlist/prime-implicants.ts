import { type Algebra, type Expression, interpret } from './expression.js';

/** A product of literals in rising order. A literal is twice its operand's index, plus 1 if inverted. */
export type Cube = readonly number[];

function multiply(a: Cube, b: Cube): Cube[] {
  if (a.some((literal) => b.includes(literal ^ 1))) return [];
  return [[...new Set([...a, ...b])].sort((p, q) => p - q)];
}

function covers(wide: Cube, narrow: Cube): boolean {
  return wide.every((literal) => narrow.includes(literal));
}

function withoutCovered(cubes: Cube[]): Cube[] {
  const kept: Cube[] = [];
  for (const cube of cubes.sort((a, b) => a.length - b.length)) {
    if (!kept.some((other) => covers(other, cube))) kept.push(cube);
  }
  return kept;
}

/** A sum of products for the function or for its complement, worked out only when asked for. */
type Sums = (inverted: boolean) => Cube[];

const product = (factors: Cube[][]): Cube[] =>
  factors.reduce((all, next) => withoutCovered(all.flatMap((a) => next.flatMap((b) => multiply(a, b)))), [[]]);

const sums: Algebra<Sums> = {
  constant: (value) => (inverted) => (Boolean(value) === inverted ? [] : [[]]),
  not: (value) => (inverted) => value(!inverted),
  and: (terms) => (inverted) => (inverted ? terms.flatMap((t) => t(true)) : product(terms.map((t) => t(false)))),
  or: (terms) => sums.not(sums.and(terms.map(sums.not))),
  xor: (terms) =>
    terms.reduce((all, next) =>
      sums.mux(
        next,
        () => all,
        () => sums.not(all),
      ),
    ),
  mux: (select, low, high) => (inverted) => [
    ...product([select(true), low()(inverted)]),
    ...product([select(false), high()(inverted)]),
  ],
};

function consensus(a: Cube, b: Cube): Cube[] {
  const opposed = a.find((literal) => b.includes(literal ^ 1));
  if (opposed === undefined) return [];
  const rest = (cube: Cube): Cube => cube.filter((literal) => literal >> 1 !== opposed >> 1);
  return multiply(rest(a), rest(b));
}

/**
 * All prime implicants. Their sum is known exactly when the inputs known so far determine the function,
 * which no smaller sum guarantees. The count can be exponential in the operands: this is for single cells.
 */
export function primeImplicants(expression: Expression): Cube[] {
  const sum = interpret<Sums>(expression, sums, (index) => (inverted) => [[2 * index + Number(inverted)]]);
  let cubes = withoutCovered(sum(false));
  for (;;) {
    const known = cubes;
    const fresh = known
      .flatMap((a) => known.flatMap((b) => consensus(a, b)))
      .filter((cube) => !known.some((other) => covers(other, cube)));
    if (fresh.length === 0) return known;
    cubes = withoutCovered([...known, ...fresh]);
  }
}

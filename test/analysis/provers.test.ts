// The solvers of our own, against truth tables.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Bdds } from '../../analysis/equivalence/bdd.js';
import { BddProver } from '../../analysis/equivalence/bdd-prover.js';
import { LegalWalk } from '../../analysis/equivalence/legal-walk.js';
import { Prover } from '../../analysis/equivalence/prover.js';
import { Sampler } from '../../analysis/equivalence/sampler.js';
import { CircuitSolver } from '../../analysis/sat/circuit-solver.js';
import { Cone } from '../../analysis/sat/cone.js';
import { Constraint } from '../../analysis/sat/constraint.js';
import { withSat } from '../../analysis/sat/solver.js';
import { range } from '../../index.js';
import { Aig, TRUE } from '../../netlist/aig.js';
import { randomWords } from '../../sim/hashing.js';

const INPUTS = 9;
const ALL = (1n << BigInt(2 ** INPUTS)) - 1n;
const INPUT_TABLES = range(INPUTS).map((input) =>
  BigInt(
    `0b${range(2 ** INPUTS)
      .map((row) => (row >> input) & 1)
      .reverse()
      .join('')}`,
  ),
);

/** The rows of a truth table that agree with a model. */
const rowsOf = (model: (input: number) => number | undefined) =>
  INPUT_TABLES.reduce((rows, table, input) => rows & ([table ^ ALL, table][model(input + 1) ?? 2] ?? ALL), ALL);

function countOnes(table: bigint) {
  return table.toString(2).split('1').length - 1;
}

const pick = fc.noBias(fc.nat(1 << 20));
const graphs = fc
  .array(fc.tuple(fc.constantFrom('and', 'or', 'xor'), pick, pick), { minLength: 60, maxLength: 60 })
  .map((gates) => {
    const aig = new Aig();
    const nodes = INPUT_TABLES.map((table) => ({ literal: aig.input(), table }));
    const choose = (choice: number) => {
      const { literal, table } = nodes[(choice >> 1) % nodes.length];
      return choice & 1 ? { literal: literal ^ 1, table: table ^ ALL } : { literal, table };
    };
    for (const [op, p, q] of gates) {
      const [a, b] = [choose(p), choose(q)];
      const table = op === 'and' ? a.table & b.table : op === 'or' ? a.table | b.table : a.table ^ b.table;
      nodes.push({ literal: aig[op](a.literal, b.literal), table });
    }
    return { aig, nodes, choose };
  });

test.each([0, Infinity])(
  'given %d nodes of each cone, the circuit solver agrees with truth tables over a long run of questions, and its models hold',
  (firstNodes) => {
    const answers = { satisfiable: 0, unsatisfiable: 0, unknown: 0 };
    fc.assert(
      fc.property(
        graphs,
        pick,
        fc.array(fc.array(pick, { minLength: 5, maxLength: 5 }), { minLength: 40, maxLength: 40 }),
        ({ aig, choose }, axiomPick, questions) => {
          const cone = new Cone(aig, aig.size);
          const solver = new CircuitSolver(aig, cone, aig.size);
          const axiom = choose(axiomPick);
          for (const goals of questions.map((picks) => picks.map(choose))) {
            cone.clear();
            cone.add(
              [axiom, ...goals].map(({ literal }) => literal),
              firstNodes,
            );
            cone.mayGrow = true;
            const solutions = goals.reduce((rows, { table }) => rows & table, axiom.table);
            const answer = solver.solve(
              goals.map(({ literal }) => literal),
              [axiom.literal],
              Infinity,
            );
            answers[answer]++;
            expect(answer).toBe(solutions ? 'satisfiable' : 'unsatisfiable');
            if (!solutions) continue;
            expect(rowsOf((input) => solver.valueOf(input)) & ~solutions).toBe(0n);
          }
        },
      ),
    );
    expect(Math.min(answers.satisfiable, answers.unsatisfiable)).toBeGreaterThan(500);
  },
);

test('decision diagrams never call different functions equal', () => {
  let proofs = 0;
  fc.assert(
    fc.property(graphs, ({ aig, nodes }) => {
      for (const [index, a] of nodes.entries()) {
        const b =
          nodes.slice(0, index).find(({ table, literal }) => table === a.table && literal !== a.literal) ??
          nodes[index >> 1];
        if (a.literal === b.literal || !new BddProver(aig, aig.size).provesEqual(a.literal, b.literal)) continue;
        expect(a.table).toBe(b.table);
        proofs++;
      }
    }),
    { numRuns: 30 },
  );
  expect(proofs).toBeGreaterThan(10);
});

test('diagrams prove a wide multiplexer, which needs its selects above its data', () => {
  const aig = new Aig();
  const inputs = (count: number) => range(count).map(() => aig.input());
  const [selects, data] = [inputs(5), inputs(32)];
  const tree = selects.reduce(
    (rows, select) =>
      range(rows.length / 2).map((row) =>
        aig.or(aig.and(select, rows[2 * row + 1]), aig.and(select ^ 1, rows[2 * row])),
      ),
    data,
  )[0];
  const terms = data.map((bit, row) => aig.all([bit, ...selects.map((select, at) => select ^ (~(row >> at) & 1))]));
  const flat = aig.all(terms.map((term) => term ^ 1)) ^ 1;
  expect(new BddProver(aig, aig.size).provesEqual(tree, flat)).toBe(true);
});

test.each(['newest', 'oldest'] as const)('with the %s variables on top, an example satisfies its diagram', (order) => {
  fc.assert(
    fc.property(fc.array(fc.boolean(), { minLength: 1, maxLength: 20 }), (signs) => {
      const bdds = new Bdds(() => {}, order);
      bdds.allow(Infinity);
      const literals = signs.map((sign) => bdds.newVariable() ^ Number(sign));
      const example = bdds.exampleOf(literals.reduce((all, literal) => bdds.and(all, literal)));
      for (const literal of literals)
        expect([literal, literal ^ 1].map((each) => bdds.holdsIn(each, example))).toEqual([true, false]);
    }),
  );
});

test('what kept diagrams know of other nodes is true', () => {
  const found = { equalities: 0, contradictions: 0 };
  const questions = fc.array(fc.array(pick, { minLength: 6, maxLength: 6 }), { minLength: 60, maxLength: 60 });
  fc.assert(
    fc.property(graphs, questions, ({ aig, nodes, choose }, picks) => {
      const bdds = new BddProver(aig, aig.size);
      for (const { literal } of nodes.slice(-6)) bdds.provesEqual(literal, literal);
      for (const literals of picks.map((each) => each.map(choose))) {
        const [a] = literals;
        for (const b of nodes.filter(({ literal }) => literal !== a.literal && bdds.knowsEqual(a.literal, literal))) {
          expect(b.table).toBe(a.table);
          found.equalities++;
        }
        const core = bdds.contradictionAmong(literals.map(({ literal }) => literal));
        if (!core) continue;
        const named = literals.filter(({ literal }) => core.includes(literal));
        expect(named.reduce((rows, { table }) => rows & table, ALL)).toBe(0n);
        found.contradictions++;
      }
    }),
  );
  expect(Math.min(found.equalities, found.contradictions)).toBeGreaterThan(100);
});

test('under a constraint, with diagrams and solvers in turn, the prover agrees with truth tables', () =>
  withSat(Infinity, (sat) => {
    const answers = { satisfiable: 0, unsatisfiable: 0, unknown: 0 };
    fc.assert(
      fc.property(graphs, pick, pick, ({ aig, nodes, choose }, p, q) => {
        const allowed = choose(p).table | choose(q).table;
        const constraint = new Constraint(aig, aig.or(choose(p).literal, choose(q).literal));
        const prover = new Prover(sat, aig, constraint, aig.size);
        for (const [index, a] of nodes.entries()) {
          // The pairs that differ least are those that a faulty prover would call equal.
          const others = nodes
            .slice(0, index)
            .map((b) => ({ ...b, distance: countOnes((a.table ^ b.table) & allowed) }));
          for (const b of others.sort((x, y) => x.distance - y.distance).slice(0, 2)) {
            const separating = (a.table ^ b.table) & allowed;
            if (prover.provesNearby(a.literal, b.literal, false, 10)) expect(separating).toBe(0n);
            // With no conflicts to spend, a question goes on to the diagrams.
            const answer = prover.canDiffer(
              a.literal,
              b.literal,
              0,
              true,
              (model) => (rowsOf(model) & ~separating) === 0n,
            );
            expect(answer).toBe(separating ? 'satisfiable' : 'unsatisfiable');
            answers[answer]++;
          }
        }
        prover.dispose();
      }),
      { numRuns: 20 },
    );
    expect(Math.min(answers.satisfiable, answers.unsatisfiable)).toBeGreaterThan(300);
  }));

test('a walk keeps a one-hot constraint, and visits every pattern that does', () => {
  const aig = new Aig();
  const inputs = range(24).map(() => aig.input());
  const clashes = inputs.flatMap((a, index) => inputs.slice(0, index).map((b) => aig.and(a, b)));
  const walk = new LegalWalk(new Constraint(aig, aig.any(clashes) ^ 1), randomWords(1), Infinity);
  walk.mend(new Int32Array(aig.size));
  const seen = new Set<string>();
  for (let round = 0; round < 20; round++) {
    const words = new Int32Array(aig.size).fill(-1, 1);
    walk.mend(words);
    for (const lane of range(32)) seen.add(inputs.filter((input) => (words[input >> 1] >> lane) & 1).join());
  }
  expect(seen).toEqual(new Set(['', ...inputs.map(String)]));
});

test.each([1, 5, 8, 11])('trying every pattern of %i inputs leaves none out', (count) =>
  withSat(Infinity, (sat) => {
    const aig = new Aig();
    const inputs = range(count).map(() => aig.input());
    const rows = range(2 ** count).map((row) => aig.all(inputs.map((input, bit) => input ^ ((row >> bit) & 1))));
    const sampler = new Sampler(sat, aig, new Constraint(aig, TRUE), [], []);
    sampler.tryEveryPattern();
    expect(rows.filter((row) => sampler.classes.twinOf(row) <= TRUE)).toEqual([]);
  }),
);

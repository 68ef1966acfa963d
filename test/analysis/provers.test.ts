// The solvers of our own, against truth tables.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BddProver } from '../../analysis/equivalence/bdd-prover.js';
import { CircuitSolver } from '../../analysis/sat/circuit-solver.js';
import { Cone } from '../../analysis/sat/cone.js';
import { range } from '../../index.js';
import { Aig } from '../../netlist/aig.js';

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

test('the circuit solver agrees with truth tables over a long run of questions, and its models hold', () => {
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
          cone.add([axiom, ...goals].map(({ literal }) => literal));
          const solutions = goals.reduce((rows, { table }) => rows & table, axiom.table);
          const answer = solver.solve(
            goals.map(({ literal }) => literal),
            [axiom.literal],
            Infinity,
          );
          answers[answer]++;
          expect(answer).toBe(solutions ? 'satisfiable' : 'unsatisfiable');
          if (!solutions) continue;
          const model = INPUT_TABLES.reduce(
            (rows, table, input) => rows & ([table ^ ALL, table][solver.valueOf(input + 1) ?? 2] ?? ALL),
            ALL,
          );
          expect(model & ~solutions).toBe(0n);
        }
      },
    ),
  );
  expect(Math.min(answers.satisfiable, answers.unsatisfiable)).toBeGreaterThan(500);
});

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

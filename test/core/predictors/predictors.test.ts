import { expect, test } from 'vitest';
import { Gshare } from '../../../core/predictors/gshare.js';
import { kernel, measure } from '../pipeline/support.js';

test('gshare lays the history over the upper bits of the index, and folds a longer one', () => {
  expect(new Gshare(64, 4).predict(0b101101 << 1, 0b0110) >> 1).toBe(0b110101);
  expect(new Gshare(16, 6).predict(0b0001 << 1, 0b1_11_0100) >> 1).toBe(0b0110);
});

test('a counter takes two surprises to turn', () => {
  const gshare = new Gshare(4, 0);
  const guesses = [1, 1, 0, 0, 0, 0, 1, 1, 1].map((outcome) => {
    const note = gshare.predict(0, 0);
    gshare.update(0, 0, note, outcome === 1);
    return note & 1;
  });
  expect(guesses).toEqual([1, 1, 1, 1, 0, 0, 0, 0, 1]);
});

test("a loop's exit is learnt just when the history reaches the exit before", (context) => {
  // Eight trips, which are 18 instructions.
  const program = kernel(context, '1: li a0, 8\n2: addi a0, a0, -1\nbnez a0, 2b\nj 1b');
  const missed = (bits: number) => measure(program, 'default', { 'predictor.historyBits': bits }, 1800, 1800);
  expect([0, 6, 7, 16].map((bits) => missed(bits).mispredictions)).toEqual([100, 100, 0, 0]);
});

/** Sets a0 to a random bit. */
const TOSS = 'mul s0, s0, s1\naddi s0, s0, 1\nsrli a0, s0, 63';
const SEED = 'li s1, 6364136223846793005';

test('history is repaired: a branch that repeats a mispredicted one is not mispredicted', (context) => {
  const pair = `${SEED}\n1: ${TOSS}\nbeqz a0, 2f\nnop\n2: beqz a0, 3f\nnop\n3: j 1b`;
  const { mispredictions, conditionalBranches } = measure(
    kernel(context, pair),
    'default',
    { 'predictor.historyBits': 1 },
    1000,
    14_000,
  );
  // Half of the first branch's guesses are wrong.
  expect(mispredictions / conditionalBranches).toBeCloseTo(0.25, 1);
});

test('the return stack is repaired after wrong paths that return and call', (context) => {
  const body = `${SEED}\n1: jal f\njal f\njal f\nj 1b\nf: ${TOSS}\nbeqz a0, 2f\nret\n2: ret`;
  const program = kernel(context, body);
  const run = (entries: number) => measure(program, 'default', { 'returnStack.entries': entries }, 1000, 19_000);
  const [repaired, absent] = [run(4), run(0)];
  expect(repaired.mispredictions / repaired.conditionalBranches).toBeCloseTo(0.5, 1);
  expect(absent.mispredictions / absent.conditionalBranches).toBeGreaterThan(1);
});

test('a return stack predicts as many nested returns as it has entries', (context) => {
  // Each of six functions is called from two places, so that the BTB alone is always wrong.
  const level = (depth: number) =>
    `f${depth}: mv s${depth + 2}, ra\nbnez a0, 1f\njal f${depth + 1}\nj 2f\n1: jal f${depth + 1}\n2: mv ra, s${depth + 2}\nret`;
  const program = kernel(
    context,
    `3: jal f1\nli a0, 1\njal f1\nli a0, 0\nj 3b\n${[1, 2, 3, 4, 5].map(level).join('\n')}\nf6: ret`,
  );
  const round = 5 + 5 * 6 + 1 + 5 * 5 + 1;
  const missed = (entries: number) =>
    measure(program, 'default', { 'returnStack.entries': entries }, 50 * round, 50 * round).mispredictions;
  expect([6, 5, 2].map(missed)).toEqual([0, 100, 400]);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Hart, Outcome } from '../../../core/isa/hart.js';
import { PAGE } from '../../../core/isa/memory.js';
import { randomProgram } from './random-program.js';
import { DATA, DATA_BYTES, TEXT, assemble, bytesAt, load, newHart, stateOf, stepThrough } from './support.js';

const memoryOf = (hart: Hart) => bytesAt(hart, DATA, DATA_BYTES) + bytesAt(hart, TEXT, PAGE);
const FAULTS: Outcome[] = [Outcome.badFetch, Outcome.badLoad, Outcome.badStore, Outcome.misaligned];
const brief = (hart: Hart, outcome: number) =>
  [
    outcome,
    hart.pc,
    hart.retired,
    hart.fcsr,
    FAULTS.includes(outcome) && hart.faultAddress,
    hart.registers.words.subarray(0, 128),
  ].join();

test.each([
  ['never translating', { hot: Infinity }, false],
  ['translating at once', { hot: 0 }, false],
  ['translating some blocks', { hot: 8 }, false],
  ['with room for three regions', { hot: 4, mostRegions: 3 }, false],
  ['on code that writes to itself', { hot: 3 }, true],
])('running equals stepping, at every stop: %s', (_, options, writesCode) => {
  const harts = [newHart(options), newHart()];
  const [running, stepping] = harts;
  const outcomes = new Set<number>();
  let translated = 0;
  fc.assert(
    fc.property(fc.noShrink(fc.nat()), fc.constantFrom(6, 12, 12, 25, 25, 80, 500), (seed, count) => {
      const { dice, start, scramble } = randomProgram(seed, count, writesCode);
      start(harts);
      for (let stop = 0; stop < 60; stop++) {
        const most = dice.oneIn(10) ? dice.below(20) : 400 + dice.below(600);
        const [ours, expected] = [running.run(most), stepThrough(stepping, most)];
        if (brief(running, ours) !== brief(stepping, expected)) {
          expect([ours, stateOf(running)]).toEqual([expected, stateOf(stepping)]);
          expect(brief(running, ours)).toBe(brief(stepping, expected));
        }
        outcomes.add(ours);
        if (ours === Outcome.done || ours === Outcome.badFetch || !dice.oneIn(4)) scramble(harts);
        else for (const hart of harts) hart.pc += hart.fetch(hart.pc).length;
      }
      expect(memoryOf(running) === memoryOf(stepping), 'memory is the same').toBe(true);
      translated += running.engine.translatedCount;
    }),
    { numRuns: 120 },
  );
  expect([...outcomes].sort()).toEqual(Object.values(Outcome));
  expect(translated > 0).toBe(options.hot < Infinity);
});

test.for([
  ['a pointer that a loop moves', 'ld a2, 0(a1); 1: ld a2, 0(a1); add a1, a1, a0; bnez a0, 1b'],
  ['a pointer that one arm moves', 'ld a2, 0(a1); beqz a0, 1f; slli a3, a0, 12; add a1, a1, a3; 1: ld a2, 0(a1)'],
  [
    'a page that can be read but not written',
    'slli a3, a0, 10; add a3, a3, a1; ld a2, 0(a3); bltz a0, .; sd a2, 0(a3)',
  ],
  ['an x register that only one arm loads', 'beqz a0, 1f; mv a3, a4; j 2f; 1: nop; 2: add a2, a2, a4'],
  ['an x register that only the other loads', 'beqz a0, 1f; nop; j 2f; 1: mv a3, a4; 2: add a2, a2, a4'],
  ['an f register that only one arm loads', 'beqz a0, 1f; fmv.d f3, f4; j 2f; 1: nop; 2: fmv.x.d a2, f4'],
  ['an f register that only the other loads', 'beqz a0, 1f; nop; j 2f; 1: fmv.d f3, f4; 2: fmv.x.d a2, f4'],
])('a region takes nothing for granted about %s', ([, source], context) => {
  const text = assemble(context, `${source}; ecall`);
  const [running, stepping] = [newHart({ hot: 0 }), newHart()].map((hart) => load(hart, text));
  for (const step of [0n, 0n, 8n, 0n]) {
    for (const hart of [running, stepping]) {
      hart.pc = TEXT;
      for (const [index, value] of [step, BigInt(DATA), 0n, 0n, 7n].entries()) hart.setRegister(10 + index, value);
      hart.setRegister(32 + 4, 7n);
    }
    expect([running.run(10_000), stateOf(running)]).toEqual([stepThrough(stepping, 10_000), stateOf(stepping)]);
    expect(running.engine.translatedCount).toBeGreaterThan(0);
  }
});

test('rolling back undoes any path', () => {
  const harts = [newHart({ hot: 0 }), newHart()];
  const [wanderer, plain] = harts;
  fc.assert(
    fc.property(fc.noShrink(fc.nat()), fc.boolean(), (seed, writesCode) => {
      const { dice, start, scramble } = randomProgram(seed, 60, writesCode);
      start(harts);
      for (let turn = 0; turn < 50; turn++) {
        wanderer.speculate();
        for (let leg = 0; leg < 8; leg++) {
          if (dice.oneIn(2)) scramble([wanderer]);
          if (wanderer.run(dice.below(600)) !== Outcome.done) wanderer.pc += 4;
        }
        wanderer.rollBack();
        expect(brief(wanderer, stepThrough(wanderer, 30))).toBe(brief(plain, stepThrough(plain, 30)));
        scramble(harts);
      }
      expect(memoryOf(wanderer) === memoryOf(plain), 'memory is the same').toBe(true);
    }),
    { numRuns: 10 },
  );
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Hart, Outcome } from '../../../core/isa/hart.js';
import { PAGE } from '../../../core/isa/memory.js';
import { randomProgram } from './random-program.js';
import { DATA, DATA_BYTES, TEXT, bytesAt, newHart, stateOf, stepThrough } from './support.js';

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
  ['translating some blocks', { hot: 40 }, false],
  ['with room for three regions', { hot: 20, mostRegions: 3 }, false],
  ['on code that writes to itself', { hot: 3 }, true],
])('running equals stepping, at every stop: %s', (_, options, writesCode) => {
  const harts = [newHart(options), newHart()];
  const [running, stepping] = harts;
  const outcomes = new Set<number>();
  let translated = 0;
  fc.assert(
    fc.property(fc.noShrink(fc.nat()), fc.constantFrom(8, 30, 100, 500), (seed, count) => {
      const { dice, start, scramble } = randomProgram(seed, count, writesCode);
      start(harts);
      for (let stop = 0; stop < 300; stop++) {
        const most = dice.oneIn(10) ? dice.below(20) : 400 + dice.below(600);
        const [ours, expected] = [running.run(most), stepThrough(stepping, most)];
        if (brief(running, ours) !== brief(stepping, expected)) {
          expect([ours, stateOf(running)]).toEqual([expected, stateOf(stepping)]);
          expect(brief(running, ours)).toBe(brief(stepping, expected));
        }
        outcomes.add(ours);
        if (ours === Outcome.done || ours === Outcome.badFetch || dice.oneIn(10)) scramble(harts);
        else for (const hart of harts) hart.pc += hart.fetch(hart.pc).length;
      }
      expect(memoryOf(running) === memoryOf(stepping), 'memory is the same').toBe(true);
      translated += running.engine.translatedCount;
    }),
    { numRuns: 40 },
  );
  expect([...outcomes].sort()).toEqual(Object.values(Outcome));
  expect(translated > 0).toBe(options.hot < Infinity);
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

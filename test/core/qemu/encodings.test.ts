import { expect, test } from 'vitest';
import { longWords, probe, shortWords, systemWords } from './encodings.js';
import { Dice } from './operands.js';

test('the encodings that QEMU refuses are illegal, and the rest do the same', (context) => {
  const dice = new Dice(1);
  const long = longWords(dice, () => [dice.pick([0, 0, 1, 2, 3, dice.below(32)])]);
  const words = [...shortWords(), ...long, ...systemWords([0, 2])].filter(() => dice.oneIn(3));
  const { faults, legal } = probe(context, dice, words);
  expect(faults.slice(0, 10)).toEqual([]);
  expect(legal.length).toBeGreaterThan(words.length / 3);
  expect(legal.length).toBeLessThan((2 * words.length) / 3);
});

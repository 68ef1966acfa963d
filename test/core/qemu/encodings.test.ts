import { expect, test } from 'vitest';
import { longWords, mnemonicsOf, probe, shortWords, systemWords } from './encodings.js';
import { FORMS } from './instructions.js';
import { Dice } from './operands.js';

test('the encodings that QEMU refuses are illegal, and the rest do the same', (context) => {
  const dice = new Dice(1);
  const words = [
    ...shortWords(),
    ...longWords(dice, () => [dice.pick([0, 0, 1, 2, 3, dice.below(32)])]),
    ...systemWords([0, 2, 5]),
  ];
  const { faults, legal } = probe(context, dice, words);
  expect(faults.slice(0, 10)).toEqual([]);
  // c.ebreak ends each probe, and the other three are objdump's names for shifts by nothing.
  const listed = new Set([...FORMS.map(({ mnemonic }) => mnemonic), 'c.ebreak', 'c.slli64', 'c.srli64', 'c.srai64']);
  const unlisted = [...mnemonicsOf(context, legal)].filter((mnemonic) => !listed.has(mnemonic));
  expect(unlisted, 'legal instructions that the random tests leave out').toEqual([]);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Aig } from '../../../netlist/aig.js';
import { AigBatch } from '../../../sim/compiled/aig-batch.js';
import { randomWords } from '../../../sim/hashing.js';

test('every node of a batch has the words that the graph gives one at a time', () => {
  fc.assert(
    fc.property(fc.constantFrom(1, 30, 9000), fc.constantFrom(4, 8, 12, 64), fc.nat(), (steps, words, seed) => {
      const random = randomWords(seed);
      const aig = new Aig();
      const literal = () => (random() >>> 0) % (2 * aig.size);
      for (let step = 0; step < steps; step++) {
        if (step % 7 === 0) aig.input();
        else aig.and(literal(), literal());
      }
      const batch = new AigBatch(aig, words);
      for (const node of aig.inputs)
        for (let word = 0; word < words; word++) batch.words[node * words + word] = random();
      batch.run();
      for (const word of [0, words - 1]) {
        const expected = new Int32Array(aig.size);
        for (const node of aig.inputs) expected[node] = batch.words[node * words + word];
        aig.simulate(expected);
        expect(expected.every((value, node) => value === batch.words[node * words + word])).toBe(true);
      }
    }),
    { numRuns: 30 },
  );
});

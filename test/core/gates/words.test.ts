import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lowestOne, readField, writeField } from '../../../core/gates/words.js';

const asNumber = (words: Int32Array) => words.reduceRight((sum, word) => (sum << 32n) | BigInt(word >>> 0), 0n);

test('fields are read and written at any offset, as in one long number', () => {
  const rows = fc.int32Array({ minLength: 3, maxLength: 3 });
  fc.assert(
    fc.property(rows, fc.nat(64), fc.integer({ min: 1, max: 32 }), fc.integer(), (words, offset, width, value) => {
      const [before, mask, shift] = [asNumber(words), (1n << BigInt(width)) - 1n, BigInt(offset)];
      const field = (before >> shift) & mask;
      expect(readField(words, offset, width) >>> 0).toBe(Number(field));
      expect(lowestOne(words, offset, width)).toBe([...field.toString(2)].reverse().indexOf('1'));
      writeField(words, offset, width, value);
      expect(asNumber(words)).toBe((before & ~(mask << shift)) | ((BigInt(value) & mask) << shift));
    }),
    { numRuns: 1000 },
  );
});

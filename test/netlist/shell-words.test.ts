import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shellWord } from '../../netlist/errors.js';

const text = fc.string({ unit: fc.constantFrom(...' \'"\\$`*?~#;&|<>(){}[]!=,a/é'), maxLength: 12 });

test('a shell reads each suggested word back as the text it was made from', () => {
  fc.assert(
    fc.property(fc.array(text, { minLength: 1, maxLength: 20 }), (texts) => {
      const printed = execFileSync('sh', ['-c', `printf '%s\\n' ${texts.map(shellWord).join(' ')}`]);
      expect(String(printed).split('\n').slice(0, -1)).toEqual(texts);
    }),
    { seed: 1, numRuns: 30 },
  );
});

test('control characters in a suggested word do not reach the terminal', () => {
  expect(shellWord('a\u001b[2J\nb')).toBe("'a?[2J?b'");
});

import { expect, test } from 'vitest';
import { range } from '../../index.js';
import { SCRIPTS, expectVerdictOfAbc, rewrittenByAbc, withFault } from '../support/abc.js';

test.for([
  ['epfl/i2c.aig', SCRIPTS.remapping],
  ['iscas85/c1355.bench', SCRIPTS['look-up tables']],
  ['iscas85/c880.bench', SCRIPTS.resubstitution],
])(
  '%s after "%s", with faults that show ever more rarely, is judged as ABC judges it',
  async ([name, script], context) => {
    const { before, after } = rewrittenByAbc(context, name, script);
    const verdicts = [];
    for (const seed of range(8)) verdicts.push(await expectVerdictOfAbc(before, withFault(after, seed, 1 + 6 * seed)));
    expect(new Set(verdicts)).toEqual(new Set(['equivalent', 'different']));
  },
);

import { expect, test } from 'vitest';
import { parseLiberty } from '../../netlist/formats/liberty/read.js';
import { compareWithOpenSta } from '../netlist/liberty/against-opensta.js';
import { LIBRARY_NAMES } from '../support/mapping.js';

const CIRCUITS = ['c17', 'c432', 'c499', 'c880', 'c1355', 'c2670', 'c6288', 'c7552'];

test.for(LIBRARY_NAMES.flatMap((library) => CIRCUITS.map((circuit) => [library, circuit] as const)))(
  "%s: the longest path of %s is within 2 percent of OpenSTA's",
  async ([library, circuit], context) => {
    const { ours, theirs, percent } = await compareWithOpenSta(context, library, circuit);
    console.log(
      `${library} ${circuit}: ${ours.toFixed(1)} ps, OpenSTA ${theirs.toFixed(1)} ps, ${percent.toFixed(2)}%`,
    );
    expect(Math.abs(percent)).toBeLessThan(2);
  },
);

test('a file of too many values is refused', () => {
  expect(() => parseLiberty(`g(${'1,'.repeat(8_000_001)})`, 'a.lib')).toThrow(
    'a.lib:1: a cell, or the rest of a library, may have at most 8000000 statements and values',
  );
});

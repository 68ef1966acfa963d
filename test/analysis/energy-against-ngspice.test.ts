import { expect, test } from 'vitest';
import { dominoChain, energyAgainstNgspice } from '../support/spice-energy.js';
import { unit } from '../support/units.js';

test.for([
  ['cam', { entries: 2, width: 1, tagBits: 2 }],
  ['prefix-select', { entries: 4, width: 2 }],
] as const)("%s %o takes within 25 percent of ngspice's energy", async ([name, size], context) => {
  expect(Math.abs((await energyAgainstNgspice(context, unit(name, size), 5)).percent)).toBeLessThan(25);
});

test.for([
  [40, 10],
  [20, 20],
])('so does a domino chain with stacks of %i and precharge devices of %i', async ([stack, precharge], context) => {
  const { percent } = await energyAgainstNgspice(context, dominoChain(6, stack, precharge), 8);
  expect(Math.abs(percent)).toBeLessThan(25);
});

// Prints the figures in docs/energy.md.
import { type TestContext, expect, test } from 'vitest';
import { iscasCircuit } from '../support/mapping.js';
import { dominoChain, energyAgainstNgspice } from '../support/spice-energy.js';
import { unit } from '../support/units.js';

async function expectNear(...run: Parameters<typeof energyAgainstNgspice>) {
  const { ours, theirs, percent } = await energyAgainstNgspice(...run);
  console.log(`${run[0].task.name}: ${ours.toFixed(1)} fJ, ngspice ${theirs.toFixed(1)} fJ, ${percent.toFixed(1)}%`);
  expect(Math.abs(percent)).toBeLessThan(25);
}

test.for([
  ['cam', { entries: 2, width: 1, tagBits: 2 }, 8, 2],
  ['cam', { entries: 3, width: 2, tagBits: 2 }, 4, 3],
  ['cam', { entries: 4, width: 1, tagBits: 4 }, 4, 4],
  ['cam', { entries: 4, width: 2, tagBits: 4 }, 3, 1],
  ['prefix-select', { entries: 4, width: 2 }, 8, 2],
  ['prefix-select', { entries: 8, width: 2 }, 6, 3],
  ['prefix-select', { entries: 8, width: 4, topology: 'sklansky' }, 4, 4],
  ['prefix-select', { entries: 16, width: 2 }, 4, 1],
  ['arbiter-select', { entries: 8, width: 2 }, 12, 2],
  ['tag-ram', { entries: 4, width: 1, tagBits: 2 }, 6, 2],
  ['age-matrix', { entries: 3, width: 1 }, 6, 2],
  ['issue-queue', { entries: 2, width: 1, tagBits: 2, payloadBits: 1 }, 5, 2],
] as const)('%s %j, %i cycles of seed %i', ([name, size, cycles, seed], context) =>
  expectNear(context, unit(name, size), cycles, seed),
);

test.for(['c17', 's27'])('%s, 40 cycles', (name, context: TestContext) =>
  expectNear(context, iscasCircuit(context, name).netlist, 40),
);

test.for([
  [20, 4],
  [20, 10],
  [20, 14],
  [10, 20],
])('six domino gates with stacks of %i and precharge devices of %i', ([stack, precharge], context) =>
  expectNear(context, dominoChain(6, stack, precharge), 8),
);

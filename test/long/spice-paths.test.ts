// Prints the figures in docs/accuracy.md.
import { type TestContext, expect, test } from 'vitest';
import { iscasCircuit } from '../support/mapping.js';
import { pathAgainstNgspice } from '../support/spice-paths.js';
import { unit } from '../support/units.js';

async function expectNear(...run: Parameters<typeof pathAgainstNgspice>) {
  const { ours, theirs, percent } = await pathAgainstNgspice(...run);
  console.log(`${run[0].task.name}: ${ours.toFixed(1)} ps, ngspice ${theirs.toFixed(1)} ps, ${percent.toFixed(1)}%`);
  expect(Math.abs(percent)).toBeLessThan(15);
}

test.for([
  ['issue-queue', { entries: 8 }],
  ['issue-queue', { entries: 32 }],
  ['issue-queue', { entries: 16, width: 8 }],
  ['issue-queue', { entries: 64, bankSize: 32, layout: 'B' }],
  ['age-matrix', {}],
  ['predicated-regfile', {}],
  ['predicated-regfile', { predicated: false }],
  ['cam', {}],
  ['tag-ram', {}],
  ['arbiter-select', {}],
] as const)('%s %j', ([name, size], context) => expectNear(context, unit(name, size)));

test('c432', (context: TestContext) => expectNear(context, iscasCircuit(context, 'c432').netlist));

// Prints the figures in docs/accuracy.md.
import { type TestContext, expect, test } from 'vitest';
import { characterise, loadDesign } from '../../index.js';
import { iscasCircuit } from '../support/mapping.js';
import { sharedFile } from '../support/outside.js';
import { modelCard } from '../support/spice-energy.js';
import { pathAgainstNgspice } from '../support/spice-paths.js';
import { unit } from '../support/units.js';

async function percentOver(...run: Parameters<typeof pathAgainstNgspice>) {
  const { ours, theirs, percent } = await pathAgainstNgspice(...run);
  console.log(`${run[0].task.name}: ${ours.toFixed(1)} ps, ngspice ${theirs.toFixed(1)} ps, ${percent.toFixed(1)}%`);
  return percent;
}

async function expectNear(...run: Parameters<typeof pathAgainstNgspice>) {
  expect(Math.abs(await percentOver(...run))).toBeLessThan(15);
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

test.for(['int2float.aig', 'dec.aig', 'ctrl.blif'])('%s reads high, by less than half', async (name, context) => {
  const percent = await percentOver(context, await loadDesign(sharedFile(context, 'circuits', 'epfl', name)));
  expect(percent).toBeGreaterThan(0);
  expect(percent).toBeLessThan(50);
});

test('a card is characterised near its threshold voltage', async (context) => {
  const delays = await characterise(modelCard(context), { volts: 0.5 });
  const percent = await percentOver(context, unit('arbiter-select', { entries: 4, width: 2 }), { delays });
  expect(Math.abs(percent)).toBeLessThan(15);
});

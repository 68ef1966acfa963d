import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { measureJointSwing } from '../../analysis/spice/joint-measures.js';
import { runNgspice } from '../../analysis/spice/ngspice.js';
import { include, picoseconds, preamble } from '../../netlist/formats/spice/syntax.js';
import { PROCESS_32NM } from '../../netlist/technology/built-in.js';
import { fanOutOfFour } from '../../netlist/technology/cmos/cell-model.js';
import { JOINT_SWING } from '../../netlist/technology/cmos/energy-states.js';
import { dominoChain, energyAgainstNgspice, modelCard } from '../support/spice-energy.js';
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

test('a joint swings as far as ngspice has it', async (context) => {
  const card = modelCard(context);
  const swing = await measureJointSwing(PROCESS_32NM, fanOutOfFour(PROCESS_32NM), ({ lines }, step, end) => {
    const analysis = `.tran ${picoseconds(step)} ${picoseconds(end)}`;
    const deck = ['*', include(card), ...preamble(PROCESS_32NM), ...lines, analysis, '.end', ''];
    return runNgspice(deck.join('\n'), card, dirname(card));
  });
  expect(JOINT_SWING).toBeCloseTo(swing, 2);
});

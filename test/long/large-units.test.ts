import { describe, expect, test } from 'vitest';
import { legalRows } from '../../analysis/test-bench.js';
import { type Netlist, analyseTiming, catalogue, simulate } from '../../index.js';
import { vectorOf } from '../../sim/rows.js';
import { needPeers } from '../support/outside.js';
import { expectPeersAccept, expectProved, sized, unit } from '../support/units.js';

describe.each(catalogue)('$name', (each) => {
  test.for(['verilog', 'behavioural'] as const)(
    'at its default size, the peers accept its %s',
    async (format, context) => {
      needPeers(context, 'iverilog', 'verilator', 'yosys');
      await expectPeersAccept(each.elaborate(), format, 100);
    },
  );

  test('at 256 entries by 8 wide, its gates give the outputs of its behaviour', async () => {
    const design = sized(each, { entries: 256, width: 8 });
    const vectors = (await legalRows(design, 40, 3)).map((row) => vectorOf(design.gates.inputs, row));
    expect(simulate(design, { vectors }).checksum).toBe(simulate(design.behaviour as Netlist, { vectors }).checksum);
  });
});

test.each([{ width: 4 }, { width: 8 }, { width: 8, topology: 'sklansky', layout: 'B', bankSize: 32 }])(
  'the 128-entry queue is proved, with %j',
  (parameters) => expectProved(unit('issue-queue', { entries: 128, ...parameters })),
);

test.each([
  [48, 8],
  [128, 8],
  [256, 4],
])('the loop of %i entries by %i wide has an exact true delay', async (entries, width) => {
  const timing = await analyseTiming(unit('issue-queue', { entries, width }), { group: 'loop', timeout: 800 });
  expect(timing).toMatchObject({ exact: true, replayed: timing.true });
});

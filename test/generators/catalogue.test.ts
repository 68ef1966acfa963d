// Whatever is in the catalogue gets all of these.
import { describe, expect, test } from 'vitest';
import { legalRows } from '../../analysis/test-bench.js';
import { analyseTiming, catalogue, describeParameters, simulate } from '../../index.js';
import { vectorOf } from '../../sim/rows.js';
import { needPeers } from '../support/outside.js';
import { SMALL, expectPeersAccept, expectProved, sized } from '../support/units.js';

describe.each(catalogue)('$name', (unit) => {
  test('is proved at its default size', () => expectProved(unit.elaborate()));

  test('is proved at 16 entries by 8 wide', () => expectProved(sized(unit, { entries: 16, width: 8, writePorts: 8 })));

  test.each([
    [1, 1],
    [1, 8],
    [2, 3],
    [5, 1],
    [11, 6],
  ])('is proved and timed at %i entries by %i wide', async (entries, width) => {
    const design = sized(unit, {
      ...SMALL,
      entries,
      width,
      bankSize: Math.min(entries, 4),
      tagBits: width,
      bits: width,
    });
    await expectProved(design);
    const timing = await analyseTiming(design);
    expect(timing).toMatchObject({ exact: true, replayed: timing.true });
  });

  test('is proved with each of its options', async () => {
    for (const { name, allowed } of describeParameters(unit.parameters)) {
      const choices =
        allowed === 'true or false' ? ['true', 'false'] : (/^one of (.*)/.exec(allowed)?.[1].split(', ') ?? []);
      for (const choice of choices) await expectProved(sized(unit, { ...SMALL, entries: 11, [name]: choice }));
    }
  });

  // The proof takes each step of a cycle to be free of glitches. Here the real delays get their chance.
  test.each(['zero', 'unit', '32nm'])(
    'gives the outputs of its behaviour in the event engine, with %s delays',
    async (delays) => {
      const design = sized(unit, SMALL);
      const vectors = (await legalRows(design, 400, 7)).map((row) => vectorOf(design.gates.inputs, row));
      const outputsOf = (source: Parameters<typeof simulate>[0]) => {
        const outputs: object[] = [];
        simulate(source, { vectors }, { delays, onCycle: (row) => outputs.push(row) });
        return outputs;
      };
      const expected = outputsOf(design.behaviour as NonNullable<typeof design.behaviour>);
      expect(outputsOf(design)).toEqual(expected);
      expect(new Set(expected.map((row) => JSON.stringify(row))).size).toBeGreaterThan(5);
    },
  );

  test('has a connected true path whose arcs add up, and which replays', async () => {
    const timing = await analyseTiming(unit.elaborate());
    expect(timing).toMatchObject({ unit: 'ps', exact: true, replayed: timing.true });
    expect(timing.groups.every(({ exact }) => exact)).toBe(true);
    timing.path.forEach((row, index) =>
      expect(row.time).toBeCloseTo((timing.path[index - 1]?.time ?? 0) + row.delay, 6),
    );
    expect(timing.path.at(-1)).toMatchObject({ time: timing.true, pin: timing.endpoint });
    expect(timing.blocks.reduce((sum, { delay }) => sum + delay, 0)).toBeCloseTo(timing.true, 6);
    expect(timing.true).toBeLessThanOrEqual(timing.topological);
  });

  test.for(['verilog', 'behavioural'] as const)(
    'exports %s that Icarus, Verilator and Yosys accept',
    async (format, context) => {
      needPeers(context, 'iverilog', 'verilator', 'yosys');
      await expectPeersAccept(sized(unit, SMALL), format);
    },
  );
});

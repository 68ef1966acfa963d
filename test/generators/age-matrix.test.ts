import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Simulator, analyseTiming, range } from '../../index.js';
import { entriesOf, maskOf, unit } from '../support/units.js';

const ORDER = [2, 0, 3, 1];

test.each([1, 2, 4])('dispatching to 2, 0, 3, 1, %i a cycle, gives the expected rows', (width) => {
  const sim = new Simulator(unit('age-matrix', { entries: 4, width }), { init: 'x' });
  for (let first = 0; first < 4; first += width) {
    sim.step(Object.fromEntries(range(width).map((slot) => [`alloc${slot}`, 1 << ORDER[first + slot]])));
  }
  const rows = range(4).map((row) => [...sim.readBits(`younger_${row}`)].reverse().join(''));
  expect(rows).toEqual(['0010', '1011', '0000', '1010']);
});

test.each([
  ['replace', [0, 1, 2], 2, [0, 2]],
  ['cancel', [0, 1, 2], 2, [0, 2]],
  ['replace', [0, 1, 3], 0, [0, 1]],
  ['cancel', [0, 1, 3], 0, [0]],
])('%s with requests %j: %i wins and %j issue', (ageMerge, asking, winner, issuing) => {
  const sim = new Simulator(unit('age-matrix', { entries: 4, width: 2, ageMerge }));
  for (const entry of ORDER) sim.step({ alloc0: 1 << entry });
  sim.step({ alloc0: 0, req: maskOf(asking), preGrant0: 1 << asking[0], preGrant1: 1 << asking[1] });
  expect(entriesOf(sim.read('winner'))).toEqual([winner]);
  expect([0, 1].flatMap((port) => entriesOf(sim.read(`grant${port}`))).sort()).toEqual(issuing);
});

test('from unknown cells, through reuse and several dispatches a cycle, the oldest requester wins', () => {
  const [entries, width] = [9, 3];
  const cycle = fc.record({
    slots: fc.shuffledSubarray([...range(entries), -1, -2], { minLength: width, maxLength: width }),
    asking: fc.subarray(range(entries)),
  });
  const design = unit('age-matrix', { entries, width });
  fc.assert(
    fc.property(fc.array(cycle, { minLength: 12 }), (cycles) => {
      const sim = new Simulator(design, { init: 'x' });
      let byAge: number[] = [];
      for (const { slots, asking } of cycles) {
        const arriving = slots.filter((entry) => entry >= 0);
        const requesters = byAge.filter((entry) => asking.includes(entry) && !arriving.includes(entry));
        sim.step({
          req: maskOf(requesters),
          ...Object.fromEntries(slots.map((entry, slot) => [`alloc${slot}`, entry < 0 ? 0 : 1 << entry])),
        });
        expect(entriesOf(sim.read('winner'))).toEqual(requesters.slice(0, 1));
        byAge = [...byAge.filter((entry) => !arriving.includes(entry)), ...arriving];
      }
    }),
    { numRuns: 40 },
  );
});

test('delay grows about linearly with entries, and hardly with width', async () => {
  const pick = async (entries: number, width: number) =>
    (await analyseTiming(unit('age-matrix', { entries, width }), { group: 'pick' })).true;
  const [small, medium, large] = [await pick(32, 4), await pick(64, 4), await pick(96, 4)];
  expect((large - medium) / (medium - small)).toBeGreaterThan(0.8);
  expect((large - medium) / (medium - small)).toBeLessThan(1.4);
  expect((await pick(64, 8)) / medium).toBeLessThan(1.1);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NO_ENTRY } from '../../../core/queues/queue.js';
import { RandomQueue } from '../../../core/queues/random-queue.js';
import { ShiftQueue } from '../../../core/queues/shift-queue.js';

const tag = fc.integer({ min: 1, max: 15 });
const cycle = fc.record({
  arrivals: fc.array(fc.record({ sources: fc.tuple(tag, tag, tag), waiting: fc.nat(7), unit: fc.nat(3) }), {
    maxLength: 8,
  }),
  tags: fc.array(tag, { maxLength: 2 }),
  kills: fc.uniqueArray(fc.nat(69), { maxLength: 3 }),
  freeUnits: fc.array(fc.nat(2), { minLength: 4, maxLength: 4 }),
});

test.each([
  ['by position', RandomQueue],
  ['by age', ShiftQueue],
])('a queue grants what a scan of a plain list %s would, and withholds no more than it must', (order, Queue) => {
  const cycles = fc.array(cycle, { minLength: 60, maxLength: 60 });
  const agrees = fc.property(
    fc.constantFrom(1, 5, 32, 33, 70),
    fc.constantFrom(2, 8),
    cycles,
    (entries, width, all) => {
      const queue = new Queue({ entries, width, tagBits: 4, payloadBits: 10 });
      const list = new Array<{ wants: number[]; unit: number; id: number; born: number } | undefined>(entries);
      let ids = 0;
      all.forEach(({ arrivals, tags, kills, freeUnits }, now) => {
        const free = [...list.keys()].filter((entry) => !list[entry]);
        for (const entry of kills.filter((each) => list[each])) {
          queue.kill(entry);
          list[entry] = undefined;
        }
        for (const each of tags) queue.broadcast(each);
        arrivals.slice(0, width).forEach(({ sources, waiting, unit }, lane) => {
          const id = ids++;
          expect(queue.dispatch(...sources, waiting, id % 16, unit, id)).toBe(free[lane] ?? NO_ENTRY);
          const wants = sources.map((source, index) => (waiting & (1 << index) ? source : 0));
          if (lane < free.length) list[free[lane]] = { wants, unit, id, born: now };
        });

        const left = [...freeUnits];
        const grants: number[][] = [];
        const withheld = new Int32Array(Math.ceil(entries / 32));
        const scan = [...list.entries()];
        if (order === 'by age') scan.sort(([, a], [, b]) => (a?.id ?? 0) - (b?.id ?? 0));
        for (const [entry, held] of scan) {
          if (!held) continue;
          const [a, b, c] = (held.wants = held.wants.map((wanted) => (tags.includes(wanted) ? 0 : wanted)));
          const asks = !a && !b && held.born < now && grants.length < width;
          if (c || (asks && left[held.unit] === 0)) withheld[entry >> 5] |= 1 << entry;
          else if (asks) {
            left[held.unit]--;
            grants.push([entry, held.id, held.id % 16]);
            list[entry] = undefined;
          }
        }
        const granted = Array.from({ length: queue.step(Int32Array.from(freeUnits)) }, (_, port) =>
          [queue.grantedEntries, queue.granted, queue.grantedTags].map((ports) => ports[port]),
        );
        expect([granted, queue.withheld, queue.occupancy]).toEqual([grants, withheld, list.filter(Boolean).length]);
      });
    },
  );
  fc.assert(agrees, { numRuns: 40, seed: 1 });
});

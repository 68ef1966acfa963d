import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EXECUTE, GuestMemory, PAGE, READ, WRITE } from '../../../core/isa/memory.js';
import { range } from '../../../netlist/collections.js';

const PAGES = 12;

test('pages behave as a list of permissions and contents', () => {
  const memory = new GuestMemory();
  const change = fc.record({
    what: fc.constantFrom('map', 'unmap', 'protect'),
    first: fc.nat(PAGES - 4),
    count: fc.nat(4),
    access: fc.constantFrom(0, READ, READ | WRITE, EXECUTE, READ | WRITE | EXECUTE),
  });
  const probe = fc.tuple(fc.nat(PAGES * PAGE), fc.integer({ min: 1, max: 3 * PAGE }), fc.constantFrom(READ, WRITE, 5));
  fc.assert(
    fc.property(fc.array(change), fc.array(probe), (changes, probes) => {
      memory.unmap(0, PAGES * PAGE);
      const model = new Map<number, { access: number; last: number }>();
      const lastByte = (page: number) => (page + 1) * PAGE - 1;
      for (const { what, first, count, access } of changes) {
        memory[what](first * PAGE, count * PAGE, access);
        for (const page of range(count).map((index) => first + index)) {
          if (what === 'map') model.set(page, { access, last: 0 });
          else if (what === 'unmap') model.delete(page);
          else if (model.has(page)) model.set(page, { ...model.get(page), access });
        }
        for (const [page, entry] of model) expect(memory.bytes[lastByte(page)]).toBe(entry.last++);
        for (const page of model.keys()) memory.bytes[lastByte(page)]++;
      }
      expect(memory.mappedBytes).toBe(model.size * PAGE);
      expect(range(PAGES).filter((page) => memory.isMapped(page * PAGE))).toEqual(
        [...model.keys()].sort((a, b) => a - b),
      );
      for (const [start, length, access] of probes) {
        const allowed = range(length).every((at) => ((model.get((start + at) >> 12)?.access ?? 0) & access) === access);
        expect(memory.allows(start, length, access)).toBe(allowed);
      }
    }),
  );
});

test('nothing outside the address space is allowed, or can be mapped', () => {
  const memory = new GuestMemory();
  const { limit } = memory;
  for (const start of [0, limit - PAGE]) memory.map(start, PAGE, READ);
  expect(memory.allows(limit - 8, 8, READ)).toBe(true);
  for (const address of [limit - 7, -1, 2 ** 32, 2 ** 63, NaN]) expect(memory.allows(address, 8, READ)).toBe(false);
  expect(() => memory.map(limit, PAGE, READ)).toThrow(RangeError);
});

test('mapping a gigabyte again and again takes none from the host', () => {
  const memory = new GuestMemory();
  const before = process.memoryUsage.rss();
  for (let turn = 0; turn < 2; turn++) memory.map(PAGE, 2 ** 30, READ | WRITE);
  expect(process.memoryUsage.rss() - before).toBeLessThan(2 ** 27);
});

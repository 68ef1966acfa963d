import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Simulator, range, simulate } from '../../index.js';
import { entriesOf, maskOf, unit } from '../support/units.js';

/** `{ tag: [1, 2] }` becomes `{ tag0: 1, tag1: 2 }`. */
const numbered = (lanes: Record<string, unknown[]>) =>
  Object.fromEntries(
    Object.entries(lanes).flatMap(([name, values]) => values.map((value, lane) => [name + lane, value as number])),
  );

test('a source wakes exactly when a valid port carries its tag', () => {
  const sim = new Simulator(unit('cam', { entries: 3, width: 2 }));
  const tag = 0b10110010;
  const wakes = (port: number, sent: number, valid: number) => {
    sim.step({ free: 7, bcastValid0: 0, bcastValid1: 0 }).step({ free: 0, write1: 4, srcA1: tag, srcB1: tag ^ 255 });
    sim.step({ write1: 0, [`bcastTag${port}`]: sent, [`bcastValid${port}`]: valid });
    expect(sim.read('readyB')).toBe(0n);
    return sim.read('readyA');
  };
  for (const port of [0, 1]) {
    expect(wakes(port, tag, 1)).toBe(4n);
    expect(wakes(port, tag, 0)).toBe(0n);
    for (const bit of range(8)) expect(wakes(port, tag ^ (1 << bit), 1)).toBe(0n);
  }
});

test.each([{}, { init: 'x' as const }, { period: 1200 }])(
  'a dependent chain issues one a cycle, with %j',
  (options) => {
    const sim = new Simulator(unit('issue-queue'), options).set({ mayIssue: 2 ** 32 - 1 });
    const issued: number[] = [];
    for (const cycle of range(14)) {
      // Instruction n waits for tag n - 1 and makes tag n. Four are dispatched in each of the first three cycles.
      const ids = range(4).map((lane) => 4 * cycle + lane + 1);
      const every = (value: unknown) => ids.map(() => value);
      sim.step(
        numbered({
          valid: every(cycle < 3),
          srcA: ids.map((id) => id - 1),
          rdyA: ids.map((id) => id === 1),
          rdyB: every(1),
          dst: ids,
        }),
      );
      expect(sim.read('issuedValid1')).toBe(0n);
      issued.push(Number(sim.read('issuedTag0')));
      sim.set({ bcastTag0: sim.read('issuedTag0'), bcastValid0: sim.read('issuedValid0') });
    }
    expect(issued).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 0]);
  },
);

test('clocked faster than its loop, the queue goes wrong', () => {
  const design = unit('issue-queue', { entries: 8, tagBits: 2 });
  const checksum = (period?: number) => simulate(design, { random: 60 }, { period }).checksum;
  expect(checksum(1200)).toBe(checksum());
  expect(checksum(300)).not.toBe(checksum());
});

interface Instruction {
  waitingOn: number[];
  dst: number;
  payload: number;
}

test.each(['A', 'B'])(
  'layout %s follows a plain list of instructions, through dispatch, stalls and flushes',
  (layout) => {
    const [entries, width, bankSize] = [10, 3, 4];
    const design = unit('issue-queue', { entries, width, tagBits: 2, bankSize, layout });
    const perLane = <T>(item: fc.Arbitrary<T>) => fc.array(item, { minLength: width, maxLength: width });
    const source = fc.option(fc.nat(3), { freq: 3 });
    const cycle = fc.record({
      arriving: perLane(fc.option(fc.record({ a: source, b: source, dst: fc.nat(3), payload: fc.nat(255) }))),
      sent: perLane(fc.option(fc.nat(3), { freq: 2 })),
      killed: fc.subarray(range(entries), { maxLength: 1 }),
      held: fc.subarray(range(entries)),
    });
    fc.assert(
      fc.property(fc.array(cycle, { minLength: 25, maxLength: 25 }), (cycles) => {
        const sim = new Simulator(design, { init: 'random' });
        const slots = new Map<number, Instruction>();
        for (const { arriving, sent, killed, held } of cycles) {
          sim.set({ kill: maskOf(killed), mayIssue: maskOf(range(entries).filter((entry) => !held.includes(entry))) });
          const field = (read: (op: NonNullable<(typeof arriving)[0]>) => unknown) =>
            arriving.map((op) => (op && read(op)) ?? 0);
          sim.set(numbered({ valid: field(() => 1), dst: field((op) => op.dst), payload: field((op) => op.payload) }));
          sim.set(
            numbered({
              srcA: field((op) => op.a),
              rdyA: field((op) => op.a === null),
              srcB: field((op) => op.b),
              rdyB: field((op) => op.b === null),
            }),
          );
          sim.step(numbered({ bcastTag: sent.map((tag) => tag ?? 0), bcastValid: sent.map((tag) => tag !== null) }));

          const unsent = (tags: (number | null)[]) =>
            tags.filter((tag) => tag !== null && !sent.includes(tag)) as number[];
          const free = range(entries).filter((entry) => !slots.has(entry));
          for (const op of slots.values()) op.waitingOn = unsent(op.waitingOn);
          const granted = range(entries)
            .filter((entry) => slots.get(entry)?.waitingOn.length === 0 && ![...held, ...killed].includes(entry))
            .slice(0, width);
          for (const port of range(width)) {
            const op = slots.get(granted[port]);
            expect(entriesOf(sim.read(`grant${port}`))).toEqual(granted.slice(port, port + 1));
            const read = ['issuedValid', 'issuedTag', 'issuedPayload'].map((name) => Number(sim.read(name + port)));
            expect(read).toEqual(op ? [1, op.dst, op.payload] : [0, 0, 0]);
            const enabled = range(3).filter((bank) => entriesOf(sim.read(`tag_ram.enable${bank}.en`)).includes(port));
            expect(enabled).toEqual(op ? [Math.floor(granted[port] / bankSize)] : []);
          }
          for (const entry of [...granted, ...killed]) slots.delete(entry);
          arriving.forEach((op, lane) => {
            const places = op ? free.slice(lane, lane + 1) : [];
            expect([entriesOf(sim.read(`allocated${lane}`)), Number(sim.read(`accepted${lane}`))]).toEqual([
              places,
              places.length,
            ]);
            if (op && places.length > 0) slots.set(places[0], { ...op, waitingOn: unsent([op.a, op.b]) });
          });
        }
      }),
      { numRuns: 25 },
    );
  },
);

test('an impossible size gets the allowed range', () => {
  expect(() => unit('issue-queue', { entries: 257 })).toThrow(
    "entries must be a whole number from 1 to 256, not '257'",
  );
  expect(() => unit('issue-queue', { width: 9 })).toThrow(/width must be a whole number from 1 to 8/);
  expect(() => unit('issue-queue', { entries: 8, bankSize: 9 })).toThrow(/bankSize must be a whole number from 1 to 8/);
  expect(() => unit('issue-queue', { layout: 'C' })).toThrow(/layout must be one of A, B/);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Simulator, analyseTiming, range } from '../../index.js';
import { csvRows, sharedFile } from '../support/outside.js';
import { addersBefore, entriesOf, expectProved, maskOf, unit } from '../support/units.js';

const requestsOf = (entries: number) =>
  fc.oneof(fc.subarray(range(entries), { maxLength: Math.min(entries, 9) }), fc.subarray(range(entries)));

test.each([
  ['prefix-select', 37, 6],
  ['prefix-select', 128, 4],
  ['arbiter-select', 37, 6],
  ['arbiter-select', 256, 8],
])('%s of %i by %i gives the u-th requester port u', (name, entries, width) => {
  const sim = new Simulator(unit(name, { entries, width }));
  fc.assert(
    fc.property(requestsOf(entries), (asking) => {
      sim.step({ request: maskOf(asking) });
      expect(range(width).map((port) => entriesOf(sim.read(`grant${port}`)))).toEqual(
        range(width).map((port) => asking.slice(port, port + 1)),
      );
    }),
  );
});

test.each([
  [16, 4],
  [16, 8],
  [48, 6],
])('prefix-sum and arbiter select of %i by %i agree on every input', (entries, width) =>
  expectProved(unit('prefix-select', { entries, width }), unit('arbiter-select', { entries, width })),
);

test.each(['kogge-stone', 'sklansky'])('%s: every count is the saturated prefix sum, one-hot', (topology) => {
  const sim = new Simulator(unit('prefix-select', { entries: 21, topology }));
  fc.assert(
    fc.property(requestsOf(21), (asking) => {
      sim.step({ request: maskOf(asking) });
      for (const entry of range(21)) {
        const count = asking.filter((each) => each <= entry).length;
        expect(sim.read(`select.sum${entry}`)).toBe(count < 4 ? 1n << BigInt(count) : 0n);
      }
    }),
  );
});

test('adder outputs only rise during evaluation', () => {
  let vcd = '';
  const sim = new Simulator(unit('prefix-select', { entries: 16 }), { vcd: (text) => (vcd += text) });
  for (const asking of fc.sample(requestsOf(16), 40)) sim.step({ request: maskOf(asking) });
  sim.finish();
  const sums = new Set([...vcd.matchAll(/\$var wire 4 (\S+) sum /g)].map(([, code]) => code));
  const clock = /\$var wire 1 (\S+) phi1 /.exec(vcd)?.[1];
  const levels = new Map<string, number>();
  let [isEvaluating, rises] = [false, 0];
  for (const line of vcd.split('\n')) {
    if (line === `0${clock}` || line === `1${clock}`) isEvaluating = line[0] === '0';
    const [, bits, code] = /^b([01]+) (\S+)$/.exec(line) ?? [];
    if (!sums.has(code)) continue;
    if (isEvaluating) expect(levels.get(code)).toBe(0);
    rises += Number(isEvaluating);
    levels.set(code, parseInt(bits, 2));
  }
  expect(rises).toBeGreaterThan(500);
});

test.each([8, 16, 17, 64])('the sums of %i entries are log2 N adders deep', (entries) => {
  expect(Math.max(...addersBefore(unit('prefix-select', { entries }).gates))).toBe(Math.ceil(Math.log2(entries)));
});

test('arbiter delay grows about linearly with width, and prefix-sum delay much less', async () => {
  const delays = (name: string) =>
    Promise.all([1, 2, 4].map(async (width) => (await analyseTiming(unit(name, { entries: 16, width }))).true));
  const [arbiter, prefix] = [await delays('arbiter-select'), await delays('prefix-select')];
  // A straight line rises twice as much from 2 to 4 as from 1 to 2.
  expect((arbiter[2] - arbiter[1]) / (arbiter[1] - arbiter[0])).toBeGreaterThan(1.6);
  expect((arbiter[2] - arbiter[1]) / (arbiter[1] - arbiter[0])).toBeLessThan(2.4);
  expect(prefix[2] - prefix[0]).toBeLessThan((arbiter[2] - arbiter[0]) / 2);
});

test('the enabling logic gives the 15 published rows', (context) => {
  const rows = csvRows(sharedFile(context, 'published', '015-table2-enable-truth.csv'));
  const sim = new Simulator(unit('bank-enable'));
  expect(rows).toHaveLength(15);
  for (const row of rows) {
    const word = (stem: string) => maskOf(range(4).filter((bit) => row[stem + bit] === '1'));
    expect(sim.step({ prev: word('prev_c'), cur: word('sum_c') }).read('en')).toBe(word('en'));
  }
});

test('the enabling logic gives prev <= u < cur on all 45 pairs at width 8', () => {
  const sim = new Simulator(unit('bank-enable', { width: 8 }));
  const pairs = range(9).flatMap((cur) => range(cur + 1).map((prev) => [prev, cur]));
  expect(pairs).toHaveLength(45);
  for (const [prev, cur] of pairs) {
    sim.step({ prev: (1 << prev) & 255, cur: (1 << cur) & 255 });
    expect(entriesOf(sim.read('en'))).toEqual(range(8).filter((port) => prev <= port && port < cur));
  }
});

test('banked and unbanked tag RAMs return the same tags, for every bank size', async () => {
  for (const bankSize of range(11).map((size) => size + 1)) {
    await expectProved(unit('tag-ram', { entries: 12, bankSize }), unit('tag-ram', { entries: 12, bankSize: 12 }));
  }
});

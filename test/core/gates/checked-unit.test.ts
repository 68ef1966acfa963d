import { expect, test } from 'vitest';
import { checkedUnit } from '../../../core/gates/checked-unit.js';
import { parseBench, range } from '../../../index.js';
import { designOf } from '../../../netlist/unit.js';
import { wavesOf } from '../../support/waveforms.js';
import { mismatchIn, vcdOf, vectorSink } from './support.js';

/** `full` rises once `go` has been high for 127 cycles, and nothing shows before that. */
const timeBomb = designOf(
  parseBench(
    [
      'INPUT(go)\nOUTPUT(full)\ncarry0 = BUF(go)',
      ...range(7).flatMap((bit) => [
        `count${bit} = DFF(sum${bit})`,
        `sum${bit} = XOR(count${bit}, carry${bit})`,
        `carry${bit + 1} = AND(count${bit}, carry${bit})`,
      ]),
      'full = BUF(carry7)',
    ].join('\n'),
  ),
);
const LOOP = { from: ['go'], to: ['full'] };

test.each([false, true])('cycles are skipped only while the state stands still (timed: %s)', async (timed) => {
  const sink = vectorSink();
  const unit = await checkedUnit(timeBomb, ['full'], LOOP, { timed, onVectors: sink.onVectors });
  unit.clock(1000);
  expect(unit.result().checkedCycles).toBe(1000);
  expect(unit.result().evaluatedCycles).toBeLessThan(5);

  unit.inputs[0] = 1;
  const mismatch = mismatchIn(() => unit.clock(1000));
  expect(mismatch).toMatchObject({ cycle: 1127, signal: 'full', expected: '0', actual: '1' });
  unit.finish();
  expect(sink.text()).toBe(`go\n${'0\n'.repeat(1000)}${'1\n'.repeat(128)}`);

  // The dump starts from a saved state, and so has the count right without the cycles before.
  const waves = wavesOf(vcdOf(mismatch));
  const cycles = waves.get('cycle')?.map(([, value]) => parseInt(value, 2)) ?? [];
  expect(cycles.at(-1)).toBe(1127);
  expect(cycles.length).toBeGreaterThan(32);
  expect(cycles.length).toBeLessThanOrEqual(64);
  expect(waves.get('count6')?.map(([, value]) => value)).toEqual(['1']);
  expect(waves.get('full')?.at(-1)?.[1]).toBe('1');
});

test('a cycle that is skipped is still compared', async () => {
  const unit = await checkedUnit(timeBomb, ['full'], LOOP, {});
  unit.clock(50);
  unit.expected[0] = 1;
  const mismatch = mismatchIn(() => unit.clock(1));
  expect(mismatch).toMatchObject({ cycle: 50, expected: '1', actual: '0' });
  expect(wavesOf(vcdOf(mismatch)).get('cycle')?.at(-1)?.[1]).toBe((50).toString(2));
});

test('each cycle is timed along the path that its own values leave open', async () => {
  // `a` takes one gate to `y` if it is 0, and four if it is 1. With `on` at 0 it has no say.
  const text = 'INPUT(a)\nINPUT(on)\nOUTPUT(y)\nb = BUF(a)\nc = BUF(b)\nd = BUF(c)\ny = AND(a, d, on)';
  const unit = await checkedUnit(designOf(parseBench(text)), ['y'], { from: ['a'], to: ['y'] }, { timed: true });
  for (const [a, on, cycles] of [
    [0, 1, 10],
    [1, 1, 30],
    [1, 0, 7],
  ]) {
    unit.inputs[0] = a | (on << 1);
    unit.expected[0] = a & on;
    unit.clock(cycles);
  }
  expect(unit.result().settling).toEqual({
    unit: 'gates',
    criticalPath: 4,
    exact: true,
    latest: 4,
    mean: (10 * 1 + 30 * 4) / 40,
    quietCycles: 7,
    untimedCycles: 0,
    bins: [10, 0, 0, 30].map((cycles, from) => ({ from, to: from + 1, cycles })),
  });
  expect(unit.result().notes).toEqual(["there is no energy, since 'unit' delays have no loads"]);
});

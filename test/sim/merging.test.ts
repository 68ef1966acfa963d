import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseBench, range, simulate } from '../../index.js';
import { typeOf } from '../../netlist/netlist.js';
import { DELAY_STYLES, anyDelays, anyNetlist, dice } from '../support/any-cells.js';
import { givenDelays } from '../support/random-circuits.js';

const delayKinds = fc.record({
  style: fc.constantFrom(...DELAY_STYLES.filter((style) => style !== 'zero')),
  byPin: fc.boolean(),
  wires: fc.boolean(),
  cases: fc.constant(false),
});
const periods = fc.constantFrom(undefined, 0.001, 1, 2, 3, 4.321, 20, 1e7);

function bothEngines(...[netlist, stimulus, options]: Parameters<typeof simulate>) {
  return (['auto', 'event'] as const).map((choice) => {
    const { engine, checksum, transitions, cycles } = simulate(netlist, stimulus, { ...options, engine: choice });
    return { engine, result: { checksum, transitions, cycles } };
  });
}

test('merged waveforms give the outputs and the transitions of the event engine, settled or not', () => {
  let transitions = 0;
  fc.assert(
    fc.property(
      fc.noShrink(fc.noBias(fc.integer())),
      delayKinds,
      periods,
      fc.boolean(),
      (seed, kinds, period, isKnown) => {
        const netlist = anyNetlist(seed, 25, ['gate', 'gate', 'gate', 'gate', 'shared']);
        const delays = { name: 'any', unit: 'ps', annotate: () => anyDelays(netlist, seed, kinds) } as const;
        const { pick } = dice(~seed);
        const vectors = range(70).map(() => ({
          a: `0b${range(4)
            .map(() => pick([...'01010101xz']))
            .join('')}`,
        }));
        const [merged, event] = bothEngines(netlist, isKnown ? { random: 70 } : { vectors }, { delays, period });
        expect(merged.result).toEqual(event.result);
        if (merged.engine === 'merging') transitions += event.result.transitions ?? 0;
      },
    ),
    { numRuns: 250 },
  );
  expect(transitions).toBeGreaterThan(100_000);
});

test('an output comes as many cycles late as its delay says', () => {
  const wire = parseBench('INPUT(a)\nOUTPUT(y)\nb = BUFF(a)\nc = BUFF(b)\ny = BUFF(c)\n');
  const bits = [...'0110100110010110'];
  const seen: (number | string)[] = [];
  const delays = givenDelays(range(3).map(() => ({ rise: [10], fall: [10] })));
  const vectors = bits.map((bit) => ({ a: Number(bit) }));
  const { engine } = simulate(wire, { vectors }, { delays, period: 10, onRow: ([level]) => void seen.push(level) });
  expect([engine, seen.join('')]).toEqual(['merging', `22${bits.slice(0, -2).join('')}`]);
});

test('a cycle with too many events to hold goes to the event engine', () => {
  // Each stage doubles the edges, since a net meets a late copy of itself.
  const stages = range(23).map((stage) => `b${stage} = BUFF(n${stage})\nn${stage + 1} = XOR(n${stage}, b${stage})\n`);
  const doubler = parseBench(`INPUT(n0)\nOUTPUT(n23)\n${stages.join('')}`);
  const delays = givenDelays(
    range(doubler.cellCount).map((cell) => {
      const { pins } = typeOf(doubler, cell);
      const arcs = pins.map(() => (pins.length === 1 ? 2 ** (22 - (cell >> 1)) / 1000 : 0));
      return { rise: arcs, fall: arcs };
    }),
  );
  const [auto, event] = bothEngines(doubler, { vectors: [0, 0, 1, 1].map((n0) => ({ n0 })) }, { delays });
  expect(auto).toEqual(event);
  expect(auto.result.transitions).toBeGreaterThan(2 ** 24);
});

test.each([
  ['storage', 'y = DFF(a)'],
  ['a loop', 'y = AND(a, y)'],
  ['a very wide gate', `y = AND(${range(17).map(() => 'a')})`],
])('%s needs the event engine', (_, line) => {
  expect(simulate(parseBench(`INPUT(a)\nOUTPUT(y)\n${line}\n`), { random: 4 }).engine).toBe('event');
});

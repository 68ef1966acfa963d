import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as rtl from '../../index.js';
import { Simulator, bit, bus, checkEquivalence, circuit, defineUnit, parseBench, range } from '../../index.js';
import { sharedFile } from '../support/outside.js';
import { KINDS, type RandomCircuit, build, evaluateCycle, randomCircuits } from '../support/random-circuits.js';

const PROVED = { verdict: 'equivalent', method: 'proof' };

/** Visits every state that the two can reach together. */
function differByBruteForce(first: RandomCircuit, second: RandomCircuit) {
  const reached = new Set([0]);
  for (const states of reached) {
    for (const input of range(2 ** first.inputs)) {
      const [a, b] = [evaluateCycle(first, input, states & 255), evaluateCycle(second, input, states >> 8)];
      if (a.output !== b.output) return true;
      reached.add(a.next | (b.next << 8));
    }
  }
  return false;
}

test.each([0, 3])(
  'with up to %i flip-flops, a random change to a random circuit is judged as brute force does',
  async (registers) => {
    const seen = { equivalent: 0, different: 0, undecided: 0 };
    await fc.assert(
      fc.asyncProperty(
        randomCircuits({ registers }),
        fc.nat(),
        fc.constantFrom(...KINDS.slice(0, 6)),
        async (plan, pick, kind) => {
          const index = pick % plan.gates.length;
          const changed = { ...plan, gates: plan.gates.with(index, { ...plan.gates[index], kind }) };
          const { verdict, counterexample } = await checkEquivalence(build(plan), build(changed), { depth: 64 });
          expect(verdict).toBe(differByBruteForce(plan, changed) ? 'different' : 'equivalent');
          seen[verdict]++;
          if (!counterexample) return;
          const [a, b] = [plan, changed].map((each) =>
            counterexample.vectors.reduce((sim, row) => sim.step(row), new Simulator(build(each))),
          );
          expect(counterexample.differences).toEqual([
            { output: 'y', first: Number(a.read('y')), second: Number(b.read('y')) },
          ]);
        },
      ),
      { numRuns: 200 },
    );
    expect(Math.min(seen.equivalent, seen.different)).toBeGreaterThan(30);
  },
);

test('a difference on one input in 2^48 is found', async () => {
  const inputs = { a: bus(24), b: bus(24) };
  const plain = circuit('plain', inputs, ({ a, b }) => ({ y: rtl.add(a, b) }));
  const flawed = circuit('flawed', inputs, ({ a, b }) => ({
    y: rtl.choose(rtl.equal([...a, ...b], 0x5a17c3_9e3779), 0, rtl.subtract(b, rtl.subtract(0, a))),
  }));
  const { counterexample } = await checkEquivalence(plain, flawed);
  expect(counterexample?.vectors).toEqual([{ a: 0x9e3779, b: 0x5a17c3 }]);
});

const counter = (flawAt?: number) =>
  circuit('counter', { go: bit() }, ({ go }) => {
    const count = rtl.register('count', 24, { reset: 0, enable: go });
    count.next(rtl.add(count, 1));
    return { odd: flawAt === undefined ? count[0] : rtl.xor(count[0], rtl.equal(count, flawAt)) };
  });

test('a sequential difference comes as the shortest run that shows it', async () => {
  const { verdict, counterexample } = await checkEquivalence(counter(), counter(5));
  expect(verdict).toBe('different');
  expect(counterexample?.vectors.map(({ go }) => go)).toEqual([1, 1, 1, 1, 1, 0]);
});

test('a difference beyond reach is never called proved', async () => {
  expect(await checkEquivalence(counter(), counter(10_000_000), { depth: 12 })).toMatchObject({
    verdict: 'equivalent',
    method: 'bounded',
    depth: 12,
  });
});

test('with no time, the verdict is undecided', async () => {
  expect(await checkEquivalence(counter(), counter(5), { timeout: 0 })).toMatchObject({ verdict: 'undecided' });
});

/** Multiplication commutes, but no inner node of one order equals any of the other. */
const product = (isSwapped: boolean, bits = 24, flawAt?: number) =>
  circuit('product', { a: bus(bits), b: bus(bits) }, ({ a, b }) => {
    const y = isSwapped ? rtl.multiply(b, a) : rtl.multiply(a, b);
    return { y: flawAt === undefined ? y : y.with(-1, rtl.xor(y[bits - 1], rtl.equal([...a, ...b], flawAt))) };
  });

test('with few inputs, designs with nothing in common are still decided', async () => {
  expect(await checkEquivalence(product(false, 10), product(true, 10))).toMatchObject(PROVED);
  const { counterexample } = await checkEquivalence(product(false, 10), product(true, 10, (693 << 10) | 429));
  expect(counterexample?.vectors).toEqual([{ a: 429, b: 693 }]);
});

test('a proof that would never end stops when time runs out', async () => {
  expect(await checkEquivalence(product(false), product(true), { timeout: 0.5 })).toMatchObject({
    verdict: 'undecided',
  });
});

test('a long proof reports progress, and an error thrown from there stops it', async () => {
  const activities: string[] = [];
  const onProgress = ({ activity }: { activity: string }) => {
    if (activities.push(activity) === 5) throw new Error('enough');
  };
  await expect(checkEquivalence(product(false), product(true), { onProgress })).rejects.toThrow('enough');
  expect(activities).toHaveLength(5);
  expect(activities.at(-1)).toMatch(/^(Simulating|Proving)/);
});

test('registers are paired without their names, inverted ones too', async () => {
  const upward = parseBench('INPUT(a)\nOUTPUT(y)\np = DFF(d)\nd = XOR(p, a)\ny = BUFF(p)');
  const downward = circuit('downward', { a: bit() }, ({ a }) => {
    const low = rtl.register('low', 1, { reset: 1 });
    low.next(rtl.xor(low[0], a));
    return { y: rtl.not(low) };
  });
  expect(await checkEquivalence(upward, downward)).toMatchObject(PROVED);
});

test('a retimed pipeline is proved by deeper induction', async () => {
  const inputs = { a: bus(4), b: bus(4) };
  const before = circuit('before', inputs, ({ a, b }) => ({ y: rtl.add(rtl.flipFlop(a), rtl.flipFlop(b)) }));
  const after = circuit('after', inputs, ({ a, b }) => ({ y: rtl.flipFlop(rtl.add(a, b)) }));
  expect(await checkEquivalence(before, after)).toMatchObject(PROVED);
});

test('a register that lacks its reset is caught, with a reset column in the vectors', async () => {
  const store = (options: object) =>
    circuit('store', { d: bit() }, ({ d }) => ({
      q: rtl.flipFlop(d, options),
      live: rtl.flipFlop(rtl.HIGH, { reset: 0 }),
    }));
  const { counterexample } = await checkEquivalence(store({ reset: 0 }), store({}));
  expect(counterexample?.vectors).toEqual([
    { d: 1, reset: 1 },
    { d: 0, reset: 0 },
  ]);
});

test('ports match by name, down to the bit', async () => {
  const grouped = circuit('grouped', { a: bus(2) }, ({ a }) => ({ y: rtl.and(a[0], rtl.not(a[1])) }));
  const scalar = (gate: string) =>
    parseBench(`INPUT(a[1])\nINPUT(a[0])\nOUTPUT(y)\nn = NOT(a[0])\ny = ${gate}(n, a[1])`);
  expect(await checkEquivalence(grouped, scalar('NOR'))).toMatchObject(PROVED);
  expect((await checkEquivalence(grouped, scalar('NAND'))).counterexample).toMatchObject({
    vectors: [{ a: 0 }],
    secondVectors: [{ 'a[0]': 0, 'a[1]': 0 }],
  });
  await expect(checkEquivalence(grouped, counter())).rejects.toThrow(
    /inputs only in the first design \(grouped\): a\[0\], a\[1\]/,
  );
});

test("an output with an input's name matches what Verilog export calls it", async () => {
  const source = parseBench('INPUT(a)\nOUTPUT(a)');
  const exported = (gate: string) => parseBench(`INPUT(a)\nOUTPUT(a_out)\na_out = ${gate}(a)`);
  expect(await checkEquivalence(source, exported('BUFF'))).toMatchObject(PROVED);
  expect(await checkEquivalence(exported('NOT'), source)).toMatchObject({ verdict: 'different' });
});

test('a tri-state bus is proved only where it is always driven', async () => {
  const inputs = { a: bit(), b: bit(), s: bit() };
  const selected = circuit('mux', inputs, ({ a, b, s }) => ({ y: rtl.choose(s, a, rtl.and(b, a)) }));
  const bused = (floats: boolean) =>
    circuit('bus', inputs, ({ a, b, s }) => {
      const y = rtl.sharedWire();
      rtl.tristate(y, a, s);
      rtl.tristate(y, rtl.and(b, a), floats ? rtl.and(rtl.not(s), b) : rtl.not(s));
      return { y };
    });
  expect(await checkEquivalence(selected, bused(false))).toMatchObject(PROVED);
  expect((await checkEquivalence(selected, bused(true))).counterexample?.differences).toEqual([
    { output: 'y', first: 0, second: '0bz' },
  ]);
});

test('assumptions narrow a proof and are reported; a false claim about state is not believed', async () => {
  const merged = (extra: object) =>
    defineUnit({
      name: 'merged',
      inputs: () => ({ pair: bus(2) }),
      gates: ({ pair }) => ({ y: rtl.or(...rtl.named('held', rtl.flipFlop(pair))) }),
      behaviour: ({ pair }) => ({ y: rtl.xor(...rtl.named('held', rtl.flipFlop(pair))) }),
      ...extra,
    }).elaborate();
  const assume = ({ pair }: { pair: rtl.Bus }) => ({ 'one-hot': rtl.atMostOne(pair) });
  const invariants = (state: rtl.State) => ({
    'held is one-hot': rtl.atMostOne(state('held')),
    wrong: rtl.not(state('held')[0]),
  });
  expect(await checkEquivalence(merged({ assume, invariants }))).toMatchObject({
    ...PROVED,
    assumptions: ['one-hot'],
    unprovedClaims: ['wrong'],
  });
  expect(await checkEquivalence(merged({ invariants }))).toMatchObject({ verdict: 'different' });
  await expect(checkEquivalence(merged({ assume: () => ({ never: rtl.LOW }) }))).rejects.toThrow(/can never all hold/);
});

const modelled = (bits: number, model: (inputs: Record<string, bigint>) => Record<string, bigint>) =>
  defineUnit({
    name: 'sum',
    inputs: () => ({ a: bus(bits), b: bus(bits) }),
    gates: ({ a, b }) => ({ y: rtl.add(a, b) }),
    model: () => model,
  }).elaborate();

test('a plain model is tried on every input when small, and sampled otherwise', async () => {
  const sum = (bits: number) => modelled(bits, ({ a, b }) => ({ y: BigInt.asUintN(bits, a + b) }));
  expect(await checkEquivalence(sum(4))).toMatchObject(PROVED);
  expect(await checkEquivalence(sum(32))).toMatchObject({ verdict: 'equivalent', method: 'sampled' });
});

test("a plain model's counterexample is shrunk, and its own faults are named", async () => {
  const { counterexample } = await checkEquivalence(
    modelled(32, ({ a, b }) => ({ y: a >= 1000n ? 7n : BigInt.asUintN(32, a + b) })),
  );
  expect(counterexample).toMatchObject({
    vectors: [{ a: 1000, b: 0 }],
    differences: [{ output: 'y', first: 1000, second: 7 }],
  });
  await expect(checkEquivalence(modelled(32, ({ a, b }) => ({ y: a + b })))).rejects.toThrow(
    /the model's '\d+' is too wide for 'y'/,
  );
  await expect(checkEquivalence(modelled(32, () => ({})))).rejects.toThrow(/no value for output 'y'/);
});

/** The same function in other gates: each two-input NAND and NOR becomes a sum or product over an exclusive OR. */
function restructured(text: string) {
  return text.replace(
    /^(\S+) = (NAND|NOR)\((\S+), (\S+)\)/gm,
    (_, y, gate, a, b) =>
      `${y}_d = XOR(${a}, ${b})\n${y}_n = ${gate === 'NAND' ? 'NOT' : 'BUFF'}(${a})\n${y} = ${gate === 'NAND' ? 'OR' : 'NOR'}(${y}_n, ${y}_d)`,
  );
}

test.for(['iscas85/c6288', 'iscas85/c7552', 'iscas89/s5378', 'itc99/b12'])(
  '%s equals a restructured copy, and not a damaged one',
  async (name, context) => {
    const text = readFileSync(sharedFile(context, 'circuits', `${name}.bench`), 'utf8');
    expect(restructured(text)).not.toBe(text);
    expect(await checkEquivalence(parseBench(text), parseBench(restructured(text)))).toMatchObject(PROVED);
    const output = /OUTPUT\((.*)\)/.exec(text.slice(text.lastIndexOf('OUTPUT(')))?.[1];
    const damaged = restructured(text).replace(new RegExp(`^${output} =`, 'm'), `${output} = NOT(flipped)\nflipped =`);
    expect(await checkEquivalence(parseBench(text), parseBench(damaged))).toMatchObject({ verdict: 'different' });
  },
);

test('a floating output does not match a plain model', async () => {
  const floating = defineUnit({
    name: 'floating',
    inputs: () => ({ a: bit(), s: bit() }),
    gates({ a, s }) {
      const y = rtl.sharedWire();
      rtl.tristate(y, a, s);
      return { y };
    },
    model:
      () =>
      ({ a, s }) => ({ y: a & s }),
  });
  expect((await checkEquivalence(floating.elaborate())).counterexample?.differences).toEqual([
    { output: 'y', first: '0bz', second: 0 },
  ]);
});

test('a proof warns of a domino gate with a falling input, and of assumptions that run out', async () => {
  const warnings = async (definition: object) => {
    const base = { name: 'unit', inputs: () => ({ a: bit(), b: bit() }), gates: () => ({ y: rtl.LOW }) };
    const result = await checkEquivalence(defineUnit({ ...base, ...definition }).elaborate());
    expect(result).toMatchObject(PROVED);
    return result.warnings;
  };
  type Inputs = Record<string, rtl.Bit>;
  const inverted = ({ a, b }: Inputs) => {
    const precharge = rtl.phase('pre', 0, 0.5);
    return { y: rtl.domino(precharge, [[rtl.not(rtl.domino(precharge, [[a]])), b]]) };
  };
  expect(await warnings({ gates: inverted, behaviour: ({ a, b }: Inputs) => ({ y: rtl.and(rtl.not(a), b) }) })).toEqual(
    [expect.stringMatching(/glitch.*give 1 on 'y', not 0/)],
  );
  const counting = () => {
    const count = rtl.register('count', 3);
    count.next(rtl.add(count, 1));
    return { y: count[2] };
  };
  const assume = (_: Inputs, __: object, state: rtl.State) => ({ small: rtl.lessThan(state('count'), 3) });
  expect(await warnings({ gates: counting, behaviour: () => ({ y: rtl.LOW }), assume })).toEqual([
    expect.stringMatching(/assumptions in cycle 3/),
  ]);
});

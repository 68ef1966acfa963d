import { expect, test } from 'vitest';
import { evaluatePredicate } from '../../generators/predicating/predicate-evaluator.js';
import { type ParameterValues, Simulator, type Vector, analyseTiming, bus, circuit, range } from '../../index.js';
import { unit } from '../support/units.js';

/** A predicate or the condition codes, one letter a condition from c0: 1, 0, or - for not mentioned or not set. */
const encode = (letters: string) =>
  ['01', '1'].map((marked) =>
    [...letters].reduce((mask, letter, k) => mask | (Number(marked.includes(letter)) << k), 0),
  );

function evaluator(evaluation: 'eager' | 'lazy') {
  const inputs = { care: bus(4), want: bus(4), set: bus(4), value: bus(4) };
  const sim = new Simulator(circuit('evaluator', inputs, (bits) => evaluatePredicate(bits, bits, evaluation)));
  return (predicate: string, codes: string) => {
    const [[care, want], [set, value]] = [encode(predicate), encode(codes)];
    sim.settle({ care, want, set, value });
    return ['undecided', 'T', 'F', 'both'][Number(sim.read('holds') + 2n * sim.read('fails'))];
  };
}

test.each([
  ['eager', 'F', { T: 625, F: 4160, undecided: 1776 }],
  ['lazy', 'undecided', { T: 625, F: 1776, undecided: 4160 }],
] as const)('the %s evaluator gives the published encodings and the expected tally', (evaluation, halfKnown, tally) => {
  const evaluate = evaluator(evaluation);
  expect([evaluate('101', '101'), evaluate('1-1', '101'), evaluate('101', '0-1')]).toEqual(['T', 'T', halfKnown]);
  const words = range(81).map((index) => index.toString(3).padStart(4, '0').replaceAll('2', '-'));
  const counts: Record<string, number> = {};
  for (const verdict of words.flatMap((predicate) => words.map((codes) => evaluate(predicate, codes))))
    counts[verdict] = (counts[verdict] ?? 0) + 1;
  expect(counts).toEqual(tally);
});

interface Write {
  to: number;
  data: number;
  under?: string;
  faults?: boolean;
}

/** Port 0 reads sequentially and port 1 speculatively. Storage starts unknown, so only reset is relied on. */
function registerFile(parameters: ParameterValues = {}) {
  const sim = new Simulator(
    unit('predicated-regfile', { entries: 8, bits: 10, readPorts: 2, writePorts: 2, ...parameters }),
    { init: 'x' },
  );
  const cycle = (codes: string, writes: Write[], read: number, more: Vector = {}) => {
    const [ccrSet, ccrVal] = encode(codes);
    sim.set({ ccrSet, ccrVal, rAddr0: read, rAddr1: read, rSpec1: 1, exit: 0, abort: 0, wEn0: 0, wEn1: 0, ...more });
    writes.forEach(({ to, data, under, faults = false }, port) => {
      const [wCare, wWant] = encode(under ?? '');
      const ports = { wEn: 1, wAddr: to, wData: data, wSpec: under !== undefined, wCare, wWant, wExc: faults };
      for (const [name, value] of Object.entries(ports)) sim.set(name + port, value);
    });
    sim.step();
    return [0, 1].map((port) => parseInt(sim.readBits(`rData${port}`), 2));
  };
  return { sim, cycle };
}

function fiveThenNine(faults: boolean) {
  const file = registerFile();
  file.cycle(
    '--',
    [
      { to: 3, data: 5 },
      { to: 4, data: 1 },
    ],
    3,
  );
  file.cycle(
    '--',
    [
      { to: 3, data: 9, under: '10', faults },
      { to: 4, data: 2, under: '10' },
    ],
    3,
  );
  expect(file.cycle('--', [], 3)).toEqual([5, 9]);
  expect(file.cycle('1-', [], 3)).toEqual([5, 9]);
  return file;
}

test('a commit shows in the same cycle, flips W and moves no data', () => {
  const { sim, cycle } = fiveThenNine(false);
  const cells = () => ['field0_3', 'field1_3'].map((name) => sim.read(name));
  const [before, flag] = [cells(), sim.read('W_3')];
  expect(cycle('10', [], 3)).toEqual([9, 9]);
  expect(cycle('--', [], 3)).toEqual([9, 9]);
  expect([cells(), sim.read('W_3')]).toEqual([before, flag ^ 1n]);
});

test('a false predicate squashes the shadow', () => {
  const { cycle } = fiveThenNine(false);
  expect(cycle('11', [], 3)).toEqual([5, 5]);
  expect(cycle('10', [], 3)).toEqual([5, 5]);
});

test('committing a deferred fault raises exc, and no entry commits', () => {
  const { sim, cycle } = fiveThenNine(true);
  expect(['rPoison0', 'rPoison1', 'exc'].map((name) => sim.read(name))).toEqual([0n, 1n, 0n]);
  cycle('10', [{ to: 3, data: 77 }], 3);
  expect(sim.read('exc')).toBe(1n);
  expect([cycle('10', [], 3), cycle('10', [], 4)]).toEqual([
    [5, 5],
    [1, 1],
  ]);
});

test("exit lets this cycle's commits through and drops the other shadows; abort drops both", () => {
  for (const [signal, expected] of [
    ['exit', 9],
    ['abort', 5],
  ] as const) {
    const { cycle } = fiveThenNine(false);
    cycle(
      '1-',
      [
        { to: 5, data: 6 },
        { to: 5, data: 7, under: '--1' },
      ],
      5,
    );
    cycle('10-', [], 3, { [signal]: 1 });
    expect([cycle('101', [], 3), cycle('101', [], 5)]).toEqual([
      [expected, expected],
      [6, 6],
    ]);
  }
});

test("the register writes of Ando and others' two-issue example end as published", () => {
  const { cycle } = registerFile();
  cycle(
    '',
    [
      { to: 2, data: 100 },
      { to: 5, data: 5 },
    ],
    0,
  );
  cycle('', [{ to: 7, data: 400 }], 0);
  cycle('---', [{ to: 2, data: 99, under: '11' }], 2);
  expect(cycle('---', [{ to: 1, data: 199 }], 2)).toEqual([100, 99]);
  cycle(
    '---',
    [
      { to: 5, data: 77, under: '0' },
      { to: 7, data: 198, under: '11' },
    ],
    2,
  );
  expect(cycle('---', [{ to: 3, data: 200 }], 5)).toEqual([5, 77]);
  expect(cycle('1--', [{ to: 6, data: 9 }], 5)).toEqual([5, 5]);
  expect(cycle('1-0', [], 7)).toEqual([400, 198]);
  cycle('110', [], 7, { exit: 1 });
  expect([1, 2, 3, 5, 6, 7].map((entry) => cycle('', [], entry)[0])).toEqual([199, 99, 200, 5, 9, 198]);
});

test('exactly one word line of each read port is high', () => {
  const { sim, cycle } = fiveThenNine(false);
  for (const read of range(8)) {
    cycle('1-', [], read);
    const lines = range(8).flatMap((entry) => [0, 1].map((field) => Number(sim.read(`readLine${field}_${entry}`))));
    expect([1, 2].map((port) => lines.filter((line) => line & port).length)).toEqual([1, 1]);
  }
});

const SCALAR = { predicated: false, readPorts: 2, writePorts: 1 };

test('the custom-cell estimate gives the three published transistor counts', () => {
  const counts = [SCALAR, { predicated: false }, {}].map((parameters) =>
    Object.values(unit('predicated-regfile', parameters).estimates ?? {}),
  );
  expect(counts).toEqual([[9216], [24576], [49152]]);
});

test('read delay rises from scalar to VLIW to path 1 to path 2', async () => {
  const read = async (parameters: ParameterValues, group: string) =>
    (await analyseTiming(unit('predicated-regfile', parameters), { group })).true;
  const delays = [
    await read(SCALAR, 'read'),
    await read({ predicated: false }, 'read'),
    await read({}, 'path-1'),
    await read({}, 'path-2'),
  ];
  expect(delays).toEqual([...new Set(delays)].sort((a, b) => a - b));
});

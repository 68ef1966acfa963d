import { expect, test } from 'vitest';
import * as rtl from '../../index.js';
import {
  type Netlist,
  OscillationError,
  Simulator,
  bit,
  buffer,
  bus,
  circuit,
  not,
  or,
  parseBench,
  range,
} from '../../index.js';
import { givenDelays } from '../support/random-circuits.js';

const LETTERS: Record<string, string> = { _: '0', '#': '1', x: 'x', z: 'z' };

/** Plays waveforms of one letter a picosecond, and draws the output `y` the same way. */
function waves(netlist: Netlist, cells: Parameters<typeof givenDelays>[0], inputs: Record<string, string>) {
  const sim = new Simulator(netlist, { delays: givenDelays(cells) });
  return range(Object.values(inputs)[0].length)
    .map((time) => {
      for (const [name, wave] of Object.entries(inputs)) sim.set(name, LETTERS[wave[time]]);
      const level = sim.advance(0).readBits('y');
      sim.advance(1);
      return level === '0' ? '_' : level === '1' ? '#' : level;
    })
    .join('');
}

const oneInput = (gate: (a: rtl.Bit) => rtl.Bit) => circuit('gate', { a: bit() }, ({ a }) => ({ y: gate(a) }));
const orGate = circuit('gate', { a: bit(), b: bit() }, ({ a, b }) => ({ y: or(a, b) }));

test('a gate swallows a pulse shorter than its delay, and passes one exactly as long', () => {
  const a = '____##____###_____####______';
  const y = 'xxx__________###_____####___';
  expect(waves(oneInput(buffer), [{ rise: [3], fall: [3] }], { a })).toBe(y);
});

test('rise and fall follow the output, and a change to x takes the shorter', () => {
  const a = '____######______xxxxzzzz';
  const y = 'xx#######___######xxxxxx';
  expect(waves(oneInput(not), [{ rise: [2], fall: [5] }], { a })).toBe(y);
});

test('each pin has its own delay, and a second cause does not restart the wait', () => {
  const a = '______####__________________####______';
  const b = '______________######______######______';
  const y = 'x______####_______######______###_____';
  expect(waves(orGate, [{ rise: [1, 4], fall: [1, 4] }], { a, b })).toBe(y);
});

test('each sink has its own wire delay', () => {
  const edges = circuit('edges', { a: bit() }, ({ a }) => ({ y: rtl.xor(a, a) }));
  const a = '______########________';
  const y = 'xxxxx___###_____###___';
  expect(waves(edges, [{ rise: [1, 1], fall: [1, 1], wire: [1, 4] }], { a })).toBe(y);
});

test('a precharged node keeps its charge until a whole stack conducts, and stays down until precharged', () => {
  const node = circuit('node', { pre: bit(), a: bit(), b: bit() }, ({ pre, a, b }) => {
    const y = rtl.precharged(pre);
    rtl.pullDown(y, [a, b]);
    return { y };
  });
  const pre = '__##____________##_____##__';
  const a = '  _____##__###_______x_______'.trim();
  const b = '  _______#####_______#_______'.trim();
  const y = '  xx#######_______###xxxx####'.trim();
  expect(waves(node, [], { pre, a, b })).toBe(y);
});

test('a shared wire floats, follows its one driver, and is x in a fight', () => {
  const shared = circuit('shared', { on: bit(), off: bit() }, ({ on, off }) => {
    const y = rtl.sharedWire();
    rtl.tristate(y, rtl.HIGH, on);
    rtl.tristate(y, rtl.LOW, off);
    return { y };
  });
  expect(waves(shared, [], { on: '_##__x', off: '__##__' })).toBe('z#x_zx');
});

test('a latch follows while open and holds while closed', () => {
  const held = circuit('held', { d: bit(), open: bit() }, ({ d, open }) => ({ y: rtl.latch(d, open) }));
  expect(waves(held, [], { d: '##_#__##_', open: '_###__x_#' })).toBe('_#_#####_');
});

test('an unknown input decides nothing that the others decide', () => {
  const sim = new Simulator(
    circuit('unknowns', { s: bit(), one: bus(2), wide: bus(12) }, ({ s, one, wide }) => ({
      y: [
        rtl.and(s, rtl.LOW),
        or(s, one[0]),
        rtl.choose(s, one[0], one[1]),
        or(rtl.and(s, one[0]), rtl.and(not(s), one[1])),
      ],
      many: [rtl.and(...wide), rtl.nor(...wide), rtl.xor(...wide)],
    })),
  );
  expect(sim.settle({ s: 'x', one: 3 }).readBits('y')).toBe('x110');
  expect(['0b1x', '0bz', '0b11111111111x', '7'].map((wide) => sim.settle({ wide }).readBits('many'))).toEqual([
    'x00',
    'xx0',
    'x0x',
    '100',
  ]);
  expect(() => sim.read('y')).toThrow(/'y' is x110/);
});

test('two-phase latches move a value one stage a cycle, at any delay', () => {
  const shifter = circuit('shifter', { d: bus(4) }, ({ d }) => {
    const [first, second] = [rtl.phase('phi1', 0.1, 0.4), rtl.phase('phi2', 0.5, 0.9)];
    return { y: range(2).reduce((word) => rtl.latch(rtl.latch(word, second), first), d) };
  });
  for (const options of [{ delays: 'zero' }, { delays: '32nm' }, { delays: '32nm', period: 400 }]) {
    const sim = new Simulator(shifter, options);
    expect([3, 5, 9, 1].map((d) => Number(sim.step({ d }).read('y')))).toEqual([0, 0, 3, 5]);
  }
});

test('a path that is longer than the period misses its flip-flop', () => {
  const slow = parseBench('INPUT(a)\nOUTPUT(q)\nb = BUFF(a)\nc = BUFF(b)\nd = BUFF(c)\nq = DFF(d)');
  const outputs = (period: number) => {
    const sim = new Simulator(slow, { period });
    return [0, 0, 0, 1, 1, 1].map((a) => sim.step({ a }).readBits('q')).join('');
  };
  expect([outputs(3), outputs(2.999)]).toEqual(['000011', '0x0001']);
});

test('time is finer than a picosecond, and delays may lie far beyond the wheel', () => {
  const chain = oneInput((a) => buffer(buffer(a)));
  const sim = new Simulator(chain, { delays: givenDelays([0.001, 4e12].map((ps) => ({ rise: [ps], fall: [ps] }))) });
  expect(sim.settle({ a: 1 }).time).toBe(4e12 + 0.001);
  expect(sim.read('y')).toBe(1n);
});

const RING = 'INPUT(en)\nOUTPUT(out)\nr1 = NAND(en, r3)\nr2 = NOT(r1)\nr3 = NOT(r2)\nout = BUFF(r3)';

test.each(['zero', 'unit'])(
  'under %s delays, a loop that does not settle is stopped and only its nets are named',
  (delays) => {
    const sim = new Simulator(parseBench(RING), { delays }).settle({ en: 0 });
    expect(() => sim.settle({ en: 1 })).toThrow(
      expect.objectContaining({ constructor: OscillationError, nets: ['r3', 'r1', 'r2'] }),
    );
  },
);

test('an oscillator may run for a stated time', () => {
  const sim = new Simulator(parseBench(RING)).settle({ en: 0 }).set('en', 1).advance(3_000_000);
  expect(
    range(7)
      .map(() => sim.advance(1).readBits('r3'))
      .join(''),
  ).toBe('1100011');
});

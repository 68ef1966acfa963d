import { expect, test } from 'vitest';
import {
  type Netlist,
  type RunOptions,
  Simulator,
  type Vector,
  bit,
  circuit,
  flipFlop,
  parseVectors,
  range,
  simulate,
} from '../../index.js';
import { BUFFER, FLIP_FLOP, INVERTER, constant, flipFlopType, latchType, logicType } from '../../netlist/cells.js';
import { sketch } from '../support/sketch.js';
import { wavesOf } from '../support/waveforms.js';

function rowsOf(netlist: Netlist, vectors: Vector[], options: RunOptions = {}) {
  const rows: string[] = [];
  simulate(netlist, { vectors }, { ...options, onCycle: (outputs) => rows.push(Object.values(outputs).join('')) });
  return rows.join(' ');
}

const twoDomains = sketch('clk slow d', 'p q', [
  ['p', FLIP_FLOP, 'd clk'],
  ['n', INVERTER, 'q'],
  ['q', FLIP_FLOP, 'n slow'],
]);

test('a clock with its own period and offset keeps them while the other follows the rows', () => {
  let vcd = '';
  const clocks = { slow: { period: 25, offset: 5 } };
  simulate(twoDomains, { random: 7 }, { period: 10, clocks, vcd: (text) => (vcd += text) });
  const edges = (name: string) =>
    wavesOf(vcd)
      .get(name)
      ?.map(([time, level]) => `${time / 1000}:${level}`)
      .join(' ');
  expect(edges('slow')).toBe('0:0 5:1 17.5:0 30:1 42.5:0 55:1 67.5:0');
  expect(edges('q')).toBe('0:0 5:1 30:0 55:1');
  expect(edges('clk')).toMatch(/^0:1 5:0 10:1 15:0 /);
});

test('a clock must exist, and have one source of timing', () => {
  const clocks = { slow: { period: 4 } };
  expect(() => rowsOf(twoDomains, [], { period: 1, clocks: { slw: { period: 4 } } })).toThrow(/Did you mean 'slow'/);
  expect(() => rowsOf(twoDomains, [], { clocks })).toThrow(/give --period/);
  expect(() => rowsOf(twoDomains, [{ slow: 0 }], { period: 1, clocks })).toThrow(/both a period and a column/);
});

test('a clock follows its column, and its edge comes before the data of that row', () => {
  const { vectors } = parseVectors('d,clk,slow\n1,0,0\n0,1,0\n0,1,1\n0,0,1\n1,1,0\n', twoDomains);
  expect(rowsOf(twoDomains, vectors)).toBe('00 10 11 11 01');
});

test('a unit is reset even where its clock starts low', () => {
  const unit = circuit('unit', { d: bit() }, ({ d }) => ({ q: flipFlop(d, { reset: 1 }) }));
  const vectors = [0, 0, 1].map((clk) => ({ clk, d: 0 }));
  expect(rowsOf(unit, vectors, { init: 'x' })).toBe('1 1 0');
});

test('a falling edge stores in mid-cycle', () => {
  const both = sketch('clk d', 'p q', [
    ['p', FLIP_FLOP, 'd clk'],
    ['q', flipFlopType({ isActiveLow: true }), 'd clk'],
  ]);
  expect(
    rowsOf(
      both,
      [1, 0, 0].map((d) => ({ d })),
    ),
  ).toBe('01 10 00');
});

test('clear and preset act without a clock, hold against one, and clear wins', () => {
  const type = flipFlopType({ hasClear: true, hasPreset: true });
  const sim = new Simulator(sketch('clk d clear preset', 'q', [['q', type, 'd clk clear preset']]));
  const after = (inputs: Vector) => sim.settle(inputs).readBits('q');
  const levels = [
    { preset: 1 },
    { preset: 0 },
    { clear: 1, d: 1 },
    { preset: 1 },
    { clear: 0 },
    { preset: 0, clear: 1 },
  ];
  expect(levels.map((inputs) => after(inputs as Vector)).join('')).toBe('110010');
  expect(range(2).map(() => sim.step().readBits('q'))).toEqual(['0', '0']);
  expect([after({ clear: 0 }), sim.step().readBits('q'), after({ clear: 'x' })]).toEqual(['0', '1', 'x']);
});

test('an initial value outlasts the start-up of a clear or an enable', () => {
  const kept = sketch('clk d idle', 'p q', [
    ['on', INVERTER, 'idle'],
    ['p', flipFlopType({ hasClear: true }), 'd clk on', 1],
    ['q', latchType(false), 'd on', 1],
  ]);
  expect(rowsOf(kept, [{ idle: 1 }, { idle: 0 }])).toBe('11 00');
});

test('a net that nothing drives is z, a gate reads it as x, and a tie has its value', () => {
  const sim = new Simulator(
    sketch('a', 'y', [
      ['y', BUFFER, 'carry'],
      ['high', logicType(constant(1), 0), ''],
    ]),
  ).step();
  expect(['carry', 'y', 'high'].map((name) => sim.readBits(name))).toEqual(['z', 'x', '1']);
});

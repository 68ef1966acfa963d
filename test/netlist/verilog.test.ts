import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as rtl from '../../index.js';
import { bit, block, bus, circuit, parseBench, toTestBench, toVerilog } from '../../index.js';
import { designOf } from '../../netlist/unit.js';
import { cellsDriving, groundPin } from '../support/faults.js';
import { needPeers, scratch } from '../support/outside.js';
import { build, randomCircuits } from '../support/random-circuits.js';
import { SMALL, expectPeersAccept, unit } from '../support/units.js';

const FORMATS = ['verilog', 'behavioural'] as const;

const operators = circuit('operators', { a: bus(5), b: bus(5), s: bus(2), c: bit() }, ({ a, b, s, c }) => ({
  sum: rtl.add(rtl.not(rtl.not(a)), rtl.subtract(b, 3)),
  wide: rtl.resize(rtl.add(a, b), 9),
  product: rtl.multiply(a, b),
  less: rtl.lessThan(rtl.add(a, b), rtl.not(a)),
  same: rtl.equal(rtl.shiftLeft(a, s), rtl.shiftRight(b, s)),
  ones: rtl.countOnes([...a, c]),
  decoded: rtl.decode(s, 3),
  first: rtl.firstOne(a),
  chosen: rtl.lookUp(s, [a, b, rtl.xnor(a, b)]),
  reduced: [rtl.all(rtl.not(s)), rtl.not(rtl.any(a)), rtl.atMostOne(b), rtl.HIGH, c],
  held: rtl.flipFlop(a, { enable: c, reset: 9 }),
}));

test.for(FORMATS)('%s: every word operator means the same in Verilog', async (format, context) => {
  needPeers(context, 'iverilog', 'verilator', 'yosys');
  await expectPeersAccept(designOf(operators), format, 400);
});

test.for(FORMATS)('%s: awkward names stay names', async (format, context) => {
  needPeers(context, 'iverilog', 'verilator', 'yosys');
  const names = [
    'wire',
    '2x',
    'a b',
    'a_b',
    '`define',
    'x"; $finish; //',
    '/* c',
    '%d',
    'größe',
    'logic',
    'cycle',
    'q[1]',
  ];
  const netlist = circuit('module', Object.fromEntries(names.map((name) => [name, bit()])), (inputs) =>
    Object.fromEntries(
      names.map((name) => [`${name}!`, block(name, () => rtl.flipFlop(rtl.not(inputs[name])).named(name))]),
    ),
  );
  const design = designOf(netlist);
  const { run } = scratch({
    'unit.v': toVerilog(design, { format }),
    'bench.v': await toTestBench(design, { format }),
  });
  expect(run('iverilog', '-o', 'bench', 'unit.v', 'bench.v').stderr).toBe('');
  expect(run('vvp', 'bench').stdout).toBe('PASS: 200 cycles\n');
  expect(run('verilator', '--lint-only', 'unit.v').stderr).toBe('');
  expect(run('yosys', '-q', '-p', 'read_verilog unit.v; hierarchy -check').status).toBe(0);
});

test.for(FORMATS)('%s: a netlist whose input is also an output, and a tri-state bus', async (format, context) => {
  needPeers(context, 'iverilog', 'verilator', 'yosys');
  await expectPeersAccept(
    designOf(parseBench('INPUT(1)\nOUTPUT(1)\nOUTPUT(2)\nOUTPUT(3)\n2 = DFF(1)\n3 = gnd')),
    format,
  );
  const shared = circuit('shared', { a: bit(), b: bit(), s: bus(2) }, ({ a, b, s }) => {
    const y = rtl.sharedWire();
    [a, b].forEach((data, index) => block(`side${index}`, () => rtl.tristate(y, data, s[index])));
    return { y };
  });
  const { run } = scratch({
    'unit.v': toVerilog(shared, { format }),
    'bench.v': await toTestBench(shared, { format }),
  });
  run('iverilog', '-o', 'bench', 'unit.v', 'bench.v');
  expect(run('vvp', 'bench').stdout).toBe('PASS: 200 cycles\n');
});

test('random sequential circuits pass their benches in Icarus', async (context) => {
  needPeers(context, 'iverilog');
  const { write, run } = scratch();
  await fc.assert(
    fc.asyncProperty(randomCircuits({ registers: 3 }), fc.constantFrom(...FORMATS), async (plan, format) => {
      write('unit.v', toVerilog(build(plan), { format, delays: '32nm' }));
      write('bench.v', await toTestBench(build(plan), { format, delays: '32nm', cycles: 30 }));
      expect(run('iverilog', '-o', 'bench', 'unit.v', 'bench.v').stderr).toBe('');
      expect(run('vvp', 'bench').stdout).toBe('PASS: 30 cycles\n');
    }),
    { numRuns: 30 },
  );
});

test('the test bench fails on gates with a dropped stack', async (context) => {
  needPeers(context, 'iverilog');
  const good = unit('prefix-select', { entries: 6, width: 2 });
  const bad = groundPin(good, cellsDriving(good.gates, /level1\.adder1\./, /stack/)[0]);
  const { run } = scratch({ 'unit.v': toVerilog(bad), 'bench.v': await toTestBench(good) });
  run('iverilog', '-o', 'bench', 'unit.v', 'bench.v');
  const { status, stdout } = run('vvp', 'bench');
  expect(status).toBe(1);
  expect(stdout).toMatch(/cycle \d+: grant0 is \w+, not \w+[^]*FAIL/);
});

test('structural Verilog keeps the hierarchy, the names and the delays', () => {
  const text = toVerilog(unit('issue-queue', { entries: SMALL.entries }));
  for (const part of ['wakeup', 'select', 'tag_ram', 'wakeup_entry3'])
    expect(text).toContain(`module issue_queue_${part} (`);
  expect(text).toMatch(/nand #\([\d.]+, ?[\d.]+\) \(wakeA, /);
});

test('blocks that come out alike share a module', () => {
  const twins = circuit('twins', { a: bit() }, ({ a }) => ({
    y: ['left', 'right'].map((name) => block(name, () => rtl.not(a))),
  }));
  const inverted = circuit('twins', { a: bit() }, ({ a }) => ({
    y: rtl.or(...['l', 'r'].map((name) => block(name, () => rtl.not(a)))),
  }));
  expect(toVerilog(inverted).match(/^module/gm)).toHaveLength(2);
  expect(toVerilog(twins)).toContain('.y_1(y[1])');
});

test('a clock that also feeds latches and gates gives the flip-flops no edge at the start', async (context) => {
  needPeers(context, 'iverilog', 'verilator', 'yosys');
  const mixed = circuit('mixed', { d: bit() }, ({ d }) => ({
    q: rtl.latch(rtl.flipFlop(d), rtl.clock()),
    low: rtl.not(rtl.clock()),
  }));
  await expectPeersAccept(designOf(mixed), 'verilog');
});

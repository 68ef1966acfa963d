import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { runNgspice } from '../../analysis/spice/ngspice.js';
import {
  add,
  analyseTiming,
  at,
  bit,
  bus,
  characterise,
  circuit,
  driver,
  loadDesign,
  loadTechnology,
  not,
  range,
  toSpice,
  toSpiceBench,
} from '../../index.js';
import { PROCESS_32NM } from '../../netlist/technology/built-in.js';
import { UNCALIBRATED } from '../../netlist/technology/cmos/process.js';
import { scratch } from '../support/outside.js';
import { modelCard } from '../support/spice-energy.js';
import { pathAgainstNgspice } from '../support/spice-paths.js';
import { unit } from '../support/units.js';

const adder = () => circuit('adder', { a: bus(4), b: bus(4) }, ({ a, b }) => ({ y: add(a, b) }));

test.for([
  ['issue-queue', { entries: 8 }, 'loop'],
  ['issue-queue', { entries: 32 }, 'loop'],
  ['age-matrix', {}, 'all'],
  ['predicated-regfile', {}, 'read'],
] as const)("the path of %s %o is within 15 percent of ngspice's", async ([name, size, group], context) => {
  expect(Math.abs((await pathAgainstNgspice(context, unit(name, size), { group })).percent)).toBeLessThan(15);
});

test.for(['32nm', '16nm'] as const)('so is a line with repeaters, on %s wires', async (wires, context) => {
  const line = circuit('line', { a: bit() }, ({ a }) => {
    const driven = driver(not(a));
    return { y: at({ x: 30_000 }, () => not(driven)) };
  });
  const { percent, deck } = await pathAgainstNgspice(context, line, { delays: loadTechnology('32nm-raw', { wires }) });
  expect(deck).toContain(':in ');
  expect(Math.abs(percent)).toBeLessThan(15);
});

test('the built-in coefficients are those that the card gives', async (context) => {
  const { process } = await characterise(modelCard(context), { name: '32nm' });
  const near = (_: string, value: unknown) =>
    typeof value === 'number' ? expect.closeTo(value, -Math.log10(0.02 * Math.abs(value) + 0.002)) : value;
  const expected = { ...PROCESS_32NM, source: 'ngspice runs of ptm-32nm-hp.pm', calibration: UNCALIBRATED };
  expect(process).toEqual(JSON.parse(JSON.stringify(expected), near));
});

test('a hot, low-voltage technology from a card saved on Windows is slower, as ngspice finds it', async (context) => {
  const text = readFileSync(modelCard(context), 'utf8').replace(/\.model +([np])mos/g, '.MODEL $11');
  const { path, write, gatewright } = scratch({
    'my card.lib': Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  });
  expect(gatewright('characterise', 'my card.lib', '--volts', '0.8', '--celsius', '85', '-o', 'hot.json').status).toBe(
    0,
  );
  write('plain.lib', text);
  const hot = await pathAgainstNgspice(context, adder(), {
    delays: loadTechnology(path('hot.json')),
    card: path('plain.lib'),
  });
  expect(Math.abs(hot.percent)).toBeLessThan(15);
  expect(hot.ours).toBeGreaterThan(1.4 * (await analyseTiming(adder(), { delays: '32nm-raw' })).true);
});

test.for([
  ['* nothing\n', 'card.pm: it has no nmos .model'],
  ['.model a nmos\n.model b nmos\n.model p pmos\n', 'several nmos models (a, b); name the one to use with --nmos'],
  ['.model n nmos\n.model p pmos\n.control\n.endc\n', 'card.pm:3: a model card may not hold commands'],
  ['\nMy card\n.model n nmos\n.model p pmos\n', 'card.pm:2: a card that is included has no title line'],
  ['* corners\n.lib tt\n.model n nmos\n.model p pmos\n.endl\n', 'card.pm:2: it is a library of corners'],
  ['.model n nmos\n.model p pmos\n.option scale=1u\n', 'card.pm:3: our transistors have their sizes in metres'],
  ['.model n nmos level=72\n.model p pmos level=72\n', /ngspice cannot simulate it: '(?!Error on line)/],
  ['.include absent.lib\n.model n nmos\n.model p pmos\n', 'card.pm: ngspice cannot simulate it'],
  ['.model n nmos vto=3\n.model p pmos vto=-3\n', 'do not switch'],
])('the card %j is refused', async ([text, cause], context) => {
  modelCard(context);
  await expect(characterise(scratch({ 'card.pm': text }).path('card.pm'))).rejects.toThrow(cause);
});

const STORAGE = `module \\odd.name (input clk, input r, input [1:0] s, input a, A, \\gnd , \\a;b , output y, z, copy, one, output reg q, l);
  wire line;
  bufif1 (line, a, s[0]);
  notif0 (line, A, s[0]);
  assign y = s[1] ? line : a ^ A ^ \\gnd , z = ~(q | l | \\a;b ), copy = a, one = 1'b1;
  always @(posedge clk or posedge r) if (r) q <= 0; else q <= y;
  always @* if (!clk) l = q & a;
endmodule`;

test('tri-states, latches and flip-flops work as transistors, whatever their names', async (context) => {
  const card = modelCard(context);
  const design = await loadDesign(scratch({ 'odd.v': STORAGE }).path('odd.v'));
  const deck = await toSpiceBench(design, { card, cycles: 48 });
  const wrongIn = async (text: string) => {
    const measured = await runNgspice(text, card, dirname(card));
    return range(48).reduce((sum, cycle) => sum + measured(`wrong${cycle}`), 0);
  };
  expect(await wrongIn(deck)).toBe(0);
  expect(await wrongIn(deck.replace(/^(x\d+) a /gm, '$1 vss '))).toBeGreaterThan(0);
});

test("an exported subcircuit adds in a deck of the user's own", async (context) => {
  const card = modelCard(context);
  const { folder, write } = scratch();
  write('adder.sp', toSpice(adder(), { card }));
  const rails = (value: number) => range(4).map((place) => ((value >> place) & 1 ? 'supply' : '0'));
  const sums = range(4).map((place) => `y${place}`);
  const measures = sums.map((node) => `.measure tran bit_${node} find v(${node}) at=5p`);
  const deck = [
    '*',
    '.include adder.sp',
    'v1 supply 0 0.9',
    `x1 ${[...rails(6), ...rails(7), ...sums].join(' ')} supply 0 adder`,
  ];
  const measured = await runNgspice([...deck, '.tran 1p 10p', ...measures, '.end', ''].join('\n'), card, folder);
  expect(sums.reduce((sum, node, place) => sum + (Math.round(measured(`bit_${node}`) / 0.9) << place), 0)).toBe(13);
});

test('the commands write both kinds of deck, and refuse delays that have no transistors', () => {
  const { gatewright, read, write } = scratch();
  const size = ['prefix-select', '-p', 'entries=4'];
  const written = JSON.parse(gatewright('generate', ...size, '-o', 'select.sp', '--json').stdout);
  expect(written.blocks).toEqual([
    expect.objectContaining({ name: 'select', transistors: written.transistors, area: written.area }),
  ]);
  expect(read('select.sp')).toMatch(/^\.subckt prefix_select phi1 request_0 request_1 /m);
  expect(JSON.parse(gatewright('timing', ...size, '--spice', 'path.cir', '--json').stdout).deck).toBe('path.cir');
  expect(read('path.cir')).toContain('with its calibration, which SPICE does not have');
  write('marked.pm', '\uFEFF.model n nmos');
  for (const [card, warning] of [
    ['absent.pm', 'there is no absent.pm'],
    ['marked.pm', 'without a byte-order mark'],
  ])
    expect(gatewright('generate', ...size, '-o', 'select.sp', '--card', card).stderr).toContain(warning);
  for (const command of [
    ['generate', ...size, '--format', 'spice'],
    ['timing', ...size, '--spice', 'other.cir'],
  ])
    expect(gatewright(...command, '--delays', 'unit')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('needs transistors'),
    });
});

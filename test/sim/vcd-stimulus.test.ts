import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import {
  InputError,
  type Netlist,
  bit,
  bus,
  catalogue,
  circuit,
  flipFlop,
  loadDesign,
  parseBench,
  range,
  simulate,
} from '../../index.js';
import { FLIP_FLOP, gateType } from '../../netlist/cells.js';
import { VcdParser } from '../../netlist/formats/vcd.js';
import { randomWords } from '../../sim/hashing.js';
import { type VcdRunOptions, simulateVcd } from '../../sim/vcd-stimulus.js';
import { needPeers, scratch, sharedFile } from '../support/outside.js';
import { sketch } from '../support/sketch.js';
import { wavesOf } from '../support/waveforms.js';

async function replay(netlist: Netlist, content: string | Uint8Array, options: VcdRunOptions = {}) {
  const { path } = scratch({ 'in.vcd': content });
  const [rows, warnings]: string[][] = [[], []];
  await simulateVcd(netlist, path('in.vcd'), {
    ...options,
    onCycle: (outputs) => rows.push(Object.values(outputs).join()),
    onWarning: (message) => warnings.push(message.replace(path(''), '')),
  });
  return { rows, warnings };
}

const dump = (variables: string[], changes: string) =>
  `$timescale 1ns $end\n$scope module tb $end\n${variables.map((each) => `$var wire ${each} $end\n`).join('')}$upscope $end\n$enddefinitions $end\n${changes}\n`;
const through = circuit('through', { a: bus(4) }, ({ a }) => ({ y: a }));
const stored = circuit('stored', { a: bus(4) }, ({ a }) => ({ y: flipFlop(a) }));
const CLOCKED = dump(
  ['4 # a [3:0]', '1 ! clk'],
  '#0\n$dumpvars\n0!\nb11 #\n$end\n#5\nb101 #\n1!\n#10\n0!\n#15\n1!\n#20',
);

test('short values are extended, # may be a code, codes may be shared, and time may start late', async () => {
  const wide = circuit('wide', { a: bus(4), b: bus(4), w: bus(64) }, ({ a, b, w }) => ({ p: a, q: b, r: w }));
  const changes = `#700 b1 # b1${'0'.repeat(52)}1 $end #701 bx1 # #702 b0x1 # #703 b10 #`;
  const { rows } = await replay(wide, dump(['4 # a', '4 # b', '64 $end w'], changes));
  expect(rows).toEqual(['1', '0bxxx1', '0b00x1', '2'].map((value) => `${value},${value},0x20000000000001`));
});

test.each([
  ['plain', CLOCKED],
  ['a byte-order mark and CRLF', `\uFEFF${CLOCKED.replaceAll('\n', '\r\n').trim()}`],
  ['UTF-16', Buffer.from(`\uFEFF${CLOCKED}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(CLOCKED, 'utf16le').swap16()],
  ['gzip', gzipSync(CLOCKED)],
  ['capitals', CLOCKED.replace(' clk', ' CLK')],
])('%s: outputs are sampled before each edge and at the end, and data changes after the edge', async (_, content) => {
  expect(await replay(stored, content)).toEqual({ rows: ['0', '3', '5'], warnings: [] });
});

test('the timescale sets the times', async () => {
  let vcd = '';
  await replay(stored, CLOCKED.replace('1ns', '10 ps'), { vcd: (text) => (vcd += text) });
  expect(wavesOf(vcd).get('y')).toEqual([
    [0, '0000'],
    [50_000, '0011'],
    [150_000, '0101'],
  ]);
});

test('single bits and slices join into a bus, and a bus splits into ports', async () => {
  const pieces = dump(['1 ! a [2]', '2 " a[4:3]', '1 # a [1]'], '#0 1! b10 " 0#');
  expect((await replay(through, pieces)).rows).toEqual(['10']);
  const bits = parseBench('INPUT(a[0])\nINPUT(a[1])\nOUTPUT(y)\nn = NOT(a[0])\ny = AND(n, a[1])');
  expect((await replay(bits, dump(['2 ! a [1:0]'], '#0 b10 ! #1 b1 !'))).rows).toEqual(['1', '0']);
  expect(await replay(through, dump(['1 ! a [2]'], '#0 1!'))).toEqual({
    rows: ['4'],
    warnings: ["/in.vcd: no variable in 'tb' for a[0], a[1], a[3]; held at 0"],
  });
});

test('the scope with most inputs is taken, unless another is named', async () => {
  const pair = circuit('pair', { a: bit(), b: bit() }, ({ a, b }) => ({ y: [a, b] }));
  const text = `$timescale 1ps $end $scope module tb $end $var reg 1 ! a $end $scope module unit $end
    $var wire 1 " a $end $var wire 1 # b $end $upscope $end $upscope $end $enddefinitions $end #0 1! 0" 1#`;
  expect(await replay(pair, text)).toEqual({ rows: ['2'], warnings: [] });
  expect(await replay(pair, text, { scope: 'tb' })).toEqual({
    rows: ['1'],
    warnings: [expect.stringMatching(/for b;/)],
  });
  await expect(replay(pair, text, { scope: 'tb.unti' })).rejects.toThrow(/Did you mean 'tb.unit'/);
});

test('a clock that the file lacks follows the period, or its own', async () => {
  const text = dump(['4 ! a'], '#0 b1 ! #10 b10 ! #20 b11 ! #30');
  expect(await replay(stored, text, { period: 10_000 })).toEqual({ rows: ['0', '1', '2'], warnings: [] });
  expect((await replay(stored, text, { clocks: { clk: { period: 20_000, offset: 5000 } } })).rows).toEqual([
    '0',
    '1',
    '3',
  ]);
});

test.each([
  [dump(['4 ! a'], '#5\n#4'), ':7: time goes back from 5 to 4'],
  [dump(['4 ! a'], 'b1 ?'), ":6: no $var declares the identifier code '?'"],
  [dump(['4 ! a'], 'b12 !'), ":6: 'b12' is no binary value"],
  [dump(['4 ! a'], 'b10000 !'), ":6: '10000' is too wide"],
  [dump(['4 ! a'], '#10000000000'), ':6: #10000000000 is past the limit'],
  [dump(['5 ! a'], ''), ":3: 'a', of width 5, does not fit the input of width 4"],
  [dump(['4 ! b'], ''), ': no variable is named like an input: a'],
  ['a,b\n1,2', ":1: expected a VCD declaration such as $var, not 'a,b'"],
  ['$scope module m $end\n'.repeat(300), ':257: scopes may be nested at most 256 deep'],
  ['x'.repeat(2 ** 21), ':1: a word may have at most'],
  [gzipSync(CLOCKED).subarray(0, 40), ': its gzip data is damaged or cut short'],
])('bad input %# is refused with its place', async (content, message) => {
  await expect(replay(through, content)).rejects.toThrow(`in.vcd${message}`);
});

test('a mutated dump runs, or gets an error that names the file', async () => {
  const { path, write } = scratch();
  const next = randomWords(3);
  const below = (count: number) => (next() >>> 0) % count;
  const scraps = [
    '',
    ' ',
    '\n',
    '$end',
    '$var',
    '#',
    '9999999999',
    '[',
    '[-1:2]',
    '\0',
    'é',
    'b',
    'r',
    '$upscope $end',
  ];
  const outcomes = new Set<string>();
  for (let trial = 0; trial < 500; trial++) {
    const mutate = (text: string, at = below(text.length)) =>
      text.slice(0, at) + scraps[below(scraps.length)] + text.slice(at + below(6));
    write(
      'in.vcd',
      range(1 + below(3)).reduce((text) => mutate(text), CLOCKED),
    );
    const error = await simulateVcd(stored, path('in.vcd')).then(
      () => undefined,
      (thrown) => thrown,
    );
    outcomes.add(error ? 'refused' : 'ran');
    if (error)
      expect(error).toEqual(
        expect.objectContaining({
          constructor: InputError,
          location: expect.objectContaining({ file: path('in.vcd') }),
        }),
      );
  }
  expect(outcomes.size).toBe(2);
});

test('dumps from other tools parse, in pieces of any size', (context) => {
  const folder = sharedFile(context, 'circuits', 'vcd');
  const files = readdirSync(folder).filter((name) => name.endsWith('.vcd'));
  expect(files.length).toBeGreaterThan(0);
  for (const name of files) {
    const text = readFileSync(join(folder, name), 'utf8');
    const heard = { times: 0, changes: 0 };
    const parser = new VcdParser(name, { header() {}, time: () => heard.times++, change: () => heard.changes++ });
    for (let at = 0; at < text.length; at += 7) parser.feed(text.slice(at, at + 7));
    parser.end();
    const body = text.slice(text.indexOf('$enddefinitions'));
    expect(heard, name).toEqual({ times: body.match(/^#/gm)?.length, changes: body.match(/^[01xzbU]/gm)?.length });
  }
});

test('a counter driven by a dump from Icarus counts as it did there', async (context) => {
  const text = readFileSync(sharedFile(context, 'circuits', 'vcd', 'icarus-counter_tb.vcd'), 'utf8');
  const counter = sketch('clock reset enable', 'high low', [
    ['carry', gateType('and', 2), 'low enable'],
    ['low_n', gateType('xnor', 2), 'low enable'],
    ['high_n', gateType('xnor', 2), 'high carry'],
    ['low_d', gateType('nor', 2), 'low_n reset'],
    ['high_d', gateType('nor', 2), 'high_n reset'],
    ['low', FLIP_FLOP, 'low_d clock'],
    ['high', FLIP_FLOP, 'high_d clock'],
  ]);
  const { rows, warnings } = await replay(counter, text);
  const counts = rows.map((row) => parseInt(row.replace(',', ''), 2)).filter((count, at, all) => count !== all[at - 1]);
  expect(counts).toEqual(
    wavesOf(text)
      .get('out')
      ?.slice(1)
      .map(([, value]) => parseInt(value, 2)),
  );
  expect(warnings).toEqual([expect.stringContaining('taken as 1 ns')]);
});

test.each(catalogue.map(({ name }) => name))('our own waveform of %s replays to the same outputs', async (name) => {
  const isSized = catalogue.some((unit) => unit.name === name && 'entries' in unit.parameters);
  const design = await loadDesign(name, isSized ? { entries: 8 } : {});
  let vcd = '';
  const { cycles, checksum, violationCount } = simulate(design, { random: 8 }, { vcd: (text) => (vcd += text) });
  const { path } = scratch({ 'own.vcd': vcd });
  expect(await simulateVcd(design, path('own.vcd'))).toMatchObject({ cycles, checksum });
  expect(violationCount).toBe(0);
});

test('GTKWave converts our waveform and gives the same changes back', async (context) => {
  needPeers(context, 'vcd2fst', 'fst2vcd');
  let vcd = '';
  simulate(await loadDesign('issue-queue', { entries: 4 }), { random: 10 }, { vcd: (text) => (vcd += text) });
  const { run } = scratch({ 'own.vcd': vcd });
  expect(run('vcd2fst', 'own.vcd', 'own.fst').status).toBe(0);
  expect(wavesOf(run('fst2vcd', 'own.fst').stdout)).toEqual(wavesOf(vcd));
});

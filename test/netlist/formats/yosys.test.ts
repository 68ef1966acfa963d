import { expect, test } from 'vitest';
import { Simulator, loadDesign, range, toVerilog } from '../../../index.js';
import { YOSYS_CELLS } from '../../../netlist/formats/yosys-cells.js';
import { parseYosysJson } from '../../../netlist/formats/yosys-json.js';
import type { Part } from '../../../netlist/library.js';
import { withClocking } from '../../../netlist/passes/clocks.js';
import { randomWords } from '../../../sim/hashing.js';
import { needPeers, scratch, sharedFile } from '../../support/outside.js';
import { unit } from '../../support/units.js';
import { expectOnlyLocatedErrors, expectReadAsSaved, expectSame, serialSum } from './support.js';

const ADDER = `{ "modules": {
  "half": {
    "ports": { "in": { "direction": "input", "bits": [2, 3] }, "out": { "direction": "output", "bits": [4, 5] } },
    "cells": {
      "s": { "type": "$_XOR_", "connections": { "A": [2], "B": [3], "Y": [4] } },
      "c": { "type": "$_MUX_", "connections": { "S": [2], "A": ["0"], "B": [3], "Y": [5] } } } },
  "serial": {
    "ports": {
      "clk": { "direction": "input", "bits": [2] },
      "a": { "direction": "input", "bits": [3] },
      "b": { "direction": "input", "bits": [4] },
      "sum": { "direction": "output", "bits": [5] } },
    "cells": {
      "first": { "type": "half", "connections": { "in": [3, 4], "out": [6, 7] } },
      "second": { "type": "half", "connections": { "in": [6, 9], "out": [5, 8] } },
      "__proto__": { "type": "$_SDFF_PP1_", "connections": { "C": [2], "D": [7], "R": [8], "Q": [9] } } },
    "netnames": { "carry\\\\in": { "bits": [9], "attributes": { "init": "0" } } } } } }
`;

test('a serial adder adds, with its top and clock found and its names kept', () => {
  const netlist = parseYosysJson(ADDER);
  expect(serialSum(netlist, 93, 58)).toBe(93 + 58);
  const sim = new Simulator(netlist).step({ a: 1, b: 1 });
  expect([sim.readBits('first.out'), sim.step().readBits('carry\\in')]).toEqual(['10', '1']);
  expect(parseYosysJson(ADDER, 'x.json', { top: 'half' }).inputs).toMatchObject([{ name: 'in', width: 2 }]);
});

test.each([
  ['$_XOR_', '$add', "5: '$add' is not a gate. In Yosys, run `proc; memory; techmap`"],
  ['$_XOR_', '$_XORR_', "5: unknown cell '$_XORR_'. Did you mean '$_XOR_'?"],
  ['"in": [3, 4]', '"in": [3]', "14: port 'in' is 2 wide, not 1"],
  ['"Y": [5]', '"Y": [4]', "6: 'first.out[0]' is already driven, at line 5"],
  ['["0"]', '["q"]', "6: a bit of 'A' is neither"],
  ['"half", ', '"half", "parameters": { "N": "10" }, ', "14: 'first' sets parameters"],
  ['[3] },', '[3] }', "11: expected ',' or '}', not '\"b\""],
  ['[2, 3]', '['.repeat(100_000), '3: JSON may nest at most 64 deep'],
])('a located error, case %#', (old, replacement, message) => {
  const text = ADDER.replace(old, () => replacement);
  expect(() => parseYosysJson(text, 'x.json')).toThrow(`x.json:${message}`);
});

test('an inout of the top is an output if something drives it, and otherwise an input', () => {
  const text = ADDER.replace('"input", "bits": [4]', '"inout", "bits": [4]').replace(
    '"output", "bits": [5]',
    '"inout", "bits": [5]',
  );
  const netlist = parseYosysJson(text);
  expect([netlist.inputs, netlist.outputs].map((ports) => ports.map(({ name }) => name))).toEqual([
    ['a', 'b'],
    ['sum'],
  ]);
  expect(serialSum(netlist, 93, 58)).toBe(93 + 58);
});

test('a file reads the same however it was saved', () => expectReadAsSaved('adder.json', ADDER));

test('a damaged file either loads or gets an error that names it', () => {
  const pieces = [...'{}[],:"\\', '/*', 'null', '"x"'];
  expectOnlyLocatedErrors(ADDER, pieces, (bytes) => parseYosysJson(String(bytes), 'damaged'));
});

test('a value of the wrong type anywhere gets an error that names the file', () => {
  const values = [...ADDER.matchAll(/\[[^[\]]*\]|\{[^{}]*\}|(?<=(type|direction)": )"[^"]*"/g)];
  for (const { index, 0: old } of values) {
    for (const wrong of ['7', '[[]]', 'true']) {
      const text = ADDER.slice(0, index) + wrong + ADDER.slice(index + old.length);
      expect(() => parseYosysJson(text, 'x.json'), text).toThrow(/^x\.json:\d+: /);
    }
  }
});

test("every cell follows Yosys' own model of it, run in Icarus", (context) => {
  needPeers(context, 'yosys', 'iverilog');
  const parts = YOSYS_CELLS.names.map((name) => YOSYS_CELLS.find(name) as Part);
  const { run, write } = scratch();
  const help = run('yosys', '-p', parts.map(({ name }) => `help ${name}+`).join('; ')).stdout;
  // The models load on edges, and miss a change of data or priority while a force is held, which hardware follows.
  const models = (help.match(/^module [^]*?^endmodule/gm) as string[]).join('\n');
  const isHeldForce = /ALDFF|DFFSR/;
  const pins = [...new Set(parts.flatMap(({ inputs }) => inputs))];
  const bitOf = (pin: string) => 2 + pins.indexOf(pin);
  const cells = parts.map(({ name, inputs, outputs }, index) => ({
    type: name,
    connections: Object.fromEntries([...inputs.map((pin) => [pin, [bitOf(pin)]]), [outputs[0].pin, [100 + index]]]),
  }));
  const ports = {
    all: { direction: 'input', bits: pins.map(bitOf) },
    y: { direction: 'output', bits: parts.map((_, index) => 100 + index) },
  };
  const sim = new Simulator(parseYosysJson(JSON.stringify({ modules: { m: { ports, cells: { ...cells } } } })));

  // One pin moves at a time, so that nothing races. The storage cells' pins move most.
  const random = randomWords(5);
  const busy = ['C', 'C', 'C', 'D', 'E', 'R', 'S', 'L', 'AD'];
  const moves = range(2000)
    .map((step) => (step % 3 ? busy : pins))
    .map((some) => some[(random() >>> 8) % some.length]);
  const instances = parts.map(({ name, inputs, outputs }, index) => {
    const connections = inputs.map((pin) => `.${pin}(all[${pins.indexOf(pin)}])`);
    return `\\${name} g${index}(${connections}, .${outputs[0].pin}(y[${index}]));`;
  });
  let levels = 0;
  const rows = moves.map((pin) => (levels ^= 1 << pins.indexOf(pin)));
  const steps = rows.map((row) => `all = ${row}; #1 $display("%b", y);`).join('\n');
  const head = `module bench; reg [${pins.length - 1}:0] all = 0; wire [${parts.length - 1}:0] y;`;
  write('bench.v', `${models}\n${head}\n${instances.join('\n')}\ninitial begin #1;\n${steps}\nend endmodule\n`);
  expect(run('iverilog', '-o', 'bench', 'bench.v')).toMatchObject({ status: 0 });
  const expected = run('vvp', '-n', 'bench').stdout.trim().split('\n');

  const wrong = new Set<string>();
  const isStale = parts.map(() => true);
  const lastRow = (step: number) => rows[step - 1] ?? 0;
  rows.forEach((row, step) => {
    const [ours, theirs] = [sim.settle({ all: row }).readBits('y'), expected[step]].map((bits) => [...bits].reverse());
    parts.forEach(({ name }, index) => {
      const polarity = name.split('_')[2];
      const isOn = (pin: string, at: number, word = row) =>
        ((word >> pins.indexOf(pin)) & 1) === Number(polarity[at] === 'P');
      if (isHeldForce.test(name)) {
        const isLoad = name.includes('ALDFF');
        const missed = isLoad
          ? moves[step] === 'AD' && isOn('L', 1)
          : moves[step] === 'R' && isOn('S', 1) && !isOn('R', 2);
        const [force, at] = isLoad ? ['L', 1] : ['R', 2];
        if (missed) isStale[index] = true;
        else if (isOn(force, at) && !isOn(force, at, lastRow(step))) isStale[index] = false;
        if (isStale[index]) return;
      }
      if (step >= 500 && ours[index] !== theirs[index]) wrong.add(name);
    });
  });
  expect(expected.at(-1)).not.toContain('x');
  expect([...wrong]).toEqual([]);
});

const ACCUMULATOR = `
module add #(parameter N = 1) (input [N-1:0] a, b, output [N-1:0] y, copy); assign y = a + b, copy = a; endmodule
module top(input clk, rst_n, en, pick, input [3:0] a, output reg [3:0] total = 5, output [3:0] shared);
  wire [3:0] next, copy;
  add #(4) adder(a, total, next, copy);
  always @(posedge clk, negedge rst_n) if (!rst_n) total <= 5; else if (en) total <= next;
  assign shared = pick ? copy : 4'bz;
  assign shared = pick ? 4'bz : total;
endmodule`;

test('a synthesised accumulator keeps its initial value, reset, enable and shared bus', async (context) => {
  needPeers(context, 'yosys');
  const { run, path } = scratch({ 'top.v': ACCUMULATOR });
  const script =
    'read_verilog top.v; hierarchy -top top; proc; write_json words.json; tribuf; synth; write_json -aig top.json';
  expect(run('yosys', '-q', '-p', script)).toMatchObject({ status: 0 });
  await expect(loadDesign(path('words.json'))).rejects.toThrow(/words\.json:\d+: '\$\w+' is not a gate/);
  const sim = new Simulator(await loadDesign(path('top.json')));
  const steps = [{ rst_n: 1, en: 1, a: 3 }, {}, { en: 0 }, { pick: 1 }, { pick: 0, rst_n: 0 }];
  expect(steps.map((inputs) => Number(sim.step(inputs).read('shared')))).toEqual([5, 8, 11, 3, 5]);
});

const WRITES = {
  'a.json': 'write_json',
  'a.blif': 'write_blif',
  'b.blif': 'write_blif -conn -cname -attr -param -gates',
};

function synthesised(verilog: string, script: string) {
  const { run, path } = scratch({ 'source.v': verilog });
  const writes = Object.entries(WRITES).map(([file, command]) => `${command} ${file}`);
  const result = run('yosys', '-q', '-p', `read_verilog source.v; ${script}; ${writes.join('; ')}`);
  expect(result, result.stderr).toMatchObject({ status: 0 });
  return Promise.all(Object.keys(WRITES).map((file) => loadDesign(path(file))));
}

test.for([
  ['iscas85/c432', 'abc -g cmos4,MUX,NMUX,ANDNOT,XNOR; opt_clean'],
  ['iscas85/c880', 'abc -g gates; opt_clean'],
  ['iscas89/s298', 'opt_clean'],
])('%s comes back from Yosys the same', async ([name, script], context) => {
  needPeers(context, 'yosys');
  const source = await loadDesign(sharedFile(context, 'circuits', `${name}.bench`));
  for (const design of await synthesised(toVerilog(source), `hierarchy -auto-top; proc; techmap; ${script}`))
    await expectSame(source, design);
});

test('a unit comes back from Yosys the same', async (context) => {
  needPeers(context, 'yosys');
  const source = unit('age-matrix', { entries: 4 });
  const verilog = toVerilog(source, { format: 'behavioural' });
  for (const { gates } of await synthesised(verilog, 'hierarchy -auto-top; proc; techmap; opt_clean'))
    await expectSame(source.behaviour as typeof gates, withClocking(gates, [], 'reset'));
});

test("Yosys' six-input lookup tables are read from BLIF as the logic they came from", async (context) => {
  needPeers(context, 'yosys');
  const source = await loadDesign(sharedFile(context, 'circuits', 'iscas85', 'c880.bench'));
  const { run, path } = scratch({ 'source.v': toVerilog(source) });
  const script = 'read_verilog source.v; techmap; abc -lut 6; opt_clean; write_blif luts.blif';
  expect(run('yosys', '-q', '-p', script)).toMatchObject({ status: 0 });
  await expectSame(source, await loadDesign(path('luts.blif')));
});

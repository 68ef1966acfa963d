import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Simulator, range } from '../../index.js';
import { parseVerilog } from '../../netlist/formats/verilog-reader/read.js';
import { osu018File } from '../support/mapping.js';
import { needPeers, scratch } from '../support/outside.js';
import { readText } from '../../netlist/files.js';

const { expression } = fc.letrec<{ expression: string; part: string }>((tie) => ({
  expression: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(
      'a',
      'b',
      'c',
      's',
      't',
      'a[2]',
      'b[1:3]',
      'a[1 +: 2]',
      'a[t[1:0]]',
      "3'd5",
      "4'sb1010",
      '6',
      '{a, c}',
      '{2{b[2], c}}',
    ),
    fc
      .tuple(fc.constantFrom('~', '!', '-', '&', '~|', '^', '~^', '$signed', '$unsigned'), tie('expression'))
      .map(([op, of]) => `${op}(${of})`),
    fc
      .tuple(tie('part'), fc.constantFrom(...'+ - * & | ^ ~^ && || == != < <= > >='.split(' ')), tie('part'))
      .map((parts) => parts.join(' ')),
    fc
      .tuple(tie('part'), fc.constantFrom('<<', '>>', '>>>'), fc.constantFrom('c', 'a[1:0]', '2'))
      .map((parts) => parts.join(' ')),
    fc.tuple(tie('part'), tie('part'), tie('part')).map(([when, high, low]) => `${when} ? ${high} : ${low}`),
  ),
  part: tie('expression').map((text) => `(${text})`),
}));

test("random expressions have Icarus's values, by its rules for width and sign", (context) => {
  needPeers(context, 'iverilog');
  const expressions = fc.sample(fc.noBias(expression), 300);
  const ports = 'input [3:0] a, input [0:4] b, input c, input signed [2:0] s, input signed [5:0] t';
  const source = `module unit(${ports}, output [${7 * expressions.length - 1}:0] y);
    ${expressions.map((text, index) => `assign y[${7 * index} +: 7] = ${text};`).join('\n')} endmodule`;
  const rows = fc.sample(
    fc.noBias(fc.record({ a: fc.nat(15), b: fc.nat(31), c: fc.nat(1), s: fc.nat(7), t: fc.nat(63) })),
    40,
  );
  const bench = `module bench; reg [3:0] a; reg [0:4] b; reg c; reg [2:0] s; reg [5:0] t; wire [${7 * expressions.length - 1}:0] y; unit u(a, b, c, s, t, y);
    initial begin ${rows
      .map(
        (row) =>
          `${Object.entries(row)
            .map(([name, value]) => `${name} = ${value};`)
            .join(' ')} #1 $display("%b", y);`,
      )
      .join('\n')} end endmodule`;
  const { run } = scratch({ 'unit.v': source, 'bench.v': bench });
  expect(run('iverilog', '-gstrict-expr-width', '-o', 'bench', 'unit.v', 'bench.v').stderr).toBe('');
  const expected = run('vvp', 'bench').stdout.trim().split('\n');
  const sim = new Simulator(parseVerilog([{ file: 'unit.v', text: source }]).netlist);
  const each = (bits: string) =>
    expressions.map((text, index) => `${text} = ${bits.slice(bits.length - 7 * index - 7, bits.length - 7 * index)}`);
  rows.forEach((row, index) => expect(each(sim.settle(row).readBits('y'))).toEqual(each(expected[index])));
});

test("a vendor's table-based flip-flops and latch behave as in Icarus", (context) => {
  needPeers(context, 'iverilog');
  const models = osu018File(context, 'v');
  const source = `module unit(input [3:0] i, output [3:0] y);
    DFFSR p(.CLK(i[0]), .D(i[1]), .R(i[2]), .S(i[3]), .Q(y[0])); DFFNEGX1 n(.CLK(i[0]), .D(i[1]), .Q(y[1]));
    LATCH l(.CLK(i[0]), .D(i[1]), .Q(y[2])); TBUFX1 t(.A(i[1]), .EN(i[0]), .Y(y[3])); endmodule`;
  // One input moves at a time, and set and reset are mostly left off.
  const values = fc
    .sample(fc.noBias(fc.constantFrom(0, 0, 0, 1, 1, 1, 2, 3)), 300)
    .flatMap((bit) => (bit < 2 ? [bit] : [bit, bit]))
    .reduce((all, bit) => [...all, all[all.length - 1] ^ (1 << bit)], [12, 13, 12]);
  const bench = `\`timescale 1ns/10ps\nmodule bench; reg [3:0] i; wire [3:0] y; unit u(i, y);
    initial begin ${values.map((value) => `i = ${value}; #10 $display("%b", y);`).join('\n')} end endmodule`;
  const { run } = scratch({ 'unit.v': source, 'bench.v': bench });
  run('iverilog', '-o', 'bench', '-s', 'bench', 'bench.v', 'unit.v', models);
  const expected = run('vvp', 'bench').stdout.trim().split('\n');
  const sim = new Simulator(
    parseVerilog([
      { file: 'unit.v', text: source },
      { file: models, text: readText(models) },
    ]).netlist,
  );
  const ours = range(values.length).map((step) => sim.settle({ i: values[step] }).readBits('y'));
  expect(ours.slice(2)).toEqual(expected.slice(2));
});

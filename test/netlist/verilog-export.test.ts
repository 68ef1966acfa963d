import { type TestContext, describe, expect, test } from 'vitest';
import { type Netlist, Simulator, analyseTiming, checkEquivalence, loadDesign, toVerilog } from '../../index.js';
import { libertyParts } from '../../netlist/formats/liberty/read.js';
import { parseVerilog } from '../../netlist/formats/verilog-reader/read.js';
import { libertyTechnology } from '../../netlist/technology/liberty.js';
import { realLibrary } from '../support/mapping.js';
import { needPeers, scratch } from '../support/outside.js';

const read = (text: string) => parseVerilog([{ file: 't.v', text }]).netlist;

/** What Icarus prints for an exported design, under a bench that calls it `unit`. */
function inIcarus(context: TestContext, design: string, bench: string, ...flags: string[]) {
  needPeers(context, 'iverilog');
  const text = `\`timescale 1ps / 1fs\nmodule bench; ${bench.replace('unit', /module (\w+)/.exec(design)?.[1] ?? '')} endmodule`;
  const { run } = scratch({ 'unit.v': design, 'bench.v': text });
  expect(run('iverilog', ...flags, '-s', 'bench', '-o', 'bench', 'unit.v', 'bench.v').stderr).toBe('');
  return run('vvp', 'bench').stdout.trim().split('\n').join(' ');
}

describe.for(['verilog', 'behavioural'] as const)('%s', (format) => {
  const written = (netlist: Netlist) => toVerilog(netlist, { format, delays: 'zero' });

  test('buses keep their declared indices', async (context) => {
    const original = read(`module t(input [0:3] a, input [5:2] b, output [1:-2] y);
      assign y = {a[1:2], b[2], a[0] & b[5]}; endmodule`);
    const text = written(original);
    for (const port of ['input [0:3] a', 'input [5:2] b', 'output [1:-2] y']) expect(text).toContain(port);
    expect((await checkEquivalence(original, read(text))).verdict).toBe('equivalent');
    const bench = `wire [3:0] y; unit u(.a(4'b1100), .b(4'b1000), .y(y)); initial #1 $display("%b", y);`;
    expect(inIcarus(context, text, bench)).toBe('1001');
  });

  test('a flip-flop is set when its clear lets go while its preset is held', (context) => {
    const netlist = read(`module t(input clk, r, s, output reg q);
      always @(posedge clk or posedge r or negedge s) if (r) q <= 0; else if (!s) q <= 1; else q <= 0; endmodule`);
    const steps = ['11', '10', '00', '01', '00', '10', '11', '01'];
    const bench = `reg r, s; wire q; unit u(.clk(1'b0), .r(r), .s(s), .q(q));
      initial begin ${steps.map((step) => `#1 {r, s} = 2'b${step}; #1 $display(q);`).join(' ')} end`;
    expect(inIcarus(context, written(netlist), bench)).toBe('0 0 1 1 1 0 0 0');
  });

  test('a multiplexer turns z into x', (context) => {
    const netlist = read('module t(input a, e, s, output y); bufif1 (n, a, e); assign y = s ? n : a; endmodule');
    expect(new Simulator(netlist).settle({ a: 1, e: 0, s: 1 }).readBits('y')).toBe('x');
    const bench = `wire y; unit u(.a(1'b1), .e(1'b0), .s(1'b1), .y(y)); initial #1 $display(y);`;
    expect(inIcarus(context, written(netlist), bench)).toBe('x');
  });
});

test('pins with different delays keep them, here and in Icarus', async (context) => {
  const original =
    read(`module c(output y, input a, b); nand (y, a, b); specify (a => y) = (3, 4); (b => y) = (9, 7); endspecify endmodule
    module t(input a, b, output y); c u(y, a, b); endmodule`);
  const text = toVerilog(original);
  const delayWith = async (constants: Record<string, 1>) => (await analyseTiming(read(text), { constants })).true;
  expect([await delayWith({ b: 1 }), await delayWith({ a: 1 })]).toEqual([4, 9]);
  const bench = `reg a = 1, b = 1; wire y; unit u(.a(a), .b(b), .y(y)); always @(y) if ($time > 100) $display("%0d", $time % 100);
    initial begin #100 a = 0; #100 a = 1; #100 b = 0; #100 b = 1; end`;
  expect(inIcarus(context, text, bench, '-gspecify', '-DGATEWRIGHT_PATHS')).toBe('3 4 9 7');
  expect(inIcarus(context, text, bench)).toBe('9 7 9 7');
});

// Yosys 0.23 lets a reset win whatever the source says, but keeps the priority of our export.
test.for([
  ['reset', 'if (r) q <= 0; else if (s) q <= 1;', ['t.v', 'ours.v']],
  ['set', 'if (s) q <= 1; else if (r) q <= 0;', ['ours.v']],
] as const)(
  'a flip-flop in which %s wins is proved against what Yosys makes of it',
  async ([, forcing, files], context) => {
    needPeers(context, 'yosys');
    const source = `module t(input clk, r, s, d, output reg q);
    always @(posedge clk or posedge r or posedge s) ${forcing} else q <= d; endmodule`;
    const { run, path } = scratch({ 't.v': source, 'ours.v': toVerilog(read(source)) });
    for (const file of files) {
      const script = `read_verilog ${file}; synth -flatten; write_json y.json; write_blif y.blif; write_verilog y.v`;
      expect(run('yosys', '-q', '-p', script).status).toBe(0);
      for (const result of ['y.json', 'y.blif', 'y.v']) {
        const { verdict } = await checkEquivalence(read(source), await loadDesign(path(result)));
        expect(verdict, `${file} as ${result}`).toBe('equivalent');
      }
    }
  },
);

test('every kind of sky130 cell reads back from its export, and is proved equal', async (context) => {
  const { library } = realLibrary(context, 'sky130');
  const kinds = new Map([...library.cells.values()].map((cell) => [cell.name.replace(/_\d+$/, ''), cell.part()]));
  const failures: string[] = [];
  for (const { name, inputs, outputs } of [...kinds.values()].filter((part) => part.outputs.length > 0)) {
    const driven = outputs.map(({ pin }) => pin);
    const ports = [...inputs.map((pin) => `input ${pin}`), ...driven.map((pin) => `output ${pin}`)];
    const text = `module t(${ports}); ${name} u(${[...inputs, ...driven].map((pin) => `.${pin}`)}); endmodule`;
    const { netlist } = parseVerilog([{ file: 't.v', text }], { library: libertyParts([library]) });
    for (const delays of ['zero', libertyTechnology([library])]) {
      const verdict = await checkEquivalence(netlist, read(toVerilog(netlist, { delays }))).then(
        (result) => result.verdict,
        (error) => error.message,
      );
      if (verdict !== 'equivalent') failures.push(`${name}: ${verdict}`);
    }
  }
  expect([kinds.size > 150, failures]).toEqual([true, []]);
});

test('a latch may assign itself to hold', async () => {
  const latch = (body: string) => read(`module t(input g, d, output reg q); always @* ${body} endmodule`);
  const { verdict } = await checkEquivalence(latch('if (g) q = q; else q = d;'), latch('if (!g) q = d;'));
  expect(verdict).toBe('equivalent');
});

test('outputs agree where both float, and nowhere else that one does', async () => {
  const pad = (drive: string) => read(`module t(input a, e, inout p, output y, open); ${drive} not (y, p); endmodule`);
  const verdictAgainst = async (drive: string) =>
    (await checkEquivalence(pad('bufif1 (p, a, e);'), pad(drive))).verdict;
  expect(await verdictAgainst("assign p = !e ? 1'bz : a;")).toBe('equivalent');
  expect(await verdictAgainst('assign p = a & e;')).toBe('different');
  expect(await verdictAgainst("bufif1 (p, a, e); bufif0 (p, 1'b0, e); bufif0 (p, 1'b1, e);")).not.toBe('equivalent');
});

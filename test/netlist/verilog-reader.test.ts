import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  InputError,
  OscillationError,
  Simulator,
  analyseTiming,
  catalogue,
  checkEquivalence,
  parseBench,
  range,
  simulate,
  toVerilog,
} from '../../index.js';
import { parseVerilog } from '../../netlist/formats/verilog-reader/read.js';
import { SMALL, sized } from '../support/units.js';

const read = (text: string) => parseVerilog([{ file: 't.v', text }]);
const inModule = (ports: string, body: string) => read(`module t(${ports});\n${body}\nendmodule`);

function outputs(ports: string, body: string, inputs = {}) {
  const { netlist } = inModule(ports, body);
  const sim = new Simulator(netlist).settle(inputs);
  return Object.fromEntries(netlist.outputs.map(({ name }) => [name, sim.readBits(name)]));
}

describe('inputs that trip netlist tools', () => {
  test('an escaped name is its own net, and ends at any white space', () => {
    const body = "wire [1:0] q = 2'b10; wire \\q[1] = 1'b0; wire \\en\n= 1'b1; assign y = {q[1], \\q[1] , en};";
    expect(outputs('output [2:0] y', body)).toEqual({ y: '101' });
  });

  test('ranges join by position', () => {
    const body =
      "wire [0:3] a = 4'b1000; wire [3:0] y = a; assign h = a; wire [1:-2] n = a; assign bits = {a[0], y[3], h[5], n[1], n[-2]};";
    expect(outputs('output [5:2] h, output [4:0] bits', body)).toEqual({ h: '1000', bits: '11110' });
  });

  test.each([
    ["4'bx1", 'xxx1'],
    ["4'b1x", '001x'],
    ["2'bx1", '00x1'],
    ["4'b?0", 'zzz0'],
    ["2'sb10", '1110'],
    ["4 'b 1_0", '0010'],
    ["4'h1F", '1111'],
  ])('%s is %s', (literal, bits) => {
    expect(outputs('output [3:0] y', `assign y = ${literal};`)).toEqual({ y: bits });
  });

  test('a constant that is cut warns, and a wide one keeps every bit', () => {
    expect(inModule('output [3:0] y', "assign y = 4'h1F;").warnings).toEqual([
      expect.stringMatching(/^t\.v:2: .*does not fit in 4 bits/),
    ]);
    expect(
      new Simulator(inModule('output [63:0] y', "assign y = 64'h20000000000001;").netlist).settle().read('y'),
    ).toBe(9007199254740993n);
  });

  test('a concatenation on the left aliases nets and adds no gate', () => {
    const [ports, body] = ['input a, b, output p, output [2:0] r', "assign {p, r[0], r[2:1]} = {b, {2{a}}, 1'b0};"];
    expect(outputs(ports, body, { a: 1, b: 0 })).toEqual({ p: '0', r: '101' });
    expect(inModule(ports, body).netlist.cellCount).toBe(0);
  });

  test('an attribute may hold its own closing mark', () => {
    const text =
      'module inv(input A, output Y); not (Y, A); endmodule module t(input a, output y); (* note = "x*);" *) inv g(.A(a), .Y(y)); endmodule';
    expect(read(text).netlist.cellCount).toBe(1);
  });

  test('a mistyped net is implicit and warned of, until `default_nettype none', () => {
    const module = (name: string) =>
      `module ${name}(input a, b, output y); wire carry; and (cary, a, b); buf (y, carry); endmodule\n`;
    expect(read(`${module('t')}\`default_nettype none`).warnings).toEqual(['t.v: nothing drives carry']);
    expect(new Simulator(read(module('t')).netlist).settle().readBits('carry')).toBe('z');
    expect(() => read(`\`default_nettype none\n${module('t')}`)).toThrow(
      "t.v:2: 'cary' is not declared. Did you mean 'carry'?",
    );
  });

  test('narrow and empty connections, several outputs, and arrays of gates', () => {
    const sub = 'module sub(output [3:0] o, input [3:0] i, input e); assign o = i; endmodule\n';
    const { netlist, warnings } = read(`${sub}module t(output [3:0] o); sub u(.o(o), .i(2'b11), .e()); endmodule`);
    expect([new Simulator(netlist).settle().readBits('o'), warnings]).toEqual([
      '0011',
      ["t.v:2: port 'i' of 'sub' has 4 bits, but 2 are connected"],
    ]);
    const gates = "not (y1, y2, a); nand g[1:0] (w, v, a); not (n, 1'bz);";
    expect(outputs('input a, input [1:0] v, output y1, y2, n, output [1:0] w', gates, { a: 1, v: 2 })).toEqual({
      y1: '0',
      y2: '0',
      n: 'x',
      w: '01',
    });
  });

  test('a byte-order mark and CRLF change nothing, and no module is an error', () => {
    const { netlist } = read('\uFEFFmodule t(\\a\r\n, y);\r\ninput a;\r\noutput y;\r\nbuf (y, \\a\r\n);\r\nendmodule');
    expect([netlist.name, netlist.inputs[0].name]).toEqual(['t', 'a']);
    expect(() => read('// nothing\n')).toThrow('t.v: it has no module');
  });

  test('delays round once to the precision, and one that vanishes is warned of', async () => {
    const { netlist, warnings } = read(
      '`timescale 1ns/10ps\nmodule t(input a, output p, q, r);\nbuf #0.126 (p, a);\nbuf #0.004 (q, a);\nbuf #(1:2:3) (r, a);\nendmodule',
    );
    expect((await analyseTiming(netlist, { paths: 3 })).paths.map((path) => path.true)).toEqual([2000, 130, 0]);
    expect(warnings).toEqual([expect.stringMatching(/^t\.v:4: .*rounds to 0/)]);
  });

  const trace = (body: string, changes: Record<number, object>, until: number) => {
    const sim = new Simulator(inModule('input a, b, output y', body).netlist);
    const levels = range(until).map(
      (time) =>
        sim
          .set({ ...changes[time] })
          .advance(0)
          .readBits('y') + (sim.advance(1) && ''),
    );
    return levels.flatMap((level, time) => (level === (levels[time - 1] ?? 'x') ? [] : [`${level}@${time}`])).join(' ');
  };

  test('gate delays are inertial', () => {
    const pulses = { 10: { a: 1 }, 14: { a: 0 }, 30: { a: 1 }, 36: { a: 0 }, 50: { a: 1 }, 55: { a: 0 } };
    expect(trace('buf #5 (y, a);', pulses, 70)).toBe('0@5 1@35 0@41 1@55 0@60');
    expect(trace('or #5 (y, a, b);', { 10: { a: 1 }, 12: { b: 1 } }, 20)).toBe('0@5 1@15');
  });

  test('rise and fall follow the output', () => {
    expect(trace('not #(3,7) (y, a);', { 10: { a: 1 }, 20: { a: 0 }, 30: { a: 'x' } }, 40)).toBe('1@3 0@17 1@23 x@33');
  });

  test('a loop with no delay is stopped, and one with delay oscillates', () => {
    const sim = new Simulator(inModule('input en, output y', 'nand (y, en, y);').netlist, { delays: 'zero' }).settle();
    expect(() => sim.settle({ en: 1 })).toThrow(OscillationError);
    expect(trace('nand #2 (y, a, y);', { 5: { a: 1 } }, 12)).toBe('1@2 0@7 1@9 0@11');
  });

  test.each([
    ['', '0'],
    ['#1', '1'],
  ])('behind a clock buffer with delay %j, the second flip-flop takes %s', (delay, q2) => {
    const body = `reg q1 = 0, q2 = 0; buf ${delay} (late, clk); always @(posedge clk) q1 <= 1; always @(posedge late) q2 <= q1; assign y = {q1, q2};`;
    const sim = new Simulator(inModule('input clk, output [1:0] y', body).netlist, { delays: 'source' });
    expect(sim.step().step().readBits('y')).toBe(`1${q2}`);
  });

  test('unknowns and shared nets', () => {
    const body = `and (y[0], 1'b0, s); or (y[1], 1'b1, s); assign y[2] = s ? one : one2; assign y[3] = (s & one) | (~s & one2);
      buf (y[4], 1'b0); buf (y[4], one); bufif1 (y[5], 1'b0, 1'b0); buf (y[5], one);`;
    expect(outputs('input s, one, one2, output [5:0] y', body, { s: 'x', one: 1, one2: 1 })).toEqual({ y: '1xx110' });
  });

  test('the longest path may be false', async () => {
    const body = 'buf #10 (d1,a); assign #1 m = s ? d1 : a; buf #10 (d2,m); assign #1 y = s ? m : d2;';
    expect(await analyseTiming(inModule('input a, s, output y', body).netlist)).toMatchObject({
      unit: 'ps',
      topological: 22,
      true: 12,
      replayed: 12,
    });
  });
});

const KITCHEN_SINK = `\`timescale 1ns / 1ps
\`define WIDTH 4
\`define INVERT(x) (~(x))
primitive pick(y, s, a, b); output y; input s, a, b;
  table 0 1 ? : 1; 0 0 ? : 0; 1 ? 1 : 1; 1 ? 0 : 0; endtable
endprimitive
module stage #(parameter W = 1, parameter [3:0] START = 0) (input clk, rst_n, input [W-1:0] d, output reg [W-1:0] q);
  always @(posedge clk or negedge rst_n) if (!rst_n) q <= START; else q <= d;
endmodule
module slow(A, B, Y); input A, B; output Y; nand (Y, A, B);
  specify specparam t = 0.1:0.2:0.3; (A => Y) = (t, 0.4); (B *> Y) = 0.05; endspecify
endmodule
module top(clk, rst_n, d, s, q, y); input clk, rst_n, s; input [\`WIDTH-1:0] d; output [\`WIDTH-1:0] q; output y;
\`ifdef FAST
  this is never read
\`else
  stage #(.W(\`WIDTH), .START(4'd9)) first (clk, rst_n, \`INVERT(d), q);
\`endif
  pick p(m, s, q[0], q[1]); /* a comment */ slow g(.A(m), .B(s), .Y(y));
endmodule`;

test('macros, parameters, a table, a specify block and an asynchronous reset work together', async () => {
  const { netlist, warnings } = read(KITCHEN_SINK);
  const sim = new Simulator(netlist);
  expect([warnings, sim.step().read('q')]).toEqual([[], 9n]);
  sim.step({ rst_n: 1, d: 5, s: 1 });
  expect([sim.step().read('q'), sim.read('y'), sim.step({ rst_n: 0 }).read('q')]).toEqual([10n, 0n, 9n]);
  expect((await analyseTiming(netlist)).path.find(({ cell }) => cell === 'slow')).toMatchObject({
    cell: 'slow',
    edge: 'fall',
    time: 400,
    source: 't.v:19',
  });
});

test.each([
  [
    'generate for (i = 0; i < 2; i = i + 1) begin end endgenerate',
    /^t\.v:2: 'generate' is beyond structural Verilog\. Lower it first: yosys -p 'read_verilog -sv t\.v; synth/,
  ],
  ['reg [3:0] memory [0:3];', /^t\.v:2: the array 'memory' is beyond/],
  ['assign y = a / a;', /^t\.v:2: '\/' on nets is beyond/],
  ['reg p, q; always @* begin p = a; q = p; end', /^t\.v:2: reading 'p' after a blocking assignment to it is beyond/],
  ['NAND2X1 g(.A(a), .Y(y));', /^t\.v:2: unknown cell 'NAND2X1'\. .*--liberty/],
  ['assign y = a', /^t\.v:3: expected ';', not 'endmodule'/],
  ['assign a = y;', /^t\.v:1: input 'a' is driven inside 't'/],
  ['wire [3:0] w; assign w[4] = a;', /^t\.v:2: this index is outside 'w'/],
  ['wire [1000000:0] w;', /^t\.v:2: a bus may have at most 65536 bits/],
  [
    `assign y = ${'('.repeat(5000)}a${')'.repeat(5000)};`,
    /^t\.v:2: expressions and statements may nest at most 256 deep/,
  ],
  ['`define A `A `A\nassign y = `A;', /^t\.v:3: macros and includes may nest at most 64 deep/],
  ['`include "missing.vh"', /^t\.v:2: `include: missing\.vh: cannot read it/],
  ["wire [65535:0] w = a << {65536{1'b1}};", /^t\.v:2: a design's expressions may have at most 100000000 bits/],
  ["assign y = 65536'd0;".repeat(2000), /^t\.v:2: a design's numbers may have at most 100000000 bits/],
  ['buf (weak0, weak1) (y, a);', /^t\.v:2: drive strengths other than strong are not modelled/],
  ['`protected', /^t\.v:2: what follows is encrypted/],
  ['/* open', /^t\.v:2: this comment is not closed/],
])('%.40s gets a located error', (body, message) => {
  expect(() => inModule('input a, output y', body)).toThrow(message);
});

test('an empty module is never taken for a working cell, and a doubling hierarchy is refused at once', () => {
  expect(() =>
    read('module box(input a, output y); endmodule module t(input a, output y); box b(a, y); endmodule'),
  ).toThrow(/'box' is an empty shell/);
  const arrays =
    'module l(input a); endmodule module m(input a); l u[65535:0](a); endmodule module t(input a, output y); m u[65535:0](a); endmodule';
  expect(() => read(arrays)).toThrow(/at most 5000000 cells/);
  const levels = range(40).map(
    (level) => `module m${level + 1}(input a, output y); m${level} p(a, w), q(w, y); endmodule`,
  );
  expect(() => read(`module m0(input a, output y); not (y, a); endmodule ${levels.join('\n')}`)).toThrow(
    /at most 5000000 cells/,
  );
});

test('a damaged file either loads or gets an error that names it', () => {
  const pieces = [...'()[]{},;.#`\'"\\:=?@*01a\n', 'module ', 'end ', '[9999]', '32', '-'];
  const edit = fc.tuple(
    fc.noBias(fc.nat(KITCHEN_SINK.length)),
    fc.nat(8),
    fc.string({ maxLength: 2, unit: fc.constantFrom(...pieces) }),
  );
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), (edits) => {
      const text = edits.reduce(
        (all, [at, length, added]) => all.slice(0, at) + added + all.slice(at + length),
        KITCHEN_SINK,
      );
      try {
        expect(read(text).netlist.outputs.length).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect((error as Error).message).toMatch(/^t\.v(:\d+)?: /);
      }
    }),
    { numRuns: 3000 },
  );
});

describe.each(catalogue)('$name', (unit) => {
  test.each(['verilog', 'behavioural'] as const)('its %s reads back, and is proved equal', async (format) => {
    const design = sized(unit, { ...SMALL, entries: 5 });
    const { netlist, warnings } = read(toVerilog(design, { format }));
    expect(warnings).toEqual([]);
    const original = format === 'verilog' ? design : (design.behaviour as typeof netlist);
    expect(await checkEquivalence(original, netlist)).toMatchObject({ verdict: 'equivalent', method: 'proof' });
    expect(simulate(netlist, { random: 40 }).checksum).toBe(simulate(original, { random: 40 }).checksum);
  });
});

test('a port that export had to rename gets its name back', async () => {
  const original = parseBench('INPUT(1)\nINPUT(é)\nOUTPUT(1)\nOUTPUT(y)\ny = NOR(1, é)');
  expect(await checkEquivalence(original, read(toVerilog(original)).netlist)).toMatchObject({ verdict: 'equivalent' });
});

test('a signed output is sign-extended onto a wider net', () => {
  const text =
    'module s(input [1:0] a, output signed [1:0] y); assign y = a; endmodule module t(input [1:0] a, output [3:0] y); s u(a, y); endmodule';
  expect(new Simulator(read(text).netlist).settle({ a: 2 }).readBits('y')).toBe('1110');
});

test('tap and fill cells are left out with one warning each', () => {
  const { netlist, warnings } = inModule(
    'input a, output y',
    'not (y, a); FILL f1(); FILL f2(); TAP t(.VPWR(vdd), .VGND(vss));',
  );
  expect([netlist.cellCount, warnings.length]).toEqual([1, 2]);
});

test.each([
  [
    'a concatenation for a port',
    'module s({p, q}, y); input p, q; output [3:0] y; assign y = {q, p}; endmodule',
    's u(a, y);',
    '0001',
  ],
  [
    'bits for ports',
    'module s(p[0], p[1], , y); input [1:0] p; output [3:0] y; assign y = p; endmodule',
    's u(a[1], a[0], , y);',
    '0001',
  ],
  [
    'a named port expression',
    'module s(.a({p, q}), y); input p, q; output [3:0] y; assign y = {q, p}; endmodule',
    's u(.a(a), .y(y));',
    '0001',
  ],
  [
    'connections by name alone',
    'module s(input [1:0] a, output var logic [3:0] y); always_comb y = ~a; endmodule : s',
    's u(.y, .a);',
    '1101',
  ],
  [
    'a defparam',
    'module s #(parameter P = 1)(output [3:0] y); assign y = P; endmodule',
    's #(2) u(y); defparam u.P = 9;',
    '1001',
  ],
  [
    'a long string parameter',
    'module s #(parameter P = "")(output [3:0] y); assign y = {P == "LONG_MODE_A", P == "LONG_MODE_B"}; endmodule',
    's #("LONG_MODE_B") u(y);',
    '0001',
  ],
  ['parameters past 32 bits', '', "localparam P = 40'hf00000000f & 40'h5000000003; assign y = P[39:36];", '0101'],
  ['no-break spaces and a second byte-order mark', '', '\uFEFFassign\u00a0y =\u00a0a;', '0010'],
  ['filling constants', '', "assign y[3:2] = '1, y[1:0] = 'z;", '11zz'],
  ['system tasks', '', 'initial $display("%d;", a); wire vectored [1:0] w = a; assign y = w;', '0010'],
  [
    'pulls',
    '',
    'tri0 p; pullup (y[3]), (y[2]); bufif1 (y[2], a[0], a[1]); assign y[1] = p; pullup (y[0]); buf (y[0], a[0]);',
    '1000',
  ],
  ['a test for x', '', "assign y = {a === 2'd2, a !== 2'd2, a[0] === 1'bx, 1'bx === 1'bx};", '1001'],
])('%s', (_, modules, body, bits) => {
  const { netlist } = read(`${modules}\nmodule t(input [1:0] a, output [3:0] y); ${body} endmodule`);
  expect(new Simulator(netlist).settle({ a: 2 }).readBits('y')).toBe(bits);
});

test('a net may have a delay, and a delay a unit', async () => {
  const { netlist } = inModule('input a, output y', 'wire #2 n; not #1.5ns (n, a); assign y = n;');
  expect((await analyseTiming(netlist)).true).toBe(1502);
});

test('a select outside its bus reads x, and is warned of', () => {
  const { netlist, warnings } = inModule('input [1:0] a, output [1:0] y', 'assign y = a[2:1];');
  expect([new Simulator(netlist).settle({ a: 2 }).readBits('y'), warnings]).toEqual([
    'x1',
    ["t.v:2: this index is outside 'a', which is [1:0], and reads x"],
  ]);
});

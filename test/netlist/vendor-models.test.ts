import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Simulator, analyseTiming, checkEquivalence, range, toVerilog } from '../../index.js';
import { sdfTechnology } from '../../netlist/formats/sdf/technology.js';
import { parseVerilog } from '../../netlist/formats/verilog-reader/read.js';
import { needPeers, scratch } from '../support/outside.js';
import { expectOnlyLocatedErrors } from './formats/support.js';

const read = (...texts: string[]) => parseVerilog(texts.map((text, index) => ({ file: `f${index}.v`, text })));

/** In the manner of foundry libraries: supplies, notifiers, delayed copies, and conditions that test for x. */
const CELLS = `\`timescale 1ps / 1ps
\`default_decay_time infinite
primitive powered(y, a, VDD, VSS); output y; input a, VDD, VSS;
  table 0 1 0 : 0; 1 1 0 : 1; endtable
endprimitive
primitive store(q, d, c, r, n, VDD, VSS); output q; reg q; input d, c, r, n, VDD, VSS;
  table
    ? ? 1 ? 1 0 : ? : 0;  0 r 0 ? 1 0 : ? : 0;  1 r 0 ? 1 0 : ? : 1;  ? n 0 ? 1 0 : ? : -;
    * ? 0 ? 1 0 : ? : -;  ? ? f ? 1 0 : ? : -;  ? ? ? * ? ? : ? : x;
  endtable
endprimitive
primitive hold(q, d, g); output q; reg q; input d, g;
  table 0 1 : ? : 0; 1 1 : ? : 1; ? 0 : ? : -; endtable
endprimitive
module scan_flop(Q, QN, CK, D, SD, SE, E, RN, VDD, VSS);
  output Q, QN; input CK, D, SD, SE, E, RN; inout VDD, VSS; reg notifier; wire late_ck, late_d, iq;
\`ifdef NO_DELAYED_COPIES
  assign late_ck = CK, late_d = D;
\`endif
  not (r, RN); assign next = SE ? SD : E ? late_d : iq; assign awake = VDD === 1'b1 && RN !== 1'b0;
  store (iq, next, late_ck, r, notifier, VDD, VSS); buf (Q, iq); not (QN, iq);
\`ifndef NO_DELAYED_COPIES
  specify
    specparam PATHPULSE$ = (0, 1);
    (posedge CK => (Q +: D)) = (50, 60); (posedge CK => (QN -: D)) = (70, 80);
    (negedge RN => (Q +: 1'b0)) = 20; (negedge RN => (QN -: 1'b0)) = 30;
    $setuphold(edge [01, x1] CK, D, 5, 2, notifier, awake, awake, late_ck, late_d);
  endspecify
\`endif
endmodule
module low_latch(QN, D, GN); output QN; input D, GN;
  not (g, GN); hold (iq, D, g); not (QN, iq);
  specify (D => QN) = 11; (negedge GN => (QN -: D)) = 12; endspecify
endmodule
module nand_cell(Y, A, B, VDD, VSS); output Y; input A, B, VDD, VSS;
  nand (strong0, strong1) g (n, A, B); powered p(good, n, VDD, VSS); buf (Y, good);
  specify (A => Y) = 3; (B => Y) = 9; endspecify
endmodule
module driver(Z, A, EN); output Z; input A, EN;
  not (an, A); not (off, EN); buf (late, off); notif0 (Z, an, late);
  specify (A => Z) = 4; (EN => Z) = 6; endspecify
endmodule
module ties(HI, LO); output HI, LO; pullup up (HI); pulldown (pull0) down (LO); endmodule`;

const UNIT = `\`timescale 1ps / 1ps
module unit(input clk, d, sd, se, e, rn, output [6:0] y, inout VDD, VSS);
  scan_flop f(.Q(y[0]), .QN(y[1]), .CK(clk), .D(d), .SD(sd), .SE(se), .E(e), .RN(rn), .VDD(VDD), .VSS(VSS));
  low_latch l(y[2], d, e);
  nand_cell n(.Y(y[3]), .A(d), .B(sd), .VDD(VDD), .VSS(VSS));
  tri1 bus; driver p(bus, d, se), q(bus, sd, e); assign y[4] = bus;
  ties t(y[5], y[6]);
endmodule`;
const INPUTS = ['clk', 'd', 'sd', 'se', 'e', 'rn'];

test("cells in a foundry's manner behave as in Icarus", (context) => {
  needPeers(context, 'iverilog');
  const steps = fc
    .sample(fc.noBias(fc.constantFrom(0, 0, 0, 1, 1, 2, 3, 4, 5)), 400)
    .flatMap((bit) => (bit === 5 ? [bit, bit] : [bit]))
    .reduce((all, bit) => [...all, all[all.length - 1] ^ (1 << bit)], [0, 32]);
  const bench = `\`timescale 1ps / 1ps\nmodule bench; reg [5:0] i; wire [6:0] y; supply1 high; supply0 low;
    unit u(i[0], i[1], i[2], i[3], i[4], i[5], y, high, low);
    initial begin ${steps.map((value) => `i = ${value}; #500 $display("%b", y);`).join('\n')} end endmodule`;
  const { run } = scratch({ 'cells.v': CELLS, 'unit.v': UNIT, 'bench.v': bench });
  expect(run('iverilog', '-DNO_DELAYED_COPIES', '-o', 'bench', 'bench.v', 'unit.v', 'cells.v').status).toBe(0);
  const expected = run('vvp', 'bench').stdout.trim().split('\n');

  const { netlist, warnings } = read(UNIT, CELLS);
  expect(warnings).toEqual(['f0.v:2: taken as supplies, and always on: VDD, VSS']);
  const asInputs = { ...netlist, clocks: [], inputs: INPUTS.map((name) => ({ name, width: 1, nets: netsOf(name) })) };
  function netsOf(name: string) {
    return netlist.signals.find((signal) => signal.name === name)?.nets ?? [];
  }
  const sim = new Simulator(asInputs);
  const levelsAt = (value: number) => Object.fromEntries(INPUTS.map((name, bit) => [name, (value >> bit) & 1]));
  expect(steps.map((value) => sim.settle(levelsAt(value)).readBits('y'))).toEqual(expected);
});

test('each path of a model keeps its own delay, and takes its own SDF arc, whatever gates lie on the way', async () => {
  const { netlist } = read(UNIT, CELLS);
  const arcs = {
    f: ['scan_flop', 'CK Q', 'CK QN', 'RN Q', 'RN QN'],
    l: ['low_latch', 'D QN', 'GN QN'],
    n: ['nand_cell', 'A Y', 'B Y'],
    p: ['driver', 'A Z', 'EN Z'],
    q: ['driver', 'A Z', 'EN Z'],
  };
  const cells = Object.entries(arcs).map(
    ([name, [type, ...paths]]) =>
      `(CELL (CELLTYPE "${type}") (INSTANCE ${name}) (DELAY (ABSOLUTE ${paths.map((path) => `(IOPATH ${path} (1))`).join('')})))`,
  );
  expect(sdfTechnology(`(DELAYFILE ${cells.join('\n')})`).annotate(netlist).notes).toEqual([
    expect.stringContaining('annotated 12 of 12 arcs'),
  ]);

  const through = async (pins: string) => {
    const text = `module t(input a, output y); nand_cell n(y, ${pins}, 1'b1, 1'b0); endmodule`;
    return (await analyseTiming(read(text, CELLS).netlist)).true;
  };
  expect([await through("a, 1'b1"), await through("1'b1, a")]).toEqual([3, 9]);
});

test('a design on such cells is proved against its source, and against its own export', async () => {
  const ports = 'module t(input clk, d, sd, se, e, rn, output y, z, w);';
  const mapped = read(
    `${ports} scan_flop f(y, z, clk, d, sd, se, e, rn, 1'b1, 1'b0); low_latch l(w, d, clk); endmodule`,
    CELLS,
  ).netlist;
  const source = (enable: string) =>
    read(`${ports} reg q, l; assign y = q, z = ~q, w = l; always @* if (!clk) l = ~d;
      always @(posedge clk or negedge rn) if (!rn) q <= 0; else if (se) q <= sd; else if (${enable}) q <= d; endmodule`)
      .netlist;
  expect((await checkEquivalence(source('e'), mapped)).verdict).toBe('equivalent');
  expect((await checkEquivalence(source('!e'), mapped)).verdict).toBe('different');
  expect((await checkEquivalence(mapped, read(toVerilog(mapped)).netlist)).verdict).toBe('equivalent');
});

test('a table gives x where it has no row', () => {
  const { netlist } = read('module t(input a, p, g, output y); powered (y, a, p, g); endmodule', CELLS);
  const sim = new Simulator(netlist);
  expect([1, 0].map((p) => sim.settle({ a: 1, p, g: 0 }).readBits('y'))).toEqual(['1', 'x']);
});

test('inputs with the names of supplies are ordinary unless they go to supply pins', async () => {
  const powered = (body: string) => read(`module t(input a, VDD, VSS, output y); ${body} endmodule`, CELLS).netlist;
  const [plain, supplied] = ['nand (y, a, VDD);', 'nand_cell n(.Y(y), .A(a), .B(a), .VDD(VDD), .VSS(VSS));'].map(
    powered,
  );
  const outputs = [plain, supplied].map((each) => new Simulator(each).step({ a: 1, VDD: 0, VSS: 1 }).readBits('y'));
  expect(outputs).toEqual(['1', '0']);
  const source = read('module t(input a, output y); not (y, a); endmodule').netlist;
  expect((await checkEquivalence(source, supplied)).verdict).toBe('equivalent');
  await expect(checkEquivalence(source, plain)).rejects.toThrow('VDD');
});

test('of two files that define a module, the first counts', () => {
  const { netlist, warnings } = read(
    'module t(input a, output y); c u(y, a); endmodule',
    'module c(output y, input a); not (y, a); endmodule',
    'module c(output y, input a); buf (y, a); endmodule',
  );
  expect([new Simulator(netlist).settle({ a: 1 }).read('y'), warnings]).toEqual([
    0n,
    ["f2.v:1: an earlier file defines 'c', and that one is used"],
  ]);
});

test('damaged models either load or get an error that names their file', () => {
  const parse = (bytes: Buffer) => parseVerilog([{ file: 'damaged', text: String(bytes) }], { top: 'unit' }).netlist;
  expectOnlyLocatedErrors(`${CELLS}\n${UNIT}`, [...'()[];.#`\'"?*=:'], parse, 600);
});

const GATED = `module inv(input A, VPWR, VGND, output Y);
  assign Y = (VPWR & ~VGND) ? ~A : 1'b0; specify (A => Y) = 1; endspecify
endmodule
module pick(input A, inout vdd, gnd, output Y); assign Y = A ? vdd : gnd; specify (A => Y) = 1; endspecify endmodule
module pair(input A, VPWR, VGND, output Y); inv p(A, VPWR, VGND, n), q(n, VPWR, VGND, Y);
  specify (A => Y) = 2; endspecify
endmodule
module header(input ON, inout VDD, VDDA); assign VDDA = ON & VDD; specify (ON => VDDA) = 1; endspecify endmodule`;
const gated = (body: string) => read(`module t(input a, b, c, output y); ${body} endmodule`, GATED);

test("a model's supply pin follows any signal that is on it, as in Icarus", (context) => {
  needPeers(context, 'iverilog');
  const bodies = [
    "inv u(.A(a), .VPWR(~b), .VGND(1'b0), .Y(y));",
    "inv u(a, 1'b0, 1'b1, y);",
    'pick u(a, b, c, y);',
    "pair u(a, b, 1'b0, y);",
    "wire late, n; inv p(a, 1'b1, 1'b0, n), q(n, late, 1'b0, y); and (late, b, c);",
    "wire [1:0] n; inv u[1:0](a, {b, 1'b1}, 1'b0, n); assign y = ^n;",
    "supply1 high; wire rail; header h(b, high, rail); inv u(a, rail, 1'b0, y);",
  ];
  const each = (text: (index: number) => string) => bodies.map((_, index) => text(index)).join('\n');
  const bench = `${each((n) => `module t${n}(input a, b, c, output y); ${bodies[n]} endmodule`)}
    module bench; reg [2:0] i; ${each((n) => `t${n} u${n}(i[0], i[1], i[2], );`)}
    initial begin i = 0; repeat (8) begin #20 ${each((n) => `$write("%b", u${n}.y);`)} $display; i = i + 1; end end
    endmodule`;
  const { run } = scratch({ 'bench.v': bench, 'cells.v': GATED });
  expect(run('iverilog', '-o', 'bench', 'bench.v', 'cells.v').status).toBe(0);
  const rows = run('vvp', 'bench').stdout.trim().split('\n');
  const sims = bodies.map((body) => new Simulator(gated(body).netlist));
  const ours = (i: number) => sims.map((sim) => sim.settle({ a: i & 1, b: (i >> 1) & 1, c: i >> 2 }).readBits('y'));
  expect(range(8).map((i) => ours(i).join(''))).toEqual(rows);
});

test.each([
  ['inv u(.A(a), .Y(y));', 'equivalent'],
  ['wire p, g; inv u(a, p, g, y);', 'equivalent'],
  ["wire p; inv u(a, p, 1'b0, y); assign p = 1'b1;", 'equivalent'],
  ["inv u(a, ~b, 1'b0, y);", 'different'],
])('%s and an inverter are %s', async (body, verdict) => {
  expect((await checkEquivalence(gated(body).netlist, gated('not (y, a);').netlist)).verdict).toBe(verdict);
});

test.each([
  ["assign VDDA = en ? VDD : 1'bz;", ['x', '1']],
  ['assign VDDA = VDD;', ['1', '1']],
  ['header h(en, VDD, VDDA);', ['0', '1']],
])('an inout with the name of a supply is an output if it is driven: %s', (driver, levels) => {
  const text = `module t(input a, en, inout VDD, VDDA, output y); ${driver} assign y = a & VDDA; endmodule`;
  const { netlist, warnings } = read(text, GATED);
  const sim = new Simulator(netlist);
  expect([0, 1].map((en) => sim.settle({ a: 1, en, VDD: 1 }).readBits('y'))).toEqual(levels);
  expect(netlist.outputs.map(({ name }) => name)).toEqual(['VDDA', 'y']);
  expect(warnings).toEqual(['f0.v:1: taken as supplies, and always on: VDD']);
});

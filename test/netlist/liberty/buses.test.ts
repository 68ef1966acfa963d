import { expect, test } from 'vitest';
import { Simulator, analyseTiming, checkEquivalence } from '../../../index.js';
import { libertyParts, parseLiberty } from '../../../netlist/formats/liberty/read.js';
import { parseVerilog } from '../../../netlist/formats/verilog-reader/read.js';
import { libertyTechnology } from '../../../netlist/technology/liberty.js';
import { expectOnlyLocatedErrors } from '../formats/support.js';
import { inputPins, libraryOf, outputPin } from './fixtures.js';

const arc = (related: string, ns: number, type = 'combinational') =>
  `timing() { ${related}; timing_type : ${type}; cell_rise(scalar) { values("${ns}"); } cell_fall(scalar) { values("${ns}"); } }`;

const CELLS = `time_unit : "1ns";
  type(two) { base_type : array; data_type : bit; bit_width : 2; bit_from : 1; bit_to : 0; downto : true; }
  cell(bank) { ${inputPins('CK, RN')}
    ff_bank(IQ, IQN, 2) { clocked_on : CK; next_state : D; clear : "!RN"; }
    bundle(D) { members(D0, D1); direction : input; }
    bundle(Q) { members(Q0, Q1); direction : output; function : IQ;
      pin(Q0) { ${arc('related_pin : CK', 1, 'rising_edge')} } pin(Q1) { ${arc('related_pin : CK', 2, 'rising_edge')} } } }
  cell(mask) { ${inputPins('E')} type(up) { bit_width : 2; bit_from : 0; bit_to : 1; }
    bus(A) { bus_type : two; direction : input; }
    bus(Y) { bus_type : up; direction : output; function : "A & E"; pin(Y[0:1]) { ${arc('related_pin : "A E"', 3)} } }
    ${outputPin('ANY', 'A[1] | A[0]', arc('related_bus_pins : A', 5))} }
  cell(pad) { ${inputPins('A, EN')} ${outputPin('Y', 'P')} pin(P) { direction : inout; function : A; three_state : "!EN"; } }
  cell(diode) { pin(P) { direction : inout; } }
  cell(tie) { ${outputPin('Y', '1', 'driver_type : pull_up;')} }
  cell(adder) { ${inputPins('A, B')} ${outputPin('CON', '!(A B)')} ${outputPin('S', 'CON (A + B)')} }
  cell(uneven) { bus(A) { bus_type : two; direction : input; } ${outputPin('Y', 'A')} }`;
const library = libraryOf(CELLS);

const read = (body: string) =>
  parseVerilog([{ file: 't.v', text: `module t(input clk, e, input [1:0] a, output [1:0] y); ${body} endmodule` }], {
    library: libertyParts([library]),
  }).netlist;
const delayOf = async (body: string) =>
  (await analyseTiming(read(body), { delays: libertyTechnology([library]) })).topological;

test.each([
  [
    'bank b(.CK(clk), .RN(e), .D0(a[0]), .D1(a[1]), .Q0(y[0]), .Q1(y[1]));',
    'reg [1:0] q; assign y = q; always @(posedge clk or negedge e) if (!e) q <= 0; else q <= a;',
  ],
  ['mask m(.A(a), .E(e), .Y(y));', 'assign y = a & {2{e}};'],
  ['mask m(.A(a), .ANY(y[0])); tie t(.Y(y[1])); diode d(.P(e));', "assign y = {1'b1, |a};"],
  ['adder u(.A(a[0]), .B(a[1]), .CON(y[1]), .S(y[0]));', 'assign y = {~&a, ^a};'],
])('%s is %s', async (cells, behaviour) => {
  expect((await checkEquivalence(read(behaviour), read(cells))).verdict).toBe('equivalent');
});

test('each bit has its own arcs', async () => {
  const bank = (pin: string) => `bank b(.CK(clk), .RN(1'b1), .D0(a[0]), .D1(a[1]), .${pin}(y[0])); assign y[1] = 0;`;
  expect([await delayOf(bank('Q0')), await delayOf(bank('Q1'))]).toEqual([1000, 2000]);
  expect(await delayOf('mask m(.A(a), .E(e), .Y(y));')).toBe(3000);
  expect(await delayOf('mask m(.A(a), .ANY(y[0])); assign y[1] = 0;')).toBe(5000);
});

test('a pad reads its pin, whichever side drives it', () => {
  const sim = new Simulator(read('pad p(.A(a[0]), .EN(e), .P(y[1]), .Y(y[0])); bufif0 (y[1], a[1], e);'));
  expect([0, 1].map((e) => sim.settle({ a: 2, e }).readBits('y'))).toEqual(['11', '00']);
});

test('a bus in the function of a single pin is refused', () => {
  expect(() => read('uneven u(.A(a), .Y(y[0]));')).toThrow(/^test\.lib:\d+: .*'A' has 2 bits, where 1 are needed/);
});

test('damaged buses and banks either load or get an error that names their file', () => {
  const text = `module t(input clk, e, input [1:0] a, output [1:0] y, output p, q, r); mask m(.A(a), .E(e), .Y(y));
    bank b(.CK(clk), .RN(e), .D0(e), .D1(e), .Q0(p)); pad d(.A(e), .EN(e), .P(q)); adder u(.A(e), .B(e), .S(r)); endmodule`;
  const parse = (bytes: Buffer) => {
    const damaged = [parseLiberty(`library(x) { ${bytes} }`, 'damaged')];
    const { netlist } = parseVerilog([{ file: 'damaged', text }], { library: libertyParts(damaged) });
    libertyTechnology(damaged).annotate(netlist);
    return netlist;
  };
  expectOnlyLocatedErrors(CELLS, [...'()[]{};:"!-'], parse, 600);
});

test("an empty module gives an order to a library cell's pins", () => {
  const netlist = read('mask m(y, e, a); endmodule module mask(Y, E, A); output [1:0] Y; input E; input [1:0] A;');
  expect(new Simulator(netlist).settle({ a: 2, e: 1 }).readBits('y')).toBe('10');
});

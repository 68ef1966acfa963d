// What a designer types after running a synthesiser.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Simulator, analyseTiming, catalogue, checkEquivalence, loadDesign, range, toVerilog } from '../../index.js';
import { moduleName } from '../../netlist/formats/verilog/syntax.js';
import { LIBRARY_NAMES, iscasCircuit, mapWithYosys, osu018File, realLibrary } from '../support/mapping.js';
import { ROOT, needPeers, scratch, sharedFile } from '../support/outside.js';
import { SMALL, sized } from '../support/units.js';

const PROVED = { verdict: 'equivalent', method: 'proof' };

describe.each(LIBRARY_NAMES)('on %s', (libraryName) => {
  test.for(['c432', 's298'])('mapped %s is timed, simulated and proved against its source', (name, context) => {
    const [library, source] = [realLibrary(context, libraryName), iscasCircuit(context, name)];
    const { gatewright } = scratch({ 'mapped.v': mapWithYosys(context, source.verilog, source.top, library.text) });
    const json = (...args: string[]) => JSON.parse(gatewright(...args, '--liberty', library.file, '--json').stdout);
    expect(json('equiv', source.file, 'mapped.v')).toMatchObject(PROVED);
    const timing = json('timing', 'mapped.v');
    expect(timing).toMatchObject({ unit: 'ps', delays: 'liberty', exact: true, replayed: timing.true });
    const checksum = (design: string) => json('simulate', design, '--random', '200', '--init', 'zero').checksum;
    expect(checksum('mapped.v')).toBe(checksum(source.file));
  });
});

test.for(catalogue)('$name is exported, synthesised onto a library, read back and proved', async (unit, context) => {
  const design = sized(unit, { ...SMALL, entries: 5 });
  const library = realLibrary(context, 'osu018');
  const { path } = scratch({
    'mapped.v': mapWithYosys(context, toVerilog(design), moduleName(design.name), library.text),
  });
  const mapped = await loadDesign(path('mapped.v'), {}, { liberty: [library.file] });
  expect(await checkEquivalence(design, mapped, { timeout: 30 })).toMatchObject(PROVED);
});

test("a netlist with its SDF runs the same on the Liberty cells as on the vendor's Verilog models", (context) => {
  const [netlist, sdf] = ['v', 'sdf'].map((extension) =>
    sharedFile(context, 'circuits', 'sdf', `c432_synth.${extension}`),
  );
  const { gatewright } = scratch();
  const results = [['--liberty', osu018File(context, 'lib')], [osu018File(context, 'v')]].map((cells) => {
    const { stdout, stderr } = gatewright('timing', netlist, ...cells, '--sdf', sdf, '--json');
    expect(stderr).toMatch(/391 of 391/);
    return JSON.parse(stdout).true;
  });
  expect(results[0]).toBe(results[1]);
});

test('every reference netlist loads', async (context) => {
  const [root, liberty] = [sharedFile(context, 'circuits'), [osu018File(context, 'lib')]];
  const netlists = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((name) =>
    /\.(bench|blif|aig|v)$/.test(name),
  );
  expect(netlists.length).toBeGreaterThan(50);
  for (const name of netlists)
    expect((await loadDesign(join(root, name), {}, { liberty })).gates.outputs.length, name).toBeGreaterThan(0);
});

test('several files, an include, a macro and a choice of top, gzipped or in UTF-16', () => {
  const top =
    '`include "width.vh"\nmodule a(input [`W-1:0] i, output o); all #(`W) u(i, o); endmodule\nmodule b(input i, output o); `GATE (o, i); endmodule';
  const { gatewright } = scratch({
    'top.v.gz': gzipSync(top),
    'width.vh': '`define W 3',
    'all.v': Buffer.from(
      '\uFEFFmodule all #(parameter N = 1) (input [N-1:0] i, output o); assign o = &i; endmodule',
      'utf16le',
    ),
    'in.csv': 'i\n7\n3\n',
  });
  const common = ['top.v.gz', 'all.v', '--define', 'GATE=not'];
  expect(gatewright('timing', ...common).stderr).toBe(
    'error: top.v.gz: no one module is at the top; choose from a, b with --top\n',
  );
  expect(gatewright('simulate', ...common, '--top', 'a', '--vectors', 'in.csv').stdout).toMatch(/0 +1\n +1 +0\n/);
});

test("Yosys' own cells, written without expressions, need no library", async (context) => {
  needPeers(context, 'yosys');
  const { netlist, verilog } = iscasCircuit(context, 's27');
  const { run, path } = scratch({ 's27.v': verilog });
  run('yosys', '-q', '-p', 'read_verilog s27.v; synth -auto-top; write_verilog -noexpr cells.v; write_verilog plain.v');
  for (const file of ['cells.v', 'plain.v'])
    expect(await checkEquivalence(netlist, await loadDesign(path(file)))).toMatchObject(PROVED);
});

test('bits keep their declared indices in every format', async (context) => {
  needPeers(context, 'yosys');
  const source =
    'module r(input [0:3] a, input [5:2] b, output [-1:0] y); assign y = {a[0] & ~b[2], a[3] | b[4]}; endmodule';
  const { run, path, write } = scratch({ 'r.v': source });
  run('yosys', '-q', '-p', 'read_verilog r.v; synth -top r; write_blif r.blif; write_json r.json');
  const design = await loadDesign(path('r.v'));
  write('again.v', toVerilog(design));
  for (const file of ['r.blif', 'r.json', 'again.v'])
    expect(await checkEquivalence(design, await loadDesign(path(file))), file).toMatchObject(PROVED);
});

test('a flip-flop on the wrong one of two clocks is caught, and the printed commands show it', () => {
  const pipeline = (first: string, second: string) =>
    `module t(input c1, c2, d, output reg p); reg q; always @(posedge ${first}) q <= d; always @(posedge ${second}) p <= q; endmodule`;
  const { gatewright, read } = scratch({
    'a.v': pipeline('c1', 'c2'),
    'same.v': pipeline('c1', 'c2'),
    'b.v': pipeline('c2', 'c1'),
  });
  expect(gatewright('equiv', 'a.v', 'same.v').stdout).toMatch(/Equivalent \(proved\)[^]*c1, c2 each rise once a cycle/);
  const { status, stdout } = gatewright('equiv', 'a.v', 'b.v');
  const outputs = [...stdout.matchAll(/^ {2}gatewright (.*)$/gm)].map(
    ([, command]) => gatewright(...command.split(' '), '-o', 'o.csv') && read('o.csv'),
  );
  expect([status, outputs]).toEqual([1, ['p\n1\n', 'p\n0\n']]);
  expect(gatewright('generate', 'a.v', '-o', 'a.blif').stderr).toMatch(/c1, c2 become the same/);
});

test('an output that carries the clock gets a warning', async () => {
  const design = (y: string) =>
    `module t(input clk, d, output reg q, output y); always @(posedge clk) q <= d; assign y = ${y}; endmodule`;
  const { path } = scratch({ 'a.v': design('clk'), 'b.v': design('0') });
  const { warnings } = await checkEquivalence(await loadDesign(path('a.v')), await loadDesign(path('b.v')));
  expect(warnings).toEqual([expect.stringMatching(/a clock reaches y/)]);
});

test('a netlist too large for the heap is refused with the setting that would hold it', () => {
  const { run } = scratch({
    'big.v': `module t(input a, output y);\n${'assign y = {a, a} + {a, a};\n'.repeat(500_000)}endmodule`,
  });
  const { status, stderr } = run(
    process.execPath,
    '--max-old-space-size=64',
    join(ROOT, 'dist/cli/main.js'),
    'timing',
    'big.v',
  );
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/^error: big\.v(:\d+)?: it needs more memory.*size=1024\n$/),
  ]);
});

test("a library flip-flop's two outputs are always opposite: at the start, in proofs and in timing", async (context) => {
  const buffers = range(6)
    .map((stage) => `sky130_fd_sc_hd__buf_1 b${stage} (.A(n${stage}), .X(n${stage + 1}));`)
    .join(' ');
  const { path } = scratch({
    'both.v': `module t(input clk, n0, output y, z); ${buffers}
      sky130_fd_sc_hd__dfxbp_1 f (.CLK(clk), .D(n0), .Q(q), .Q_N(qn));
      sky130_fd_sc_hd__and3_1 g (.A(q), .B(qn), .C(n6), .X(y)); sky130_fd_sc_hd__or2_1 h (.A(q), .B(qn), .X(z)); endmodule`,
    'plain.v': 'module t(input clk, n0, output y, z); assign {y, z} = 1; endmodule',
  });
  const design = await loadDesign(path('both.v'), {}, { liberty: [realLibrary(context, 'sky130').file] });
  expect(new Simulator(design, { init: 'zero' }).step().read('z')).toBe(1n);
  expect(await checkEquivalence(design, await loadDesign(path('plain.v')))).toMatchObject(PROVED);
  expect(await analyseTiming(design, { delays: 'unit' })).toMatchObject({ topological: 7, true: 1, exact: true });
});

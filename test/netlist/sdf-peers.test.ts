import { existsSync, readFileSync } from 'node:fs';
import { type TestContext, expect, test } from 'vitest';
import { type TimingOptions, analyseTiming } from '../../index.js';
import type { Technology } from '../../netlist/delays.js';
import { libertyParts, parseLiberty } from '../../netlist/formats/liberty/read.js';
import { sdfTechnology } from '../../netlist/formats/sdf/technology.js';
import { toSdf } from '../../netlist/formats/sdf/write.js';
import { parseVerilog } from '../../netlist/formats/verilog-reader/read.js';
import { inferClocks } from '../../netlist/passes/clocks.js';
import { libertyTechnology } from '../../netlist/technology/liberty.js';
import { randomWords } from '../../sim/hashing.js';
import { needPeers, scratch, sharedFile } from '../support/outside.js';

const OSU018 = '/usr/share/qflow/tech/osu018/osu018_stdcells.lib';

/** One mapped netlist, in our hands and in OpenSTA's. */
function mapped(context: TestContext, verilog: string) {
  needPeers(context, 'sta');
  if (!existsSync(OSU018)) needPeers(context, 'qflow-tech-osu018');
  const libraries = [parseLiberty(readFileSync(OSU018, 'utf8'), OSU018)];
  const parsed = parseVerilog([{ file: 'top.v', text: verilog }], { library: libertyParts(libraries) });
  const netlist = inferClocks(parsed.netlist);
  const { write, read, run } = scratch({ 'top.v': verilog });
  const sta = (...commands: string[]) => {
    const opening = [`read_liberty ${OSU018}`, 'read_verilog top.v', `link_design ${netlist.name}`];
    write('run.tcl', [...opening, ...commands, 'exit'].join('\n'));
    const { stdout, stderr } = run('sta', '-no_splash', '-exit', 'run.tcl');
    expect(stdout + stderr).not.toMatch(/warning|error/i);
    return stdout;
  };
  /** In ps. */
  const reported = (sdf: string, figure: 'slack' | 'data arrival time', ...commands: string[]) => {
    write('top.sdf', sdf);
    const report = sta(
      'read_sdf -analysis_type on_chip_variation top.sdf',
      ...commands,
      'report_checks -unconstrained -digits 6',
    );
    return 1000 * Number(new RegExp(`(\\S+) +${figure}`).exec(report)?.[1]);
  };
  return { netlist, liberty: libertyTechnology(libraries), sta, read, reported };
}

const example = (context: TestContext, name: string) =>
  readFileSync(sharedFile(context, 'circuits', 'sdf', name), 'utf8');

test.for(['c17', 'c432', 'c880'])(
  "a synthesiser's SDF for %s is annotated in full, and times as in OpenSTA",
  async (name, context) => {
    const { netlist, reported } = mapped(context, example(context, `${name}_synth.v`));
    const sdf = example(context, `${name}_synth.sdf`);
    const result = await analyseTiming(netlist, { delays: sdfTechnology(sdf) });
    expect(result.notes.filter((note) => !note.includes('negative delays'))).toEqual([
      expect.stringMatching(/annotated (\d+) of \1 arcs/),
    ]);
    expect(result).toMatchObject({ exact: true, replayed: result.true });
    expect(result.topological).toBeCloseTo(reported(sdf, 'data arrival time'), 1);
  },
);

/** Hierarchy, buses, escaped names, a part with two outputs, a multiplexer and flip-flops with and without a reset. */
const SEQUENTIAL = String.raw`
module add(a, b, s, c);
  input a, b; output s, c;
  HAX1 h(.A(a), .B(b), .YS(s), .YC(c));
endmodule
module top(clk, rn, mode, d, y, z);
  input clk, rn, mode; input [1:0] d; output y, z;
  wire q0, q1, s, c, n, m, x, k;
  add u(.a(d[0]), .b(q0), .s(s), .c(c));
  INVX1 \g[0].n (.A(s), .Y(n));
  MUX2X1 pick(.A(n), .B(d[1]), .S(mode), .Y(m));
  XOR2X1 flip(.A(m), .B(mode), .Y(x));
  AOI21X1 mix(.A(x), .B(q1), .C(c), .Y(k));
  DFFPOSX1 f0(.D(k), .CLK(clk), .Q(q0));
  DFFSR f1(.D(x), .CLK(clk), .R(rn), .S(rn), .Q(q1));
  NAND2X1 gy(.A(x), .B(q1), .Y(y));
  BUFX2 gz(.A(q0), .Y(z));
endmodule`;

/** Arcs, wires and setup times that are nothing like the library's, so that an entry which OpenSTA missed would show. */
function scrambled(liberty: Technology, seed: number): Technology {
  return {
    ...liberty,
    annotate(netlist) {
      const random = randomWords(seed);
      const ticks = () => 1000 + ((random() >>> 0) % 900_000);
      const delays = liberty.annotate(netlist);
      // The cells of one part share the wire to its pin.
      const sinkWire = delays.sinkWire.map(
        (_, pin) => 7000 * netlist.pinNet[pin] * Number(!netlist.clocks.some(({ net }) => net === netlist.pinNet[pin])),
      );
      const checks = delays.checks.map((check) => ({ ...check, limit: ticks() }));
      return { ...delays, rise: delays.rise.map(ticks), fall: delays.fall.map(ticks), sinkWire, checks };
    },
  };
}

const CLOCKING = [
  'create_clock -name clk -period 4 clk',
  'set_input_delay 0 -clock clk {mode d[*]}',
  'set_output_delay 0 -clock clk {y z}',
];
const CASES: [TimingOptions, string[]][] = [
  [{}, []],
  [{ inputDelays: { 'd[1]': 2500 } }, ['set_input_delay 2.5 -clock clk {d[1]}']],
  [{ outputDelays: { y: 3000 } }, ['set_output_delay 3 -clock clk y']],
  [{ constants: { rn: 1, mode: 0 } }, ['set_case_analysis 0 mode']],
  [{ constants: { rn: 1, mode: 1 } }, ['set_case_analysis 1 mode']],
  [{ constants: { rn: 1, q0: 0 } }, ['set_case_analysis 0 f0/Q']],
];

test.for(CASES)('OpenSTA reads our SDF, and finds the same slack under %j', async ([options, commands], context) => {
  const { netlist, liberty, reported } = mapped(context, SEQUENTIAL);
  let changed = 0;
  for (const seed of [1, 2]) {
    const delays = scrambled(liberty, seed);
    const result = await analyseTiming(netlist, { delays, period: 4000, constants: { rn: 1 }, ...options });
    expect(result.topologicalSlack).toBeCloseTo(
      reported(toSdf(netlist, { delays }), 'slack', ...CLOCKING, ...commands),
      1,
    );
    const plain = await analyseTiming(netlist, { delays, period: 4000, constants: { rn: 1 } });
    changed += Number(plain.topologicalSlack !== result.topologicalSlack);
  }
  expect(changed > 0, 'the constraint makes a difference').toBe(commands.length > 0);
});

test("OpenSTA's own SDF is annotated in full, and has no typical values", async (context) => {
  const { netlist, sta, read, reported } = mapped(context, SEQUENTIAL);
  sta('write_sdf -digits 6 own.sdf');
  const sdf = read('own.sdf');
  const result = await analyseTiming(netlist, { delays: sdfTechnology(sdf), period: 4000, constants: { rn: 1 } });
  expect(result.notes[0]).toMatch(/annotated (\d+) of \1 arcs/);
  expect(result.topologicalSlack).toBeCloseTo(reported(sdf, 'slack', ...CLOCKING), 1);
  expect(sdfTechnology(sdf, 'own.sdf', { corner: 'typ' }).annotate(netlist).notes[0]).toMatch(/annotated 0 of/);
});

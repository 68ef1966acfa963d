// Real cell libraries, Yosys to map circuits onto them, and OpenSTA to time the result.
import { existsSync, readFileSync } from 'node:fs';
import { type TestContext, expect } from 'vitest';
import { getOrCreate } from '../../netlist/collections.js';
import { nameParts, readText } from '../../netlist/files.js';
import { parseBench } from '../../netlist/formats/bench.js';
import { type LibertyLibrary, parseLiberty } from '../../netlist/formats/liberty/read.js';
import { toVerilog } from '../../netlist/formats/verilog/export.js';
import { needPeers, scratch, sharedFile } from './outside.js';

export const LIBRARY_NAMES = ['sky130', 'osu018'] as const;
export type LibraryName = (typeof LIBRARY_NAMES)[number];

/** A file of Debian's qflow-tech-osu018. */
export function osu018File({ skip }: TestContext, extension: 'lib' | 'v') {
  const file = `/usr/share/qflow/tech/osu018/osu018_stdcells.${extension}`;
  if (existsSync(file)) return file;
  if (process.env.CI) throw new Error(`${file} is missing`);
  return skip(`${file} is missing`);
}

export interface RealLibrary {
  /** It may be gzipped, so peers are given `text`. */
  readonly file: string;
  readonly text: string;
  readonly library: LibertyLibrary;
}

const loaded = new Map<string, RealLibrary>();

export function realLibrary(context: TestContext, name: LibraryName) {
  const file =
    name === 'osu018' ? osu018File(context, 'lib') : sharedFile(context, 'circuits', 'liberty', 'sky130hd_tt.lib.gz');
  return getOrCreate(loaded, file, () => {
    const text = readText(file);
    return { file, text, library: parseLiberty(text, file) };
  });
}

/** A reference circuit such as `c432` or `s27`, and the same as Verilog with no delays. */
export function iscasCircuit(context: TestContext, name: string) {
  const file = sharedFile(context, 'circuits', name.startsWith('c') ? 'iscas85' : 'iscas89', `${name}.bench`);
  const netlist = parseBench(readFileSync(file, 'utf8'), file);
  return { file, netlist, top: nameParts(file).stem, verilog: toVerilog(netlist, { delays: 'zero' }) };
}

/** The Verilog that Yosys writes once it has mapped `top` onto the library's cells. */
export function mapWithYosys(context: TestContext, verilog: string, top: string, liberty: string) {
  needPeers(context, 'yosys');
  const { run, read } = scratch({ 'source.v': verilog, 'cells.lib': liberty });
  const script = [
    'read_verilog source.v',
    `synth -flatten -noabc -top ${top}`,
    ...(/\balways\b/.test(verilog) ? ['dfflibmap -liberty cells.lib'] : []),
    'abc -liberty cells.lib',
    'opt_clean -purge',
    'write_verilog -noattr mapped.v',
  ];
  const { status, stderr } = run('yosys', '-q', '-p', script.join('; '));
  expect(status, stderr).toBe(0);
  return read('mapped.v');
}

/** What OpenSTA prints for some commands, once it has linked the design. `read` gives any file that they wrote. */
export function runOpenSta(context: TestContext, verilog: string, top: string, liberty: string, commands: string[]) {
  needPeers(context, 'sta');
  const script = ['read_liberty cells.lib', 'read_verilog mapped.v', `link_design ${top}`, ...commands, 'exit', ''];
  const { run, read } = scratch({ 'mapped.v': verilog, 'cells.lib': liberty, 'run.tcl': script.join('\n') });
  const { status, stdout, stderr } = run('sta', '-no_splash', 'run.tcl');
  expect(status, stderr).toBe(0);
  return { report: stdout, read };
}

/** OpenSTA's longest path through logic with no clock, in ps, for a library whose unit is 1 ns. */
export function openStaDelay(context: TestContext, verilog: string, top: string, liberty: string) {
  const { report } = runOpenSta(context, verilog, top, liberty, ['report_checks -unconstrained -digits 5']);
  const arrival = /([\d.]+)\s+data arrival time/.exec(report);
  expect(arrival, report).not.toBeNull();
  return 1000 * Number(arrival?.[1]);
}

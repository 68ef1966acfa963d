import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type TimingResult, loadDesign, toVerilog } from '../../index.js';
import { readText } from '../../netlist/files.js';
import { type Row, type Suite, expectSame, gatewright, median, referenceCircuit, run } from '../harness.js';
import { writeLargeVerilog } from '../large-netlists.js';

const OSU018 = '/usr/share/qflow/tech/osu018/osu018_stdcells.lib';
const UNDECIDED = 3;
/** How far our longest path may be from OpenSTA's, as a share of it. */
const STA_TOLERANCE = 0.02;
/** Time for each gate, in the larger netlist over the smaller. */
const MOST_GROWTH = 2;

interface Prepared {
  readonly args: readonly string[];
  /** Throws if the result differs from what is known from elsewhere. */
  check?(result: TimingResult): void;
}

interface Case extends Pick<Row, 'must' | 'aim'> {
  readonly name: string;
  /** Run only with `--full`, and once. It may end in bounds. */
  readonly isHard?: boolean;
  prepare(folder: string): Prepared | Promise<Prepared>;
}

/** The ISCAS-85 circuits, each with the delays that the reference data gives for it. */
function iscasCases(): Case[] {
  const rows = readFileSync(referenceCircuit('true-delay.csv'), 'utf8').split('\n');
  return rows
    .map((row) => row.split(','))
    .filter(([name]) => /^c\d+$/.test(name))
    .map(([name, topological, floating]) => ({
      name: `${name}, unit delays`,
      must: 1,
      aim: 0.3,
      prepare: () => ({
        args: [referenceCircuit('iscas85', `${name}.bench`)],
        check(result) {
          expectSame(`the longest path of ${name}`, result.topological, Number(topological));
          expectSame(`the true delay of ${name}`, result.true, Number(floating));
        },
      }),
    }));
}

const queue = (entries: number, width: number): Case => ({
  name: `issue queue, ${entries} x ${width}, 32 nm`,
  prepare: () => ({ args: ['issue-queue', '-p', `entries=${entries}`, '-p', `width=${width}`] }),
});

/** Verilog for a module of each name. */
const SOURCES = {
  c6288: async () => toVerilog(await loadDesign(referenceCircuit('iscas85', 'c6288.bench')), { delays: 'zero' }),
  adder64: () => 'module adder64(input [63:0] a, b, c, output [63:0] y); assign y = a + b - c; endmodule',
  divider12: () => 'module divider12(input [11:0] a, b, output [11:0] y); assign y = a / b; endmodule',
  multiplier12: () => 'module multiplier12(input [11:0] a, b, output [23:0] y); assign y = a * b; endmodule',
  multiplier16: () => 'module multiplier16(input [15:0] a, b, output [31:0] y); assign y = a * b; endmodule',
} satisfies Record<string, () => string | Promise<string>>;

/** In ps, for a library whose unit is 1 ns. */
function openStaDelay(top: string, cwd: string): number {
  const commands = ['read_liberty cells.lib', 'read_verilog mapped.v', `link_design ${top}`];
  writeFileSync(join(cwd, 'run.tcl'), [...commands, 'report_checks -unconstrained -digits 5', 'exit', ''].join('\n'));
  return 1000 * Number(/([\d.]+)\s+data arrival time/.exec(run('sta', ['-no_splash', 'run.tcl'], { cwd }).stdout)?.[1]);
}

/** Mapped by Yosys. `abc -fast` leaves most of the source's redundancy in. */
const mapped = (top: keyof typeof SOURCES, library: 'sky130' | 'osu018', abc = 'abc'): Case => ({
  name: `${top} on ${library}${abc === 'abc' ? '' : `, by ${abc}`}`,
  async prepare(cwd) {
    const liberty = library === 'sky130' ? referenceCircuit('liberty', 'sky130hd_tt.lib.gz') : OSU018;
    writeFileSync(join(cwd, 'cells.lib'), readText(liberty));
    writeFileSync(join(cwd, 'source.v'), await SOURCES[top]());
    const mapping = `synth -flatten -noabc -top ${top}; ${abc} -liberty cells.lib; opt_clean -purge`;
    run('yosys', ['-q', '-p', `read_verilog source.v; ${mapping}; write_verilog -noattr mapped.v`], { cwd });
    const theirs = openStaDelay(top, cwd);
    return {
      args: [join(cwd, 'mapped.v'), '--liberty', liberty],
      check({ topological }) {
        if (!(Math.abs(topological / theirs - 1) <= STA_TOLERANCE))
          throw new Error(`the longest path of ${top} is ${topological} ps, but OpenSTA's is ${theirs}`);
      },
    };
  },
});

const LARGE = { must: 30, aim: 5 };
const CASES: readonly Case[] = [
  { ...queue(128, 8), ...LARGE },
  { ...mapped('c6288', 'sky130'), ...LARGE },
  queue(48, 8),
  mapped('c6288', 'osu018'),
  mapped('adder64', 'sky130'),
  mapped('divider12', 'sky130'),
  mapped('multiplier12', 'sky130'),
  { ...mapped('c6288', 'sky130', 'abc -fast'), isHard: true },
  { ...mapped('multiplier16', 'sky130'), isHard: true },
];

async function measure({ name, isHard, must, aim, ...job }: Case, folder: string): Promise<Row> {
  const prepared = await job.prepare(folder);
  const runs = Array.from({ length: isHard ? 1 : 3 }, () =>
    gatewright<TimingResult>(['timing', ...prepared.args], { allowed: isHard ? [0, UNDECIDED] : [0] }),
  );
  for (const { result } of runs) {
    expectSame(`the witness of ${name}, as the event engine replays it`, result.true, result.replayed);
    expectSame(`the delay of ${name} from run to run`, result.true, runs[0].result.true);
    prepared.check?.(result);
  }
  const { topological, true: found, upperBound, exact, unit, groups } = runs[0].result;
  const isOpen = groups.some((group) => !group.exact);
  if (isOpen && !isHard) throw new Error(`time ran out on ${name}`);
  const note = `${exact ? found : `${found} to ${upperBound}`} of ${topological} ${unit}${isOpen ? '; time ran out' : ''}`;
  return { work: name, ours: median(runs.map(({ seconds }) => seconds)), must, aim, note };
}

/** With no time to search, what is left is loading, the longest paths, and the replay of a witness. */
function measureGrowth(folder: string): Row[] {
  const file = join(folder, 'big.v');
  const [smaller, larger] = [100_000, 1_000_000].map((gates) => {
    writeLargeVerilog(file, gates, 'primitives');
    const { seconds, result } = gatewright<TimingResult>(['timing', file, '--timeout', '0'], {
      allowed: [0, UNDECIDED],
    });
    expectSame('the witness, as the event engine replays it', result.true, result.replayed);
    return { work: `${gates.toLocaleString('en')} gates, no search`, ours: seconds, gates };
  });
  return [smaller, { ...larger, must: (MOST_GROWTH * smaller.ours * larger.gates) / smaller.gates }];
}

export default {
  title: 'Exact true delay: the whole command',
  peers: ['yosys', 'sta'],
  async run({ folder, full, wants, report }) {
    for (const each of [...iscasCases(), ...CASES])
      if (wants(each.name) && (full || !each.isHard)) report(await measure(each, folder));
    if (wants('no search')) measureGrowth(folder).forEach((row) => report(row));
  },
} satisfies Suite;

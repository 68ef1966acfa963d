import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT, type Suite, type SuiteContext, expectSame, median, referenceCircuit, run } from '../harness.js';
import { type GATE_STYLES, writeLargeVerilog } from '../large-netlists.js';

const [SMALLER, LARGER] = [100_000, 1_000_000];
const MOST_MEGABYTES = 1500;
/** Time or memory for each gate, in the larger netlist over the smaller. */
const MOST_GROWTH = 2;

const LOAD = `const { loadDesign } = await import(${JSON.stringify(pathToFileURL(join(ROOT, 'dist/load/design.js')))});
  const { gates } = await loadDesign(process.argv[1], {}, { liberty: process.argv.slice(2) });
  console.log(JSON.stringify({ cells: gates.cellCount, megabytes: process.resourceUsage().maxRSS / 1024 }));`;

interface Loading {
  readonly seconds: number;
  readonly cells: number;
  readonly megabytes: number;
}

/** A whole process, as for the peer. */
function load(file: string, liberty: readonly string[]): Loading {
  const runs = [1, 2, 3].map(() => run(process.execPath, ['--input-type=module', '-e', LOAD, file, ...liberty]));
  return { ...(JSON.parse(runs[0].stdout) as Loading), seconds: median(runs.map(({ seconds }) => seconds)) };
}

function compareWithYosys(style: keyof typeof GATE_STYLES, { folder, full, report }: SuiteContext): void {
  const liberty = style === 'primitives' ? [] : [referenceCircuit('liberty', 'sky130hd_tt.lib.gz')];
  const file = join(folder, 'big.v');
  const [smaller, larger] = [SMALLER, LARGER].map((gates) => {
    writeLargeVerilog(file, gates, style);
    const ours = load(file, liberty);
    expectSame('the number of gates', ours.cells, gates);
    const row = {
      work: `${gates.toLocaleString('en')} ${style}`,
      ours: ours.seconds,
      note: `peak ${Math.round(ours.megabytes)} MB`,
    };
    const yosys = full || gates === SMALLER ? run('yosys', ['-q', '-f', 'verilog', '-p', '', file]) : undefined;
    report(yosys ? { ...row, peer: { name: 'Yosys', seconds: yosys.seconds }, must: 1 } : row);
    return ours;
  });
  if (larger.megabytes > MOST_MEGABYTES) throw new Error(`a million ${style} took over ${MOST_MEGABYTES} MB`);
  for (const cost of ['seconds', 'megabytes'] as const) {
    if (larger[cost] / LARGER > (MOST_GROWTH * smaller[cost]) / SMALLER)
      throw new Error(`the ${cost} for each of the ${style} grew more than ${MOST_GROWTH} times`);
  }
}

export default {
  title: 'Loading flat Verilog: the whole process, with any library',
  peers: ['yosys'],
  run(context) {
    for (const style of ['primitives', 'sky130 cells'] as const)
      if (context.wants(style)) compareWithYosys(style, context);
  },
} satisfies Suite;

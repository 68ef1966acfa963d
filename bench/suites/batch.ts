import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, parse } from 'node:path';
import { type Netlist, loadDesign, toBench } from '../../index.js';
import { type Suite, interleaved, referenceCircuit, run } from '../harness.js';
import { buildVerilator } from '../verilator.js';
import { ZeroDelayCase, perMillion } from '../zero-delay.js';

const iscas = (...names: string[]): string[][] => names.map((name) => ['iscas85', `${name}.bench`]);
const epfl = (...names: string[]): string[][] => names.map((name) => ['epfl', `${name}.aig`]);

const QUICK = [...iscas('c6288', 'c7552'), ...epfl('adder', 'sin')];
const FURTHER = [
  ...iscas('c17', 'c432', 'c499', 'c880', 'c1355', 'c2670'),
  ...epfl('ctrl', 'int2float', 'dec', 'i2c', 'bar', 'arbiter', 'sqrt', 'multiplier', 'mem_ctrl', 'div', 'hyp'),
];

const ABC_WORDS = 32;
const ABC_FRAME_VECTORS = 32 * ABC_WORDS;

/** `&sim` refuses a circuit that has no flip-flop, so it gets an idle one. */
function writeForAbc(netlist: Netlist, file: string): string {
  writeFileSync(file, `${toBench(netlist)}OUTPUT(idle_flip_flop)\nidle_flip_flop = DFF(idle_flip_flop)\n`);
  return file;
}

/** ABC makes its own random vectors and keeps no checksum. */
function abcSeconds(file: string, vectors: number): number {
  const frames = vectors / ABC_FRAME_VECTORS;
  const script = `read "${file}"; strash; &get; time -c; &sim -W ${ABC_WORDS} -F ${frames}; time`;
  const { stdout } = run('berkeley-abc', ['-c', script]);
  const [, seconds] = /elapse: ([\d.]+) seconds/.exec(stdout) ?? [];
  if (seconds === undefined || /error|combinational/i.test(stdout)) throw new Error(`ABC did not simulate: ${stdout}`);
  return Number(seconds);
}

export default {
  title: 'Zero-delay independent vectors: seconds for each million, stimulus and checksum included',
  peers: ['verilator', 'berkeley-abc'],
  async run({ folder, full, wants, report }) {
    for (const path of full ? [...QUICK, ...FURTHER] : QUICK) {
      const { name } = parse(path[1]);
      if (!wants(name)) continue;
      const file = referenceCircuit(...path);
      const { gates } = await loadDesign(file);
      const each = new ZeroDelayCase(name, [file], buildVerilator(gates, join(folder, name)));
      const abcFile = writeForAbc(gates, join(folder, `${name}.bench`));
      const [ours, verilator, abc, threaded] = interleaved([
        ...each.measurements(),
        perMillion((vectors) => ({ seconds: abcSeconds(abcFile, vectors) }), ABC_FRAME_VECTORS),
        perMillion((cycles) => each.simulate(cycles)),
      ]);
      const peer = { name: 'Verilator', seconds: verilator };
      report({ work: `${name}, one thread`, ours, peer, must: 8, aim: 50 });
      report({ work: `${name}, one thread`, ours, peer: { name: 'ABC &sim', seconds: abc }, aim: 1 });
      report({ work: `${name}, ${availableParallelism()} threads`, ours: threaded, peer, note: 'Verilator has one' });
      report(each.firstCycle());
    }
  },
} satisfies Suite;

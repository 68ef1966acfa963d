import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { legalRows } from '../../analysis/test-bench.js';
import { type Design, type SimulationResult, formatVectors, loadDesign, toVerilog } from '../../index.js';
import { TICKS_PER_PS, type Technology, noDelays } from '../../netlist/delays.js';
import type { Levels } from '../../netlist/logic.js';
import { DEFAULTS } from '../../netlist/defaults.js';
import { ClockedRun } from '../../sim/clocked-run.js';
import { Checksum } from '../../sim/checksum.js';
import { randomWords } from '../../sim/hashing.js';
import { vectorOf } from '../../sim/rows.js';
import { randomRows } from '../../sim/stimulus.js';
import { type Suite, expectSame, gatewright, interleaved, referenceCircuit, run } from '../harness.js';
import { type IcarusJob, compileForIcarus } from '../icarus.js';

const OSU018 = '/usr/share/qflow/tech/osu018/osu018_stdcells';
/** Long enough for every circuit here to settle. */
const PERIOD_PS = 200_000;

interface Prepared extends Pick<IcarusJob, 'sources' | 'sdf'> {
  readonly design: Design;
  /** How `gatewright simulate` is to read it. */
  readonly args: readonly string[];
  /** Where the stimulus is not `--random`. */
  readonly inputs?: readonly Levels[];
}

type Prepare = (folder: string, cycles: number) => Promise<Prepared>;

/** A rise and a fall for each cell, each from 1 to `most` ps. */
function randomDelays(most: number): Technology {
  return {
    name: 'random',
    unit: 'ps',
    annotate(netlist) {
      const [delays, next] = [noDelays(netlist), randomWords(1)];
      for (let cell = 0; cell < netlist.cellCount; cell++) {
        for (const arcs of [delays.rise, delays.fall])
          arcs.fill(TICKS_PER_PS * (1 + ((next() >>> 0) % most)), netlist.pinStart[cell], netlist.pinStart[cell + 1]);
      }
      return delays;
    },
  };
}

function withRandomDelays(...path: string[]): Prepare {
  return async (folder) => {
    const file = join(folder, 'unit.v');
    writeFileSync(file, toVerilog(await loadDesign(referenceCircuit(...path)), { delays: randomDelays(9) }));
    return { design: await loadDesign(file), args: [file], sources: [file] };
  };
}

/** Mapped by Yosys, with OpenSTA's SDF. Icarus takes the cells from the vendor's models, and we from Liberty. */
function mappedWithSdf(folder: string, name: string): Prepare {
  return async (cwd) => {
    const [file, sdf, liberty] = [join(cwd, 'mapped.v'), join(cwd, 'mapped.sdf'), `${OSU018}.lib`];
    const source = await loadDesign(referenceCircuit(folder, `${name}.bench`));
    writeFileSync(join(cwd, 'source.v'), toVerilog(source, { delays: 'zero' }));
    const mapping = `synth -flatten -noabc -top ${name}; dfflibmap -liberty ${liberty}; abc -liberty ${liberty}; opt_clean -purge`;
    run('yosys', ['-q', '-p', `read_verilog source.v; ${mapping}; write_verilog -noattr mapped.v`], { cwd });
    const script = `read_liberty ${liberty}; read_verilog mapped.v; link_design ${name}; write_sdf mapped.sdf; exit\n`;
    writeFileSync(join(cwd, 'sdf.tcl'), script);
    run('sta', ['-no_splash', 'sdf.tcl'], { cwd });
    return {
      design: await loadDesign(file, {}, { liberty: [liberty], sdf }),
      args: [file, '--liberty', liberty, '--sdf', sdf],
      sources: ['-gspecify', '-Tmax', `${OSU018}.v`, file],
      sdf,
    };
  };
}

/** Under its own 32 nm delays, on inputs that keep its assumptions. */
const issueQueue: Prepare = async (folder, cycles) => {
  const design = await loadDesign('issue-queue', { entries: 128, width: 8 });
  const file = join(folder, 'unit.v');
  writeFileSync(file, toVerilog(design));
  const bits = design.gates.inputs.reduce((sum, { width }) => sum + width, 0);
  const inputs = (await legalRows(design, cycles, DEFAULTS.seed)).map((row) => row.slice(0, bits));
  return { design, args: ['issue-queue', '-p', 'entries=128', '-p', 'width=8'], sources: [file], inputs };
};

const SMALL = { must: 5, aim: 20 };
const LARGE = { must: 10, aim: 30 };
const CASES = [
  { name: 'c6288', cycles: 3000, prepare: withRandomDelays('iscas85', 'c6288.bench'), ...SMALL },
  { name: 'c7552', cycles: 10_000, prepare: withRandomDelays('iscas85', 'c7552.bench'), ...SMALL },
  { name: 'c880, osu018, SDF', cycles: 100_000, prepare: mappedWithSdf('iscas85', 'c880'), ...SMALL },
  { name: 'c6288, osu018, SDF', cycles: 5000, prepare: mappedWithSdf('iscas85', 'c6288'), ...SMALL },
  { name: 'c7552, osu018, SDF', cycles: 20_000, prepare: mappedWithSdf('iscas85', 'c7552'), ...SMALL },
  { name: 's38417, osu018, SDF', cycles: 3000, prepare: mappedWithSdf('iscas89', 's38417'), ...SMALL },
  { name: 's38417', cycles: 5000, prepare: withRandomDelays('iscas89', 's38417.bench'), ...LARGE },
  { name: 'b17', cycles: 20_000, prepare: withRandomDelays('itc99', 'b17.bench'), ...LARGE },
  { name: 'issue queue, 128 x 8', cycles: 40, prepare: issueQueue, ...LARGE },
];

export default {
  title: 'Timed simulation: four values, rise and fall delays, one thread',
  peers: ['iverilog', 'vvp', 'yosys', 'sta'],
  async run({ folder, wants, report }) {
    for (const { name, cycles, prepare, must, aim } of CASES.filter((each) => wants(each.name))) {
      const { design, args, inputs: given, ...files } = await prepare(folder, cycles);
      const netlist = design.gates;
      const rowOf = randomRows(netlist, DEFAULTS.seed);
      const inputs = given ?? Array.from({ length: cycles }, (_, cycle) => rowOf(cycle).slice());
      const vectors = join(folder, 'inputs.csv');
      if (given) writeFileSync(vectors, formatVectors(given.map((row) => vectorOf(netlist.inputs, row))));
      const stimulus = given ? ['--vectors', vectors] : ['--random', String(cycles)];

      // Icarus checks these rows, and their checksum ties them to the run that is timed.
      const [reference, checksum] = [new ClockedRun(design, { period: PERIOD_PS }), new Checksum(netlist)];
      const expected = inputs.map((row) => reference.cycle(row).slice());
      for (const row of expected) checksum.add(row);
      const icarus = compileForIcarus({ netlist, ...files, period: PERIOD_PS, inputs, expected }, folder);
      const ours = (engine: string) => (): number => {
        const command = ['simulate', ...args, ...stimulus, '--period', String(PERIOD_PS), '--engine', engine];
        const { result } = gatewright<SimulationResult>(command);
        expectSame(`the checksum of ${name}`, result.checksum, checksum.toString());
        expectSame(`the transitions of ${name}`, result.transitions, reference.engine.transitions);
        return result.seconds;
      };
      // Logic without storage has a quicker engine, but a run that writes a waveform takes events all the same.
      const engines = netlist.clocks.length > 0 ? ['auto'] : ['auto', 'event'];
      const [whole, start, seconds, onEvents] = interleaved([
        () => icarus(cycles),
        () => icarus(0),
        ...engines.map(ours),
      ]);
      const peer = { name: 'Icarus', seconds: whole - start };
      const note = `${cycles} cycles of ${Math.round(reference.engine.transitions / cycles)} transitions`;
      report({ work: name, ours: seconds, peer, must, aim, note });
      if (onEvents) report({ work: `${name}, --engine event`, ours: onEvents, peer });
    }
  },
} satisfies Suite;

// What the two zero-delay suites share: a design run by us and by Verilator on the same random stimulus.
import type { SimulationResult } from '../index.js';
import { type Row, expectSame, gatewright, interleaved } from './harness.js';
import type { VerilatorModel } from './verilator.js';

/** Each side runs for about this long, and its time is scaled to a million cycles. */
const RUN_SECONDS = 1;
const MILLION = 1e6;
const SHORT_RUN = 512;

/** Gives a measurement in seconds for each million cycles, having found how many cycles fill a run. */
export function perMillion(runFor: (cycles: number) => { seconds: number }, fewest = 1024): () => number {
  let cycles = fewest;
  let { seconds } = runFor(cycles);
  while (seconds < RUN_SECONDS / 5) ({ seconds } = runFor((cycles *= seconds < RUN_SECONDS / 100 ? 32 : 4)));
  cycles = fewest * Math.ceil((cycles * RUN_SECONDS) / seconds / fewest);
  return () => (runFor(cycles).seconds * MILLION) / cycles;
}

export class ZeroDelayCase {
  /** `args` name the design to `gatewright simulate`. */
  constructor(
    private readonly name: string,
    private readonly args: readonly string[],
    private readonly verilator: VerilatorModel,
  ) {}

  simulate(cycles: number, ...flags: string[]): SimulationResult & { wholeSeconds: number } {
    const command = ['simulate', ...this.args, '--delays', 'zero', '--random', String(cycles), ...flags];
    const { result, seconds } = gatewright<SimulationResult>(command);
    if (result.engine !== 'compiled') throw new Error(`${this.name} ran on the event engine`);
    return { ...result, wholeSeconds: seconds };
  }

  /** Measurements of us on one thread and of Verilator. Checksums are compared at the length that Verilator runs. */
  measurements(): [ours: () => number, theirs: () => number] {
    let last = { cycles: 0, checksum: '', seconds: 0 };
    const theirs = perMillion((cycles) => (last = { cycles, ...this.verilator.run(cycles) }));
    theirs();
    expectSame(`the checksum of ${this.name}`, this.simulate(last.cycles).checksum, last.checksum);
    return [perMillion((cycles) => this.simulate(cycles, '--threads', '1')), theirs];
  }

  /** The whole command, from the start of Node. A shorter run of a large design might not be compiled. */
  firstCycle(): Row {
    const [ours] = interleaved([() => this.simulate(SHORT_RUN).wholeSeconds]);
    const peer = { name: 'Verilator', seconds: this.verilator.buildSeconds };
    return {
      work: `${this.name}, to the first cycle`,
      ours,
      peer,
      must: 10,
      aim: 50,
      note: `ours runs ${SHORT_RUN} cycles`,
    };
  }
}

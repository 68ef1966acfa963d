import type { ProgramResult } from '../../core/run-result.js';
import { WORKLOADS } from '../../core/workloads.js';
import { type Suite, expectSame, gatewright, interleaved } from '../harness.js';

const SETTINGS = ['--set', 'issueQueue.entries=64', '--max-cycles', '2M'];

export default {
  title: 'The 64-entry queue in gates: seconds for two million cycles, once the netlist is built',
  peers: [],
  run({ wants, report }) {
    for (const { name } of WORKLOADS.filter((each) => wants(each.name))) {
      const last: ReturnType<typeof gatewright<ProgramResult>>[] = [];
      const [ours, seconds] = interleaved(
        [['--gates', 'issue-queue'], []].map((flags, side) => () => {
          last[side] = gatewright<ProgramResult>(['run', name, ...SETTINGS, ...flags]);
          return last[side].result.seconds;
        }),
      );
      const [gated, plain] = last.map(({ result }) => result);
      expectSame(`${name}'s instructions`, gated.instructions, plain.instructions);
      expectSame(`${name}'s checked cycles`, gated.checkedCycles, plain.cycles);
      const evaluated = (100 * Number(gated.gates?.[0].evaluatedCycles)) / gated.cycles;
      const start = last[0].seconds - gated.seconds;
      report({
        work: name,
        ours,
        peer: { name: 'no gates', seconds },
        must: 1 / 30,
        aim: 1 / 10,
        note: `${evaluated.toFixed(0)}% of cycles evaluated; ${start.toFixed(1)} s to start`,
      });
    }
  },
} satisfies Suite;

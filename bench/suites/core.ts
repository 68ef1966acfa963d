// The whole `run` command on the default core, against QEMU translating one instruction at a time.
import { readFileSync } from 'node:fs';
import type { ProgramResult } from '../../index.js';
import { type Suite, expectSame, gatewright, median } from '../harness.js';
import { QEMU, REAL_PROGRAMS, realPrograms, runUnderQemu, shippedPrograms } from '../programs.js';

/** The user and system time of the programs that have ended, which Linux gives in hundredths of a second. */
function childSeconds(): number {
  const [user, system] = readFileSync('/proc/self/stat', 'utf8').split(') ')[1].split(' ').slice(13, 15);
  return (Number(user) + Number(system)) / 100;
}

/** A run of minutes and one of a moment get different shares of a busy machine, so wall time would not compare them. */
function withCpuTime<Value>(action: () => Value): [Value, number] {
  const start = childSeconds();
  return [action(), childSeconds() - start];
}

export default {
  title: 'The out-of-order core: processor time of the whole command',
  peers: [QEMU],
  run({ full, wants, report }) {
    const programs = [
      ...shippedPrograms().filter(({ name }) => wants(name)),
      ...realPrograms(1, full ? REAL_PROGRAMS.filter(wants) : []),
    ];
    for (const { name, file } of programs) {
      const program = { name, file, args: [] };
      // Ours takes long enough to even out a busy spell, so only QEMU is repeated, before it and after.
      const peer = (): [string, number] => withCpuTime(() => runUnderQemu(program, { singleStep: true }).stdout);
      const before = [peer(), peer()];
      const [result, seconds] = withCpuTime(() => gatewright<ProgramResult>(['run', file]).result);
      const qemu = [...before, peer(), peer(), peer()];
      expectSame(`the output of ${name}`, result.stdout, qemu[0][0]);

      const { instructions, wrongPathInstructions = 0, ipc } = result;
      const peerSeconds = median(qemu.map(([, each]) => each));
      report({
        work: `${name}, ${(instructions / 1e6).toFixed(0)} M instructions`,
        ours: seconds,
        peer: { name: 'QEMU', seconds: peerSeconds },
        must: 1 / 100,
        aim: 1 / 30,
        note: [
          `1/${(seconds / peerSeconds).toFixed(0)}`,
          `${(instructions / seconds / 1e6).toFixed(1)} M a second`,
          `IPC ${ipc.toFixed(2)}`,
          `${(wrongPathInstructions / instructions).toFixed(2)} flushed for each committed`,
        ].join('; '),
      });
    }
  },
} satisfies Suite;

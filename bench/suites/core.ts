// The whole `run` command on the default core, against QEMU translating one instruction at a time.
import { type Suite, expectSame, gatewright, median } from '../harness.js';
import { QEMU, REAL_PROGRAMS, realPrograms, runUnderQemu, shippedPrograms } from '../programs.js';

interface Result {
  readonly stdout: string;
  readonly instructions: number;
  readonly wrongPathInstructions: number;
  readonly ipc: number;
}

export default {
  title: 'The out-of-order core',
  peers: [QEMU],
  run({ full, wants, report }) {
    const programs = [
      ...shippedPrograms().filter(({ name }) => wants(name)),
      ...realPrograms(1, full ? REAL_PROGRAMS.filter(wants) : []),
    ];
    for (const { name, file } of programs) {
      const program = { name, file, args: [] };
      // Ours takes long enough to even out a busy spell, so only QEMU is repeated, before it and after.
      const qemu = [runUnderQemu(program, { singleStep: true })];
      const { seconds, result } = gatewright<Result>(['run', file]);
      while (qemu.length < 3) qemu.push(runUnderQemu(program, { singleStep: true }));
      expectSame(`the output of ${name}`, result.stdout, qemu[0].stdout);

      const { instructions, wrongPathInstructions, ipc } = result;
      const peerSeconds = median(qemu.map((each) => each.seconds));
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

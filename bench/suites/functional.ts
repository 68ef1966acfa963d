import type { ProgramResult } from '../../index.js';
import { type Suite, expectSame, gatewright, interleaved, median } from '../harness.js';
import { type Program, QEMU, REAL_PROGRAMS, realPrograms, runUnderQemu, shippedPrograms } from '../programs.js';

const LONG_ROUNDS = 10;

function compare(program: Program): { command: number; qemu: number; running: number; instructions: number } {
  const expected = runUnderQemu(program);
  const results: ProgramResult[] = [];
  const [command, qemu] = interleaved([
    () => {
      const { seconds, result } = gatewright<ProgramResult>([
        'run',
        program.file,
        ...program.args,
        '--config',
        'functional',
      ]);
      expectSame(`${program.name}'s output`, result.stdout, expected.stdout);
      expectSame(`${program.name}'s exit status`, result.exitCode, expected.status);
      results.push(result);
      return seconds;
    },
    () => runUnderQemu(program, { singleStep: true }).seconds,
  ]);
  return {
    command,
    qemu,
    running: median(results.map(({ seconds }) => seconds)),
    instructions: results[0].instructions,
  };
}

export default {
  title: 'Functional execution against QEMU with one instruction to a block: seconds for a run, translation included',
  peers: [QEMU, 'riscv64-linux-gnu-gcc'],
  run({ full, wants, report }) {
    for (const rounds of full ? [1, LONG_ROUNDS] : [1]) {
      const shipped = shippedPrograms(rounds).filter(({ name }) => wants(name));
      for (const program of [...shipped, ...realPrograms(rounds, REAL_PROGRAMS.filter(wants))]) {
        const { command, qemu, running, instructions } = compare(program);
        const millions = instructions / 1e6;
        report({
          work: `${program.name}, ${millions.toFixed(0)} million instructions`,
          ours: running,
          peer: { name: 'QEMU', seconds: qemu },
          must: 0.5,
          aim: 2,
          note: `with Node's start and the loading: ${command.toFixed(2)} s, ${(qemu / command).toFixed(2)}x`,
        });
      }
    }
  },
} satisfies Suite;

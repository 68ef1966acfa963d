import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import type { EquivalenceResult } from '../../index.js';
import { type Suite, expectSame, gatewright, interleaved, referenceCircuit, run } from '../harness.js';

const EPFL = [
  'ctrl',
  'dec',
  'int2float',
  'i2c',
  'adder',
  'bar',
  'arbiter',
  'sin',
  'sqrt',
  'multiplier',
  'div',
  'mem_ctrl',
];
/** ABC takes minutes over it. */
const LARGEST = 'hyp';
const ABC_SECONDS = 60;
const QUEUE = 'issue queue, 128 x 8, against its behaviour';

/** The whole command's time. Anything short of a proof is an error. */
function prove(args: readonly string[], cwd: string): number {
  const { result, seconds } = gatewright<EquivalenceResult>(['equiv', ...args], { cwd });
  expectSame(`the verdict on ${args.join(' ')}`, `${result.verdict} by ${result.method}`, 'equivalent by proof');
  return seconds;
}

/** Infinity if ABC does not decide in time. */
function proveWithAbc(files: readonly string[], cwd: string): number {
  const { stdout, seconds } = run('berkeley-abc', ['-q', `cec ${files.join(' ')}`], { cwd, timeout: ABC_SECONDS });
  if (stdout.includes('NOT EQUIVALENT')) throw new Error(`ABC finds that ${files.join(' and ')} differ`);
  return stdout.includes('Networks are equivalent') ? seconds : Infinity;
}

export default {
  title: 'Equivalence: whole commands, from the files to the verdict',
  peers: ['berkeley-abc'],
  run({ folder: cwd, full, wants, report }) {
    const total = { circuits: 0, ours: 0, abc: 0 };
    for (const name of [...EPFL, ...(full ? [LARGEST] : [])].filter(wants)) {
      const files = [`${name}.aig`, `${name}_dc2.aig`];
      copyFileSync(referenceCircuit('epfl', files[0]), join(cwd, files[0]));
      run('berkeley-abc', ['-q', `read ${files[0]}; dc2; write_aiger -s ${files[1]}`], { cwd });
      const [ours, abc] = interleaved([() => prove(files, cwd), () => proveWithAbc(files, cwd)], full ? 3 : 1);
      const work = `${name} against its dc2 copy`;
      if (abc === Infinity) {
        report({ work, ours, note: `ABC has no answer in ${ABC_SECONDS} s, so it is not in the total` });
        continue;
      }
      report({ work, ours, peer: { name: 'ABC cec', seconds: abc } });
      total.circuits++;
      total.ours += ours;
      total.abc += abc;
    }
    if (total.circuits > 1) {
      const peer = { name: 'ABC cec', seconds: total.abc };
      report({ work: `all ${total.circuits} that ABC proves`, ours: total.ours, peer, must: 0.2, aim: 1 });
    }
    if (wants(QUEUE)) {
      const [ours] = interleaved(
        [() => prove(['issue-queue', '-p', 'entries=128', '-p', 'width=8'], cwd)],
        full ? 3 : 1,
      );
      report({ work: QUEUE, ours, must: 60, aim: 10 });
    }
  },
} satisfies Suite;

// ABC, to restructure circuits and to judge whether two are the same.
import { type TestContext, expect } from 'vitest';
import { Simulator, checkEquivalence, range } from '../../index.js';
import { parseBlif } from '../../netlist/formats/blif.js';
import { randomWords } from '../../sim/hashing.js';
import { needPeers, scratch, sharedFile } from './outside.js';

export const SCRIPTS = {
  dc2: 'dc2',
  resubstitution: 'balance; rewrite; refactor; balance; resub -K 8 -N 2; resub -z -K 10',
  'look-up tables': 'if -K 6; strash; dc2',
  remapping: '&get -n; &syn3; &b; &syn4; &put',
};

/** A reference circuit as BLIF of two-input gates: as it is, and after the script. */
export function rewrittenByAbc(context: TestContext, name: string, script: string) {
  needPeers(context, 'berkeley-abc');
  const { run, read } = scratch();
  const source = sharedFile(context, 'circuits', name);
  run('berkeley-abc', '-q', `read "${source}"; strash; write_blif before.blif; ${script}; write_blif after.blif`);
  return { before: read('before.blif'), after: read('after.blif') };
}

/** Inverts one gate whenever `rarity` other gates, all below it, have given values. That may be never. */
export function withFault(blif: string, seed: number, rarity: number) {
  const next = randomWords(seed);
  const below = (limit: number) => (next() >>> 0) % limit;
  const gates = [...blif.matchAll(/^\.names (\S+ \S+) (\S+)$/gm)];
  const index = gates.length - 1 - below(gates.length >> 1);
  const [line, fanins, output] = gates[index];
  const watched = [...new Set(range(rarity).map(() => gates[below(index)][2]))];
  const fault = [
    `.names ${[...watched, 'trigger'].join(' ')}\n${watched.map(() => Number(below(4) === 0)).join('')} 1`,
    `.names healthy trigger ${output}\n10 1\n01 1`,
    `.names ${fanins} healthy`,
  ];
  return blif.replace(`${line}\n`, () => `${fault.join('\n')}\n`);
}

/** Ours must be ABC's verdict, and a counterexample must show in simulation. */
export async function expectVerdictOfAbc(first: string, second: string) {
  const { stdout } = scratch({ 'a.blif': first, 'b.blif': second }).run('berkeley-abc', '-q', 'cec a.blif b.blif');
  expect(stdout).toMatch(/Networks are (equivalent|NOT EQUIVALENT)/);
  const netlists = [parseBlif(first), parseBlif(second)];
  const { verdict, method, counterexample } = await checkEquivalence(netlists[0], netlists[1]);
  expect([verdict, method]).toEqual([stdout.includes('NOT EQUIVALENT') ? 'different' : 'equivalent', 'proof']);
  if (counterexample) {
    const { vectors, differences } = counterexample;
    const [a, b] = netlists.map((netlist) => new Simulator(netlist).step(vectors[0]).read(differences[0].output));
    expect(a).not.toBe(b);
  }
  return verdict;
}

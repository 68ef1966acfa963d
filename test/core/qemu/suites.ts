// The comparisons that the quick and the long tests both make, at different sizes.
import { type TestContext, expect } from 'vitest';
import { type Hart, Outcome } from '../../../core/isa/hart.js';
import { range } from '../../../netlist/collections.js';
import { againstQemu } from './compare.js';
import { FORMS, type Form, nameOf } from './instructions.js';
import { type Loop, sequenceLoop, singleLoop } from './loops.js';
import { Dice } from './operands.js';

const MOST_INSTRUCTIONS = 1e9;

/** Gives how often each instruction under test ran. */
function agree(context: TestContext, loops: Loop[]) {
  const { tested, textEnd, compare } = againstQemu(context, loops);
  const visits = new Int32Array(textEnd);
  const stepped = compare((hart: Hart) => {
    let outcome: Outcome = Outcome.done;
    while (outcome === Outcome.done && hart.retired < MOST_INSTRUCTIONS) {
      visits[hart.pc]++;
      outcome = hart.execute(hart.fetch(hart.pc));
    }
    return outcome;
  });
  expect(stepped.faults.join('\n\n'), 'one step at a time').toBe('');
  const translated = compare((hart) => hart.run(MOST_INSTRUCTIONS));
  expect(translated.faults.join('\n\n'), 'translated').toBe('');
  expect(translated.hart.retired).toBe(stepped.hart.retired);
  const counts = new Map<string, number>();
  for (const [address, name] of tested) counts.set(name, (counts.get(name) ?? 0) + visits[address]);
  return counts;
}

const seldomRun = (counts: Map<string, number>, forms: Form[], least: number) =>
  forms.map(nameOf).filter((name) => (counts.get(name) ?? 0) < least);

/** Each instruction alone, in `copies` choices of registers and immediates, each on `turns` sets of operands. */
export function checkEach(context: TestContext, seed: number, forms: Form[], copies: number, turns: number) {
  const dice = new Dice(seed);
  const loops = forms.flatMap((form, at) =>
    range(copies).map((copy) => singleLoop(dice, `l${at}_${copy}`, form, turns)),
  );
  expect(seldomRun(agree(context, loops), forms, copies * turns)).toEqual([]);
}

export function checkSequences(context: TestContext, seed: number, count: number, turns: number) {
  const dice = new Dice(seed);
  const loggings = ['flags', 'inexact', 'results', 'nothing'] as const;
  const loops = range(count).map((at) => sequenceLoop(dice, `l${at}`, loggings[at % loggings.length], turns));
  const ran = [...agree(context, loops)].flatMap(([name, times]) => (times > 0 ? [name.split(' ')[0]] : []));
  expect(FORMS.map(({ mnemonic }) => mnemonic).filter((mnemonic) => !ran.includes(mnemonic))).toEqual([]);
}

// The comparisons that the quick and the long tests both make, at different sizes.
import { type TestContext, expect } from 'vitest';
import { range } from '../../../netlist/collections.js';
import { againstQemu } from './compare.js';
import { inSlices, stepping, translatingAll } from './drivers.js';
import { FORMS, type Form, nameOf } from './instructions.js';
import { type Loop, sequenceLoop, singleLoop } from './loops.js';
import { Dice } from './operands.js';

/** Gives how often each instruction under test ran, and how often translated code did it. */
function agree(context: TestContext, dice: Dice, loops: Loop[]) {
  const { tested, loopHeads, textEnd, compare } = againstQemu(context, loops);
  const [visits, declined] = [new Int32Array(textEnd), new Int32Array(textEnd)];
  const runs = {
    stepped: compare(stepping(visits)),
    interpreted: compare(inSlices(dice), { hot: Infinity }),
    'translated when hot': compare(inSlices(dice), { hot: 3 }),
    translated: compare(translatingAll(declined, loopHeads)),
  };
  for (const [way, { faults, retired }] of Object.entries(runs)) {
    expect(faults.join('\n\n'), way).toBe('');
    expect(retired, way).toBe(runs.stepped.retired);
  }
  const counts = Object.fromEntries(FORMS.map((form) => [nameOf(form), { ran: 0, translated: 0 }]));
  for (const [address, name] of tested) {
    counts[name].ran += visits[address];
    counts[name].translated += visits[address] - declined[address];
  }
  return (form: Form) => counts[nameOf(form)];
}

/** The translator leaves arithmetic in these modes to JavaScript. */
const isDirected = ({ mnemonic, mode = 'dyn' }: Form) => !['dyn', 'rne'].includes(mode) && !mnemonic.startsWith('fcvt');

/** Each instruction alone, in `copies` choices of registers and immediates, each on `turns` sets of operands. */
export function checkEach(context: TestContext, seed: number, forms: Form[], copies: number, turns: number) {
  const dice = new Dice(seed);
  const loops = forms.flatMap((form, at) =>
    range(copies).map((copy) => singleLoop(dice, `l${at}_${copy}`, form, turns)),
  );
  const countsOf = agree(context, dice, loops);
  expect(forms.filter((form) => countsOf(form).ran !== copies * turns).map(nameOf)).toEqual([]);
  const seldomTranslated = forms.filter(
    (form) => !isDirected(form) && countsOf(form).translated < (copies * turns) / 50,
  );
  expect(seldomTranslated.map(nameOf)).toEqual([]);
}

export function checkSequences(context: TestContext, seed: number, count: number, turns: number) {
  const dice = new Dice(seed);
  const loggings = ['flags', 'inexact', 'results', 'nothing'] as const;
  const loops = range(count).map((at) => sequenceLoop(dice, `l${at}`, loggings[at % loggings.length], turns));
  const countsOf = agree(context, dice, loops);
  const ran = new Set(FORMS.filter((form) => countsOf(form).ran > 0).map(({ mnemonic }) => mnemonic));
  expect(FORMS.filter(({ mnemonic }) => !ran.has(mnemonic)).map(nameOf)).toEqual([]);
}

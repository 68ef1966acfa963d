import { dirname } from 'node:path';
import type { TestContext } from 'vitest';
import { runNgspice } from '../../analysis/spice/ngspice.js';
import { type Design, type Netlist, type TimingOptions, analyseTiming } from '../../index.js';
import { modelCard } from './spice-energy.js';

/** Our true delay, and what ngspice measures on the deck of its path. */
export async function pathAgainstNgspice(context: TestContext, design: Design | Netlist, options: TimingOptions = {}) {
  const card = options.card ?? modelCard(context);
  let deck = '';
  const timing = await analyseTiming(design, { delays: '32nm-raw', ...options, card, spice: (text) => (deck = text) });
  const theirs = (await runNgspice(deck, card, dirname(card)))('delay') * 1e12;
  return { ours: timing.true, theirs, percent: 100 * (timing.true / theirs - 1), deck };
}

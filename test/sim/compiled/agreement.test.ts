import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Design, type Netlist, type RunOptions, type Stimulus, catalogue, simulate } from '../../../index.js';
import { range } from '../../../netlist/collections.js';
import { dice } from '../../support/any-cells.js';
import { STYLES, clockedNetlist } from '../../support/clocked-cells.js';
import { SMALL, sized } from '../../support/units.js';

const styles = Object.keys(STYLES) as (keyof typeof STYLES)[];
const seeds = fc.noShrink(fc.noBias(fc.integer()));
const inits = fc.noBias(fc.constantFrom(undefined, 'x', 'zero', 'random', 'random'));
const numRuns = Number(process.env.GATEWRIGHT_RUNS ?? 40);

/** Gives whether the run ended compiled. */
function expectAgreement(source: Design | Netlist, stimulus: () => Stimulus, options: RunOptions) {
  const [event, auto] = (['event', 'auto'] as const).map((engine) => {
    const rows: string[] = [];
    const onCycle = (row: object) => rows.push(Object.values(row).join());
    return { rows, ...simulate(source, stimulus(), { ...options, delays: 'zero', engine, onCycle }) };
  });
  expect(event.engine).toBe('event');
  expect(auto.rows).toEqual(event.rows);
  const { cycles, checksum, violationCount } = event;
  // With no rows wanted, stimulus and checksum are the compiled engine's own.
  expect(simulate(source, stimulus(), { ...options, delays: 'zero' })).toMatchObject({
    cycles,
    checksum,
    violationCount,
  });
  return auto.engine === 'compiled';
}

test.each(styles)('%s: random inputs give the rows and checksum of the event engine', (style) => {
  let compiled = 0;
  fc.assert(
    fc.property(seeds, inits, (seed, init) => {
      const { below, pick } = dice(seed);
      const netlist = clockedNetlist(seed, style, pick([4, 12, 30, 90]), pick([3, 5, 32, 70]));
      const random = pick([below(3), 128, 257 + below(200), 257 + below(200)]);
      compiled += Number(expectAgreement(netlist, () => ({ random }), { seed: below(9), init }));
    }),
    { numRuns },
  );
  expect(compiled).toBeGreaterThan(numRuns / 10);
});

test.each(styles)('%s: vectors with x and z give the rows of the event engine', (style) => {
  let compiled = 0;
  fc.assert(
    fc.property(seeds, inits, fc.boolean(), (seed, init, isArray) => {
      const { below, pick } = dice(seed);
      const netlist = clockedNetlist(seed, style, pick([4, 12, 30]));
      const firstUnknown = pick([0, 20, 140, Infinity]);
      const vectors = range(150).map((cycle) => {
        const letter = () => (cycle >= firstUnknown && below(8) === 0 ? pick(['x', 'z']) : below(2));
        const a = `0b${range(netlist.inputs[0].width).map(letter).join('')}`;
        return netlist.reset ? { a, reset: letter() === 1 ? 1 : 0 } : below(9) > 0 ? { a } : {};
      });
      compiled += Number(expectAgreement(netlist, () => ({ vectors: isArray ? vectors : vectors.values() }), { init }));
    }),
    { numRuns },
  );
  expect(compiled).toBeGreaterThan(0);
});

test.each(catalogue.map((unit) => [unit.name, unit] as const))('%s compiles, and agrees', (_name, unit) => {
  const design = sized(unit, SMALL);
  expect(expectAgreement(design, () => ({ random: 400 }), { init: 'random' })).toBe(true);
  expectAgreement(design, () => ({ random: 400 }), {});
  if (design.behaviour) expect(expectAgreement(design.behaviour, () => ({ random: 400 }), {})).toBe(true);
});

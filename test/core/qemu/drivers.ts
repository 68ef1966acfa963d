// The ways in which a hart can be run. Each goes on until something stops it.
import { type Hart, Outcome } from '../../../core/isa/hart.js';
import { COUNT_BITS } from '../../../core/isa/layout.js';
import { findRegion } from '../../../core/isa/translator/region.js';
import { translate } from '../../../core/isa/translator/translate.js';
import { getOrCreate } from '../../../netlist/collections.js';
import { instantiate } from '../../../sim/wasm/encoder.js';
import type { Dice } from './operands.js';

type Region = (left: bigint) => bigint;

const MOST_INSTRUCTIONS = 2e8;

function untilStopped(hart: Hart, advance: () => Outcome) {
  let outcome: Outcome = Outcome.done;
  while (outcome === Outcome.done && hart.retired < MOST_INSTRUCTIONS) outcome = advance();
  return outcome;
}

function step(hart: Hart, steps: Int32Array) {
  steps[hart.pc]++;
  return hart.execute(hart.fetch(hart.pc));
}

/** Counts the steps at each address. */
export const stepping = (steps: Int32Array) => (hart: Hart) => untilStopped(hart, () => step(hart, steps));

/** Code is translated between slices, so these are short. */
export const inSlices = (dice: Dice) => (hart: Hart) => untilStopped(hart, () => hart.run(dice.between(1, 3000)));

/**
 * The engine interprets the rest of a block once translated code has declined an instruction. This translates from
 * every pc that it lands on, so that only the declined instructions are stepped, and counts those.
 */
export const translatingAll = (steps: Int32Array, loopHeads: Set<number>) => (hart: Hart) => {
  const regions = new Map<number, Region>();
  const allowed = 10_000;
  return untilStopped(hart, () => {
    const { pc } = hart;
    const region = getOrCreate(regions, pc, () => {
      const startsRegion = (other: number) => other !== pc && (regions.has(other) || loopHeads.has(other));
      const module = translate([findRegion(pc, { fetch: (at) => hart.fetch(at), isWarm: () => true, startsRegion })]);
      return instantiate<Record<number, Region>>(module, hart.memory.wasm)[pc];
    });
    const result = region(BigInt(allowed));
    const next = Number(result >> BigInt(COUNT_BITS));
    hart.retired += allowed - Number(BigInt.asUintN(COUNT_BITS, result));
    hart.pc = next & ~1;
    return next & 1 ? step(hart, steps) : Outcome.done;
  });
};

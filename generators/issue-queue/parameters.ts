import { z } from 'zod';
import { InputError } from '../../netlist/errors.js';
import type { Candidates } from '../../netlist/unit.js';
import { integer, oneOf, range } from '../../rtl/index.js';

const MOST_ENTRIES = 256;
const USUAL_BANK_SIZE = 16;
/** Up to here, a queue is quick enough to build that `auto` tries every bank size. */
const MOST_ENTRIES_TRIED_IN_FULL = 16;

export const entries = integer({ min: 1, max: MOST_ENTRIES, default: 32, about: 'queue entries' });
export const width = integer({ min: 1, max: 8, default: 4, about: 'instructions a cycle' });
export const tagBits = integer({ min: 1, max: 16, default: 8, about: 'bits in a register tag' });
export const topology = oneOf(['kogge-stone', 'sklansky'], 'wiring of the prefix sum');
export const layout = oneOf(['A', 'B'], 'tags leave the tag RAM at the last entry (A) or the first (B)');
export const bankSize = z
  .int()
  .min(1)
  .max(MOST_ENTRIES)
  .optional()
  .describe(`tag RAM rows in a bank, ${USUAL_BANK_SIZE} unless set; equal to entries means unbanked`);

export type Topology = z.output<typeof topology>;
export type Layout = z.output<typeof layout>;

/** One bank, then each power of two below that, downwards. */
export function doublingBankSizes(entries: number): number[] {
  return [
    entries,
    ...range(Math.ceil(Math.log2(entries)))
      .map((power) => 2 ** power)
      .reverse(),
  ];
}

/** The fastest size is often no power of two, so those only show where to look. */
export function bankSizeCandidates({ entries }: { entries: number }): Candidates<number> {
  if (entries <= MOST_ENTRIES_TRIED_IN_FULL) return { values: range(entries).map((fewer) => entries - fewer) };
  return { values: doublingBankSizes(entries), fillIn: true };
}

export function refineBankSize(parameters: { entries: number; bankSize?: number }): void {
  parameters.bankSize ??= Math.min(parameters.entries, USUAL_BANK_SIZE);
  if (parameters.bankSize <= parameters.entries) return;
  throw new InputError(
    `bankSize must be a whole number from 1 to ${parameters.entries} (the entries), not '${parameters.bankSize}'`,
  );
}

import { z } from 'zod';
import { InputError } from '../../netlist/errors.js';
import { integer, oneOf } from '../../rtl/index.js';

const MOST_ENTRIES = 256;
const USUAL_BANK_SIZE = 16;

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

export function refineBankSize(parameters: { entries: number; bankSize?: number }): void {
  parameters.bankSize ??= Math.min(parameters.entries, USUAL_BANK_SIZE);
  if (parameters.bankSize <= parameters.entries) return;
  throw new InputError(
    `bankSize must be a whole number from 1 to ${parameters.entries} (the entries), not '${parameters.bankSize}'`,
  );
}

import { z } from 'zod';

interface ListRange {
  readonly min: number;
  readonly max: number;
  readonly default: readonly number[];
  readonly about: string;
}

export const numbersIn = (list: string): number[] => list.split(',').map(Number);

/** A parameter such as `8,16`, for running a part of a study. Its value is that text, sorted and with no repeats. */
export function integerList({ min, max, default: usual, about }: ListRange): z.ZodType<string> {
  const allowed = `whole numbers from ${min} to ${max}, with commas between`;
  const isAllowed = (word: string): boolean => /^\s*\d+\s*$/.test(word) && Number(word) >= min && Number(word) <= max;
  return z.coerce
    .string()
    .refine((list) => list.split(',').every(isAllowed), `it takes ${allowed}`)
    .overwrite((list) => [...new Set(numbersIn(list))].sort((a, b) => a - b).join(','))
    .default(usual.join(','))
    .meta({ description: about, allowed });
}

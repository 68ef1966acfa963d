import type { Figure, Finding } from './study.js';

/** A percentage of a position, or of another percentage, would mean nothing. */
const DIFFERENCE_UNITS = new Map([
  ['%', 'points'],
  ['rows', 'rows'],
]);

/** Past this, the tables show them better than a list. */
const MOST_MISSES_NAMED = 4;

/** How far ours is above the published figure. */
export function errorOf({ measured, published, unit }: Figure): { error: number; errorUnit: string } | undefined {
  if (published === undefined) return undefined;
  const errorUnit = DIFFERENCE_UNITS.get(unit) ?? (published === 0 ? unit : '%');
  return { error: errorUnit === '%' ? (100 * (measured - published)) / published : measured - published, errorUnit };
}

/** The mean and the worst size of the errors of some figures in one unit. Empty if none is published. */
export function errorSummary(subject: string, of: string, figures: readonly Figure[]): Figure[] {
  const errors = figures.flatMap((figure) => errorOf(figure) ?? []);
  if (errors.length === 0) return [];
  const sizes = errors.map(({ error }) => Math.abs(error));
  const shared = {
    subject,
    unit: errors[0].errorUnit,
    role: figures[0].role,
    exact: figures.every(({ exact }) => exact ?? true),
  };
  return [
    { ...shared, quantity: `mean error of ${of}`, measured: sizes.reduce((sum, size) => sum + size) / sizes.length },
    { ...shared, quantity: `worst error of ${of}`, measured: Math.max(...sizes) },
  ];
}

/** A claim that matches only if it does so in every case. Empty if there are no cases. */
export function findingOver(claim: string, cases: readonly { name: string; matches: boolean }[]): Finding[] {
  if (cases.length === 0) return [];
  const misses = cases.filter(({ matches }) => !matches).map(({ name }) => name);
  const count = `${cases.length - misses.length} of ${cases.length} agree`;
  const named = misses.length > 0 && misses.length <= MOST_MISSES_NAMED ? `; not ${misses.join('; ')}` : '';
  return [{ claim, matches: misses.length === 0, detail: count + named }];
}

/** Whether every published figure is met to within `tolerance`, in the unit of its error. */
export function findingWithin(claim: string, tolerance: number, figures: readonly Figure[]): Finding[] {
  const cases = figures.flatMap((figure) => {
    const found = errorOf(figure);
    return found
      ? [{ name: `${figure.subject} (${figure.quantity})`, matches: Math.abs(found.error) <= tolerance }]
      : [];
  });
  return findingOver(claim, cases);
}

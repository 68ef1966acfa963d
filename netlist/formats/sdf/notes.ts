import { getOrCreate } from '../../collections.js';

const EXAMPLES = 5;

const HEADINGS = {
  unmatched: 'entries that match nothing in the netlist',
  unused: 'entries for pins that lead to no connected output',
  unannotated: 'arcs that keep their earlier delay, since no entry gives one',
  empty: 'empty fields, where the earlier value stays',
  zeroed: 'delays that round to zero',
  negativeArc: 'negative delays, which timing keeps and simulation takes as zero',
  negative: 'negative wire delays, taken as zero',
  unread: 'conditions that name a pin which the cell does not read, whose level is taken as unknown',
  straight: 'wires straight from an input to an output, which timing counts and simulation does not',
} as const;

/** Why an entry for a pin that the part does have is not applied. */
export const UNUSED = 'unused';

export type Remark = keyof typeof HEADINGS;

/** Counts what a user should hear of, and keeps the first few of each kind. */
export class Remarks {
  private readonly found = new Map<Remark, { count: number; examples: string[] }>();

  add(kind: Remark, describe: () => string): void {
    const found = getOrCreate(this.found, kind, () => ({ count: 0, examples: [] }));
    if (found.count++ < EXAMPLES) found.examples.push(describe());
  }

  /** The one place where a file's value becomes whole ticks. */
  rounded(ticks: number, describe: () => string): number {
    // Adding 0 turns -0 into 0.
    const whole = Math.round(ticks) + 0;
    if (whole === 0 && ticks !== 0) this.add('zeroed', describe);
    return whole;
  }

  roundedDelay(ticks: number, describe: () => string): number {
    if (ticks >= 0) return this.rounded(ticks, describe);
    this.add('negative', describe);
    return 0;
  }

  lines(): string[] {
    return (Object.keys(HEADINGS) as Remark[]).flatMap((kind) => {
      const { count = 0, examples = [] } = this.found.get(kind) ?? {};
      const rest = count > examples.length ? `; and ${count - examples.length} more` : '';
      return count > 0 ? [`${HEADINGS[kind]} (${count}): ${examples.join('; ')}${rest}`] : [];
    });
  }
}

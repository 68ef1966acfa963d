import { getOrCreate } from '../../collections.js';

/**
 * A file's values over some earlier ones, by slot. A slot may have a value for each of several cases, such as
 * conditions or input edges. Within one case, the last absolute value stands.
 */
export class Overrides<Case = string> {
  /** The values for no case in particular; NaN where there is none. */
  private readonly plain: Float64Array;
  private readonly cases = new Map<number, Map<Case, number>>();

  constructor(private readonly earlier: Float64Array) {
    this.plain = new Float64Array(earlier.length).fill(NaN);
  }

  has(slot: number): boolean {
    return !Number.isNaN(this.plain[slot]) || this.cases.has(slot);
  }

  /** An increment for no case in particular adds to every case. */
  apply(slot: number, which: Case | undefined, value: number, isIncrement: boolean): void {
    const hasPlain = !Number.isNaN(this.plain[slot]);
    const general = hasPlain ? this.plain[slot] : this.earlier[slot];
    if (which) {
      const cases = getOrCreate(this.cases, slot, () => new Map());
      cases.set(which, isIncrement ? (cases.get(which) ?? general) + value : value);
      return;
    }
    const cases = isIncrement ? this.cases.get(slot) : undefined;
    cases?.forEach((own, each) => cases.set(each, own + value));
    if (!cases || hasPlain) this.plain[slot] = isIncrement ? general + value : value;
  }

  /** Adds to the file's values for a slot, which count as 0 if it gives none. */
  addToAll(slot: number, value: number): void {
    this.apply(slot, undefined, value, this.has(slot));
  }

  casesAt(slot: number): Iterable<Case> {
    return this.cases.get(slot)?.keys() ?? [];
  }

  /** A case with no value of its own takes the one for no case in particular, and failing that the worst. */
  valueFor(slot: number, which?: Case): number {
    const own = which && this.cases.get(slot)?.get(which);
    return typeof own === 'number' ? own : Number.isNaN(this.plain[slot]) ? this.worstAt(slot) : this.plain[slot];
  }

  worstAt(slot: number): number {
    if (!this.has(slot)) return this.earlier[slot];
    let worst = Number.isNaN(this.plain[slot]) ? -Infinity : this.plain[slot];
    this.cases.get(slot)?.forEach((value) => (worst = Math.max(worst, value)));
    return worst;
  }
}

import { TICKS_PER_PS } from '../netlist/delays.js';

/** A timing check that failed. Times are in picoseconds. */
export interface Violation {
  readonly kind: 'setup' | 'hold' | 'width';
  readonly instance: string;
  readonly clockPin: string;
  /** Absent for a pulse width. */
  readonly dataPin?: string;
  /** When the later of the two edges reached its pin. */
  readonly time: number;
  readonly limit: number;
  /** The time between the edges. Negative where data that should have been held changed before the clock came. */
  readonly actual: number;
}

const MOST_KEPT = 100;

/** Counts every violation and keeps the first few, so that memory does not grow with a run. */
export class ViolationLog {
  readonly first: Violation[] = [];
  count = 0;

  /** Takes its times in ticks. */
  add(place: Omit<Violation, 'time' | 'limit' | 'actual'>, time: number, limit: number, actual: number): void {
    if (this.count++ >= MOST_KEPT) return;
    this.first.push({
      ...place,
      time: time / TICKS_PER_PS,
      limit: limit / TICKS_PER_PS,
      actual: actual / TICKS_PER_PS,
    });
  }
}

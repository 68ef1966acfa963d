/** Offsets from a register, from `low` up to but not including `high`, that are known to allow an access. */
export interface Reach {
  readonly low: number;
  readonly high: number;
  readonly isWritable: boolean;
}

export const covers = (known: Reach | undefined, wanted: Reach): boolean =>
  known !== undefined && known.low <= wanted.low && known.high >= wanted.high && known.isWritable >= wanted.isWritable;

/** What holds at a point of a region, whichever way it was reached. */
export class Knowledge {
  /** A bit for each x and each f register whose local holds its value. */
  private x = 0;
  private f = 0;
  /** By base register. Permissions do not change while a region runs. */
  reaches: (Reach | undefined)[] = new Array<Reach | undefined>(32).fill(undefined);

  holds(register: number): boolean {
    return ((register < 32 ? this.x : this.f) & (1 << register)) !== 0;
  }

  hold(register: number): void {
    if (register < 32) this.x |= 1 << register;
    else this.f |= 1 << register;
  }

  copy(): Knowledge {
    const copy = new Knowledge();
    copy.x = this.x;
    copy.f = this.f;
    copy.reaches = this.reaches.slice();
    return copy;
  }

  /** Keeps only what also holds on another way here. */
  meet(other: Knowledge): void {
    this.x &= other.x;
    this.f &= other.f;
    for (let base = 0; base < 32; base++)
      if (this.reaches[base] !== other.reaches[base]) this.reaches[base] = undefined;
  }
}

export type Range = readonly [start: number, end: number];

/** A set of addresses, as sorted ranges that do not touch. */
export class Ranges {
  private readonly ranges: Range[] = [];

  /** The index of the first range that ends at or after an address. */
  private firstReaching(address: number): number {
    let [low, high] = [0, this.ranges.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.ranges[middle][1] < address) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private touching(start: number, end: number): { first: number; touched: Range[] } {
    const first = this.firstReaching(start);
    let last = first;
    while (last < this.ranges.length && this.ranges[last][0] <= end) last++;
    return { first, touched: this.ranges.slice(first, last) };
  }

  add(start: number, end: number): void {
    if (start >= end) return;
    const { first, touched } = this.touching(start, end);
    const joined: Range = [Math.min(start, touched[0]?.[0] ?? start), Math.max(end, touched.at(-1)?.[1] ?? end)];
    this.ranges.splice(first, touched.length, joined);
  }

  remove(start: number, end: number): void {
    const { first, touched } = this.touching(start, end);
    if (start >= end || touched.length === 0) return;
    const rests: Range[] = [
      [touched[0][0], start],
      [end, touched[touched.length - 1][1]],
    ];
    this.ranges.splice(first, touched.length, ...rests.filter(([from, to]) => from < to));
  }

  /** The parts of the set that lie between two addresses. */
  within(start: number, end: number): Range[] {
    return this.touching(start, end)
      .touched.map(([from, to]): Range => [Math.max(from, start), Math.min(to, end)])
      .filter(([from, to]) => from < to);
  }

  count(start: number, end: number): number {
    return this.within(start, end).reduce((sum, [from, to]) => sum + to - from, 0);
  }

  /** The start of the highest free stretch of a length between two addresses. */
  highestGap(length: number, floor: number, ceiling: number): number | undefined {
    let top = ceiling;
    for (let index = this.ranges.length - 1; index >= 0 && top - this.ranges[index][1] < length; index--)
      top = Math.min(top, this.ranges[index][0]);
    return top - length >= floor ? top - length : undefined;
  }
}

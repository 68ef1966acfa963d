/** The cycles at which a cache's miss registers fall free, as a ring in rising order. */
export class MissRegisters {
  declare private readonly times: Float64Array;
  private first = 0;

  constructor(count: number) {
    this.times = new Float64Array(count);
  }

  get freeAt(): number {
    return this.times[this.first];
  }

  /** Takes the one that is free soonest. */
  holdUntil(cycle: number): void {
    const { times } = this;
    const last = times.length - 1;
    let place = this.first;
    this.first = place === last ? 0 : place + 1;
    while (place !== this.first) {
      const before = place === 0 ? last : place - 1;
      if (times[before] <= cycle) break;
      times[place] = times[before];
      place = before;
    }
    times[place] = cycle;
  }

  clear(): void {
    this.times.fill(0);
  }
}

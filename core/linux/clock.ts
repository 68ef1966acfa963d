export const NANOSECONDS = 1_000_000_000n;
/** Every run starts at midnight UTC on 1 January 2024. */
export const START_SECONDS = 1_704_067_200n;

/** An instruction takes a nanosecond whatever the core, so that every model runs the same instructions. */
export class Clock {
  private slept = 0n;

  constructor(private readonly hart: { readonly retired: number }) {}

  get busy(): bigint {
    return BigInt(this.hart.retired);
  }

  get sinceStart(): bigint {
    return this.busy + this.slept;
  }

  get sinceEpoch(): bigint {
    return START_SECONDS * NANOSECONDS + this.sinceStart;
  }

  sleep(nanoseconds: bigint): void {
    if (nanoseconds > 0n) this.slept += nanoseconds;
  }
}

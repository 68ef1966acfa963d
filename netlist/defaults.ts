/** What an option is when it is left out. They stand apart from their users, so that `--help` loads none of those. */
export const DEFAULTS = {
  seed: 1,
  /** In seconds. */
  timeout: 120,
  /** Cycles checked where there is no proof. */
  depth: 20,
  benchCycles: 200,
  spiceCycles: 8,
  /** Of the instructions that are skipped. It is enough to fill a 2 MB cache. */
  warmUp: 5_000_000,
  paths: 1,
  corner: 'max',
} as const;

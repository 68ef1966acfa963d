import { type CoreConfig, isPowerOfTwo } from './schema.js';

/** Keeps a cache's tables under 100 MB. */
const MOST_LINES = 2 ** 22;

/** Values that are each in range, but make no machine together. */
export interface Conflict {
  readonly names: readonly string[];
  readonly cause: string;
}

function* unevenSets(name: string, items: string, count: number, ways: number, keys: string[]): Generator<Conflict> {
  if (isPowerOfTwo(count / ways)) return;
  yield {
    names: [...keys, 'ways'].map((key) => `${name}.${key}`),
    cause: `${name} has ${count} ${items} in ${ways} ways, but ${items} / ways, its number of sets, must be a power of two`,
  };
}

export function* conflictsIn(config: CoreConfig): Generator<Conflict> {
  for (const name of ['instructionCache', 'dataCache', 'l2Cache'] as const) {
    const { kilobytes, lineBytes, ways } = config[name];
    const lines = (kilobytes * 1024) / lineBytes;
    if (lines > MOST_LINES)
      yield {
        names: [`${name}.kilobytes`, `${name}.lineBytes`],
        cause: `${name} has ${lines} lines, and a cache may have at most ${MOST_LINES}`,
      };
    yield* unevenSets(name, 'lines', lines, ways, ['kilobytes', 'lineBytes']);
    if (lineBytes > config.l2Cache.lineBytes)
      yield {
        names: [`${name}.lineBytes`, 'l2Cache.lineBytes'],
        cause: `${name}.lineBytes is ${lineBytes}, but it is filled from one line of l2Cache, which has ${config.l2Cache.lineBytes}`,
      };
  }
  const { btb, prefetcher } = config;
  yield* unevenSets('btb', 'entries', btb.entries, btb.ways, ['entries']);
  yield* unevenSets('prefetcher.stride', 'entries', prefetcher.stride.entries, prefetcher.stride.ways, ['entries']);
}

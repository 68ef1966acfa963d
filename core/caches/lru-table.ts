export const MISSING = -1;
const EMPTY = -1;

/** The tags of a set-associative table. Its owner keeps the contents in arrays that are indexed by slot. */
export class LruTable {
  /** What the last `insert` pushed out: a key, or -1. */
  evicted = EMPTY;
  declare private readonly keys: Int32Array;
  declare private readonly lastUsed: Float64Array;
  /** Each set's most recently used slot, which most look-ups want again. */
  declare private readonly recent: Int32Array;
  declare private readonly setMask: number;
  private uses = 0;

  constructor(
    readonly slots: number,
    private readonly ways: number,
  ) {
    this.keys = new Int32Array(slots).fill(EMPTY);
    this.lastUsed = new Float64Array(slots);
    this.recent = new Int32Array(slots / ways);
    this.setMask = slots / ways - 1;
  }

  /** The key's slot, which becomes the most recently used, or `MISSING`. */
  use(key: number): number {
    const recent = this.recent[key & this.setMask];
    if (this.keys[recent] === key) return recent;
    const slot = this.find(key);
    if (slot !== MISSING) this.touch(key, slot);
    return slot;
  }

  /** The same, leaving the order of use as it is. */
  find(key: number): number {
    const { keys, ways } = this;
    const first = (key & this.setMask) * ways;
    for (let slot = first; slot < first + ways; slot++) if (keys[slot] === key) return slot;
    return MISSING;
  }

  /** Gives an absent key the least recently used slot of its set. */
  insert(key: number): number {
    const { lastUsed, ways } = this;
    const first = (key & this.setMask) * ways;
    let oldest = first;
    for (let slot = first + 1; slot < first + ways; slot++) if (lastUsed[slot] < lastUsed[oldest]) oldest = slot;
    this.evicted = this.keys[oldest];
    this.keys[oldest] = key;
    this.touch(key, oldest);
    return oldest;
  }

  private touch(key: number, slot: number): void {
    this.lastUsed[slot] = ++this.uses;
    this.recent[key & this.setMask] = slot;
  }
}

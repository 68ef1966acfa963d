import { type IssueQueue, NO_ENTRY, type QueueShape, Source, UNIT_CLASSES } from './queue.js';
import { END, Waiters } from './waiters.js';

/** An operand is numbered `4 * entry + source`. */
const OPERAND_BITS = 2;
const SOURCES = 3;

const lowestBit = (word: number): number => 31 - Math.clz32(word & -word);

/** The behaviour of the `issue-queue` unit: an instruction takes the lowest free entry, and the lowest entry wins. */
export class RandomQueue implements IssueQueue {
  room: number;
  occupancy = 0;
  readonly isSettled = true;
  readonly granted: Int32Array;
  readonly grantedTags: Int32Array;
  readonly grantedEntries: Int32Array;
  readonly withheld: Int32Array;

  // Sets of entries, 32 to a word.
  /** Filled in an earlier cycle, and neither granted nor killed. */
  private readonly valid: Int32Array;
  /** Closed to this cycle's dispatches. */
  private readonly taken: Int32Array;
  private readonly fresh: Int32Array;
  private readonly bothReady: Int32Array;
  private readonly lacksThird: Int32Array;

  private readonly waiting: Uint8Array;
  private readonly units: Uint8Array;
  private readonly destinations: Int32Array;
  private readonly payloads: Int32Array;
  private readonly waiters: Waiters;

  private readonly tags: Int32Array;
  private tagCount = 0;
  private readonly unitsUsed = new Int32Array(UNIT_CLASSES);

  constructor(readonly shape: QueueShape) {
    const { entries, width, tagBits } = shape;
    const entrySet = (): Int32Array => new Int32Array(Math.ceil(entries / 32));
    this.room = entries;
    this.granted = new Int32Array(width);
    this.grantedTags = new Int32Array(width);
    this.grantedEntries = new Int32Array(width);
    this.withheld = entrySet();
    this.valid = entrySet();
    this.taken = entrySet();
    this.fresh = entrySet();
    this.bothReady = entrySet();
    this.lacksThird = entrySet();
    this.waiting = new Uint8Array(entries);
    this.units = new Uint8Array(entries);
    this.destinations = new Int32Array(entries);
    this.payloads = new Int32Array(entries);
    this.waiters = new Waiters(2 ** tagBits, entries << OPERAND_BITS);
    this.tags = new Int32Array(width);
  }

  dispatch(
    sourceA: number,
    sourceB: number,
    sourceC: number,
    waiting: number,
    destination: number,
    unit: number,
    payload: number,
  ): number {
    if (this.room === 0) return NO_ENTRY;
    const { taken, waiters } = this;
    let word = 0;
    while (taken[word] === -1) word++;
    const entry = (word << 5) | lowestBit(~taken[word]);
    const bit = 1 << entry;
    taken[word] |= bit;
    this.fresh[word] |= bit;
    this.room--;
    this.occupancy++;

    this.waiting[entry] = waiting;
    this.units[entry] = unit;
    this.destinations[entry] = destination;
    this.payloads[entry] = payload;
    if ((waiting & (Source.a | Source.b)) === 0) this.bothReady[word] |= bit;
    if (waiting & Source.a) waiters.add(entry << OPERAND_BITS, sourceA);
    if (waiting & Source.b) waiters.add((entry << OPERAND_BITS) + 1, sourceB);
    if (waiting & Source.c) {
      waiters.add((entry << OPERAND_BITS) + 2, sourceC);
      this.lacksThird[word] |= bit;
    }
    return entry;
  }

  broadcast(tag: number): void {
    this.tags[this.tagCount++] = tag;
  }

  kill(entry: number): void {
    for (let source = 0; source < SOURCES; source++)
      if (this.waiting[entry] & (1 << source)) this.waiters.remove((entry << OPERAND_BITS) + source);
    const others = ~(1 << entry);
    this.valid[entry >> 5] &= others;
    this.bothReady[entry >> 5] &= others;
    this.lacksThird[entry >> 5] &= others;
    this.occupancy--;
  }

  step(freeUnits: Int32Array): number {
    for (let lane = 0; lane < this.tagCount; lane++) this.wake(this.tags[lane]);
    this.tagCount = 0;
    const grants = this.select(freeUnits);
    this.occupancy -= grants;
    this.room = this.shape.entries - this.occupancy;
    return grants;
  }

  skip(): void {
    // Nothing here changes with time alone.
  }

  private wake(tag: number): void {
    const { waiters, waiting } = this;
    for (let operand = waiters.take(tag); operand !== END; operand = waiters.after(operand)) {
      const entry = operand >> OPERAND_BITS;
      const source = 1 << (operand & 3);
      const left = (waiting[entry] &= ~source);
      if (source === Source.c) this.lacksThird[entry >> 5] &= ~(1 << entry);
      else if ((left & (Source.a | Source.b)) === 0) this.bothReady[entry >> 5] |= 1 << entry;
    }
  }

  /** Grants from the lowest entry up, and leaves each word as the next cycle finds it. */
  private select(freeUnits: Int32Array): number {
    const { valid, fresh, bothReady, unitsUsed } = this;
    const { width } = this.shape;
    for (let unit = 0; unit < UNIT_CLASSES; unit++) unitsUsed[unit] = 0;
    let grants = 0;
    for (let word = 0; word < valid.length; word++) {
      let withheld = this.lacksThird[word];
      let leaving = 0;
      for (let asking = bothReady[word] & valid[word] & ~withheld; asking !== 0 && grants < width;) {
        const entry = (word << 5) | lowestBit(asking);
        const bit = 1 << entry;
        asking ^= bit;
        const unit = this.units[entry];
        if (unitsUsed[unit] === freeUnits[unit]) {
          withheld |= bit;
          continue;
        }
        unitsUsed[unit]++;
        leaving |= bit;
        this.granted[grants] = this.payloads[entry];
        this.grantedTags[grants] = this.destinations[entry];
        this.grantedEntries[grants++] = entry;
      }
      this.withheld[word] = withheld;
      bothReady[word] &= ~leaving;
      this.taken[word] = valid[word] = (valid[word] & ~leaving) | fresh[word];
      fresh[word] = 0;
    }
    return grants;
  }
}

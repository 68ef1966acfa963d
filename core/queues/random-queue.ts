import { Entry, Group, Wakeup } from './entry.js';
import { type IssueQueue, NO_ENTRY, type QueueShape } from './queue.js';

const lowestBit = (word: number): number => 31 - Math.clz32(word & -word);

/** The behaviour of the `issue-queue` unit: an instruction takes the lowest free entry, and the lowest entry wins. */
export class RandomQueue implements IssueQueue {
  room = 0;
  occupancy = 0;
  readonly isSettled = true;
  declare readonly granted: Int32Array;
  declare readonly grantedTags: Int32Array;
  declare readonly grantedEntries: Int32Array;
  declare readonly withheld: Int32Array;

  declare private readonly groups: readonly Group[];
  declare private readonly entries: readonly Entry[];
  declare private readonly wakeup: Wakeup;
  declare private readonly tags: Int32Array;
  private tagCount = 0;

  constructor(readonly shape: QueueShape) {
    const { entries, width, tagBits } = shape;
    const groups = Array.from({ length: Math.ceil(entries / 32) }, () => new Group());
    this.room = entries;
    this.granted = new Int32Array(width);
    this.grantedTags = new Int32Array(width);
    this.grantedEntries = new Int32Array(width);
    this.withheld = new Int32Array(groups.length);
    this.groups = groups;
    this.entries = Array.from({ length: entries }, (_, index) => new Entry(groups[index >> 5], 1 << index));
    this.wakeup = new Wakeup(2 ** tagBits);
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
    let word = 0;
    let group = this.groups[0];
    while (group.taken === -1) group = this.groups[++word];
    const index = (word << 5) | lowestBit(~group.taken);
    const entry = this.entries[index];
    group.taken |= 1 << index;
    group.fresh |= 1 << index;
    this.room--;
    this.occupancy++;
    entry.unit = unit;
    entry.destination = destination;
    entry.payload = payload;
    this.wakeup.add(entry, waiting, sourceA, sourceB, sourceC);
    return index;
  }

  broadcast(tag: number): void {
    this.tags[this.tagCount++] = tag;
  }

  kill(index: number): void {
    const entry = this.entries[index];
    this.wakeup.remove(entry);
    entry.group.valid &= ~entry.bit;
    this.occupancy--;
  }

  step(freeUnits: Int32Array): number {
    for (let lane = 0; lane < this.tagCount; lane++) this.wakeup.wake(this.tags[lane]);
    this.tagCount = 0;
    const grants = this.select(freeUnits);
    this.occupancy -= grants;
    this.room = this.entries.length - this.occupancy;
    return grants;
  }

  skip(): void {
    // Nothing here changes with time alone.
  }

  /** Grants from the lowest entry up, and leaves each group as the next cycle finds it. */
  private select(freeUnits: Int32Array): number {
    const { groups, granted } = this;
    /** A byte for each class. */
    let unitsUsed = 0;
    let grants = 0;
    for (let word = 0; word < groups.length; word++) {
      const group = groups[word];
      let withheld = group.lacksThird;
      let leaving = 0;
      for (let asking = group.bothReady & group.valid & ~withheld; asking !== 0 && grants < granted.length;) {
        const index = (word << 5) | lowestBit(asking);
        const { unit, payload, destination } = this.entries[index];
        asking ^= 1 << index;
        if (((unitsUsed >> (unit << 3)) & 0xff) === freeUnits[unit]) {
          withheld |= 1 << index;
          continue;
        }
        unitsUsed += 1 << (unit << 3);
        leaving |= 1 << index;
        granted[grants] = payload;
        this.grantedTags[grants] = destination;
        this.grantedEntries[grants++] = index;
      }
      this.withheld[word] = withheld;
      group.bothReady &= ~leaving;
      group.taken = group.valid = (group.valid & ~leaving) | group.fresh;
      group.fresh = 0;
    }
    return grants;
  }
}

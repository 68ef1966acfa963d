import { lowestBit } from '../../netlist/bits.js';
import { Entry, Group, Wakeup } from './entry.js';
import { type IssueQueue, NO_ENTRY, type QueueShape } from './queue.js';

/** All of a queue but its order of selection. An instruction takes the lowest free entry, and keeps that number. */
export abstract class EntryQueue implements IssueQueue {
  room = 0;
  occupancy = 0;
  readonly isSettled = true;
  declare readonly granted: Int32Array;
  declare readonly grantedTags: Int32Array;
  declare readonly grantedEntries: Int32Array;
  declare readonly withheld: Int32Array;

  declare protected readonly groups: readonly Group[];
  declare protected readonly entries: readonly Entry[];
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

  /** Fills in the grants, returns their number, and leaves each group as the next cycle finds it. */
  protected abstract select(freeUnits: Int32Array): number;
}

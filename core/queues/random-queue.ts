import { lowestBit } from '../../netlist/bits.js';
import { EntryQueue } from './entry-queue.js';

/** The behaviour of the `issue-queue` unit: the lowest entry wins, whatever its age. */
export class RandomQueue extends EntryQueue {
  protected select(freeUnits: Int32Array): number {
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
      group.release(leaving);
      group.endCycle();
    }
    return grants;
  }
}

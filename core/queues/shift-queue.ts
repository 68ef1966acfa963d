import { EntryQueue } from './entry-queue.js';
import { NO_ENTRY, Unit } from './queue.js';

/** The oldest instruction wins, as in a queue that closes its gaps. Only a list of entry numbers moves. */
export class ShiftQueue extends EntryQueue {
  private readonly byAge = new Int32Array(this.shape.entries);
  private listed = 0;
  private readonly unitsLeft = new Int32Array(Object.keys(Unit).length);

  override dispatch(...instruction: Parameters<EntryQueue['dispatch']>): number {
    const entry = super.dispatch(...instruction);
    if (entry !== NO_ENTRY) this.byAge[this.listed++] = entry;
    return entry;
  }

  protected select(freeUnits: Int32Array): number {
    const { byAge, listed, unitsLeft, granted, groups } = this;
    unitsLeft.set(freeUnits);
    for (let word = 0; word < groups.length; word++) this.withheld[word] = groups[word].lacksThird;
    let grants = 0;
    this.listed = 0;
    for (let age = 0; age < listed; age++) {
      const index = byAge[age];
      const { group, bit, waiting, unit, payload, destination } = this.entries[index];
      if (waiting === 0 && group.valid & bit && grants < granted.length) {
        if (unitsLeft[unit] === 0) this.withheld[index >> 5] |= bit;
        else {
          unitsLeft[unit]--;
          group.release(bit);
          granted[grants] = payload;
          this.grantedTags[grants] = destination;
          this.grantedEntries[grants++] = index;
        }
      }
      if ((group.valid | group.fresh) & bit) byAge[this.listed++] = index;
    }
    for (const group of groups) group.endCycle();
    return grants;
  }
}

import { LruTable, MISSING } from '../caches/lru-table.js';

export const NO_TARGET = -1;

/** The branch target buffer: where each branch went when it was last taken. */
export class TargetBuffer {
  declare private readonly table: LruTable;
  declare private readonly targets: Int32Array;

  constructor(entries: number, ways: number) {
    this.table = new LruTable(entries, ways);
    this.targets = new Int32Array(entries);
  }

  lookUp(pc: number): number {
    const slot = this.table.use(pc >> 1);
    return slot === MISSING ? NO_TARGET : this.targets[slot];
  }

  update(pc: number, target: number): void {
    const slot = this.table.use(pc >> 1);
    this.targets[slot === MISSING ? this.table.insert(pc >> 1) : slot] = target;
  }
}

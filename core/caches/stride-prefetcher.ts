import type { CoreConfig } from '../config/schema.js';
import { LruTable, MISSING } from './lru-table.js';
import type { PrefetchTarget, Prefetcher } from './prefetcher.js';

/** Once an instruction has moved twice by one stride, fetches `degree` strides, from `distance` strides ahead. */
export class StridePrefetcher implements Prefetcher {
  private readonly table: LruTable;
  private readonly lastAddress: Int32Array;
  private readonly stride: Int32Array;
  /** How many strides beyond the last address have been asked for already. */
  private readonly ahead: Int32Array;

  constructor(
    private readonly shape: CoreConfig['prefetcher']['stride'],
    private readonly target: PrefetchTarget,
  ) {
    this.table = new LruTable(shape.entries, shape.ways);
    this.lastAddress = new Int32Array(shape.entries);
    this.stride = new Int32Array(shape.entries);
    this.ahead = new Int32Array(shape.entries);
  }

  observe(address: number, pc: number, _isMiss: boolean, at: number): void {
    const { lineBits } = this.target;
    let slot = this.table.use(pc >> 1);
    if (slot === MISSING) {
      slot = this.table.insert(pc >> 1);
      this.lastAddress[slot] = address;
      this.stride[slot] = 0;
      return;
    }
    const last = this.lastAddress[slot];
    const lines = (address >> lineBits) - (last >> lineBits);
    if (lines === 0) return;
    this.lastAddress[slot] = address;
    // Only misses are seen, so a short stride shows as uneven steps. It touches about every line in turn.
    const isShort = Math.abs(address - last) < 2 << lineBits;
    const stride = isShort ? Math.sign(lines) << lineBits : address - last;
    if (stride !== this.stride[slot]) {
      this.stride[slot] = stride;
      this.ahead[slot] = 0;
      return;
    }
    const { distance, degree } = this.shape;
    const stridesMoved = isShort ? Math.abs(lines) : 1;
    let next = Math.max(distance, this.ahead[slot] - stridesMoved + 1);
    while (next < distance + degree && this.target.prefetch(address + next * stride, at)) next++;
    this.ahead[slot] = next - 1;
  }
}

import type { CellType } from '../../netlist/cells.js';
import { NONE, type Netlist, firstDrivers } from '../../netlist/netlist.js';

const OPEN = 1;
const DONE = 2;

/**
 * The cells of some types, each after those of them that it reads, except where that closes a loop. `isIgnored` marks
 * pins that do not count as reading.
 */
export function cellOrder(
  netlist: Netlist,
  wanted: (type: CellType) => boolean,
  isIgnored?: Uint8Array,
): { cells: Int32Array; hasLoop: boolean } {
  const { cellCount, cellType, pinStart, pinNet } = netlist;
  const drivers = firstDrivers(netlist);
  const isWanted = netlist.types.map(wanted);
  const cells = new Int32Array(cellCount);
  const mark = new Uint8Array(cellCount);
  const nextPin = pinStart.slice();
  const path = new Int32Array(cellCount);
  let count = 0;
  let hasLoop = false;
  for (let root = 0; root < cellCount; root++) {
    if (mark[root] || !isWanted[cellType[root]]) continue;
    mark[(path[0] = root)] = OPEN;
    for (let depth = 0; depth >= 0;) {
      const cell = path[depth];
      if (nextPin[cell] === pinStart[cell + 1]) {
        mark[(cells[count++] = cell)] = DONE;
        depth--;
        continue;
      }
      const pin = nextPin[cell]++;
      const driver = drivers[pinNet[pin]];
      if (driver === NONE || isIgnored?.[pin] || !isWanted[cellType[driver]]) continue;
      if (mark[driver] === OPEN) hasLoop = true;
      else if (mark[driver] !== DONE) mark[(path[++depth] = driver)] = OPEN;
    }
  }
  return { cells: cells.subarray(0, count), hasLoop };
}

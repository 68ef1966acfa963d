import { type Bit, phase } from '../../rtl/index.js';

/** High while the comparators precharge and the tag latches are open. Tags go out when it falls. */
export const phi1 = (): Bit => phase('phi1', 0, 1 / 8);

/** High while the ready latches are open, new entries are written, and select and the RAMs precharge. */
export const phi2 = (): Bit => phase('phi2', 3 / 8, 1 / 2);

import {
  type Bit,
  type Bus,
  type Conditions,
  all,
  and,
  at,
  atMostOne,
  block,
  driver,
  named,
  register,
} from '../../rtl/index.js';
import { dataLinesOf, sramRow } from '../ram/array.js';
import { afterWrites } from '../ram/behaviour.js';
import { phi2 } from './phases.js';

/** Word lines for writing during phi2: one bus for each lane, from that lane's one-hot choice of row. */
export function writeWordLines(rows: readonly Bus[], rowHeight: number): Bus[] {
  const strobe = (chosen: Bit, row: number): Bit => at({ y: row * rowHeight }, () => driver(and(chosen, phi2())));
  return rows.map((chosen, lane) => named(`wordLine${lane}`, chosen.map(strobe)));
}

export interface RowPlan {
  readonly cellWidth: number;
  readonly rowHeight: number;
}

/** An SRAM row for each entry, named `name_0` and up, with a write port for each lane. */
export function storeRows(name: string, wordLines: readonly Bus[], data: readonly Bus[], plan: RowPlan): Bus[] {
  const dataLines = dataLinesOf(`${name}Line`, data, plan.cellWidth);
  return wordLines[0].map((_, row) => {
    const ports = wordLines.map((lines, lane) => ({ wordLine: lines[row], data: dataLines[lane] }));
    return at({ y: row * plan.rowHeight }, () =>
      block(`entry${row}`, () => named(`${name}_${row}`, sramRow(ports, plan.cellWidth))),
    );
  });
}

/** The behaviour of `storeRows`: each row at the start of the cycle, and after this cycle's writes. */
export function registerRows(name: string, rows: readonly Bus[], data: readonly Bus[]): { held: Bus; written: Bus }[] {
  return rows[0].map((_, row) => {
    const held = register(`${name}_${row}`, data[0].length);
    const written = afterWrites(
      held,
      rows.map((chosen) => chosen[row]),
      data,
    );
    held.next(written);
    return { held, written };
  });
}

/** Two lanes that wrote one row would fight over its cells. */
export function oneWriterEach(rows: readonly Bus[]): Conditions {
  return {
    'at most one lane writes an entry': all(rows[0].map((_, row) => atMostOne(rows.map((chosen) => chosen[row])))),
  };
}

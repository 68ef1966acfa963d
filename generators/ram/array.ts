import { chunks } from '../../netlist/collections.js';
import {
  type Bit,
  type Bus,
  LOW,
  type WritePort,
  at,
  driver,
  named,
  nand,
  precharged,
  pullDown,
  range,
  sense,
  sram,
} from '../../rtl/index.js';
import { senseAmplifier } from '../../rtl/nets.js';

const [READ_STACK, GLOBAL_STACK] = [{ drive: 20 }, { drive: 60 }];
/** In lambda. It gives Sakai's counts of repeaters on the tag RAM's global bit lines. */
const LONGEST_SEGMENT = 5000;

/** One row of SRAM cells, placed side by side. */
export function sramRow(ports: readonly WritePort[], cellWidth: number): Bus {
  return ports[0].data.flatMap((_, bit) =>
    at({ x: bit * cellWidth }, () => sram(ports.map(({ wordLine, data }) => ({ wordLine, data: [data[bit]] })))),
  );
}

/** Each write port's data, driven at its columns and named `name0` and up. */
export function dataLinesOf(name: string, data: readonly Bus[], cellWidth: number): Bus[] {
  return data.map((word, port) =>
    named(
      `${name}${port}`,
      word.map((bit, column) => at({ x: column * cellWidth }, () => driver(bit))),
    ),
  );
}

export interface ArrayPlan {
  readonly cellWidth: number;
  readonly rowHeight: number;
  /** Rows on one local bit line. The last bank may be partial. */
  readonly bankSize: number;
  /** The row beside which the data comes out. */
  readonly outputAt: 'first' | 'last';
  readonly precharge: Bit;
}

function outputRow(rows: readonly number[], { outputAt }: ArrayPlan): number {
  return outputAt === 'first' ? rows[0] : rows[rows.length - 1];
}

/** A precharged line along that many rows. */
const lineAlong = (rows: number, plan: ArrayPlan): Bit => precharged(plan.precharge, { drive: Math.max(10, 2 * rows) });

/** One column of some rows, read at the output end. */
function localLine(cells: Bus, wordLines: Bus, bank: readonly number[], plan: ArrayPlan): Bit {
  const end = { y: outputRow(bank, plan) * plan.rowHeight };
  const line = at(end, () => lineAlong(bank.length, plan));
  for (const row of bank.filter((each) => wordLines[each] !== LOW))
    at({ y: row * plan.rowHeight }, () => pullDown(line, [wordLines[row], cells[row]], READ_STACK));
  return at(end, () => (bank.length === cells.length ? senseAmplifier : sense)(line));
}

/** A bank offers a 1 at its output row while all these bits are 1. */
interface Offer {
  readonly row: number;
  readonly when: Bus;
}

/**
 * Joins banks, given from the farthest to the nearest. The line is cut into segments, each of which pulls down the next.
 * The nearest bank goes straight to the last gate, since in a queue its grants come last.
 */
function globalLine(offers: readonly Offer[], plan: ArrayPlan): Bit {
  const inRow = <T>(row: number, build: () => T): T => at({ y: row * plan.rowHeight }, build);
  const nearest = offers[offers.length - 1];
  const span = Math.abs(nearest.row - offers[0].row) * plan.rowHeight;
  const far = offers.slice(0, -1);
  const segments = chunks(far, Math.ceil(far.length / Math.ceil(span / LONGEST_SEGMENT)));
  let before: Bit | undefined;
  for (const [index, segment] of segments.entries()) {
    const [{ row: start }, { row: end }] = [segment[0], segments[index + 1]?.[0] ?? nearest];
    const line = inRow(end, () => lineAlong((segment.length + 1) * plan.bankSize, plan));
    if (before) inRow(start, () => pullDown(line, [sense(before as Bit)], GLOBAL_STACK));
    for (const { row, when } of segment) inRow(row, () => pullDown(line, when, GLOBAL_STACK));
    before = line;
  }
  return inRow(nearest.row, () => nand(nand(...nearest.when).drive('auto'), before as Bit).drive('auto'));
}

/**
 * One read port with no decoder: gives the row whose word line is high, or 0. With several banks, each drives a
 * global bit line, in series with its enable if there are enables. A bank that reads no row gives 0, so an
 * enable that pulses early does no harm.
 */
export function readPort(rows: readonly Bus[], wordLines: Bus, plan: ArrayPlan, bankEnables?: Bus): Bus {
  const banks = chunks(range(rows.length), plan.bankSize);
  const readColumn = (cells: Bus): Bit => {
    const offers = banks.map((bank, index) => ({
      row: outputRow(bank, plan),
      when: [localLine(cells, wordLines, bank, plan), ...(bankEnables ? [bankEnables[index]] : [])],
    }));
    if (offers.length === 1) return offers[0].when[0];
    return globalLine(plan.outputAt === 'last' ? offers : offers.toReversed(), plan);
  };
  return rows[0].map((_, bit) => at({ x: bit * plan.cellWidth }, () => readColumn(rows.map((row) => row[bit]))));
}

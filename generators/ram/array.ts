import { chunks } from '../../netlist/collections.js';
import {
  type Bit,
  type Bus,
  LOW,
  type WritePort,
  and,
  at,
  driver,
  named,
  precharged,
  pullDown,
  range,
  sense,
  sram,
} from '../../rtl/index.js';

const GLOBAL_PULL_DOWN = 60;
const BANK_GATE = 20;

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

/** A precharged line along some rows with its sense inverter at the output end. `attach` adds the pull-downs. */
function bitLine(rows: readonly number[], plan: ArrayPlan, attach: (line: Bit) => void): Bit {
  const end = { y: outputRow(rows, plan) * plan.rowHeight };
  const line = at(end, () => precharged(plan.precharge, { drive: Math.max(10, 2 * rows.length) }));
  attach(line);
  return at(end, () => sense(line));
}

function outputRow(rows: readonly number[], { outputAt }: ArrayPlan): number {
  return outputAt === 'first' ? rows[0] : rows[rows.length - 1];
}

/**
 * One read port with no decoder: gives the row whose word line is high, or 0. With several banks, each drives a
 * global bit line, through an AND with its enable if there are enables. A bank that reads no row gives 0, so an
 * enable that pulses early does no harm.
 */
export function readPort(rows: readonly Bus[], wordLines: Bus, plan: ArrayPlan, bankEnables?: Bus): Bus {
  const allRows = range(rows.length);
  const banks = chunks(allRows, plan.bankSize);

  const readBank = (bank: readonly number[], bit: number): Bit =>
    bitLine(bank, plan, (line) => {
      for (const row of bank.filter((each) => wordLines[each] !== LOW)) {
        at({ y: row * plan.rowHeight }, () => pullDown(line, [wordLines[row], rows[row][bit]]));
      }
    });

  const readAll = (bit: number): Bit =>
    bitLine(allRows, plan, (line) =>
      banks.forEach((bank, index) => {
        const local = readBank(bank, bit);
        at({ y: outputRow(bank, plan) * plan.rowHeight }, () => {
          const gated = bankEnables ? and(local, bankEnables[index]).drive(BANK_GATE) : local;
          pullDown(line, [gated], { drive: GLOBAL_PULL_DOWN });
        });
      }),
    );

  return rows[0].map((_, bit) =>
    at({ x: bit * plan.cellWidth }, () => (banks.length > 1 ? readAll(bit) : readBank(allRows, bit))),
  );
}

import { chunks } from '../../netlist/collections.js';
import {
  type Bit,
  type Bus,
  any,
  at,
  atMostOne,
  block,
  bus,
  choose,
  defineUnit,
  driver,
  firstOne,
  lanes,
  lookUp,
  named,
  nor,
  not,
  pathGroup,
} from '../../rtl/index.js';
import { type ArrayPlan, readPort } from '../ram/array.js';
import { ramCellWidth, rowHeight } from '../ram/geometry.js';
import { type Layout, bankSize, bankSizeCandidates, entries, refineBankSize, tagBits, width } from './parameters.js';
import { phi2 } from './phases.js';
import { oneWriterEach, registerRows, storeRows, writeWordLines } from './row-store.js';

export function ramPlan(ports: number, rowsInBank: number, layout: Layout): ArrayPlan {
  return {
    cellWidth: ramCellWidth(ports),
    rowHeight: rowHeight(ports),
    bankSize: rowsInBank,
    outputAt: layout === 'A' ? 'last' : 'first',
    precharge: phi2(),
  };
}

/** A read port for each bus of word lines. `enables` holds, for each port, a bit for each bank. */
export function readPorts(
  rows: readonly Bus[],
  wordLines: readonly Bus[],
  plan: ArrayPlan,
  enables?: readonly Bus[],
): Bus[] {
  return wordLines.map((lines, port) =>
    block(`port${port}`, () => named('data', readPort(rows, lines, plan, enables?.[port]))),
  );
}

export const tagRamUnit = defineUnit({
  name: 'tag-ram',
  summary: 'decoder-less tag RAM, banked or not',
  parameters: { entries, width, tagBits, bankSize },
  refine: refineBankSize,
  candidates: { bankSize: bankSizeCandidates },
  inputs: ({ entries, width, tagBits }) => ({
    grant: lanes(width, bus(entries)),
    write: lanes(width, bus(entries)),
    dst: lanes(width, bus(tagBits)),
  }),

  gates({ grant, write, dst }, { entries, width, bankSize = entries }) {
    const plan = ramPlan(width, bankSize, 'A');
    const inRow = (row: number, build: () => Bit): Bit => at({ y: row * plan.rowHeight }, build);
    const wordLines = block('connection', () =>
      grant.map((rows, port) =>
        named(
          `grantLine${port}`,
          rows.map((granted, row) => inRow(row, () => driver(nor(not(granted), phi2())))),
        ),
      ),
    );
    // In the queue the enables come from select's sums. On its own, the RAM finds them from the grants.
    const enablesOf = (rows: Bus): Bus =>
      chunks(rows, bankSize).map((bank, index) => inRow(index * bankSize, () => driver(any(bank))));
    const enables = bankSize < entries ? block('connection', () => grant.map(enablesOf)) : undefined;
    const writeLines = block('dispatch', () => writeWordLines(write, plan.rowHeight));
    const tag = block('tag_ram', () => readPorts(storeRows('dst', writeLines, dst, plan), wordLines, plan, enables));
    pathGroup('read', { from: grant, to: tag });
    return { tag };
  },

  behaviour({ grant, write, dst }) {
    const rows = registerRows('dst', write, dst).map(({ written }) => written);
    return { tag: grant.map((granted) => choose(any(granted), lookUp(firstOne(granted), rows), 0)) };
  },

  assume: ({ grant, write }) => ({
    ...Object.fromEntries(grant.map((rows, port) => [`grant${port} is one-hot or zero`, atMostOne(rows)])),
    ...oneWriterEach(write),
  }),
});

import { type Bit, type Bus, all, and, at, block, driver, latch, named, nor, not, phase } from '../../rtl/index.js';
import { type ArrayPlan, dataLinesOf, readPort, sramRow } from '../ram/array.js';
import { ramCellWidth, rowHeight } from '../ram/geometry.js';
import type { RegfileParameters } from './regfile-ports.js';

const ROWS_IN_BANK = 16;

/** Addresses and predicates settle while the bit lines precharge. */
const prechargePhase = (): Bit => phase('phi1', 0, 3 / 8);
/** The output latches are open. They close before the write, so reads see only earlier cycles' writes. */
const readPhase = (): Bit => phase('phi2', 3 / 8, 11 / 16);
const writePhase = (): Bit => phase('phi3', 3 / 4, 7 / 8);

export function arrayPlan({ readPorts, writePorts }: RegfileParameters): ArrayPlan {
  const ports = readPorts + writePorts;
  // The array has word lines and bit lines for every port, and each pair of ports costs one port of the tag RAM.
  return {
    cellWidth: ramCellWidth(ports / 2),
    rowHeight: rowHeight(ports / 2),
    bankSize: ROWS_IN_BANK,
    outputAt: 'last',
    precharge: prechargePhase(),
  };
}

/** Drives an address down the array in both polarities. The result builds the gate that recognises one entry. */
export function addressDecoder(name: string, address: Bus, ...alsoNeeded: Bit[]): (entry: number) => Bit {
  const [lines, needed] = block(
    'decode',
    () =>
      [[named(`${name}Low`, driver(not(address))), named(`${name}High`, driver(address))], driver(alsoNeeded)] as const,
  );
  return (entry) =>
    block('decode', () =>
      all([...address.map((_, bit) => lines[(entry >> bit) & 1][bit]), ...needed]).named(`${name}Is${entry}`),
    );
}

/** A read word line, which rises after precharge unless one of the given bits is 1. */
export function readWordLine(...unless: Bit[]): Bit {
  return driver(nor(...unless, prechargePhase()));
}

/** A write word line, which rises in the write phase if all the given bits are 1. */
export function writeWordLine(...when: Bit[]): Bit {
  return driver(and(...when, writePhase()));
}

/** One row of cells with its word lines, a bit for each port. */
export interface ArrayRow {
  readonly name: string;
  readonly readLines: Bus;
  readonly writeLines: Bus;
}

/** Reads one port of any rows, and holds the result to the end of the cycle. */
export function latchedRead(rows: readonly Bus[], wordLines: Bus, plan: ArrayPlan): Bus {
  const y = (rows.length - 1) * plan.rowHeight;
  return readPort(rows, wordLines, plan).map((bit, column) =>
    at({ x: column * plan.cellWidth, y }, () => latch(bit, readPhase())),
  );
}

/** The data array. Returns what each port reads. */
export function dataArray(rows: readonly ArrayRow[], writeData: readonly Bus[], plan: ArrayPlan): Bus[] {
  return block('array', () => {
    const dataLines = dataLinesOf('dataLine', writeData, plan.cellWidth);
    const cells = rows.map(({ name, writeLines }, row) => {
      const ports = writeLines.map((wordLine, port) => ({ wordLine, data: dataLines[port] }));
      return at({ y: row * plan.rowHeight }, () =>
        block(`row${row}`, () => named(name, sramRow(ports, plan.cellWidth))),
      );
    });
    return rows[0].readLines.map((_, port) =>
      block(`port${port}`, () =>
        named(
          'data',
          latchedRead(
            cells,
            rows.map(({ readLines }) => readLines[port]),
            plan,
          ),
        ),
      ),
    );
  });
}

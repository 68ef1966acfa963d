import { InputError, unknownName } from '../netlist/errors.js';
import type { Vector } from '../netlist/formats/vectors.js';
import { cachedPer } from '../netlist/collections.js';
import { type Levels, ONE, levelsToValue, writeLevels } from '../netlist/logic.js';
import { type Netlist, type Port, netsOfPorts, settablePorts } from '../netlist/netlist.js';

/** Where each port's bits start in a row that holds the ports end to end. */
export function offsetsOf(ports: readonly Port[]): Map<string, { port: Port; offset: number }> {
  let filled = 0;
  return new Map(ports.map((port) => [port.name, { port, offset: (filled += port.width) - port.width }]));
}

const inputOffsets = cachedPer((netlist: Netlist) => offsetsOf(settablePorts(netlist)));

/** All inputs and the reset at 0. */
export function emptyRow(netlist: Netlist): Levels {
  return new Uint8Array(netsOfPorts(settablePorts(netlist)).length);
}

/** Sets the ports that the vector names, and leaves the rest of the row as it is. */
export function applyVector(netlist: Netlist, vector: Vector, row: Levels): Levels {
  const offsets = inputOffsets(netlist);
  for (const name of Object.keys(vector)) {
    const place = offsets.get(name);
    if (!place) throw new InputError(unknownName('input', name, [...offsets.keys()]));
    writeLevels(vector[name], place.port.width, name, row, place.offset);
  }
  return row;
}

export function splitRow<T>(ports: readonly Port[], row: Levels, convert: (levels: Levels) => T): Record<string, T> {
  let filled = 0;
  return Object.fromEntries(ports.map(({ name, width }) => [name, convert(row.subarray(filled, (filled += width)))]));
}

export function vectorOf(ports: readonly Port[], row: Levels): Record<string, number | string> {
  return splitRow(ports, row, levelsToValue);
}

/** `vectorOf` for one row after another. Copying a finished object is far quicker than adding its keys again. */
export function vectorMaker(ports: readonly Port[]): (row: Levels) => Record<string, number | string> {
  const blank: Record<string, number | string> = Object.fromEntries(ports.map(({ name }) => [name, 0]));
  return (row) => {
    const vector = { ...blank };
    let filled = 0;
    for (const { name, width } of ports) vector[name] = levelsToValue(row, filled, (filled += width));
    return vector;
  };
}

const [DIGIT_ZERO, COMMA, NEWLINE] = new TextEncoder().encode('0,\n');
const CSV_PIECE_BYTES = 1 << 16;

/** Writes rows as lines of CSV. The bytes given to `write` are reused. */
export class CsvRows {
  private readonly widths: Int32Array;
  private readonly bytes: Uint8Array;
  private length = 0;

  constructor(
    ports: readonly Port[],
    private readonly write: (bytes: Uint8Array) => void,
  ) {
    this.widths = Int32Array.from(ports, ({ width }) => width);
    const longestLine = this.widths.reduce((sum, width) => sum + width + '0b,'.length, 1);
    this.bytes = new Uint8Array(CSV_PIECE_BYTES + longestLine);
  }

  add(row: Levels): void {
    const { widths, bytes } = this;
    let { length } = this;
    for (let port = 0, bit = 0; port < widths.length; bit += widths[port++]) {
      if (port > 0) bytes[length++] = COMMA;
      if (widths[port] === 1 && row[bit] <= ONE) bytes[length++] = DIGIT_ZERO + row[bit];
      else {
        const text = String(levelsToValue(row, bit, bit + widths[port]));
        for (let index = 0; index < text.length; index++) bytes[length++] = text.charCodeAt(index);
      }
    }
    bytes[length++] = NEWLINE;
    this.length = length;
    if (length >= CSV_PIECE_BYTES) this.flush();
  }

  flush(): void {
    this.write(this.bytes.subarray(0, this.length));
    this.length = 0;
  }
}

export function hasUnknown(row: Levels): boolean {
  for (let bit = 0; bit < row.length; bit++) if (row[bit] > ONE) return true;
  return false;
}

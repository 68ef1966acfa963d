import { InputError, unknownName } from '../netlist/errors.js';
import type { Vector } from '../netlist/formats/vectors.js';
import { cachedPer } from '../netlist/collections.js';
import { type Levels, levelsToValue, parseLevels } from '../netlist/logic.js';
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
  for (const [name, value] of Object.entries(vector)) {
    const place = offsets.get(name);
    if (!place) throw new InputError(unknownName('input', name, [...offsets.keys()]));
    row.set(parseLevels(value, place.port.width, name), place.offset);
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

import { bitName, bitNamed } from '../../netlist/names.js';
import type { Port } from '../../netlist/netlist.js';

const BIT_SELECT = /^(.+)\[(-?\d+)\]$/;

export interface Bit {
  readonly name: string;
  readonly net: number;
}

export const bitsOf = (port: Port): Bit[] => port.nets.map((net, bit) => ({ name: bitName(port, bit), net }));

/** The whole of what `find` knows by this name, or else the one bit that the name selects. */
export function selected(name: string, find: (name: string) => Port | undefined): Bit[] | undefined {
  const whole = find(name);
  if (whole) return bitsOf(whole);
  const [, stem] = BIT_SELECT.exec(name) ?? [];
  const port = stem === undefined ? undefined : find(stem);
  if (!port) return undefined;
  return [bitNamed(bitsOf(port), name)];
}

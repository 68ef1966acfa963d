import { cachedPer, groupBy } from './collections.js';
import { InputError, formatLocation, listed, quote, unknownName } from './errors.js';
import {
  CONSTANT_NETS,
  type Instance,
  NONE,
  type Netlist,
  type Port,
  ROOT_SCOPE,
  type Signal,
  firstDrivers,
  locationOf,
  typeOf,
} from './netlist.js';

/** For each net, the first signal that names it (or NONE) and its place in that signal. */
export interface PrimaryNames {
  readonly signal: Int32Array;
  readonly bit: Int32Array;
}

export const primaryNames = cachedPer((netlist: Netlist): PrimaryNames => {
  const signal = new Int32Array(netlist.netCount).fill(NONE);
  const bit = new Int32Array(netlist.netCount);
  netlist.signals.forEach(({ nets }, index) =>
    nets.forEach((net, position) => {
      if (net < CONSTANT_NETS || signal[net] !== NONE) return;
      signal[net] = index;
      bit[net] = position;
    }),
  );
  return { signal, bit };
});

/** Each scope's dotted path with a closing dot; the root's is empty. */
const scopePrefixes = cachedPer(({ scopes }: Netlist): string[] => {
  const prefixes: string[] = [];
  for (const { name, parent } of scopes) prefixes.push(parent === NONE ? '' : `${prefixes[parent]}${name}.`);
  return prefixes;
});

export function bitName({ name, nets, range }: Port | Signal, bit: number): string {
  if (nets.length === 1) return name;
  return `${name}[${range ? range[1] + Math.sign(range[0] - range[1]) * bit : bit}]`;
}

/** Of a bus's bits, the one with the index that `name` ends in. */
export function bitNamed<Bit extends { readonly name: string }>(bits: readonly Bit[], name: string): Bit {
  const index = name.slice(name.lastIndexOf('['));
  const found = bits.length === 1 && index === '[0]' ? bits[0] : bits.find((bit) => bit.name.endsWith(index));
  if (found) return found;
  throw new InputError(`there is no ${quote(name)}: the bits are ${bits[0].name} to ${bits[bits.length - 1].name}`);
}

/** A name for each bit of some ports, by which designs are matched. A lone `a[0]` is the same bit as a one-bit `a`. */
export function portBitNames(ports: readonly Port[]): string[] {
  const names = ports.flatMap((port) => port.nets.map((_, bit) => bitName(port, bit)));
  const taken = new Set(names);
  return names.map((name) => {
    const stem = name.endsWith('[0]') ? name.slice(0, -3) : undefined;
    return stem && !taken.has(stem) && !taken.has(`${stem}[1]`) ? stem : name;
  });
}

export function signalPath(netlist: Netlist, signal: Signal): string {
  return scopePrefixes(netlist)[signal.scope] + signal.name;
}

/** The net's own name without its hierarchy, if it has one. */
export function leafName(netlist: Netlist, net: number): string | undefined {
  const { signal, bit } = primaryNames(netlist);
  return signal[net] === NONE ? undefined : bitName(netlist.signals[signal[net]], bit[net]);
}

/** The designer's name with its hierarchy, or else one made from the cell that drives it. */
export function netName(netlist: Netlist, net: number): string {
  if (net < CONSTANT_NETS) return String(net);
  const signal = netlist.signals[primaryNames(netlist).signal[net]];
  if (signal) return scopePrefixes(netlist)[signal.scope] + leafName(netlist, net);
  const cell = firstDrivers(netlist)[net];
  if (cell === NONE) return `net_${net}`;
  const { role, name } = typeOf(netlist, cell);
  return `${scopePrefixes(netlist)[netlist.cellScope[cell]]}${role === 'precharge' ? 'node' : name}_${net}`;
}

export function instanceName(netlist: Netlist, { scope, name }: Instance): string {
  return scopePrefixes(netlist)[scope] + name;
}

/** A cell goes by its instance's name, or else by that of the net that it drives. */
export function cellName(netlist: Netlist, cell: number): string {
  const instance = netlist.instances[netlist.cellInstance[cell]];
  return instance ? instanceName(netlist, instance) : netName(netlist, netlist.cellOutput[cell]);
}

export function pinName(netlist: Netlist, cell: number, pin: number): string {
  return `${cellName(netlist, cell)}/${typeOf(netlist, cell).pins[pin - netlist.pinStart[cell]]}`;
}

/** The outermost block that holds a cell; the design's own name for a cell in none. */
export function blockOf({ scopes, cellScope }: Netlist, cell: number): string {
  let scope = cellScope[cell];
  while (scopes[scope].parent > ROOT_SCOPE) scope = scopes[scope].parent;
  return scopes[scope].name;
}

const signalsByPath = cachedPer((netlist: Netlist) => groupBy(netlist.signals, (each) => signalPath(netlist, each)));
const signalsByName = cachedPer((netlist: Netlist) => groupBy(netlist.signals, (each) => each.name));

/** Finds a signal by its full path, or by its own name where no other shares that. */
export function findSignal(netlist: Netlist, name: string): Signal {
  const exact = signalsByPath(netlist).get(name);
  if (exact) return exact[0];
  const matches = signalsByName(netlist).get(name) ?? [];
  if (matches.length === 1) return matches[0];
  if (matches.length === 0) throw new InputError(unknownName('signal', name, [...signalsByPath(netlist).keys()]));
  const paths = matches.map((signal) => signalPath(netlist, signal));
  throw new InputError(`${quote(name)} names several signals: ${listed(paths)}`);
}

/** Walks a loop, given in the order that values flow, with a source line for each hop that has one. */
export function loopError(netlist: Netlist, nets: readonly number[], problem: string): InputError {
  const drivers = firstDrivers(netlist);
  const hops = nets.map((net) => {
    const location = locationOf(netlist, drivers[net]);
    return netName(netlist, net) + (location ? ` (${formatLocation(location)})` : '');
  });
  return new InputError(`${problem}: ${listed(hops)}`, locationOf(netlist, drivers[nets[0]]));
}

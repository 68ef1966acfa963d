import type { CellType } from '../../netlist/cells.js';
import { getOrCreate, range } from '../../netlist/collections.js';
import { InputError, quote, unknownName } from '../../netlist/errors.js';
import { evaluate } from '../../netlist/expression.js';
import { ONE, type Value, parseLevels } from '../../netlist/logic.js';
import { findSignal, netName, signalPath } from '../../netlist/names.js';
import {
  NONE,
  type Netlist,
  type Port,
  firstDrivers,
  netsOfPorts,
  settablePorts,
  typeOf,
} from '../../netlist/netlist.js';
import { selected } from './selection.js';

function isStored(netlist: Netlist, net: number): boolean {
  const cell = firstDrivers(netlist)[net];
  return cell !== NONE && typeOf(netlist, cell).isCut === true;
}

/** Whether two storage cells on the same pins always store opposite values. */
function areOpposite(one: CellType, other: CellType): boolean {
  const { length } = one.pins;
  if (one.pins.join() !== other.pins.join()) return false;
  return range(2 ** (length + 1)).every((row) => {
    const levels = Uint8Array.from(range(length + 1), (pin) => (row >> pin) & 1);
    return evaluate(one.function, levels) !== evaluate(other.function, levels.with(length, levels[length] ^ 1));
  });
}

/** A library flip-flop's Q and QN are separate cells, but holding one holds the other. */
function complementsOf(netlist: Netlist, net: number): number[] {
  const cell = firstDrivers(netlist)[net];
  const { part, nets } = netlist.instances[netlist.cellInstance[cell]] ?? {};
  const twins = part?.outputs.filter(({ type }) => type.isCut && areOpposite(typeOf(netlist, cell), type)) ?? [];
  return twins.flatMap(({ pin }) => nets.get(pin) ?? []).filter((other) => other !== net);
}

/** The level of each net that `constants` holds. */
export function heldNets(netlist: Netlist, constants: Readonly<Record<string, Value>>): Map<number, number> {
  const ports = settablePorts(netlist);
  const inputs = new Set(netsOfPorts(ports));
  const find = (name: string): Port | undefined => {
    const port = ports.find((each) => each.name === name);
    if (port || !netlist.signals.some((each) => each.name === name || signalPath(netlist, each) === name)) return port;
    const { nets } = findSignal(netlist, name);
    return { name, nets, width: nets.length };
  };
  const held = new Map<number, number>();
  for (const [name, value] of Object.entries(constants)) {
    const bits = selected(name, find);
    if (!bits) {
      const stored = netlist.signals.filter(({ nets }) => isStored(netlist, nets[0]));
      const known = [...ports.map((port) => port.name), ...stored.map((signal) => signalPath(netlist, signal))];
      throw new InputError(unknownName('input or stored signal', name, known));
    }
    parseLevels(value, bits.length, name).forEach((level, index) => {
      const bit = bits[index];
      if (level > ONE) throw new InputError(`${quote(name)} cannot be held at x or z`);
      if (!inputs.has(bit.net) && !isStored(netlist, bit.net))
        throw new InputError(`${quote(bit.name)} cannot be held: it is neither a data input nor a stored bit`);
      for (const [net, inverts] of [[bit.net, 0], ...complementsOf(netlist, bit.net).map((other) => [other, 1])]) {
        if (getOrCreate(held, net, () => level ^ inverts) !== (level ^ inverts))
          throw new InputError(`${quote(netName(netlist, net))} is held at both 0 and 1`);
      }
    });
  }
  return held;
}

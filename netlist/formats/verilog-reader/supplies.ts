import { ONE, ZERO } from '../../logic.js';
import { NONE, type Netlist, allInputPorts, firstDrivers, netsOfPorts } from '../../netlist.js';
import type { Instantiation, Module } from './ast.js';

const HIGH = /^(V(PWR|DD|CC|PB|NW)|KAPWR)([ADP]|IO)?\d?$/i;
const LOW = /^(V?GND|V(SS|NB|PW))([ADP]|IO)?\d?$/i;

export function supplyLevel(name: string): number | undefined {
  return HIGH.test(name) ? ONE : LOW.test(name) ? ZERO : undefined;
}

/** This is asked of every supply pin of every instance. */
const pinLevels = new Map<string, number | undefined>();
function levelOfPin(pin: string): number | undefined {
  if (!pinLevels.has(pin)) pinLevels.set(pin, supplyLevel(pin));
  return pinLevels.get(pin);
}

const hasBothSupplies = (names: readonly string[] = []): boolean =>
  [HIGH, LOW].every((supply) => names.some((name) => supply.test(name)));

/** Tap and fill cells are in placed netlists but in no timing library. */
export function hasOnlySupplies({ values, names }: Instantiation): boolean {
  return values.every((value, index) => value === undefined || supplyLevel(names?.[index] ?? '') !== undefined);
}

function powersItsCells({ items, packed }: Module): boolean {
  return (
    packed.patterns.some(({ pins }) => hasBothSupplies(pins)) ||
    items.some((item) => item.kind === 'instance' && hasBothSupplies(item.names))
  );
}

/**
 * The ports that bring power to a design or to a cell's model, and their levels. A name alone is not enough for a
 * design's input, since it may be an ordinary signal.
 */
export function supplyPorts(module: Module, isCell: boolean): Map<string, number> {
  const named = module.ports.filter((name) => supplyLevel(name) !== undefined);
  const isPowered = hasBothSupplies(named) && (isCell || powersItsCells(module));
  const isSupply = (name: string): boolean => {
    const { direction, range } = module.declarations.get(name) ?? {};
    return !range && (direction === 'inout' || (direction === 'input' && isPowered));
  };
  return new Map(named.filter(isSupply).map((name) => [name, supplyLevel(name) as number]));
}

/** The supply pins that are neither open nor at their own level, by the number of their instance. */
export function switchedSupplies(netlist: Netlist): Map<number, string[]> {
  const [drivers, inputs] = [firstDrivers(netlist), new Set(netsOfPorts(allInputPorts(netlist)))];
  const switched = new Map<number, string[]>();
  netlist.instances.forEach(({ part, nets }, instance) => {
    const pins = part.ignored?.filter((pin) => {
      const net = nets.get(pin) ?? NONE;
      return !isPlainlyOn(pin, net) && (net <= ONE || drivers[net] !== NONE || inputs.has(net));
    });
    if (pins?.length) switched.set(instance, pins);
  });
  return switched;
}

/** Whether a supply pin is open or on its own constant. Either will do where its name gives no level. */
export function isPlainlyOn(pin: string, net: number): boolean {
  return net === NONE || (net <= ONE && net === (levelOfPin(pin) ?? net));
}

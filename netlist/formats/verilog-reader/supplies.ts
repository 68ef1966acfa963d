import { ONE, ZERO } from '../../logic.js';
import type { Declaration, Instantiation, Module } from './ast.js';

const HIGH = /^(V(PWR|DD|CC|PB|NW)|KAPWR)([ADP]|IO)?\d?$/i;
const LOW = /^(V?GND|V(SS|NB|PW))([ADP]|IO)?\d?$/i;

export function supplyLevel(name: string): number | undefined {
  return HIGH.test(name) ? ONE : LOW.test(name) ? ZERO : undefined;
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
    const { direction, range } = module.declarations.get(name) as Declaration;
    return !range && (direction === 'inout' || (direction === 'input' && isPowered));
  };
  return new Map(named.filter(isSupply).map((name) => [name, supplyLevel(name) as number]));
}

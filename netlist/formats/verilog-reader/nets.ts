import { cachedPer } from '../../collections.js';
import { InputError, quote } from '../../errors.js';
import { X } from '../../logic.js';
import type { Bindings, Declaration, Expr, Module, Statement } from './ast.js';
import { boundsOf } from './constants.js';
import { constantIn } from './parameters.js';
import type { Scope } from './scope.js';
import { type Sources, beyond } from './sources.js';
import type { Arcs, Wiring } from './wiring.js';

/** For each port of a module, the nets that it is connected to, if any. */
export type PortNets = readonly (readonly number[] | undefined)[];

const hasPulls = cachedPer(({ declarations, items, packed }: Module): boolean => {
  const instances = [...packed.patterns, ...items.filter((item) => item.kind === 'instance')];
  return (
    instances.some(({ isPrimitive, type }) => isPrimitive && type.startsWith('pull')) ||
    declarations.values().some(({ pulledTo }) => pulledTo !== undefined)
  );
});

/** Gives a module instance's declarations their nets. */
export function declareNets(
  module: Module,
  scope: Scope,
  ports: PortNets,
  { wiring, sources, arcsOf }: { wiring: Wiring; sources: Sources; arcsOf(delays: Bindings): Arcs },
): void {
  const { declarations } = module;
  const bound = new Map(module.ports.map((name, place) => [name, ports[place]]));
  const declare = ({ name, position, range, isSigned, tiedTo, pulledTo, direction, delays }: Declaration): void => {
    wiring.moveTo(scope.index, position);
    if (direction && !bound.has(name))
      throw new InputError(`${quote(name)} is not in the port list of ${quote(module.name)}`);
    const { left, right, width } = boundsOf(range, scope.constants);
    const newNets = (): number[] => Array.from({ length: width }, () => tiedTo ?? wiring.newNet());
    // Every constant z is one net, which a pull must not reach.
    const own =
      bound.get(name)?.map((net) => (wiring.isZ(net) && hasPulls(module) ? wiring.newNet() : net)) ?? newNets();
    if (pulledTo !== undefined) for (const net of own) wiring.pull(net, pulledTo);
    if (!delays || tiedTo !== undefined) return scope.declare(name, { nets: own, left, right, isSigned });
    const [driven, nets] = direction === 'input' ? [own, newNets()] : [newNets(), own];
    driven.forEach((net, bit) => wiring.delayedCopy(nets[bit], net, arcsOf(delays)));
    scope.declare(name, { nets, driven, left, right, isSigned });
  };

  // Ports come first, so that theirs are the names that reports use.
  for (const declaration of declarations.values())
    if (bound.has(declaration.name)) sources.at(declaration.position, () => declare(declaration));
  sources.at(module.position, () => {
    for (let index = 0; index < declarations.order.length; index++) {
      const id = declarations.order.items[index];
      const declaration = declarations.at(id);
      if (!declaration) scope.declareWire(id);
      else if (!bound.has(declaration.name)) sources.at(declaration.position, () => declare(declaration));
    }
  });
}

/** The level at power-up of each net that a declaration or an `initial` block gives one. */
export function startLevelsOf({ declarations, items }: Module, scope: Scope, sources: Sources): Map<number, number> {
  const startLevels = new Map<number, number>();
  const start = (target: Expr, value: Expr): void => {
    const levels = constantIn(scope, value).levels ?? [];
    scope.targets(target).forEach((net, bit) => startLevels.set(net, Math.min(levels[bit] ?? 0, X)));
  };
  const startAll = (statement: Statement): void => {
    if (statement.kind === 'if') beyond("'if' in an 'initial' block");
    if (statement.kind === 'block') statement.statements.forEach(startAll);
    else start(statement.target, statement.value);
  };
  for (const { name, position, init } of declarations.values())
    if (init !== undefined) sources.at(position, () => start(name, init));
  for (const item of items) if (item.kind === 'initial') sources.at(item.position, () => startAll(item.body));
  return startLevels;
}

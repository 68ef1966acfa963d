import { range } from '../../collections.js';
import { InputError } from '../../errors.js';
import { bitName } from '../../names.js';
import { ROOT_SCOPE, makePort } from '../../netlist.js';
import type { Expr, Module, TimedEvent } from './ast.js';
import { type Constants, arcsOf, boundsOf, ticksOf } from './constants.js';
import { Scope } from './scope.js';
import type { Sources } from './sources.js';
import type { Specification } from './specified-part.js';
import type { Wiring } from './wiring.js';

/** A module's `specify` block, with its buses split into bits and its delays worked out. */
export function specificationOf(module: Module, constants: Constants, wiring: Wiring, sources: Sources): Specification {
  const pinsOf = (expr: Expr): string[] => {
    const name = typeof expr === 'string' ? expr : expr.op === 'select' ? expr.name : '';
    const declaration = module.declarations.get(name);
    if (!declaration?.direction) throw new InputError('a specify block can only name ports');
    const { left, right, width } = boundsOf(declaration.range, constants);
    const scope = new Scope(wiring, ROOT_SCOPE);
    for (const entry of constants) scope.constants.set(...entry);
    scope.variables.set(name, { nets: range(width), left, right });
    return scope.targets(expr).map((bit) => bitName(makePort(name, range(width)), bit));
  };
  const eventsOf = ({ signal, edge }: TimedEvent): { pin: string; edge: TimedEvent['edge'] }[] =>
    pinsOf(signal).map((pin) => ({ pin, edge }));
  return {
    paths: module.paths.flatMap(({ position, from, to, isParallel, delays }) =>
      sources.at(position, () => {
        const [inputs, targets, arcs] = [
          from.flatMap(pinsOf),
          to.flatMap(pinsOf),
          arcsOf(delays, constants, module.timescale),
        ];
        const isBitToBit = isParallel && inputs.length === targets.length;
        return inputs.flatMap((source, index) =>
          (isBitToBit ? [targets[index]] : targets).map((target) => ({ from: source, to: target, arcs })),
        );
      }),
    ),
    checks: module.checks.flatMap(({ position, kind, clock, data, limit }) =>
      sources.at(position, () =>
        (data ? eventsOf(data) : [undefined]).map((each) => ({
          kind,
          clock: eventsOf(clock)[0],
          data: each,
          limit: ticksOf(limit, constants, module.timescale),
        })),
      ),
    ),
  };
}

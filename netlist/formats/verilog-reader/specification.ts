import { range } from '../../collections.js';
import { type Condition, allOf } from '../../conditions.js';
import { InputError } from '../../errors.js';
import type { PartEdge } from '../../library.js';
import { bitName } from '../../names.js';
import { ROOT_SCOPE, makePort } from '../../netlist.js';
import {
  type Term,
  UNKNOWN_TERM,
  binaryTerm,
  choiceTerm,
  conditionOf,
  joinedTerm,
  numberTerm,
  unaryTerm,
} from '../condition-terms.js';
import type { Expr, Module, TimedEvent } from './ast.js';
import { type Constants, arcsOf, boundsOf, numberOf, ticksOf, tryConstant } from './constants.js';
import { Scope } from './scope.js';
import type { Sources } from './sources.js';
import type { Specification } from './specified-part.js';
import type { Wiring } from './wiring.js';

const MOST_PATHS = 100_000;

/** A module's `specify` block, with its buses split into bits and its delays worked out. */
export function specificationOf(module: Module, constants: Constants, wiring: Wiring, sources: Sources): Specification {
  const pinsOf = (expr: Expr): string[] => {
    const name = typeof expr === 'string' ? expr : expr.op === 'select' ? expr.name : '';
    const declaration = module.declarations.get(name);
    if (!declaration?.direction) throw new InputError('a specify block can only name ports');
    const { left, right, width } = boundsOf(declaration.range, constants);
    wiring.countBits(width);
    const [scope, port] = [new Scope(wiring, ROOT_SCOPE), makePort(name, range(width))];
    for (const entry of constants) scope.constants.set(...entry);
    scope.variables.set(name, { nets: port.nets, left, right });
    return scope.targets(expr).map((bit) => bitName(port, bit));
  };
  const termOf = (expr: Expr, pin: (name: string) => Term): Term => {
    const inner = (part: Expr): Term => termOf(part, pin);
    const known = tryConstant(expr, constants);
    if (known) return numberTerm(known.value, known.levels?.length ?? 1);
    if (typeof expr === 'string' || expr.op === 'select') {
      const name = typeof expr === 'string' ? expr : expr.name;
      if (module.declarations.get(name)?.direction) return joinedTerm(pinsOf(expr).reverse().map(pin));
      // Any other name is a net inside the module, which the part works out if it can.
      return pin(typeof expr === 'string' ? name : `${name}[${numberOf(expr.left, constants)}]`);
    }
    if (expr.op === 'unary') return unaryTerm(expr.symbol, inner(expr.of));
    if (expr.op === 'binary') return expr.terms.map(inner).reduce((a, b) => binaryTerm(expr.symbol, a, b));
    if (expr.op === 'choose') return choiceTerm(inner(expr.condition), inner(expr.whenTrue), inner(expr.whenFalse));
    if (expr.op === 'concat')
      return joinedTerm(expr.parts.map(inner), expr.times ? numberOf(expr.times, constants) : 1);
    return UNKNOWN_TERM;
  };
  const conditionFrom = (expr: Expr): Condition => conditionOf((pin) => termOf(expr, pin));
  const eventsOf = ({ signal, edge, conditions = [] }: TimedEvent): PartEdge[] => {
    const condition = conditions.length > 0 ? allOf(conditions.map(conditionFrom)) : undefined;
    return pinsOf(signal).map((pin) => ({ pin, edge, condition }));
  };
  let pathCount = 0;
  return {
    paths: module.paths.flatMap(({ position, from, to, isParallel, delays, edge, condition, isIfNone }) =>
      sources.at(position, () => {
        const [inputs, targets, arcs] = [
          from.flatMap(pinsOf),
          to.flatMap(pinsOf),
          arcsOf(delays, constants, module.timescale),
        ];
        const guard = {
          edge,
          condition: condition === undefined ? undefined : conditionFrom(condition),
          rank: isIfNone ? 1 : 0,
        };
        const isBitToBit = isParallel && inputs.length === targets.length;
        if ((pathCount += inputs.length * (isBitToBit ? 1 : targets.length)) > MOST_PATHS)
          throw new InputError(`a module may have at most ${MOST_PATHS} paths between bits`);
        return inputs.flatMap((source, index) =>
          (isBitToBit ? [targets[index]] : targets).map((target) => ({ from: source, to: target, arcs, guard })),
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

import { InputError, quote, unknownName } from '../../errors.js';
import { ROOT_SCOPE } from '../../netlist.js';
import type { Expr, Instantiation, Module } from './ast.js';
import { type Constant, type Constants, boundsOf, fromLevels, tryConstant } from './constants.js';
import type { Setting } from './defparams.js';
import { Scope } from './scope.js';
import type { Sources } from './sources.js';
import type { Wiring } from './wiring.js';

export function constantIn(scope: Scope, expr: Expr): Constant {
  const simple = tryConstant(expr, scope.constants);
  if (simple) return simple;
  const bits = scope.bits(expr);
  if (bits.every((bit) => bit === 0 || bit === 1)) return fromLevels(Uint8Array.from(bits as number[]));
  throw new InputError("a parameter's value must be constant");
}

/** A module's parameters, in order, since each may use those before it. */
export function constantsOf(module: Module, overrides: Constants, wiring: Wiring, sources: Sources): Constants {
  if (module.problem) throw module.problem;
  const scope = new Scope(wiring, ROOT_SCOPE);
  for (const { name, value, range: declared, position } of module.parameters) {
    sources.at(position, () => {
      const given = overrides.get(name) ?? constantIn(scope, value);
      const { levels, isSigned } = given;
      const sized =
        declared &&
        levels &&
        new Uint8Array(boundsOf(declared, scope.constants).width).map(
          (_, bit) => levels[bit] ?? (isSigned ? levels[levels.length - 1] : 0),
        );
      scope.constants.set(name, sized ? fromLevels(sized) : given);
    });
  }
  return scope.constants;
}

/** The parameters that an instance sets. A `defparam` wins over its own list. */
export function overridesOf(
  { settings, type }: Instantiation,
  module: Module,
  scope: Scope,
  defparams: readonly Setting[],
  sources: Sources,
): Constants {
  const overrides = new Map<string, Constant>();
  if (!settings && defparams.length === 0) return overrides;
  const names = module.parameters.filter(({ isLocal }) => !isLocal).map(({ name }) => name);
  const known = (name?: string): string => {
    if (name === undefined) throw new InputError(`${quote(type)} has only ${names.length} parameters`);
    if (!names.includes(name)) throw new InputError(`${quote(type)}: ${unknownName('parameter', name, names)}`);
    return name;
  };
  settings?.values.forEach((value, index) => {
    const name = known(settings.names?.[index] ?? names[index]);
    if (value !== undefined) overrides.set(name, constantIn(scope, value));
  });
  for (const { path, value, position } of defparams)
    if (path.length === 1) sources.at(position, () => overrides.set(known(path[0]), value));
  return overrides;
}

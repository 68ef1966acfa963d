import { BUFFER, type CellType, type GateFamily, INVERTER, gateType, tristateType } from '../../cells.js';
import { range } from '../../collections.js';
import { InputError, quote, unknownName } from '../../errors.js';
import type { Expr, Instantiation } from './ast.js';
import { boundsOf } from './constants.js';
import type { Scope } from './scope.js';

/** A port of whatever is instantiated. */
export interface Terminal {
  readonly name: string;
  readonly width: number;
  readonly isOutput: boolean;
  readonly isSigned?: boolean;
}

/** One element of an instance array, or the only one. */
export interface Connection {
  readonly name?: string;
  /** For each terminal, as many nets as it has bits, or undefined if it is not connected. */
  readonly nets: readonly (readonly number[] | undefined)[];
}

interface Gate {
  readonly cell: CellType;
  /** How many of its terminals, from the first, are outputs. */
  readonly outputs: number;
}

/** Undefined if the primitive cannot have that many terminals. */
export function gateOf(type: string, terminals: number): Gate | undefined {
  if (type.startsWith('pull')) return undefined;
  if (type.includes('if'))
    return terminals === 3 ? { cell: tristateType(type.startsWith('not'), type.endsWith('0')), outputs: 1 } : undefined;
  if (terminals < 2) return undefined;
  if (type === 'buf' || type === 'not') return { cell: type === 'buf' ? BUFFER : INVERTER, outputs: terminals - 1 };
  return { cell: gateType(type as GateFamily, terminals - 1), outputs: 1 };
}

export function gatePrimitive({ type, values, names }: Instantiation): Gate {
  const gate = names || values.includes(undefined) ? undefined : gateOf(type, values.length);
  if (gate) return gate;
  const inputs = type.includes('if') ? 'data and an enable' : 'its inputs';
  throw new InputError(`${quote(type)} takes an output and then ${inputs}, by position`);
}

function inTerminalOrder(
  { type, values, names }: Instantiation,
  terminals: readonly Terminal[],
): readonly (Expr | undefined)[] {
  if (!names) {
    if (values.length <= terminals.length) return values;
    throw new InputError(`${quote(type)} has ${terminals.length} ports, but ${values.length} are connected`);
  }
  const ordered: (Expr | undefined)[] = [];
  const places = terminals.length > 16 ? new Map(terminals.map(({ name }, place) => [name, place])) : undefined;
  names.forEach((name, index) => {
    const place = places ? (places.get(name) ?? -1) : terminals.findIndex((terminal) => terminal.name === name);
    if (place < 0)
      throw new InputError(
        `${quote(type)}: ${unknownName(
          'port',
          name,
          terminals.map((terminal) => terminal.name),
        )}`,
      );
    if (place in ordered) throw new InputError(`port ${quote(name)} is connected twice`);
    ordered[place] = values[index];
  });
  return ordered;
}

export interface Site {
  readonly scope: Scope;
  newNet(): number;
  warn(cause: string): void;
}

/** Joins an instance's terminals to the scope's nets. In an array, a wide connection is shared out from the right. */
export function connectionsOf(instance: Instantiation, terminals: readonly Terminal[], site: Site): Connection[] {
  const { scope } = site;
  const { left, right, width: count } = boundsOf(instance.range, scope.constants);
  const values = inTerminalOrder(instance, terminals);
  const joined = terminals.map(({ name, width, isOutput, isSigned }, place) => {
    const value = values[place];
    if (value === undefined) return undefined;
    if (instance.allowsImplicitNets) scope.declareImplicit(value);
    const given = scope.widthOf(value);
    const wanted = count > 1 && given === width * count ? given : width;
    const isUnsized = typeof value !== 'string' && value.op === 'literal' && !value.isSized;
    if (given !== wanted && !isUnsized) {
      const cause = `port ${quote(name)} of ${quote(instance.type)} has ${width} bits, but ${given} are connected`;
      if (count > 1) throw new InputError(cause);
      site.warn(cause);
    }
    if (!isOutput) return scope.nets(value, wanted);
    const targets = scope.targets(value);
    for (const spare of targets.slice(wanted)) scope.drive(spare, isSigned ? targets[wanted - 1] : 0);
    return given === wanted ? targets : range(wanted).map((bit) => targets[bit] ?? site.newNet());
  });
  if (!instance.range) return [{ name: instance.name, nets: joined }];
  return range(count).map((element) => ({
    name: `${instance.name}[${right + Math.sign(left - right) * element}]`,
    nets: joined.map((nets, place) => {
      const { width } = terminals[place];
      return nets && nets.length > width ? nets.slice(element * width, (element + 1) * width) : nets;
    }),
  }));
}

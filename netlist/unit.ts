import type { Value } from './logic.js';
import type { Netlist } from './netlist.js';
import type { ParameterSchemas, ParameterValue, ParameterValues } from './parameters.js';
import type { DelayChoice } from './technology/built-in.js';

/** Conditions on a design's inputs and state, as a circuit with one output for each. */
export interface Claims {
  readonly logic: Netlist;
  /** What each input bit of `logic` reads: an input or a storage net of the gates, or a storage net of the behaviour. */
  readonly reads: readonly { readonly side: 'gates' | 'behaviour'; readonly net: number }[];
}

/** One cycle of a plain TypeScript model, from input ports to output ports. It may keep state between calls. */
export type ModelStep = (inputs: Record<string, bigint>) => Record<string, Value>;

/** What every command works on: a unit at chosen parameters, or a netlist file. */
export interface Design {
  readonly name: string;
  readonly parameters: ParameterValues;
  readonly gates: Netlist;
  readonly behaviour?: Netlist;
  /** Figures that are worked out by formula, such as a custom-cell transistor count or the area of Liberty cells. */
  readonly estimates?: Readonly<Record<string, number>>;
  /** @internal The delay model to use where the user names none. */
  readonly defaultDelays: DelayChoice;
  /** What the readers of its files passed over or guessed. */
  readonly warnings?: readonly string[];
  /** What was chosen for the parameters that were given as `auto`, and on what grounds. */
  readonly notes?: readonly string[];
  /** @internal Starts a plain model in its reset state. */
  readonly model?: () => ModelStep;
  /** @internal What the surroundings promise. Taken on trust. */
  readonly assumptions?: Claims;
  /** @internal What always holds of the gates' state. Proved before it is used. */
  readonly invariants?: Claims;
  /** @internal How the two sides' states relate. Proved before it is used. */
  readonly correspondence?: Claims;
}

/** In place of a value, it asks for the candidate that gives the fastest circuit. */
export const AUTO = 'auto';

export function isAuto(value: unknown): boolean {
  return typeof value === 'string' && value.trim().toLowerCase() === AUTO;
}

/** The values that `auto` tries for a parameter. */
export interface Candidates<Value = ParameterValue> {
  readonly values: readonly Value[];
  /**
   * For a whole number on which delay depends fairly smoothly: also try the numbers between two neighbouring values,
   * for as long as either neighbour is within 1% of the fastest.
   */
  readonly fillIn?: boolean;
}

/** What there is to choose from, where some parameters are `auto`. */
export interface SearchSpace {
  readonly candidates: Readonly<Record<string, Candidates>>;
  /** Why the unit cannot be built with these values in place of `auto`, if it cannot. */
  objection(chosen: ParameterValues): Error | undefined;
}

/** A parameterised circuit with a statement of what it should do. `defineUnit` makes one. */
export interface Unit {
  readonly name: string;
  readonly summary: string;
  readonly parameters: ParameterSchemas;
  /** The parameters that `loadDesign` and the commands accept as `auto`. */
  readonly automatic?: readonly string[];
  /** @internal Undefined if none of these parameters is `auto`. */
  searchSpace?(parameters: ParameterValues): SearchSpace | undefined;
  /** Builds it at these parameters; the rest take their defaults. */
  elaborate(parameters?: ParameterValues): Design;
}

export function isUnit(value: unknown): value is Unit {
  return typeof (value as Partial<Unit> | null | undefined)?.elaborate === 'function';
}

/** Wraps a bare netlist, such as a unit's behaviour, so that it can be simulated, timed or written in its own right. */
export function designOf(source: Design | Netlist): Design {
  return 'gates' in source
    ? source
    : { name: source.name, parameters: {}, gates: source, defaultDelays: source.sourceArcs ? 'source' : 'unit' };
}

/** The name and parameters, for titles. */
export function describeDesign({ name, parameters }: Pick<Design, 'name' | 'parameters'>): string {
  const settings = describeSettings(parameters);
  return settings ? `${name} (${settings})` : name;
}

export function describeSettings(parameters: ParameterValues): string {
  return Object.entries(parameters)
    .map(([key, value]) => `${key}=${value}`)
    .join(' ');
}

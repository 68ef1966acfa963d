import type { Value } from './logic.js';
import type { Netlist } from './netlist.js';
import type { ParameterSchemas, ParameterValues } from './parameters.js';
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
  /** @internal Starts a plain model in its reset state. */
  readonly model?: () => ModelStep;
  /** @internal What the surroundings promise. Taken on trust. */
  readonly assumptions?: Claims;
  /** @internal What always holds of the gates' state. Proved before it is used. */
  readonly invariants?: Claims;
  /** @internal How the two sides' states relate. Proved before it is used. */
  readonly correspondence?: Claims;
}

/** A parameterised circuit with a statement of what it should do. `defineUnit` makes one. */
export interface Unit {
  readonly name: string;
  readonly summary: string;
  readonly parameters: ParameterSchemas;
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
export function describeDesign({ name, parameters }: Design): string {
  const settings = Object.entries(parameters).map(([key, value]) => `${key}=${value}`);
  return settings.length > 0 ? `${name} (${settings.join(' ')})` : name;
}

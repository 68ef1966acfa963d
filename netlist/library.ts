import type { CellType } from './cells.js';
import type { Condition } from './conditions.js';
import type { ArcCase, CheckedEdge, TimingCheck } from './delays.js';

/** One output of a library part, as a cell of the netlist. */
export interface PartOutput {
  readonly pin: string;
  /** Its pins are named after the part's inputs. */
  readonly type: CellType;
  /** For storage: the level at power-up, if the part states one. */
  readonly init?: number;
  /** Rise and fall from each pin, in ticks, where the part's own source gives them. */
  readonly arcs?: readonly (readonly [rise: number, fall: number])[];
  /** By pin, for the arcs that depend on a condition or an edge. */
  readonly cases?: readonly (readonly ArcCase[] | undefined)[];
}

export interface PartEdge extends Pick<CheckedEdge, 'pin' | 'edge'> {
  readonly condition?: Condition;
}

/** A timing check that a part's own source gives. */
export interface PartCheck extends Pick<TimingCheck, 'kind' | 'limit'> {
  readonly clock: PartEdge;
  readonly data?: PartEdge;
}

/** A leaf that netlists instantiate by name, such as a Liberty cell. */
export interface Part {
  readonly name: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly PartOutput[];
  /** Pins that may be connected and play no part, such as supplies. */
  readonly ignored?: readonly string[];
  /** Its source also says what it does while a supply is off. */
  readonly hasSupplyModel?: boolean;
  /** Pins that are connected together under one name, least significant first. */
  readonly buses?: ReadonlyMap<string, readonly string[]>;
  /** Nets inside the part. Each is a cell too, and other cells' types may name it as a pin. */
  readonly internals?: readonly PartOutput[];
  readonly checks?: readonly PartCheck[];
}

/** Where a netlist reader looks for the parts that its files do not define. */
export interface PartLibrary {
  readonly names: readonly string[];
  /** Undefined for an unknown name. Throws an InputError for a part that cannot be modelled. */
  find(name: string): Part | undefined;
}

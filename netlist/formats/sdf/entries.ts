import type { Condition } from '../../conditions.js';
import type { CheckedEdge, TimingCheck } from '../../delays.js';

export const CORNERS = ['min', 'typ', 'max'] as const;
/** Which field of each `min:typ:max` triple is used. */
export type Corner = (typeof CORNERS)[number];

/** A hierarchical name, outermost part first, with its escapes removed. */
export type Path = readonly string[];

/** In ticks, not yet rounded. Undefined for an empty field. */
export type Field = number | undefined;

export interface PinEdge {
  readonly path: Path;
  readonly edge?: CheckedEdge['edge'];
}

/** The CELL that an entry stands in. */
export interface CellHeader {
  readonly type: string;
  /** Undefined for `*`, which is every instance of the type. */
  readonly instance?: Path;
}

interface EntryBase {
  readonly cell: CellHeader;
  readonly line: number;
}

interface DelayBase extends EntryBase {
  readonly isIncrement: boolean;
  /** For the changes 0→1, 1→0, 0→z, z→1, 1→z and z→0, or the first few of them. */
  readonly values: readonly Field[];
}

export interface PathEntry extends DelayBase {
  readonly kind: 'path';
  readonly from: PinEdge;
  readonly to: Path;
  /** Equal text gives the same object. */
  readonly condition?: Condition | 'else';
}

/** A delay for every arc to an output, or with no `to` for all the cell's arcs. */
export interface DeviceEntry extends DelayBase {
  readonly kind: 'device';
  readonly to?: Path;
}

/** An INTERCONNECT, or with no `from` a PORT. */
export interface WireEntry extends DelayBase {
  readonly kind: 'wire';
  readonly from?: Path;
  readonly to: Path;
}

export interface CheckedPin extends PinEdge {
  /** Equal text gives the same object. */
  readonly condition?: Condition;
}

export interface CheckEntry extends EntryBase {
  readonly kind: TimingCheck['kind'];
  readonly clock: CheckedPin;
  readonly data?: CheckedPin;
  readonly limit: Field;
}

export type Entry = PathEntry | DeviceEntry | WireEntry | CheckEntry;

/** How often each construct that is not read occurs. */
export type Skipped = ReadonlyMap<string, number>;

import type { Levels } from '../../logic.js';
import type { Declarations } from './declarations.js';
import type { PackedStatements } from './packed.js';
import type { Timescale } from './preprocessor.js';

/** A bare string is a name. Most of a large netlist is names, and they then cost no object each. */
export type Expr =
  | string
  | { readonly op: 'literal'; readonly levels: Levels; readonly isSigned: boolean; readonly isSized: boolean }
  | { readonly op: 'real'; readonly value: number }
  | { readonly op: 'select'; readonly name: string; readonly left: Expr; readonly right?: Expr; readonly form?: string }
  | { readonly op: 'concat'; readonly parts: readonly Expr[]; readonly times?: Expr }
  | { readonly op: 'unary'; readonly symbol: string; readonly of: Expr }
  /** A run of one operator is one node, taken from left to right. */
  | { readonly op: 'binary'; readonly symbol: string; readonly terms: readonly Expr[] }
  | { readonly op: 'choose'; readonly condition: Expr; readonly whenTrue: Expr; readonly whenFalse: Expr };

export type Range = readonly [left: Expr, right: Expr];
export type Direction = 'input' | 'output' | 'inout';

export interface Declaration {
  readonly name: string;
  readonly position: number;
  range?: Range;
  direction?: Direction;
  isSigned?: boolean;
  isReg?: boolean;
  /** For `supply0` and `supply1`. */
  tiedTo?: number;
  /** For `tri0` and `tri1`. */
  pulledTo?: number;
  /** A reg's value at power-up. */
  init?: Expr;
  /** From its drivers to its readers. */
  delays?: Bindings;
  attributes?: ReadonlyMap<string, string>;
}

export interface Parameter {
  readonly name: string;
  readonly position: number;
  readonly value: Expr;
  readonly range?: Range;
  readonly isLocal: boolean;
}

/** By position, or by name if `names` is there. An empty place is undefined. */
export interface Bindings {
  readonly values: readonly (Expr | undefined)[];
  readonly names?: readonly string[];
}

/** A gate, a user-defined primitive, a module or a library part. What follows `#` is delays or parameters. */
export interface Instantiation extends Bindings {
  readonly kind: 'instance';
  readonly position: number;
  readonly type: string;
  readonly isPrimitive: boolean;
  readonly name?: string;
  readonly range?: Range;
  readonly settings?: Bindings;
  readonly allowsImplicitNets: boolean;
}

export interface Assignment {
  readonly kind: 'assign';
  readonly position: number;
  readonly target: Expr;
  readonly value: Expr;
  readonly delays?: Bindings;
  readonly isBlocking?: boolean;
  readonly allowsImplicitNets?: boolean;
}

/** Some of a module's packed statements, by the words that they fill. */
export interface PackedRun {
  readonly kind: 'packed';
  readonly from: number;
  readonly to: number;
  readonly allowsImplicitNets: boolean;
}

export interface Defparam {
  readonly position: number;
  /** Instances, then the parameter. */
  readonly path: readonly string[];
  readonly value: Expr;
}

export type Statement =
  | Assignment
  | { readonly kind: 'block'; readonly statements: readonly Statement[] }
  | {
      readonly kind: 'if';
      readonly position: number;
      readonly condition: Expr;
      readonly then: Statement;
      readonly otherwise: Statement;
    };

export interface Process {
  readonly kind: 'always' | 'initial';
  readonly position: number;
  /** Empty for logic and latches. */
  readonly edges: readonly { readonly isFalling: boolean; readonly signal: Expr }[];
  readonly body: Statement;
}

export interface PathDelay {
  readonly position: number;
  readonly from: readonly Expr[];
  readonly edge?: TimedEvent['edge'];
  /** What follows `if`. */
  readonly condition?: Expr;
  readonly isIfNone?: boolean;
  readonly to: readonly Expr[];
  /** `=>` joins bit to bit, where `*>` joins all to all. */
  readonly isParallel: boolean;
  readonly delays: Bindings;
}

export interface TimedEvent {
  readonly signal: Expr;
  readonly edge?: 'rise' | 'fall';
  /** All must hold for the event to count. */
  readonly conditions?: readonly Expr[];
}

export interface SpecifiedCheck {
  readonly kind: 'setup' | 'hold' | 'width';
  readonly position: number;
  readonly clock: TimedEvent;
  readonly data?: TimedEvent;
  readonly limit: Expr;
}

export interface Module {
  readonly name: string;
  readonly position: number;
  readonly timescale: Timescale;
  readonly ports: string[];
  readonly declarations: Declarations;
  readonly parameters: Parameter[];
  readonly defparams: Defparam[];
  readonly items: (Instantiation | Assignment | Process | PackedRun)[];
  readonly packed: PackedStatements;
  readonly paths: PathDelay[];
  readonly checks: SpecifiedCheck[];
  /** For a user-defined primitive: its rows, without white space. */
  table?: { readonly text: string; readonly position: number }[];
  /** It has something that we cannot read, which matters only if it is used. */
  problem?: Error;
}

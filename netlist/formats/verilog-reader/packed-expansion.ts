import type { CellType } from '../../cells.js';
import { type PartLayout, layoutOf } from '../../instance-table.js';
import type { Part } from '../../library.js';
import { ONE, ZERO } from '../../logic.js';
import { NONE } from '../../netlist.js';
import type { Assignment, Bindings, Expr, Instantiation, Module, PackedRun } from './ast.js';
import type { Bit } from './bit-logic.js';
import { gateOf } from './instances.js';
import {
  DELAYS,
  EMPTY,
  FIRST_BIT,
  HIGH,
  NAME,
  OPERANDS,
  PATTERN,
  POSITION,
  type Pattern,
  operandOf,
} from './packed.js';
import { BITWISE, type Scope } from './scope.js';
import type { Sources } from './sources.js';
import type { Arcs, Wiring } from './wiring.js';

/** What the statements of one pattern come to, where that is the same for them all. */
export type Plan =
  | { readonly kind: 'general' }
  | { readonly kind: 'assign'; readonly value: Expr }
  | { readonly kind: 'gate'; readonly type: CellType }
  | {
      readonly kind: 'part';
      readonly layout: PartLayout;
      /** For each terminal, which operand is on it, or NONE. */
      readonly operands: readonly number[];
    };

/** A part whose ports all have one bit, and their order if they have one. */
export interface Leaf {
  readonly part: Part;
  readonly order?: readonly string[];
}

const GENERAL: Plan = { kind: 'general' };

export function planOf(pattern: Pattern, leafOf: (type: string) => Leaf | undefined): Plan {
  const { type, operands, value } = pattern;
  if (value !== undefined) return { kind: 'assign', value };
  if (pattern.isPrimitive) {
    const gate = pattern.pins ? undefined : gateOf(type, operands);
    return gate?.outputs === 1 ? { kind: 'gate', type: gate.cell } : GENERAL;
  }
  const leaf = leafOf(type);
  const pins = pattern.pins ?? leaf?.order?.slice(0, operands) ?? [];
  if (!leaf || pins.length < operands) return GENERAL;
  const layout = layoutOf(leaf.part);
  const onTerminals = [...layout.places.keys()].slice(0, layout.terminals).map((pin) => pins.indexOf(pin));
  const isSound = onTerminals.filter((operand) => operand !== NONE).length === operands;
  return isSound ? { kind: 'part', layout, operands: onTerminals } : GENERAL;
}

export interface Surroundings {
  readonly wiring: Wiring;
  readonly sources: Sources;
  planOf(pattern: Pattern): Plan;
  arcsOf(delays: Bindings): Arcs;
  /** Takes whatever is not simply one-bit nets on a leaf, and so makes every error and warning about connections. */
  expandUnpacked(statement: Instantiation | Assignment): void;
}

/** Adds the packed statements of one module instance to the netlist. */
export class PackedExpansion {
  private readonly plans: (Plan | undefined)[] = [];
  private readonly connected: number[] = [];
  /** The nets of the statement's operands. */
  private readonly nets: number[] = [];

  constructor(
    private readonly module: Module,
    private readonly scope: Scope,
    private readonly around: Surroundings,
  ) {}

  expand(run: PackedRun): void {
    const { packed, declarations } = this.module;
    const { wiring, sources } = this.around;
    const { items } = packed.words;
    let at = run.from;
    try {
      for (; at < run.to; at += OPERANDS + packed.patterns[items[at + PATTERN]].operands) {
        wiring.moveTo(this.scope.index, items[at + POSITION]);
        if (!this.addDirectly(items, at, run)) this.around.expandUnpacked(packed.unpack(at, run, declarations.names));
      }
    } catch (error) {
      sources.rethrow(items[at + POSITION], error);
    }
  }

  private addDirectly(items: Int32Array, at: number, run: PackedRun): boolean {
    const { nets, connected, scope } = this;
    const { wiring } = this.around;
    const { packed } = this.module;
    const pattern = packed.patterns[items[at + PATTERN]];
    const plan = (this.plans[items[at + PATTERN]] ??= this.around.planOf(pattern));
    if (plan.kind === 'general' || (plan.kind === 'part' && (items[at + NAME] < 0 || items[at + DELAYS] >= 0)))
      return false;
    const first = at + OPERANDS;
    if (plan.kind === 'part') {
      const outputs = plan.layout.part.outputs.length;
      for (let place = 0; place < plan.operands.length; place++) {
        const operand = plan.operands[place] === NONE ? EMPTY : items[first + plan.operands[place]];
        connected[place] = operand === EMPTY ? NONE : this.netOf(operand, place < outputs, run.allowsImplicitNets);
        if (connected[place] === NONE && operand !== EMPTY) return false;
      }
      wiring.draft.instances.names.pushFrom(packed.instanceNames, items[at + NAME]);
      wiring.addNamedPart(plan.layout, connected);
      return true;
    }
    for (let index = 0; index < pattern.operands; index++) {
      const mayBeImplicit = run.allowsImplicitNets && (index === 0 || plan.kind === 'gate');
      if ((nets[index] = this.netOf(items[first + index], index === 0, mayBeImplicit)) === NONE) return false;
    }
    const arcs = items[at + DELAYS] < 0 ? undefined : this.around.arcsOf(packed.delays[items[at + DELAYS]]);
    if (plan.kind === 'gate') wiring.add(plan.type, nets.slice(1, pattern.operands), nets[0], arcs);
    else scope.drive(nets[0], this.bitOf(plan.value), arcs);
    return true;
  }

  /** NONE unless the operand is one ordinary net. */
  private netOf(operand: number, isDriven: boolean, mayBeImplicit: boolean): number {
    const { packed } = this.module;
    if (operand >= 0) return this.scope.scalar(operand, mayBeImplicit);
    if (operand <= FIRST_BIT) return this.scope.bitOfBus(packed.busOf(operand), packed.indexOf(operand));
    return isDriven ? NONE : operand === HIGH ? ONE : ZERO;
  }

  private bitOf(expr: Expr): Bit {
    const { logic } = this.scope;
    if (typeof expr === 'string') return this.nets[operandOf(expr)];
    if (expr.op === 'unary') return logic.not(this.bitOf(expr.of));
    if (expr.op === 'binary')
      return logic.gate(
        BITWISE[expr.symbol],
        expr.terms.map((term) => this.bitOf(term)),
      );
    const { condition, whenTrue, whenFalse } = expr as Extract<Expr, { op: 'choose' }>;
    const [select, low] = [this.bitOf(condition), this.bitOf(whenFalse)];
    return logic.choose(select, this.bitOf(whenTrue), low);
  }
}

import { cachedPer, getOrCreate, range } from '../../collections.js';
import { NetlistDraft } from '../../draft.js';
import { InputError, closestName, quote, unknownName } from '../../errors.js';
import type { Part, PartLibrary } from '../../library.js';
import { LIMITS } from '../../limits.js';
import { X } from '../../logic.js';
import { bitName } from '../../names.js';
import { type Netlist, ROOT_SCOPE, makePort } from '../../netlist.js';
import type { Assignment, Bindings, Expr, Instantiation, Module, Statement, TimedEvent } from './ast.js';
import { type Constant, type Constants, arcsOf, boundsOf, fromLevels, ticksOf, tryConstant } from './constants.js';
import { type Site, type Terminal, connectionsOf, gatePrimitive } from './instances.js';
import { ProcessLowering } from './processes.js';
import { Beyond, Scope } from './scope.js';
import type { Sources } from './sources.js';
import { type Specification, specifiedPart } from './specified-part.js';
import { type Primitive, primitiveOf } from './udp.js';
import { type Arcs, Wiring } from './wiring.js';

/** What all the elaborations of one design share. */
export interface Context {
  readonly sources: Sources;
  readonly modules: ReadonlyMap<string, Module>;
  readonly library?: PartLibrary;
  readonly primitives: Map<Module, Primitive>;
  readonly parts: Map<string, Part>;
}

const gateTerminals = new Map<number, Terminal[]>();

const terminalsOfPart = cachedPer(({ inputs, outputs, ignored = [] }: Part): Terminal[] => [
  ...outputs.map(({ pin }) => ({ name: pin, width: 1, isOutput: true })),
  ...[...inputs, ...ignored].map((name) => ({ name, width: 1, isOutput: false })),
]);

/** Flattens one top module into a netlist. */
export class Elaboration {
  private readonly wiring: Wiring;

  constructor(
    private readonly context: Context,
    private readonly top: Module,
    private readonly depth = 0,
  ) {
    const draft = new NetlistDraft(top.name, context.sources.files[0].file);
    draft.sourceFiles = context.sources.files;
    this.wiring = new Wiring(draft);
  }

  /** An `inout` is an output if something inside drives it, and an input otherwise. */
  netlist(constants = this.constantsOf(this.top, new Map())): Netlist {
    const { top, wiring } = this;
    const scope = this.expand(top, ROOT_SCOPE, constants, [], this.depth);
    for (const { name, isOutput } of this.terminalsOf(top, constants)) {
      const { direction, position } = top.declarations.get(name) as NonNullable<
        ReturnType<Module['declarations']['get']>
      >;
      const nets = scope.targets(name);
      const isDriven = nets.some((net) => wiring.isDriven(net));
      if (direction === 'input' && isDriven)
        this.context.sources.fail(position, `input ${quote(name)} is driven inside ${quote(top.name)}`);
      wiring.draft[(direction === 'inout' ? isDriven : isOutput) ? 'outputs' : 'inputs'].push(
        makePort(name, nets, scope.rangeOf(name)),
      );
    }
    if (this.depth === 0) release(top, scope);
    return wiring.finish();
  }

  /** Gives errors from the work the place that they lack. */
  private at<T>(position: number, work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof Beyond) this.context.sources.unsupported(position, error.message);
      if (error instanceof InputError && !error.location) this.context.sources.fail(position, error.message);
      throw error;
    }
  }

  private constantsOf(module: Module, overrides: Constants): Constants {
    if (module.problem) throw module.problem;
    const scope = new Scope(this.wiring, ROOT_SCOPE);
    for (const { name, value, range: declared, position } of module.parameters) {
      this.at(position, () => {
        const given = overrides.get(name) ?? this.constantIn(scope, value);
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

  private constantIn(scope: Scope, expr: Expr): Constant {
    const simple = tryConstant(expr, scope.constants);
    if (simple) return simple;
    const bits = scope.bits(expr);
    if (bits.every((bit) => bit === 0 || bit === 1)) return fromLevels(Uint8Array.from(bits as number[]));
    throw new InputError("a parameter's value must be constant");
  }

  private terminalsOf(module: Module, constants: Constants): Terminal[] {
    return module.ports.map((name) => {
      const declaration = module.declarations.get(name);
      if (!declaration?.direction)
        this.context.sources.fail(module.position, `port ${quote(name)} is not declared input, output or inout`);
      const { width } = this.at(declaration.position, () => boundsOf(declaration.range, constants));
      return { name, width, isOutput: declaration.direction !== 'input' };
    });
  }

  private expand(
    module: Module,
    index: number,
    constants: Constants,
    ports: readonly (readonly number[] | undefined)[],
    depth: number,
  ): Scope {
    const { wiring } = this;
    if (depth > LIMITS.blockDepth) throw new InputError(`modules may nest at most ${LIMITS.blockDepth} deep`);
    const scope = new Scope(wiring, index);
    for (const [name, constant] of constants) scope.constants.set(name, constant);
    const bound = new Map(module.ports.map((name, place) => [name, ports[place]]));
    const startLevels = new Map<number, number>();
    const start = (target: Expr, value: Expr): void => {
      const levels = this.constantIn(scope, value).levels ?? [];
      scope.targets(target).forEach((net, bit) => startLevels.set(net, Math.min(levels[bit] ?? 0, X)));
    };
    const startAll = (statement: Statement): void => {
      if (statement.kind === 'if') throw new Beyond("'if' in an 'initial' block");
      if (statement.kind === 'block') statement.statements.forEach(startAll);
      else start(statement.target, statement.value);
    };

    // Ports come first, so that theirs are the names that reports use.
    for (const isPort of [true, false]) {
      for (const {
        name,
        position,
        range: declared,
        isSigned,
        tiedTo,
        init,
        direction,
      } of module.declarations.values()) {
        if (bound.has(name) !== isPort) continue;
        this.at(position, () => {
          if (direction && !isPort)
            throw new InputError(`${quote(name)} is not in the port list of ${quote(module.name)}`);
          const { left, right, width } = boundsOf(declared, constants);
          const newNet = (): number => tiedTo ?? wiring.newNet();
          scope.declare(name, {
            nets: bound.get(name) ?? (width === 1 ? [newNet()] : range(width).map(newNet)),
            left,
            right,
            isSigned,
          });
          if (init !== undefined) start(name, init);
        });
      }
    }
    for (const item of module.items) if (item.kind === 'initial') this.at(item.position, () => startAll(item.body));

    for (const item of module.items) {
      wiring.where = { scope: index, line: item.position };
      const warn = (cause: string): void => this.context.sources.warn(item.position, cause);
      const arcs = (delays?: Bindings): Arcs | undefined =>
        delays &&
        arcsOf(delays, constants, module.timescale, () =>
          warn("a delay here rounds to 0 at the timescale's precision"),
        );
      this.at(item.position, () => {
        if (item.kind === 'instance')
          this.instantiate(item, { scope, warn, newNet: () => wiring.newNet() }, arcs, depth);
        else if (item.kind === 'assign') this.assign(scope, item, arcs(item.delays));
        else if (item.kind === 'always')
          new ProcessLowering(wiring, scope, startLevels, ({ delays }) => arcs(delays)).lower(item);
      });
    }
    for (const [net, level] of startLevels) if (!wiring.isDriven(net) && level < X) wiring.copy(net, level);
    return scope;
  }

  private assign(scope: Scope, { target, value, allowsImplicitNets }: Assignment, arcs?: Arcs): void {
    if (allowsImplicitNets) scope.declareImplicit(target);
    const targets = scope.targets(target);
    scope.bits(value, targets.length).forEach((bit, index) => scope.drive(targets[index], bit, arcs));
  }

  private instantiate(
    instance: Instantiation,
    site: Site,
    arcs: (delays?: Bindings) => Arcs | undefined,
    depth: number,
  ): void {
    const { wiring, context } = this;
    if (instance.isPrimitive) {
      const { cell, outputs } = gatePrimitive(instance);
      const { length } = instance.values;
      const terminals = getOrCreate(gateTerminals, length * LIMITS.nets + outputs, () =>
        range(length).map((place) => ({ name: String(place + 1), width: 1, isOutput: place < outputs })),
      );
      const delays = arcs(instance.settings);
      for (const { nets } of connectionsOf(instance, terminals, site)) {
        const scalars = nets.map((one) => (one as number[])[0]);
        for (let output = 0; output < outputs; output++)
          wiring.add(cell, scalars.slice(outputs), scalars[output], delays);
      }
      return;
    }
    const module = context.modules.get(instance.type);
    const part = !module || isEmpty(module) ? context.library?.find(instance.type) : undefined;
    if (part) return this.addPart(instance, part, site);
    if (!module) {
      const guess = closestName(instance.type, [...context.modules.keys(), ...(context.library?.names ?? [])]);
      const advice = guess
        ? `Did you mean ${quote(guess)}?`
        : 'Give the file that defines it with --include, or its library with --liberty.';
      throw new InputError(`unknown cell ${quote(instance.type)}. ${advice}`);
    }
    if (module.table) return this.addPrimitive(instance, module, site, arcs(instance.settings));

    const constants = this.constantsOf(module, this.overrides(instance, module, site.scope));
    const terminals = this.terminalsOf(module, constants);
    if (isEmpty(module) && terminals.some(({ name }) => module.declarations.get(name)?.direction === 'output')) {
      throw new InputError(
        `${quote(module.name)} is an empty shell, so what it does is not known. Give its library with --liberty.`,
      );
    }
    const specified =
      module.paths.length + module.checks.length > 0 ? this.partOf(module, constants, depth) : undefined;
    const { where } = wiring;
    for (const { name = `${module.name}_${wiring.draft.cellCount}`, nets } of connectionsOf(
      instance,
      terminals,
      site,
    )) {
      if (specified) {
        const pins = terminals.flatMap((terminal, place) =>
          (nets[place] ?? []).map((net, bit, all) => [bitName(makePort(terminal.name, all), bit), net] as const),
        );
        wiring.addPart(name, specified, new Map(pins));
      } else {
        this.expand(
          module,
          wiring.draft.scopes.push({ name, parent: site.scope.index }) - 1,
          constants,
          nets,
          depth + 1,
        );
      }
      wiring.where = where;
    }
  }

  private overrides({ settings, type }: Instantiation, module: Module, scope: Scope): Constants {
    const names = module.parameters.filter(({ isLocal }) => !isLocal).map(({ name }) => name);
    return new Map(
      (settings?.values ?? []).flatMap((value, index) => {
        const name = settings?.names?.[index] ?? names[index];
        if (name === undefined) throw new InputError(`${quote(type)} has only ${names.length} parameters`);
        if (!names.includes(name)) throw new InputError(`${quote(type)}: ${unknownName('parameter', name, names)}`);
        return value === undefined ? [] : [[name, this.constantIn(scope, value)] as const];
      }),
    );
  }

  private addPart(instance: Instantiation, part: Part, site: Site): void {
    if (!instance.names && instance.values.length > 0)
      throw new InputError(`the pins of library cell ${quote(part.name)} have no order; connect them by name`);
    const terminals = terminalsOfPart(part);
    for (const { name = part.name, nets } of connectionsOf(instance, terminals, site)) {
      const pins = new Map<string, number>();
      nets.forEach((one, place) => one && pins.set(terminals[place].name, one[0]));
      this.wiring.addPart(name, part, pins);
    }
  }

  private addPrimitive(instance: Instantiation, udp: Module, site: Site, arcs?: Arcs): void {
    const { type, inputs } = getOrCreate(this.context.primitives, udp, () => primitiveOf(udp, this.context.sources));
    const first = udp.items.flatMap((item) => (item.kind === 'initial' ? [item.body] : [])).at(0);
    const init = first?.kind === 'assign' ? first.value : udp.declarations.get(udp.ports[0])?.init;
    const level = init === undefined ? X : Math.min(this.constantIn(site.scope, init).levels?.[0] ?? X, X);
    for (const { nets } of connectionsOf(instance, this.terminalsOf(udp, new Map()), site)) {
      const netOn = (place: number): number => nets[place]?.[0] ?? site.newNet();
      this.wiring.add(
        type,
        inputs.map((input) => netOn(input + 1)),
        netOn(0),
        arcs,
        level,
      );
    }
  }

  private partOf(module: Module, constants: Constants, depth: number): Part {
    return getOrCreate(this.context.parts, JSON.stringify([module.name, ...constants.values()]), () => {
      const netlist = new Elaboration(this.context, module, depth + 1).netlist(constants);
      return this.at(module.position, () => specifiedPart(netlist, this.specificationOf(module, constants)));
    });
  }

  private specificationOf(module: Module, constants: Constants): Specification {
    const pinsOf = (expr: Expr): string[] => {
      const name = typeof expr === 'string' ? expr : expr.op === 'select' ? expr.name : '';
      const declaration = module.declarations.get(name);
      if (!declaration?.direction) throw new InputError('a specify block can only name ports');
      const { left, right, width } = boundsOf(declaration.range, constants);
      const scope = new Scope(this.wiring, ROOT_SCOPE);
      for (const entry of constants) scope.constants.set(...entry);
      scope.variables.set(name, { nets: range(width), left, right });
      return scope.targets(expr).map((bit) => bitName(makePort(name, range(width)), bit));
    };
    const eventsOf = ({ signal, edge }: TimedEvent): { pin: string; edge: TimedEvent['edge'] }[] =>
      pinsOf(signal).map((pin) => ({ pin, edge }));
    return {
      paths: module.paths.flatMap(({ position, from, to, isParallel, delays }) =>
        this.at(position, () => {
          const [sources, targets, arcs] = [
            from.flatMap(pinsOf),
            to.flatMap(pinsOf),
            arcsOf(delays, constants, module.timescale),
          ];
          const isBitToBit = isParallel && sources.length === targets.length;
          return sources.flatMap((source, index) =>
            (isBitToBit ? [targets[index]] : targets).map((target) => ({ from: source, to: target, arcs })),
          );
        }),
      ),
      checks: module.checks.flatMap(({ position, kind, clock, data, limit }) =>
        this.at(position, () =>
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
}

/** The design's top module is expanded only once, and its text takes more room than the netlist that it gives. */
function release({ items, declarations }: Module, scope: Scope): void {
  items.length = 0;
  scope.variables.clear();
  for (const [name, { direction }] of declarations) if (!direction) declarations.delete(name);
}

function isEmpty({ items, table, problem, declarations }: Module): boolean {
  return (
    items.length === 0 &&
    !table &&
    !problem &&
    ![...declarations.values()].some(({ tiedTo, init }) => tiedTo !== undefined || init)
  );
}

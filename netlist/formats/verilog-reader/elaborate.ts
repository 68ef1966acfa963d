import { cachedPer, getOrCreate, range } from '../../collections.js';
import { NetlistDraft } from '../../draft.js';
import { InputError, closestName, quote } from '../../errors.js';
import type { Part, PartLibrary } from '../../library.js';
import { LIMITS } from '../../limits.js';
import { X } from '../../logic.js';
import { bitName } from '../../names.js';
import { type Netlist, ROOT_SCOPE, makePort } from '../../netlist.js';
import type { Assignment, Bindings, Declaration, Expr, Instantiation, Module, Statement } from './ast.js';
import { type Constants, arcsOf, boundsOf } from './constants.js';
import { type Site, type Terminal, connectionsOf, gatePrimitive } from './instances.js';
import { ProcessLowering } from './processes.js';
import { constantIn, constantsOf, overridesOf } from './parameters.js';
import { Scope } from './scope.js';
import { specificationOf } from './specification.js';
import { type Sources, beyond } from './sources.js';
import { specifiedPart } from './specified-part.js';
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
  netlist(constants = constantsOf(this.top, new Map(), this.wiring, this.context.sources)): Netlist {
    const { top, wiring } = this;
    const scope = this.expand(top, ROOT_SCOPE, constants, [], this.depth);
    for (const { name, isOutput } of this.terminalsOf(top, constants)) {
      const { direction, position } = top.declarations.get(name) as Declaration;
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

  private terminalsOf(module: Module, constants: Constants): Terminal[] {
    return module.ports.map((name) => {
      const declaration = module.declarations.get(name);
      if (!declaration?.direction)
        this.context.sources.fail(module.position, `port ${quote(name)} is not declared input, output or inout`);
      const { width } = this.context.sources.at(declaration.position, () => boundsOf(declaration.range, constants));
      return { name, width, isOutput: declaration.direction !== 'input', isSigned: declaration.isSigned };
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
    if (index > LIMITS.moduleInstances)
      throw new InputError(`a design may have at most ${LIMITS.moduleInstances} module instances`);
    const scope = new Scope(wiring, index);
    for (const [name, constant] of constants) scope.constants.set(name, constant);
    const bound = new Map(module.ports.map((name, place) => [name, ports[place]]));
    const startLevels = new Map<number, number>();
    const start = (target: Expr, value: Expr): void => {
      const levels = constantIn(scope, value).levels ?? [];
      scope.targets(target).forEach((net, bit) => startLevels.set(net, Math.min(levels[bit] ?? 0, X)));
    };
    const startAll = (statement: Statement): void => {
      if (statement.kind === 'if') beyond("'if' in an 'initial' block");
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
        this.context.sources.at(position, () => {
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
    for (const item of module.items)
      if (item.kind === 'initial') this.context.sources.at(item.position, () => startAll(item.body));

    for (const item of module.items) {
      wiring.where = { scope: index, line: item.position };
      const warn = (cause: string): void => this.context.sources.warn(item.position, cause);
      const arcs = (delays?: Bindings): Arcs | undefined =>
        delays &&
        arcsOf(delays, constants, module.timescale, () =>
          warn("a delay here rounds to 0 at the timescale's precision"),
        );
      this.context.sources.at(item.position, () => {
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
    if (!module && hasOnlySupplies(instance)) {
      const { sources } = context;
      return sources.warn(
        this.top.position,
        `instances of the unknown cell ${quote(instance.type)} carry no signal, and are left out`,
      );
    }
    if (!module) {
      const guess = closestName(instance.type, [...context.modules.keys(), ...(context.library?.names ?? [])]);
      const advice = guess
        ? `Did you mean ${quote(guess)}?`
        : 'Give the file that defines it with --include, or its library with --liberty.';
      throw new InputError(`unknown cell ${quote(instance.type)}. ${advice}`);
    }
    if (module.table) return this.addPrimitive(instance, module, site, arcs(instance.settings));

    const constants = constantsOf(module, overridesOf(instance, module, site.scope), wiring, context.sources);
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
    const level = init === undefined ? X : Math.min(constantIn(site.scope, init).levels?.[0] ?? X, X);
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
      return this.context.sources.at(module.position, () =>
        specifiedPart(netlist, specificationOf(module, constants, this.wiring, this.context.sources)),
      );
    });
  }
}

/** The design's top module is expanded only once, and its text takes more room than the netlist that it gives. */
function release({ items, declarations }: Module, scope: Scope): void {
  items.length = 0;
  scope.variables.clear();
  for (const [name, { direction }] of declarations) if (!direction) declarations.delete(name);
}

/** Tap and fill cells are in placed netlists but in no timing library. */
function hasOnlySupplies({ values, names }: Instantiation): boolean {
  return values.every(
    (value, index) => value === undefined || /^(V(PWR|GND|PB|NB|DD|SS)|GND)$/i.test(names?.[index] ?? ''),
  );
}

function isEmpty({ items, table, problem, declarations }: Module): boolean {
  return (
    items.length === 0 &&
    !table &&
    !problem &&
    ![...declarations.values()].some(({ tiedTo, init }) => tiedTo !== undefined || init)
  );
}

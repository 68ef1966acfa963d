import type { CellType } from '../../cells.js';
import { cachedPer, getOrCreate, range } from '../../collections.js';
import { NetlistDraft } from '../../draft.js';
import { InputError, closestName, listed, quote } from '../../errors.js';
import type { Part, PartLibrary, PartOutput } from '../../library.js';
import { LIMITS, checkHeap } from '../../limits.js';
import { ONE, X, Z, ZERO } from '../../logic.js';
import { bitName } from '../../names.js';
import { CONSTANT_NETS, type Netlist, ROOT_SCOPE, makePort } from '../../netlist.js';
import type { Assignment, Bindings, Declaration, Instantiation, Module } from './ast.js';
import { CaseEqualities } from './case-equality.js';
import { type Constants, arcsOf, boundsOf } from './constants.js';
import { Defparams, type Setting } from './defparams.js';
import { type Site, type Terminal, connectionsOf, gatePrimitive } from './instances.js';
import { type PortNets, declareNets, startLevelsOf } from './nets.js';
import { type Leaf, PackedExpansion, type Plan, type Surroundings, planOf } from './packed-expansion.js';
import type { Pattern } from './packed.js';
import { constantIn, constantsOf, overridesOf } from './parameters.js';
import { type Power, poweredNetlist } from './powered-netlist.js';
import { ProcessLowering } from './processes.js';
import { Scope } from './scope.js';
import { type Sources, beyond } from './sources.js';
import { specificationOf } from './specification.js';
import { specifiedPart } from './specified-part.js';
import { hasOnlySupplies, supplyPorts } from './supplies.js';
import { type Primitive, primitiveOf } from './udp.js';
import { type Arcs, Wiring } from './wiring.js';

/** What all the elaborations of one design share. */
export interface Context {
  readonly sources: Sources;
  readonly modules: ReadonlyMap<string, Module>;
  readonly library?: PartLibrary;
  readonly primitives: Map<string, Primitive>;
  readonly parts: Map<string, Part>;
  readonly partTypes: Map<string, CellType>;
}

/** A module with its parameters applied. */
interface Definition {
  readonly constants: Constants;
  readonly terminals: readonly Terminal[];
  /** If it has a `specify` block. */
  readonly part?: Part;
}

/** The module instance whose statements are being expanded. */
interface Place extends Site {
  readonly depth: number;
  readonly defparams: Defparams;
  arcsOf(delays?: Bindings): Arcs | undefined;
}

const STEPS_BETWEEN_HEAP_CHECKS = 1 << 14;
const gateTerminals = new Map<number, Terminal[]>();

const terminalsOfPart = cachedPer(({ inputs, outputs, ignored = [], buses = new Map() }: Part): Terminal[] => {
  const driven = outputs.map(({ pin }) => pin);
  return [
    ...[...new Set([...driven, ...inputs, ...ignored])].map((name) => ({
      name,
      width: 1,
      isOutput: driven.includes(name),
    })),
    ...[...buses].map(([name, pins]) => ({ name, width: pins.length, isOutput: driven.includes(pins[0]) })),
  ];
});

/** Flattens a design's top module into a netlist. */
export function elaborate(context: Context, top: Module): Netlist {
  const { sources } = context;
  if (top.problem) throw top.problem;
  const start = (power: Power): Elaboration => new Elaboration(context, top, power);
  const { netlist, supplies } = poweredNetlist(top, supplyPorts(top, false), sources, start);
  if (supplies.length > 0) sources.assume(top.position, `taken as supplies, and always on: ${listed(supplies)}`);
  return netlist;
}

/** One flattening of a design, or at a depth above 0, of a cell's model. */
class Elaboration {
  readonly wiring: Wiring;
  /** Those whose parameters are left as they are. */
  private readonly definitions = new Map<Module, Definition>();
  private readonly plans = new Map<Pattern, Plan>();
  private readonly caseEqualities: CaseEqualities;
  private steps = 0;

  constructor(
    private readonly context: Context,
    private readonly top: Module,
    private readonly power: Power,
    private readonly depth = 0,
    private readonly constants?: Constants,
  ) {
    const draft = new NetlistDraft(top.name, context.sources.files[0].file);
    draft.sourceFiles = context.sources.files;
    this.wiring = new Wiring(draft);
    this.caseEqualities = new CaseEqualities(this.wiring, context.sources, depth > 0);
  }

  /** An `inout` is an output if something inside drives it, and an input otherwise. */
  netlist(): Netlist {
    const { top, wiring } = this;
    const constants = this.constants ?? constantsOf(top, new Map(), wiring, this.context.sources);
    const terminals = this.terminalsOf(top, constants);
    const supplies = this.power.ports;
    const tied = top.ports.map((name) => (supplies.has(name) ? [supplies.get(name) as number] : undefined));
    const scope = this.expand(top, ROOT_SCOPE, constants, tied, this.depth);
    for (const { name, isOutput } of terminals) {
      if (supplies.has(name)) {
        // A design keeps the port, which vector files may name, though nothing reads it.
        if (this.depth === 0) wiring.draft.inputs.push(makePort(name, [wiring.newNet()]));
        continue;
      }
      const { direction, position } = top.declarations.get(name) as Declaration;
      const isDriven = scope.targets(name).some((net) => wiring.isDriven(net));
      if (direction === 'input' && isDriven)
        this.context.sources.fail(position, `input ${quote(name)} is driven inside ${quote(top.name)}`);
      if (direction === 'inout' ? isDriven : isOutput)
        wiring.draft.outputs.push(makePort(name, scope.nets(name), scope.rangeOf(name)));
      else wiring.draft.inputs.push(makePort(name, scope.targets(name), scope.rangeOf(name)));
    }
    const netlist = wiring.finish((position, cause) => this.context.sources.warn(position, cause));
    this.caseEqualities.finish(netlist);
    return netlist;
  }

  private terminalsOf(module: Module, constants: Constants): Terminal[] {
    const undeclared = module.ports.find((name) => !module.declarations.get(name)?.direction);
    if (undeclared !== undefined)
      this.context.sources.fail(module.position, `port ${quote(undeclared)} is not declared input, output or inout`);
    const supplies = supplyPorts(module, false);
    return module.ports.map((name) => {
      const declaration = module.declarations.get(name) as Declaration;
      const { width } = this.context.sources.at(declaration.position, () => boundsOf(declaration.range, constants));
      const isOutput = declaration.direction !== 'input' && !supplies.has(name);
      return { name, width, isOutput, isSigned: declaration.isSigned };
    });
  }

  private checkRoom(index: number, depth: number): void {
    if (depth > LIMITS.blockDepth) throw new InputError(`modules may nest at most ${LIMITS.blockDepth} deep`);
    if (index > LIMITS.moduleInstances)
      throw new InputError(`a design may have at most ${LIMITS.moduleInstances} module instances`);
  }

  private expand(
    module: Module,
    index: number,
    constants: Constants,
    ports: PortNets,
    depth: number,
    outer: readonly Setting[] = [],
  ): Scope {
    const { wiring } = this;
    const { sources } = this.context;
    this.checkRoom(index, depth);
    const warn = (cause: string): void => sources.warn(wiring.position, cause);
    // A cell's model is not the user's to change.
    const scope = new Scope(wiring, index, module.declarations.names, this.depth > 0 ? undefined : warn);
    scope.onCaseEquality = (symbol, result) => this.caseEqualities.note(symbol, result, scope.logic);
    for (const [name, constant] of constants) scope.constants.set(name, constant);
    const own = module.defparams.map(({ path, position, value }) => ({
      path,
      position,
      value: sources.at(position, () => constantIn(scope, value)),
    }));
    const place: Place = {
      scope,
      warn,
      depth,
      defparams: new Defparams([...own, ...outer], module, sources),
      newNet: () => wiring.newNet(),
      arcsOf: (delays) => delays && around.arcsOf(delays),
    };
    const around: Surroundings = {
      wiring,
      sources,
      arcsOf: (delays) =>
        arcsOf(delays, constants, module.timescale, () =>
          warn("a delay here rounds to 0 at the timescale's precision"),
        ),
      // A `defparam` may change what any module instance is.
      planOf: (pattern) =>
        own.length + outer.length > 0
          ? planOf(pattern, () => undefined)
          : getOrCreate(this.plans, pattern, () => planOf(pattern, (type) => this.leafOf(type, depth))),
      expandUnpacked: (statement) => this.expandStatement(statement, place),
    };
    declareNets(module, scope, ports, around);
    const startLevels = startLevelsOf(module, scope, sources);
    const packed = new PackedExpansion(module, scope, around);
    for (const item of module.items) {
      if (item.kind === 'packed') {
        packed.expand(item);
        continue;
      }
      wiring.moveTo(index, item.position);
      sources.at(item.position, () => {
        if (item.kind === 'instance' || item.kind === 'assign') this.expandStatement(item, place);
        else if (item.kind === 'always')
          new ProcessLowering(wiring, scope, startLevels, ({ delays }) => place.arcsOf(delays)).lower(item);
      });
    }
    place.defparams.checkAllTaken();
    for (const [net, level] of startLevels) if (!wiring.isDriven(net) && level < X) wiring.copy(net, level);
    return scope;
  }

  private expandStatement(statement: Instantiation | Assignment, place: Place): void {
    if (++this.steps % STEPS_BETWEEN_HEAP_CHECKS === 0) checkHeap();
    if (statement.kind === 'instance')
      return statement.isPrimitive ? this.addGates(statement, place) : this.instantiate(statement, place);
    const { scope } = place;
    const arcs = place.arcsOf(statement.delays);
    if (statement.allowsImplicitNets) scope.declareImplicit(statement.target);
    const targets = scope.targets(statement.target);
    scope.bits(statement.value, targets.length).forEach((bit, index) => scope.drive(targets[index], bit, arcs));
  }

  private addGates(instance: Instantiation, place: Place): void {
    if (instance.type.startsWith('pull')) return this.addPulls(instance, place);
    const { cell, outputs } = gatePrimitive(instance);
    const { length } = instance.values;
    const terminals = getOrCreate(gateTerminals, length * LIMITS.nets + outputs, () =>
      range(length).map((index) => ({ name: String(index + 1), width: 1, isOutput: index < outputs })),
    );
    const delays = place.arcsOf(instance.settings);
    for (const { nets } of connectionsOf(instance, terminals, place)) {
      const scalars = nets.map((one) => (one as number[])[0]);
      for (let output = 0; output < outputs; output++)
        this.wiring.add(cell, scalars.slice(outputs), scalars[output], delays);
    }
  }

  private addPulls({ type, values, allowsImplicitNets }: Instantiation, { scope }: Place): void {
    const [target] = values;
    if (values.length !== 1 || target === undefined) throw new InputError(`${quote(type)} takes one net`);
    if (allowsImplicitNets) scope.declareImplicit(target);
    for (const net of scope.targets(target)) this.wiring.pull(net, type === 'pullup' ? ONE : ZERO);
  }

  private libraryPart(type: string): Part | undefined {
    const module = this.context.modules.get(type);
    return !module || isEmpty(module) ? this.context.library?.find(type) : undefined;
  }

  private leafOf(type: string, depth: number): Leaf | undefined {
    const [fromLibrary, module] = [this.libraryPart(type), this.context.modules.get(type)];
    if (fromLibrary || !module || module.table || module.paths.length + module.checks.length === 0)
      return fromLibrary && { part: fromLibrary };
    if (this.power.switched.size > 0) return undefined;
    const { part, terminals } = this.definitionOf(module, new Map(), depth);
    const isPlain = (name: string): boolean =>
      module.declarations.get(name)?.direction !== 'inout' || Boolean(part?.ignored?.includes(name));
    return part && terminals.every(({ name, width }) => width === 1 && isPlain(name))
      ? { part, order: module.ports }
      : undefined;
  }

  private definitionOf(module: Module, overrides: Constants, depth: number): Definition {
    const known = overrides.size === 0 ? this.definitions.get(module) : undefined;
    if (known) return known;
    const constants = constantsOf(module, overrides, this.wiring, this.context.sources);
    const terminals = this.terminalsOf(module, constants);
    if (isEmpty(module) && terminals.some(({ name }) => module.declarations.get(name)?.direction === 'output')) {
      throw new InputError(
        `${quote(module.name)} is an empty shell, so what it does is not known. Give its library with --liberty.`,
      );
    }
    const part = module.paths.length + module.checks.length > 0 ? this.partOf(module, constants, depth) : undefined;
    if (overrides.size === 0) this.definitions.set(module, { constants, terminals, part });
    return { constants, terminals, part };
  }

  private instantiate(instance: Instantiation, place: Place): void {
    const { wiring } = this;
    const fromLibrary = this.libraryPart(instance.type);
    if (fromLibrary) return this.addPart(instance, fromLibrary, place);
    const module = this.context.modules.get(instance.type);
    if (!module) return this.passOverUnknown(instance);
    if (module.table) return this.addPrimitive(instance, module, place, place.arcsOf(instance.settings));

    const settings = place.defparams.take(instance.name);
    const inner = settings.filter(({ path }) => path.length > 1);
    const overrides = overridesOf(instance, module, place.scope, settings, this.context.sources);
    const { constants, terminals, part } = this.definitionOf(module, overrides, place.depth);
    const { position } = wiring;
    for (const { name = `${module.name}_${wiring.draft.cellCount}`, nets } of connectionsOf(
      instance,
      terminals,
      place,
    )) {
      if (part) {
        const pins = terminals.flatMap((terminal, index) =>
          (nets[index] ?? []).map((net, bit, all) => [bitName(makePort(terminal.name, all), bit), net] as const),
        );
        if (inner.length > 0) beyond("a 'defparam' that reaches inside a module with a specify block");
        const switched = this.power.switched.get(wiring.draft.instances.length);
        wiring.addPart(name, switched ? this.partOf(module, constants, place.depth, switched) : part, new Map(pins));
      } else {
        const index = wiring.draft.scopes.push({ name, parent: place.scope.index }) - 1;
        this.expand(module, index, constants, nets, place.depth + 1, inner);
      }
      wiring.moveTo(place.scope.index, position);
    }
  }

  /** Fails, unless the cell carries no signal. */
  private passOverUnknown(instance: Instantiation): void {
    const { sources, modules, library } = this.context;
    if (hasOnlySupplies(instance)) {
      const cause = `instances of the unknown cell ${quote(instance.type)} carry no signal, and are left out`;
      return sources.warn(this.top.position, cause);
    }
    const guess = closestName(instance.type, [...modules.keys(), ...(library?.names ?? [])]);
    const advice = guess
      ? `Did you mean ${quote(guess)}?`
      : 'Give the file that defines it with --include, or its library with --liberty.';
    throw new InputError(`unknown cell ${quote(instance.type)}. ${advice}`);
  }

  private addPart(instance: Instantiation, part: Part, site: Site): void {
    // An empty module of the same name gives the order that a library lacks.
    const names = instance.names ?? this.context.modules.get(part.name)?.ports.slice(0, instance.values.length) ?? [];
    if (names.length < instance.values.length)
      throw new InputError(`the pins of library cell ${quote(part.name)} have no order; connect them by name`);
    const terminals = terminalsOfPart(part);
    for (const { name = part.name, nets } of connectionsOf({ ...instance, names }, terminals, site)) {
      const pins = new Map<string, number>();
      terminals.forEach(({ name: pin }, place) =>
        nets[place]?.forEach((net, bit) => pins.set(part.buses?.get(pin)?.[bit] ?? pin, net)),
      );
      this.wiring.addPart(name, part, pins);
    }
  }

  private addPrimitive(instance: Instantiation, udp: Module, site: Site, arcs?: Arcs): void {
    const { primitives, sources } = this.context;
    const first = udp.items.flatMap((item) => (item.kind === 'initial' ? [item.body] : [])).at(0);
    const init = first?.kind === 'assign' ? first.value : udp.declarations.get(udp.ports[0])?.init;
    const level = init === undefined ? X : Math.min(constantIn(site.scope, init).levels?.[0] ?? X, X);
    for (const { nets } of connectionsOf(instance, this.terminalsOf(udp, new Map()), site)) {
      const netOn = (place: number): number => nets[place]?.[0] ?? site.newNet();
      const tied = nets.slice(1).map((one) => (one && one[0] < CONSTANT_NETS ? one[0] : undefined));
      const { type, inputs, readsUnknown } = getOrCreate(primitives, `${udp.name} ${tied.join()}`, () =>
        primitiveOf(udp, tied, sources),
      );
      const pins = [...inputs.map((input) => netOn(input + 1)), ...(readsUnknown ? [this.wiring.levelNet(Z)] : [])];
      this.wiring.add(type, pins, netOn(0), arcs, level);
    }
  }

  /** The supply pins that are `switched` are ordinary inputs. */
  private partOf(module: Module, constants: Constants, depth: number, switched: readonly string[] = []): Part {
    return getOrCreate(this.context.parts, JSON.stringify([module.name, switched, ...constants.values()]), () => {
      const { sources, partTypes } = this.context;
      const tied = new Map([...supplyPorts(module, true)].filter(([name]) => !switched.includes(name)));
      const start = (power: Power): Elaboration => new Elaboration(this.context, module, power, depth + 1, constants);
      const { netlist, supplies } = poweredNetlist(module, tied, sources, start);
      const part = sources.at(module.position, () =>
        specifiedPart(netlist, specificationOf(module, constants, this.wiring, sources), supplies),
      );
      // Instances may each have delays of their own, and still be a few kinds of cell.
      const shared = (output: PartOutput): PartOutput => ({
        ...output,
        type: getOrCreate(partTypes, JSON.stringify([output.pin, output.type]), () => output.type),
      });
      return { ...part, outputs: part.outputs.map(shared), internals: part.internals?.map(shared) };
    });
  }
}

function isEmpty({ items, table, problem, declarations }: Module): boolean {
  return (
    items.length === 0 &&
    !table &&
    !problem &&
    !declarations.values().some(({ tiedTo, init }) => tiedTo !== undefined || init)
  );
}

import { InputError, listed, quote, unknownName } from '../../errors.js';
import type { PartLibrary } from '../../library.js';
import { LIMITS } from '../../limits.js';
import { netName, primaryNames } from '../../names.js';
import {
  CONSTANT_NETS,
  NONE,
  type Netlist,
  type Port,
  allInputPorts,
  amended,
  firstDrivers,
  netsOfPorts,
} from '../../netlist.js';
import { inferClocks, withClocking } from '../../passes/clocks.js';
import type { Text } from '../../text.js';
import { PORT_ATTRIBUTES } from '../verilog/ports.js';
import type { Instantiation, Module } from './ast.js';
import { fromLevels } from './constants.js';
import { Declarations } from './declarations.js';
import { elaborate } from './elaborate.js';
import { parseModules } from './module-parser.js';
import { Preprocessor } from './preprocessor.js';
import { Sources } from './sources.js';
import { Tokens } from './tokens.js';

export interface VerilogSource {
  readonly file: string;
  readonly text: Text;
}

export interface VerilogReading {
  /** Where cells that the files do not define are looked up. */
  readonly library?: PartLibrary;
  /** The module to read. By default it is the one in the first file that nothing instantiates. */
  readonly top?: string;
  /** Macros that are defined from the start. */
  readonly defines?: Readonly<Record<string, string>>;
}

/** A module's statements, as how many there are of each type. Only an instance that is no primitive has a type. */
function* contentsOf({ items, packed }: Module): Generator<{ type?: string; count: number }> {
  for (const [id, { type, isPrimitive }] of packed.patterns.entries())
    if (packed.uses[id] > 0) yield { type: isPrimitive ? undefined : type, count: packed.uses[id] };
  for (const item of items) {
    if (item.kind === 'instance' && !item.isPrimitive) yield { type: item.type, count: copiesOf(item) };
    else if (item.kind !== 'packed') yield { count: 1 };
  }
}

function chooseTop(
  candidates: readonly Module[],
  modules: ReadonlyMap<string, Module>,
  file: string,
  top?: string,
): Module {
  if (top !== undefined) {
    if (modules.has(top)) return modules.get(top) as Module;
    throw new InputError(unknownName('module', top, [...modules.keys()]), { file });
  }
  const used = new Set<string | undefined>();
  for (const module of modules.values()) for (const { type } of contentsOf(module)) used.add(type);
  const roots = candidates.filter(({ name, table }) => !used.has(name) && !table);
  if (roots.length === 1) return roots[0];
  if (candidates.length === 0) throw new InputError('it has no module', { file });
  // A module that could not be read may be what instantiates the others.
  const problem = candidates.find((module) => module.problem)?.problem;
  const choices = listed((roots.length > 0 ? roots : candidates).map(({ name }) => name));
  throw problem ?? new InputError(`no one module is at the top; choose from ${choices} with --top`, { file });
}

/** An array whose bounds need parameters counts as one here, and is limited as it is expanded. */
function copiesOf({ range }: Instantiation): number {
  const [left, right] =
    range?.map((bound) =>
      typeof bound !== 'string' && bound.op === 'literal' ? fromLevels(bound.levels).value : NaN,
    ) ?? [];
  return Math.abs(left - right) + 1 || 1;
}

/** Counts instances before making any, since a few lines can ask for more than memory holds. */
function checkSize(top: Module, modules: ReadonlyMap<string, Module>, sources: Sources): void {
  const sizes = new Map<Module, number>();
  const sizeOf = (module: Module, path: readonly Module[]): number => {
    if (path.includes(module)) sources.fail(module.position, `${quote(module.name)} contains itself`);
    if (path.length > LIMITS.blockDepth)
      sources.fail(module.position, `modules may nest at most ${LIMITS.blockDepth} deep`);
    if (!sizes.has(module)) {
      const deeper = [...path, module];
      let size = 0;
      for (const { type = '', count } of contentsOf(module)) {
        const inner = modules.get(type);
        size += count * (1 + (inner ? sizeOf(inner, deeper) : 0));
      }
      sizes.set(module, size);
    }
    return sizes.get(module) as number;
  };
  if (sizeOf(top, []) > 2 * LIMITS.cells) sources.fail(top.position, `a design may have at most ${LIMITS.cells} cells`);
}

/** Our own exports say in attributes which ports are clocks and reset, and what any renamed port was called. */
function withPortAttributes(netlist: Netlist, top: Module): Netlist {
  const attribute = (port: string, key: string): string | undefined => top.declarations.get(port)?.attributes?.get(key);
  const clocks = top.ports.flatMap((name) => {
    const [rise, fall] = attribute(name, PORT_ATTRIBUTES.clock)?.split(' ').map(Number) ?? [];
    return rise >= 0 && rise < fall && fall <= 1 ? [{ name, rise, fall }] : [];
  });
  const clocked = withClocking(
    netlist,
    clocks,
    top.ports.find((name) => attribute(name, PORT_ATTRIBUTES.reset) !== undefined),
  );
  const renamed = (port: Port): Port => {
    const hex = attribute(port.name, PORT_ATTRIBUTES.name);
    const [left, right] = attribute(port.name, PORT_ATTRIBUTES.range)?.split(' ').map(Number) ?? [];
    const ranged = Math.abs(left - right) + 1 === port.width ? { ...port, range: [left, right] as const } : port;
    return hex && /^([\da-f]{2})+$/.test(hex) ? { ...ranged, name: Buffer.from(hex, 'hex').toString() } : ranged;
  };
  const [inputs, outputs] = [clocked.inputs.map(renamed), clocked.outputs.map(renamed)];
  const aliases = [...inputs, ...outputs]
    .filter(({ name }) => !top.declarations.has(name))
    .map(({ name, nets }) => ({ name, nets, scope: 0 }));
  return amended(clocked, {
    inputs,
    outputs,
    ...(aliases.length > 0 && { signals: [...aliases, ...clocked.signals] }),
  });
}

function undrivenNets(netlist: Netlist): string[] {
  const drivers = firstDrivers(netlist);
  const inputs = new Set(netsOfPorts(allInputPorts(netlist)));
  const undriven = new Set<number>();
  for (const nets of [netlist.pinNet, Int32Array.from(netsOfPorts(netlist.outputs))]) {
    for (let index = 0; index < nets.length; index++) {
      const net = nets[index];
      if (drivers[net] === NONE && net >= CONSTANT_NETS && !inputs.has(net)) undriven.add(net);
    }
  }
  return [...undriven]
    .sort((a, b) => a - b)
    .filter((net) => primaryNames(netlist).signal[net] !== NONE)
    .map((net) => netName(netlist, net));
}

/** Reads structural Verilog. The design is in the first file, and the others define what it uses. */
export function parseVerilog(
  files: readonly VerilogSource[],
  { library, top, defines = {} }: VerilogReading = {},
): { netlist: Netlist; warnings: string[] } {
  const sources = new Sources();
  const preprocessor = new Preprocessor(sources, defines);
  const tokens = new Tokens(sources, preprocessor);
  const modules = new Map<string, Module>();
  const [own] = files.map(({ file, text }) => {
    preprocessor.start(file, text);
    const found = parseModules(tokens);
    preprocessor.finishFile();
    const inFile = new Set<string>();
    for (const module of found) {
      const { name, position } = module;
      if (inFile.has(name)) sources.fail(position, `module ${quote(name)} is defined twice`);
      inFile.add(name);
      // Each of a library's files may bring its own copy of the primitives.
      if (modules.has(name)) sources.warn(position, `an earlier file defines ${quote(name)}, and that one is used`);
      else modules.set(name, module);
    }
    return found;
  });

  const { file } = files[0];
  const root = chooseTop(own, modules, file, top);
  checkSize(root, modules, sources);
  const context = { sources, modules, library, primitives: new Map(), parts: new Map(), partTypes: new Map() };
  const netlist = inferClocks(withPortAttributes(elaborate(context, asInstance(root)), root));
  if (netlist.outputs.length === 0)
    sources.fail(
      root.position,
      `${quote(root.name)} has no outputs; if it is a test bench, choose the design with --top`,
    );
  const undriven = undrivenNets(netlist);
  return {
    netlist: sources.premises.size > 0 ? amended(netlist, { premises: [...sources.premises.values()] }) : netlist,
    warnings: [...sources.warnings, ...(undriven.length > 0 ? [`${file}: nothing drives ${listed(undriven)}`] : [])],
  };
}

/** A `specify` block or a table takes effect where its module is instantiated, so such a top gets a wrapper. */
function asInstance(module: Module): Module {
  if (module.problem || (module.paths.length + module.checks.length === 0 && !module.table)) return module;
  const { name, position, ports } = module;
  const declarations = new Declarations();
  for (const each of module.declarations.values())
    if (each.direction) declarations.add(each.name, each.position, { ...each, init: undefined, delays: undefined });
  const instance = {
    kind: 'instance',
    position,
    type: name,
    name,
    isPrimitive: false,
    values: ports,
    allowsImplicitNets: false,
  } as const;
  return { ...module, declarations, items: [instance], defparams: [], paths: [], checks: [], table: undefined };
}

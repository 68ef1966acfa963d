import { holdsState } from '../cells.js';
import { cachedPer, getOrCreate } from '../collections.js';
import { NetlistDraft } from '../draft.js';
import { quote, unknownName } from '../errors.js';
import { layoutOf } from '../instance-table.js';
import type { Part } from '../library.js';
import { ONE, X, ZERO } from '../logic.js';
import { netName } from '../names.js';
import {
  CONSTANT_NETS,
  NONE,
  type Netlist,
  ROOT_SCOPE,
  SHARED_NET,
  type Port,
  allInputPorts,
  amended,
  firstDrivers,
  makePort,
  netsOfPorts,
  typeOf,
} from '../netlist.js';
import { declareImpliedClock } from './implied-clock.js';
import type { ModuleTree } from './module-tree.js';
import { IMPLIED_CLOCK, Module, type ModuleUse } from './module.js';

const portsByName = cachedPer(({ ports }: Module) => new Map(ports.map((port) => [port.name, port])));
const pinsOf = (part: Part): string[] => [...part.inputs, ...part.outputs.map(({ pin }) => pin)];

class Flattener {
  private readonly draft: NetlistDraft;
  /** Constants and inputs, which go on as themselves whatever they are joined to. */
  private readonly sources = new Set([ZERO, ONE]);
  private readonly initialLevels = new Map<number, number>();
  private readonly resolved = new Map<string, Module | Part>();
  private impliedClock?: number;

  constructor(
    private readonly tree: ModuleTree,
    private readonly top: Module,
  ) {
    this.draft = new NetlistDraft(top.name, tree.file);
  }

  flatten(): Netlist {
    const { draft, tree, top } = this;
    const nets = this.unboundNets(top);
    for (const { name, direction, range, nets: own, line } of top.ports) {
      const bits = own.map((net) => this.bound(nets, net));
      if (direction !== 'output') draft.inputs.push(makePort(name, bits, range));
      if (direction !== 'input') draft.outputs.push(makePort(name, bits, range));
      for (const net of direction === 'input' ? bits : []) {
        if (this.sources.has(net)) tree.fail(`input ${quote(name)} is tied to a constant or another input`, line);
        this.sources.add(net);
      }
    }
    this.expand(top, nets, ROOT_SCOPE);
    if (this.impliedClock !== undefined) declareImpliedClock(draft, this.impliedClock, (name) => tree.names(name));
    draft.setStartLevels(this.initialLevels);
    const netlist = this.withInoutsSettled(draft.finish());
    if (netlist.outputs.length === 0)
      tree.fail(`${quote(top.name)} has no output, so there is no circuit to work on`, top.line);
    this.markSharedNets(netlist);
    return netlist;
  }

  /** An `inout` is an output if something inside drives it, and an input otherwise. */
  private withInoutsSettled(netlist: Netlist): Netlist {
    const inouts = new Set(this.top.ports.filter(({ direction }) => direction === 'inout').map(({ name }) => name));
    if (inouts.size === 0) return netlist;
    const drivers = firstDrivers(netlist);
    const given = new Set([ZERO, ONE, ...netsOfPorts(netlist.inputs.filter(({ name }) => !inouts.has(name)))]);
    const isInput = ({ name, nets }: Port): boolean => {
      if (!inouts.has(name)) return true;
      if (nets.some((net) => given.has(net) || drivers[net] !== NONE)) return false;
      for (const net of nets) given.add(net);
      return true;
    };
    const inputs = netlist.inputs.filter(isInput);
    const read = new Set(inputs.map(({ name }) => name).filter((name) => inouts.has(name)));
    return amended(netlist, { inputs, outputs: netlist.outputs.filter(({ name }) => !read.has(name)) });
  }

  private unboundNets({ netCount }: Module): Int32Array {
    const nets = new Int32Array(netCount).fill(NONE);
    nets.set([ZERO, ONE]);
    return nets;
  }

  /** The design's net for a module's own. */
  private bound(nets: Int32Array, own: number): number {
    if (own === IMPLIED_CLOCK) return (this.impliedClock ??= this.draft.addNet());
    if (nets[own] === NONE) nets[own] = this.draft.addNet();
    return nets[own];
  }

  /** Recurses no deeper than the limit on blocks, which the tree has checked. */
  private expand(module: Module, nets: Int32Array, scope: number): void {
    const { draft, tree } = this;
    const bound = (own: number): number => this.bound(nets, own);
    const { netNames, namedNets, useNames } = module;
    for (let id = 0; id < namedNets.length; id++)
      draft.signals.pushFrom(netNames, id, scope, bound(namedNets.items[id]));
    for (const { name, nets: own, range } of module.signals)
      draft.signals.push({ name, scope, nets: own.map(bound), range });
    for (const { nets: pair, line } of module.joins) this.join(bound(pair[0]), bound(pair[1]), line);
    for (const [net, level] of module.initialLevels) this.initialLevels.set(bound(net), level);
    module.forEachCell((type, inputs, output, line) =>
      draft.addCell(type, inputs.map(bound), bound(output), { scope, line, init: holdsState(type) ? X : ZERO }),
    );
    module.forEachUse((use) => {
      const refusal = draft.refusal();
      if (refusal) tree.fail(refusal, use.line);
      const used = getOrCreate(this.resolved, use.kind, () => tree.resolve(use.kind, use.line));
      if (used instanceof Module) {
        const inner = draft.scopes.push({ name: useNames.nameOf(use.nameId), parent: scope }) - 1;
        return this.addBlock(use, used, bound, inner);
      }
      draft.instances.names.pushFrom(useNames, use.nameId);
      this.addPart(use, used, bound, scope);
    });
  }

  private addBlock(use: ModuleUse, module: Module, outer: (own: number) => number, scope: number): void {
    const ports = portsByName(module);
    const nets = this.unboundNets(module);
    for (const { name, nets: given } of use.connections) {
      const port = ports.get(name) ?? this.tree.fail(unknownName('port', name, [...ports.keys()]), use.line);
      if (given.length > 0 && given.length !== port.nets.length)
        this.tree.fail(`port ${quote(name)} is ${port.nets.length} wide, not ${given.length}`, use.line);
      given.forEach((net, bit) => {
        const inner = port.nets[bit];
        if (nets[inner] === NONE) nets[inner] = outer(net);
        else this.join(nets[inner], outer(net), use.line);
      });
    }
    this.expand(module, nets, scope);
  }

  private addPart({ connections, line }: ModuleUse, part: Part, outer: (own: number) => number, scope: number): void {
    const layout = layoutOf(part);
    const connected: number[] = [];
    while (connected.length < layout.terminals) connected.push(NONE);
    for (const { name: pin, nets } of connections) {
      if (nets.length === 0 || part.ignored?.includes(pin)) continue;
      const bits = part.buses?.get(pin) ?? [pin];
      if (nets.length !== bits.length)
        this.tree.fail(`pin ${quote(pin)} is ${bits.length} wide, not ${nets.length}`, line);
      bits.forEach((name, bit) => {
        const place = layout.places.get(name) ?? Infinity;
        if (place >= layout.terminals) this.tree.fail(unknownName('pin', name, pinsOf(part)), line);
        connected[place] = outer(nets[bit]);
      });
    }
    this.draft.addNamedInstance(layout, connected, { scope, line });
  }

  private join(first: number, second: number, line: number): void {
    const { draft, sources } = this;
    const [a, b] = [draft.canonical(first), draft.canonical(second)];
    if (a === b) return;
    if (!sources.has(b)) draft.join(b, a);
    else if (!sources.has(a)) draft.join(a, b);
    else this.tree.fail('this joins two nets that are each an input or a constant', line);
  }

  /** Only tri-state cells may drive a net together. */
  private markSharedNets(netlist: Netlist): void {
    const drivers = firstDrivers(netlist);
    const inputs = new Set(netsOfPorts(allInputPorts(netlist)));
    const isTristate = (cell: number): boolean => typeOf(netlist, cell).role === 'tristate';
    const fail = (cell: number, cause: string): never => this.tree.fail(cause, netlist.cellLine[cell]);
    netlist.cellOutput.forEach((net, cell) => {
      if (net < CONSTANT_NETS) fail(cell, `this drives a net that is tied to ${net}`);
      if (inputs.has(net)) fail(cell, `${quote(netName(netlist, net))} is an input, so nothing may drive it`);
      if (isTristate(cell) && isTristate(drivers[net])) netlist.netKind[net] = SHARED_NET;
      else if (drivers[net] !== cell)
        fail(cell, `${quote(netName(netlist, net))} is already driven, at line ${netlist.cellLine[drivers[net]]}`);
    });
  }
}

/** One flat netlist for a module and all that it contains. Each instance of a module becomes a scope. */
export function flatten(tree: ModuleTree, top: string): Netlist {
  return new Flattener(tree, tree.top(top)).flatten();
}

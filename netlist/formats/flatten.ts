import { holdsState } from '../cells.js';
import { cachedPer } from '../collections.js';
import { NetlistDraft } from '../draft.js';
import { quote, unknownName } from '../errors.js';
import type { Part } from '../library.js';
import { ONE, X, ZERO } from '../logic.js';
import { netName } from '../names.js';
import {
  CONSTANT_NETS,
  NONE,
  type Netlist,
  ROOT_SCOPE,
  SHARED_NET,
  allInputPorts,
  firstDrivers,
  makePort,
  netsOfPorts,
  typeOf,
} from '../netlist.js';
import { declareImpliedClock } from './implied-clock.js';
import { IMPLIED_CLOCK, Module, type ModuleTree, type ModuleUse } from './module-tree.js';

const portsByName = cachedPer(({ ports }: Module) => new Map(ports.map((port) => [port.name, port])));
const pinsOf = cachedPer((part: Part) => [...part.inputs, ...part.outputs.map(({ pin }) => pin)]);

class Flattener {
  private readonly draft: NetlistDraft;
  /** From a net to another that it is joined to. A constant or an input always ends its chain. */
  private readonly joinedTo = new Map<number, number>();
  private readonly sources = new Set([ZERO, ONE]);
  private readonly initialLevels: (readonly [net: number, level: number])[] = [];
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
      if (direction === 'inout') tree.fail(`port ${quote(name)} is inout; split it into an input and an output`, line);
      const bits = own.map((net) => this.bound(nets, net));
      (direction === 'input' ? draft.inputs : draft.outputs).push(makePort(name, bits, range));
      for (const net of direction === 'input' ? bits : []) {
        if (this.sources.has(net)) tree.fail(`input ${quote(name)} is tied to a constant or another input`, line);
        this.sources.add(net);
      }
    }
    if (draft.outputs.length === 0)
      tree.fail(`${quote(top.name)} has no output, so there is no circuit to work on`, top.line);
    this.expand(top, nets, ROOT_SCOPE);
    if (this.impliedClock !== undefined) declareImpliedClock(draft, this.impliedClock);
    return this.finish();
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
    for (const signal of module.signals) draft.signals.push({ ...signal, scope, nets: signal.nets.map(bound) });
    for (const { nets: pair, line } of module.joins) this.join(bound(pair[0]), bound(pair[1]), line);
    for (const [net, level] of module.initialLevels) this.initialLevels.push([bound(net), level]);
    for (const { type, inputs, output, line } of module.cells)
      draft.addCell(type, inputs.map(bound), bound(output), { scope, line, init: holdsState(type) ? X : ZERO });
    for (const use of module.uses) {
      if (draft.overflow) tree.fail(draft.overflow, use.line);
      const used = tree.resolve(use);
      if (used instanceof Module) this.addBlock(use, used, bound, scope);
      else this.addPart(use, used, bound, scope);
    }
  }

  private addBlock(use: ModuleUse, module: Module, outer: (own: number) => number, parent: number): void {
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
    this.expand(module, nets, this.draft.scopes.push({ name: use.name, parent }) - 1);
  }

  private addPart(
    { name, connections, line }: ModuleUse,
    part: Part,
    outer: (own: number) => number,
    scope: number,
  ): void {
    const connected = new Map<string, number>();
    for (const { name: pin, nets } of connections) {
      if (nets.length === 0 || part.ignored?.includes(pin)) continue;
      if (!pinsOf(part).includes(pin)) this.tree.fail(unknownName('pin', pin, pinsOf(part)), line);
      if (nets.length > 1) this.tree.fail(`pin ${quote(pin)} is 1 wide, not ${nets.length}`, line);
      connected.set(pin, outer(nets[0]));
    }
    this.draft.addInstance(name, part, connected, { scope, line });
  }

  private canonical(net: number): number {
    const { joinedTo } = this;
    let root = net;
    while (joinedTo.has(root)) root = joinedTo.get(root) as number;
    for (let step = net; step !== root;) {
      const next = joinedTo.get(step) as number;
      joinedTo.set(step, root);
      step = next;
    }
    return root;
  }

  private join(first: number, second: number, line: number): void {
    const [a, b] = [this.canonical(first), this.canonical(second)];
    if (a === b) return;
    if (!this.sources.has(b)) this.joinedTo.set(b, a);
    else if (!this.sources.has(a)) this.joinedTo.set(a, b);
    else this.tree.fail('this joins two nets that are each an input or a constant', line);
  }

  private finish(): Netlist {
    const { draft, initialLevels } = this;
    // Nets are renumbered as the draft finishes, so those with initial values ride along as a last signal.
    draft.signals.push({ name: '', scope: ROOT_SCOPE, nets: initialLevels.map(([net]) => net) });
    const finished = draft.finish((net) => this.canonical(net));
    const netlist = { ...finished, signals: finished.signals.slice(0, -1) };
    const drivers = firstDrivers(netlist);
    finished.signals[netlist.signals.length].nets.forEach((net, index) => {
      const cell = drivers[net];
      if (cell !== NONE && holdsState(typeOf(netlist, cell))) netlist.cellInit[cell] = initialLevels[index][1];
    });
    this.markSharedNets(netlist);
    return netlist;
  }

  /** Only tri-state cells may drive a net together. */
  private markSharedNets(netlist: Netlist): void {
    const drivers = firstDrivers(netlist);
    const inputs = new Set(netsOfPorts(allInputPorts(netlist)));
    const isTristate = (cell: number): boolean => typeOf(netlist, cell).role === 'tristate';
    netlist.cellOutput.forEach((net, cell) => {
      const fail = (cause: string): never => this.tree.fail(cause, netlist.cellLine[cell]);
      if (net < CONSTANT_NETS) fail(`this drives a net that is tied to ${net}`);
      if (inputs.has(net)) fail(`${quote(netName(netlist, net))} is an input, so nothing may drive it`);
      if (isTristate(cell) && isTristate(drivers[net])) netlist.netKind[net] = SHARED_NET;
      else if (drivers[net] !== cell)
        fail(`${quote(netName(netlist, net))} is already driven, at line ${netlist.cellLine[drivers[net]]}`);
    });
  }
}

/** One flat netlist for a module and all that it contains. Each instance of a module becomes a scope. */
export function flatten(tree: ModuleTree, top: string): Netlist {
  return new Flattener(tree, tree.top(top)).flatten();
}

import { getOrCreate, groupBy, rowOf } from '../../collections.js';
import { leafName, primaryNames } from '../../names.js';
import {
  type BitRange,
  CONSTANT_NETS,
  NONE,
  type Netlist,
  ROOT_SCOPE,
  connectivityOf,
  firstDrivers,
  netsOfPorts,
} from '../../netlist.js';
import type { ExplicitNetlist } from '../../passes/explicit.js';
import { type VerilogPort, topPorts } from './ports.js';
import { type BitOfWire, Identifiers } from './syntax.js';

type Role = 'input' | 'output' | 'wire';

/** For each scope, the nets that its module must see. A net is a port of every scope whose border it crosses. */
export function netRoles(netlist: Netlist): Map<number, Role>[] {
  const { scopes, cellScope } = netlist;
  const { sinks, pinCell } = connectivityOf(netlist);
  const drivers = firstDrivers(netlist);
  const outputs = new Set(netsOfPorts(netlist.outputs));
  const roles = scopes.map(() => new Map<number, Role>());
  const aboveDriver = new Int32Array(scopes.length).fill(NONE);

  for (let net = CONSTANT_NETS; net < netlist.netCount; net++) {
    const home = drivers[net] === NONE ? ROOT_SCOPE : cellScope[drivers[net]];
    for (let scope = home; scope !== NONE; scope = scopes[scope].parent) aboveDriver[scope] = net;
    let top = outputs.has(net) ? ROOT_SCOPE : home;
    for (const pin of rowOf(sinks, net)) {
      let scope = cellScope[pinCell[pin]];
      for (; aboveDriver[scope] !== net; scope = scopes[scope].parent) roles[scope].set(net, 'input');
      top = Math.min(top, scope);
    }
    for (let scope = home; scope !== top; scope = scopes[scope].parent) roles[scope].set(net, 'output');
    roles[top].set(net, 'wire');
  }
  return roles;
}

/** How one module declares its nets. */
export class ModuleNets {
  readonly identifiers = new Identifiers();
  readonly ports: VerilogPort[] = [];
  readonly wires: { readonly identifier: string; readonly width: number; readonly range?: BitRange }[] = [];
  private readonly places = new Map<number, BitOfWire>();
  /** Each net's name as one word, from which the names of its delayed copies and its storage are made. */
  private readonly stems = new Map<number, string>();

  constructor(
    private readonly explicit: ExplicitNetlist,
    private readonly scope: number,
    private readonly roles: ReadonlyMap<number, Role>,
  ) {
    const { netlist, origin } = explicit;
    if (scope === ROOT_SCOPE) this.declareTopPorts();
    const { signal } = primaryNames(netlist);
    const bySignal = groupBy(
      [...roles.keys()].filter((net) => !this.places.has(net)),
      (net) => signal[net],
    );
    const unnamed = bySignal.get(NONE) ?? [];
    bySignal.delete(NONE);
    const namesakes = groupBy(bySignal.keys(), (index) => netlist.signals[index].name);
    for (const [index, nets] of bySignal) {
      const { name, scope: home } = netlist.signals[index];
      this.declareSignal(index, nets, namesakes.get(name)?.length === 1 ? name : this.pathFromHere(home) + name);
    }
    let count = 0;
    for (const net of unnamed) {
      const whole = origin[net] === net ? undefined : (this.stems.get(origin[net]) ?? leafName(netlist, origin[net]));
      this.declare(whole === undefined ? `n${++count}` : `${whole.replace(/\[(\d+)\]$/, '_$1')}_part`, [net]);
    }
  }

  readonly placeOf = (net: number): BitOfWire => this.places.get(net) as BitOfWire;

  stemOf(net: number): string {
    return this.stems.get(net) as string;
  }

  /** An output names its nets unless another port already does; the writer then assigns it. */
  private declareTopPorts(): void {
    for (const port of topPorts(this.explicit.netlist, this.identifiers)) {
      this.ports.push(port);
      const isFree = (net: number): boolean => net >= CONSTANT_NETS && !this.places.has(net);
      port.nets.forEach(
        (net, bit) =>
          isFree(net) &&
          this.place(net, port.name, { wire: port.identifier, width: port.width, range: port.range, bit }),
      );
    }
  }

  /** A bus stays whole where all of it is here in one role. */
  private declareSignal(index: number, present: readonly number[], name: string): void {
    const { netlist } = this.explicit;
    const { nets, range } = netlist.signals[index];
    const role = this.roles.get(present[0]);
    if (present.length === nets.length && present.every((net) => this.roles.get(net) === role))
      return this.declare(name, nets, range);
    for (const net of present) this.declare(`${name}_${primaryNames(netlist).bit[net]}`, [net]);
  }

  private declare(name: string, nets: readonly number[], range?: BitRange): void {
    const identifier = this.identifiers.fresh(name);
    const role = this.roles.get(nets[0]) as Role;
    if (role === 'wire') this.wires.push({ identifier, width: nets.length, range });
    else this.ports.push({ name, nets, width: nets.length, range, direction: role, identifier });
    nets.forEach((net, bit) => this.place(net, name, { wire: identifier, width: nets.length, range, bit }));
  }

  private place(net: number, name: string, place: BitOfWire): void {
    this.places.set(net, place);
    getOrCreate(this.stems, net, () => (place.width > 1 ? `${name}_${place.bit}` : name));
  }

  /** The scopes that lead to `target` from where its branch parts from this module's. */
  private pathFromHere(target: number): string {
    const { scopes } = this.explicit.netlist;
    let path = '';
    for (let [here, there] = [this.scope, target]; here !== there;) {
      if (here > there) here = scopes[here].parent;
      else [path, there] = [`${scopes[there].name}_${path}`, scopes[there].parent];
    }
    return path;
  }
}

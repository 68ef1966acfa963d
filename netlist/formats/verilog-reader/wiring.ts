import { BUFFER, type CellType, freeType } from '../../cells.js';
import type { CellAttributes, NetlistDraft } from '../../draft.js';
import { InputError } from '../../errors.js';
import type { Part } from '../../library.js';
import { LIMITS } from '../../limits.js';
import { X, Z } from '../../logic.js';
import { CONSTANT_NETS, type Netlist, SHARED_NET, netsOfPorts } from '../../netlist.js';

/** Rise and fall, in ticks. */
export type Arcs = readonly [number, number];

/** A netlist being elaborated, which keeps count of each net's drivers so that plain assignments can become aliases. */
export class Wiring {
  /** Where new cells go. */
  where: CellAttributes = {};
  private readonly drivers: number[] = [0, 0];
  private readonly tristates = new Map<number, number>();
  private readonly copies: { target: number; source: number; where: CellAttributes }[] = [];
  private readonly unknowns = new Map<number, number>();

  constructor(readonly draft: NetlistDraft) {}

  newNet(): number {
    if (this.draft.netKind.length > LIMITS.nets) throw new InputError(`a design may have at most ${LIMITS.nets} nets`);
    return this.draft.addNet();
  }

  /** The net for a constant level. Nothing drives the one for z, and a gate that reads it gives x. */
  levelNet(level: number): number {
    if (level < X) return level;
    if (!this.unknowns.has(level))
      this.unknowns.set(level, level === Z ? this.newNet() : this.add(freeType(BUFFER), [this.levelNet(Z)]));
    return this.unknowns.get(level) as number;
  }

  isZ(net: unknown): boolean {
    return net === this.unknowns.get(Z);
  }

  isDriven(net: number): boolean {
    return net < CONSTANT_NETS || this.drivers[net] > 0;
  }

  add(type: CellType, inputs: readonly number[], output = this.newNet(), arcs?: Arcs, init = X): number {
    if (inputs.length > LIMITS.fanIn)
      throw new InputError(`a gate may have at most ${LIMITS.fanIn} inputs, not ${inputs.length}`);
    this.countDriver(output, type);
    const cell = this.draft.addCell(type, inputs, output, { scope: this.where.scope, line: this.where.line, init });
    if (arcs) inputs.forEach((_, pin) => this.draft.setArc(cell, pin, ...arcs));
    return output;
  }

  addPart(name: string, part: Part, nets: ReadonlyMap<string, number>): void {
    for (const { pin, type } of part.outputs) if (nets.has(pin)) this.countDriver(nets.get(pin) as number, type);
    this.draft.addInstance(name, part, nets, this.where);
  }

  /** An assignment with no logic and no delay. */
  copy(target: number, source: number): void {
    if (this.isZ(source) || target === source) return;
    this.countDriver(target);
    this.copies.push({ target, source, where: this.where });
  }

  finish(): Netlist {
    const { draft, drivers } = this;
    const joinedTo = new Int32Array(draft.netKind.length).map((_, net) => net);
    const canonical = (net: number): number => {
      let root = net;
      while (joinedTo[root] !== root) root = joinedTo[root] = joinedTo[joinedTo[root]];
      return root;
    };
    const inputs = new Set(netsOfPorts(draft.inputs));
    const shared: number[] = [];
    for (const { target, source, where } of this.copies) {
      const isOnlyDriver = drivers[target] === 1;
      // A buffer would turn z into x, so tri-state drivers join the bus themselves.
      const isTristated = !inputs.has(source) && this.tristates.get(source) === drivers[source] && drivers[source] > 0;
      if (isOnlyDriver || isTristated) joinedTo[canonical(target)] = canonical(source);
      else draft.addCell(freeType(BUFFER), [source], target, where);
    }
    drivers.forEach((count, net) => count > 1 && shared.push(net));
    for (const net of shared) draft.netKind[canonical(net)] = SHARED_NET;
    return draft.finish(canonical);
  }

  private countDriver(net: number, type?: CellType): void {
    if (this.draft.overflow) throw new InputError(this.draft.overflow);
    if (net < CONSTANT_NETS || this.isZ(net) || net === this.unknowns.get(X))
      throw new InputError('this drives a constant');
    while (this.drivers.length <= net) this.drivers.push(0);
    this.drivers[net]++;
    if (type?.role === 'tristate') this.tristates.set(net, (this.tristates.get(net) ?? 0) + 1);
  }
}

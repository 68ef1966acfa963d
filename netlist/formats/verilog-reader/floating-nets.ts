import { BUFFER, type CellType, INVERTER, MUX, TRISTATE, freeType, gateType } from '../../cells.js';
import { getOrCreate } from '../../collections.js';
import type { CellAttributes, NetlistDraft } from '../../draft.js';
import { X } from '../../logic.js';
import { CONSTANT_NETS, SHARED_NET, netsOfPorts } from '../../netlist.js';

/** A `pullup`, a `pulldown`, or the pull of a `tri0` or `tri1` net. */
export interface Pull {
  readonly net: number;
  readonly level: number;
  readonly where: CellAttributes;
}

/** An assignment of one net to another, which passes z on, and passes nothing back. */
export interface Copy {
  readonly target: number;
  readonly source: number;
  readonly where: CellAttributes;
  /** The buffer that carries its delay, if it has one. */
  readonly buffer?: number;
}

interface Enable {
  readonly net: number;
  readonly isActiveLow?: boolean;
}

/** A net, with all the names that only repeat it. */
interface Node {
  readonly net: number;
  readonly copies: Copy[];
  pull?: Pull;
  /** Unless it is always driven, it floats while these are all off. */
  enables: Enable[];
  isAlwaysDriven: boolean;
  /** It may be given a z that no enable tells of. */
  hasHiddenZ: boolean;
  /** A buffer drives it, and gives x where it should float. */
  isBuffered: boolean;
  drivers: number;
  readers: number;
  state: 'new' | 'open' | 'done';
}

/**
 * Builds pulls, and assignments to nets that have a pull or another driver. There are no strengths and no gate can see
 * z, so both work from the enables of the tri-state drivers: an assignment drives while any of its source's is on, and
 * a pull while all of its net's are off.
 */
export class FloatingNets {
  private readonly nodes = new Map<number, Node>();
  private readonly sources = new Map<Copy, Node>();

  constructor(
    private readonly draft: NetlistDraft,
    private readonly onLostPull: (pull: Pull) => void,
  ) {}

  resolve(copies: readonly Copy[], pulls: readonly Pull[]): void {
    for (const pull of pulls) {
      const node = this.nodeOf(pull.net);
      node.pull = node.pull && node.pull.level !== pull.level ? { ...node.pull, level: X } : pull;
    }
    for (const copy of copies) {
      const source = this.nodeOf(copy.source);
      this.nodeOf(copy.target).copies.push(copy);
      this.sources.set(copy, source);
      if (copy.buffer === undefined) source.readers++;
    }
    this.survey(new Set(copies.map(({ buffer }) => buffer)));
    // Sources come before their targets.
    for (const stack = [...this.nodes.values()].reverse(); stack.length > 0;) {
      const node = stack[stack.length - 1];
      if (node.state === 'new') {
        node.state = 'open';
        for (const copy of node.copies) if (this.sourceOf(copy).state === 'new') stack.push(this.sourceOf(copy));
        continue;
      }
      stack.pop();
      if (node.state === 'open') this.build(node);
      node.state = 'done';
    }
  }

  private nodeOf(anyName: number): Node {
    const net = this.draft.canonical(anyName);
    return getOrCreate(this.nodes, net, () => ({
      net,
      copies: [],
      enables: [],
      isAlwaysDriven: net < CONSTANT_NETS,
      hasHiddenZ: false,
      isBuffered: false,
      drivers: 0,
      readers: 0,
      state: 'new',
    }));
  }

  private sourceOf(copy: Copy): Node {
    return this.sources.get(copy) as Node;
  }

  private survey(buffers: ReadonlySet<number | undefined>): void {
    const { draft } = this;
    const find = (net: number): Node | undefined => this.nodes.get(draft.canonical(net));
    const read = (net: number): void => {
      const node = find(net);
      if (node) node.readers++;
    };
    for (const node of netsOfPorts(draft.inputs).map(find)) if (node) node.isAlwaysDriven = node.hasHiddenZ = true;
    netsOfPorts(draft.outputs).forEach(read);
    for (let cell = 0; cell < draft.cellCount; cell++) {
      const { type, inputs, output } = draft.cellAt(cell);
      inputs.forEach(read);
      const node = find(output);
      if (!node || buffers.has(cell)) continue;
      node.drivers++;
      if (type.role === 'tristate')
        node.enables.push({ net: inputs[type.control ?? 0], isActiveLow: type.isActiveLow });
      else node.isAlwaysDriven = true;
      if (type === MUX) node.hasHiddenZ = true;
    }
  }

  private build(node: Node): void {
    for (const copy of node.copies) this.addCopy(node, copy);
    if (node.pull) this.addPull(node, node.pull);
    if (node.drivers > 1) this.draft.netKind[this.draft.canonical(node.net)] = SHARED_NET;
  }

  private addCopy(node: Node, copy: Copy): void {
    const { draft } = this;
    const { buffer, where } = copy;
    const source = this.sourceOf(copy);
    const isOnlyDriver = node.copies.length === 1 && node.drivers === 0;
    node.hasHiddenZ ||= source.hasHiddenZ;
    // A source that is not done yet lies on a loop of assignments.
    if (source.isAlwaysDriven || source.state !== 'done') {
      node.isAlwaysDriven = true;
      if (buffer === undefined && isOnlyDriver) return draft.join(node.net, source.net);
      if (buffer === undefined) draft.addCell(freeType(BUFFER), [source.net], node.net, where);
      node.drivers++;
    } else if (buffer !== undefined && isOnlyDriver && !node.pull) {
      node.enables = source.enables;
      node.isBuffered = true;
    } else if (buffer === undefined && source.readers === 1 && source.drivers > 0 && !source.isBuffered) {
      // Nothing else reads the source, so its drivers may join the bus themselves, and keep their exact timing.
      draft.join(node.net, source.net);
      for (const enable of source.enables) node.enables.push(enable);
      node.drivers += source.drivers;
    } else {
      this.addOneWayDriver(node, copy);
    }
  }

  private addOneWayDriver(node: Node, copy: Copy): void {
    const { draft } = this;
    const { buffer, where } = copy;
    const source = this.sourceOf(copy);
    const data = buffer === undefined ? source.net : draft.addNet();
    if (buffer !== undefined) draft.setOutput(buffer, data);
    if (source.enables.length === 0) return;
    let enable = this.anyOn(source, where);
    if (buffer !== undefined) {
      const delay = Math.min(...draft.arcOf(buffer, 0));
      enable = this.gate(BUFFER, [enable], where);
      draft.setArc(draft.cellCount - 1, 0, delay, delay);
    }
    draft.addCell(freeType(TRISTATE), [data, enable], node.net, where);
    node.enables.push({ net: enable });
    node.drivers++;
  }

  private addPull(node: Node, pull: Pull): void {
    const { draft } = this;
    const { level, where } = pull;
    if (node.hasHiddenZ) this.onLostPull(pull);
    if (node.isAlwaysDriven) return;
    node.isAlwaysDriven = true;
    if (node.enables.length === 0 && level !== X) return draft.join(node.net, level);
    const allOff = node.enables.length > 0 ? this.gate(INVERTER, [this.anyOn(node, where)], where) : 1;
    draft.addCell(freeType(TRISTATE), [level === X ? draft.addNet() : level, allOff], node.net, where);
    node.drivers++;
  }

  private anyOn(node: Node, where: CellAttributes): number {
    const on = node.enables.map(({ net, isActiveLow }) => (isActiveLow ? this.gate(INVERTER, [net], where) : net));
    const net = on.length > 1 ? this.gate(gateType('or', on.length), on, where) : on[0];
    node.enables = [{ net }];
    return net;
  }

  private gate(type: CellType, inputs: readonly number[], where: CellAttributes): number {
    const output = this.draft.addNet();
    this.draft.addCell(freeType(type), inputs, output, where);
    return output;
  }
}

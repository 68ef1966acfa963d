import { type CellType, holdsState } from './cells.js';
import { lazily } from './collections.js';
import { InputError } from './errors.js';
import { InstanceTable, type PartLayout, layoutOf } from './instance-table.js';
import { LIMITS } from './limits.js';
import type { Part } from './library.js';
import { X, ZERO } from './logic.js';
import {
  type Clock,
  CONSTANT_NETS,
  NONE,
  type Netlist,
  type Operation,
  PLAIN_NET,
  type PathGroup,
  type Port,
  ROOT_SCOPE,
  type Scope,
  type SourceFile,
  makePort,
} from './netlist.js';
import { SignalTable } from './signal-table.js';
import { IntList, enlarged, fitted, withItem } from './typed-arrays.js';

export interface CellAttributes {
  readonly scope?: number;
  readonly drive?: number;
  readonly x?: number;
  readonly y?: number;
  readonly init?: number;
  readonly line?: number;
  readonly instance?: number;
}

export function attributesOf(netlist: Netlist, cell: number): CellAttributes {
  return {
    scope: netlist.cellScope[cell],
    drive: netlist.cellDrive[cell],
    x: netlist.cellX[cell],
    y: netlist.cellY[cell],
    init: netlist.cellInit[cell],
    line: netlist.cellLine[cell],
    instance: netlist.cellInstance[cell],
  };
}

const FIRST_CAPACITY = 16;

/** A netlist under construction. Readers, passes and the builder all go through it. */
export class NetlistDraft {
  inputs: Port[] = [];
  outputs: Port[] = [];
  clocks: Clock[] = [];
  reset?: Port;
  scopes: Scope[];
  readonly signals = new SignalTable();
  readonly instances = new InstanceTable();
  pathGroups: PathGroup[] = [];
  operations: Operation[] = [];
  sourceFiles?: readonly SourceFile[];
  netKind: number[] = new Array<number>(CONSTANT_NETS).fill(PLAIN_NET);
  cellCount = 0;

  private readonly types: CellType[] = [];
  private readonly typeIndex = new Map<CellType, number>();
  private cellType = new Uint16Array(FIRST_CAPACITY);
  private cellOutput = new Int32Array(FIRST_CAPACITY);
  private pinStart = new Int32Array(FIRST_CAPACITY + 1);
  private cellScope = new Int32Array(FIRST_CAPACITY);
  private cellInit = new Uint8Array(FIRST_CAPACITY);
  private cellLine = new Int32Array(FIRST_CAPACITY);
  private cellInstance = new Int32Array(FIRST_CAPACITY);
  private readonly pinNet = new IntList();
  // Most netlists have none of these, so they grow only as they are set.
  private cellDrive = new Float32Array(0);
  private cellX = new Float32Array(0);
  private cellY = new Float32Array(0);
  private rise = new Float64Array(0);
  private fall = new Float64Array(0);
  /** For each net, one more than the net that it is joined to, or 0. */
  private readonly joinedTo = new IntList();
  /** The netlist whose signals and instances this one shares. */
  private original?: Netlist;
  private readonly pinsOfPart: number[] = [];

  constructor(
    readonly name: string,
    readonly file?: string,
  ) {
    this.scopes = [{ name, parent: NONE }];
  }

  /** The same nets, ports and names, with no cells yet: the start of a pass that rewrites cells and joins no nets. */
  static withNetsOf(netlist: Netlist): NetlistDraft {
    const draft = new NetlistDraft(netlist.name, netlist.file);
    draft.inputs = [...netlist.inputs];
    draft.outputs = [...netlist.outputs];
    draft.clocks = [...netlist.clocks];
    draft.reset = netlist.reset;
    draft.sourceFiles = netlist.sourceFiles;
    draft.scopes = [...netlist.scopes];
    draft.pathGroups = [...netlist.pathGroups];
    draft.netKind = Array.from(netlist.netKind);
    draft.original = netlist;
    return draft;
  }

  addNet(kind: number = PLAIN_NET): number {
    return this.netKind.push(kind) - 1;
  }

  addCell(type: CellType, inputs: ArrayLike<number>, output: number, attributes: CellAttributes = {}): number {
    for (let pin = 0; pin < inputs.length; pin++) this.pinNet.push(inputs[pin]);
    return this.closeCell(type, output, attributes, attributes.init ?? ZERO, attributes.instance ?? NONE);
  }

  cellAt(cell: number): { type: CellType; inputs: Int32Array; output: number } {
    const inputs = this.pinNet.items.subarray(this.pinStart[cell], this.pinStart[cell + 1]);
    return { type: this.types[this.cellType[cell]], inputs, output: this.cellOutput[cell] };
  }

  /** Why a cell with this many inputs may not be added to a user's design, if that is so. Passes are not held to this. */
  refusal(inputs = 0): string | undefined {
    if (inputs > LIMITS.fanIn) return `a gate may have at most ${LIMITS.fanIn} inputs, not ${inputs}`;
    return this.cellCount < LIMITS.cells ? undefined : `a design may have at most ${LIMITS.cells} cells`;
  }

  /** Adds a library part. An input that is not connected reads a net that nothing drives. */
  addInstance(name: string, part: Part, connected: ReadonlyMap<string, number>, attributes: CellAttributes = {}): void {
    const layout = layoutOf(part);
    this.instances.names.push(name);
    this.addNamedInstance(
      layout,
      Array.from(layout.places.keys(), (pin) => connected.get(pin) ?? NONE),
      attributes,
    );
  }

  /** The same, once its name is in `instances.names`. `connected` has a net, or NONE, for each of its terminals. */
  addNamedInstance(layout: PartLayout, connected: ArrayLike<number>, attributes: CellAttributes): void {
    const nets = this.pinsOfPart;
    for (let place = 0; place < layout.places.size; place++)
      nets[place] = place < layout.terminals ? connected[place] : NONE;
    for (const { source, inputs, output, isInternal } of layout.cells) {
      if (!isInternal && connected[output] === NONE) continue;
      for (const place of inputs) this.pinNet.push(nets[place] === NONE ? (nets[place] = this.addNet()) : nets[place]);
      if (nets[output] === NONE) nets[output] = this.addNet();
      const cell = this.closeCell(source.type, nets[output], attributes, source.init ?? X, this.instances.length);
      source.arcs?.forEach(([rise, fall], pin) => this.setArc(cell, pin, rise, fall));
    }
    this.instances.push(layout, attributes.scope ?? ROOT_SCOPE, nets);
  }

  /** Records a delay, in ticks, that the file gives from one of a cell's pins. */
  setArc(cell: number, pin: number, rise: number, fall: number): void {
    this.rise = withItem(this.rise, this.pinStart[cell] + pin, rise);
    this.fall = withItem(this.fall, this.pinStart[cell] + pin, fall);
  }

  arcOf(cell: number, pin: number): [rise: number, fall: number] {
    const at = this.pinStart[cell] + pin;
    return [this.rise[at] ?? 0, this.fall[at] ?? 0];
  }

  setOutput(cell: number, net: number): void {
    this.cellOutput[cell] = net;
  }

  setDrive(cell: number, drive: number): void {
    this.cellDrive = withItem(this.cellDrive, cell, drive);
  }

  /** Makes two nets one. It goes on as `kept`, and the nets close up as the draft finishes. */
  join(lost: number, kept: number): void {
    const [from, to] = [this.canonical(lost), this.canonical(kept)];
    if (from !== to) this.joinedTo.set(from, to + 1);
  }

  /** The net that this one goes on as. */
  canonical(net: number): number {
    const { joinedTo } = this;
    let root = net;
    while (joinedTo.get(root) > 0) root = joinedTo.items[root] - 1;
    for (let step = net; step !== root;) {
      const next = joinedTo.items[step] - 1;
      joinedTo.items[step] = root + 1;
      step = next;
    }
    return root;
  }

  /** Sets the level at power-up of the storage that drives each of these nets. */
  setStartLevels(levels: ReadonlyMap<number, number>): void {
    if (levels.size === 0) return;
    const canonical = new Map(Array.from(levels, ([net, level]) => [this.canonical(net), level]));
    const isStorage = this.types.map(holdsState);
    for (let cell = 0; cell < this.cellCount; cell++) {
      if (isStorage[this.cellType[cell]])
        this.cellInit[cell] = canonical.get(this.canonical(this.cellOutput[cell])) ?? this.cellInit[cell];
    }
  }

  /** The netlist takes over the draft's arrays, so the draft is then spent. */
  finish(): Netlist {
    const { cellCount, pinNet } = this;
    const { netKind, renumbered } = this.closeUpNets();
    const final = lookUpIn(renumbered);
    const finalNets = (nets: readonly number[]): number[] => nets.map(final);
    const finalPort = ({ name, nets, range }: Port): Port => makePort(name, finalNets(nets), range);
    if (renumbered)
      for (const nets of [this.cellOutput.subarray(0, cellCount), pinNet.view()]) renumber(nets, renumbered);
    const netlist: Omit<Netlist, 'signals' | 'instances'> = {
      name: this.name,
      file: this.file,
      sourceFiles: this.sourceFiles,
      inputs: this.inputs.map(finalPort),
      outputs: this.outputs.map(finalPort),
      clocks: this.clocks.map((clock) => ({ ...clock, net: final(clock.net) })),
      reset: this.reset && finalPort(this.reset),
      cellCount,
      netCount: netKind.length,
      netKind,
      types: this.types,
      cellType: fitted(this.cellType, cellCount),
      cellOutput: fitted(this.cellOutput, cellCount),
      pinStart: fitted(this.pinStart, cellCount + 1),
      pinNet: pinNet.view(),
      cellScope: fitted(this.cellScope, cellCount),
      cellDrive: fitted(this.cellDrive, cellCount),
      cellX: fitted(this.cellX, cellCount),
      cellY: fitted(this.cellY, cellCount),
      cellInit: fitted(this.cellInit, cellCount),
      cellLine: fitted(this.cellLine, cellCount),
      cellInstance: fitted(this.cellInstance, cellCount),
      sourceArcs:
        this.rise.length > 0
          ? { rise: fitted(this.rise, pinNet.length), fall: fitted(this.fall, pinNet.length) }
          : undefined,
      scopes: this.scopes,
      pathGroups: this.pathGroups.map(({ name, from, to }) => ({
        name,
        from: from && finalNets(from),
        to: to && finalNets(to),
      })),
      operations: this.operations.map((operation) => ({
        ...operation,
        operands: operation.operands.map(finalNets),
        result: finalNets(operation.result),
      })),
    };
    return Object.defineProperties(netlist, {
      signals: lazyField(this.original, 'signals', this.signals, final),
      instances: lazyField(this.original, 'instances', this.instances, final),
    }) as Netlist;
  }

  /** Ends a cell whose pins have been added. */
  private closeCell(type: CellType, output: number, where: CellAttributes, init: number, instance: number): number {
    const cell = this.cellCount++;
    if (cell === this.cellOutput.length) this.makeRoom(2 * cell);
    this.cellType[cell] = this.typeIndex.get(type) ?? this.addType(type);
    this.cellOutput[cell] = output;
    this.pinStart[cell + 1] = this.pinNet.length;
    this.cellScope[cell] = where.scope ?? ROOT_SCOPE;
    this.cellInit[cell] = init;
    this.cellLine[cell] = where.line ?? 0;
    this.cellInstance[cell] = instance;
    if (where.drive) this.setDrive(cell, where.drive);
    if (where.x) this.cellX = withItem(this.cellX, cell, where.x);
    if (where.y) this.cellY = withItem(this.cellY, cell, where.y);
    return cell;
  }

  private addType(type: CellType): number {
    const index = this.types.push(type) - 1;
    if (index === 2 ** 16) throw new InputError(`${this.name} has more than ${2 ** 16} kinds of cell`);
    this.typeIndex.set(type, index);
    return index;
  }

  private makeRoom(cells: number): void {
    this.cellType = enlarged(this.cellType, cells);
    this.cellOutput = enlarged(this.cellOutput, cells);
    this.pinStart = enlarged(this.pinStart, cells + 1);
    this.cellScope = enlarged(this.cellScope, cells);
    this.cellInit = enlarged(this.cellInit, cells);
    this.cellLine = enlarged(this.cellLine, cells);
    this.cellInstance = enlarged(this.cellInstance, cells);
  }

  /** `renumbered` is left out where no nets were joined. */
  private closeUpNets(): { netKind: Uint8Array; renumbered?: Int32Array } {
    const netKind = new Uint8Array(this.netKind);
    if (this.joinedTo.length === 0) return { netKind };
    const renumbered = new Int32Array(netKind.length);
    let kept = 0;
    for (let net = 0; net < renumbered.length; net++) {
      if (this.joinedTo.get(net) > 0) continue;
      netKind[kept] = netKind[net];
      renumbered[net] = kept++;
    }
    for (let net = 0; net < this.joinedTo.length; net++) renumbered[net] = renumbered[this.canonical(net)];
    return { netKind: netKind.subarray(0, kept), renumbered };
  }
}

// These stand apart from `finish`, so that their closures do not keep the whole draft alive.
function lookUpIn(renumbered?: Int32Array): (net: number) => number {
  return (net) => (renumbered ? renumbered[net] : net);
}

function lazyField<Field extends 'signals' | 'instances'>(
  original: Netlist | undefined,
  field: Field,
  table: { list(finalNet: (net: number) => number): Netlist[Field] },
  finalNet: (net: number) => number,
): PropertyDescriptor {
  return { enumerable: true, get: lazily(() => original?.[field] ?? table.list(finalNet)) };
}

function renumber(nets: Int32Array, renumbered: Int32Array): void {
  for (let index = 0; index < nets.length; index++) nets[index] = renumbered[nets[index]];
}

import type { CellType } from './cells.js';
import { getOrCreate } from './collections.js';
import { InputError } from './errors.js';
import { LIMITS } from './limits.js';
import type { Part } from './library.js';
import { X, ZERO } from './logic.js';
import {
  type Clock,
  CONSTANT_NETS,
  type Instance,
  NONE,
  type Netlist,
  type Operation,
  PLAIN_NET,
  type PathGroup,
  type Port,
  ROOT_SCOPE,
  type Scope,
  type Signal,
  type SourceFile,
  makePort,
} from './netlist.js';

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

/** A netlist under construction. Readers, passes and the builder all go through it. */
export class NetlistDraft {
  inputs: Port[] = [];
  outputs: Port[] = [];
  clocks: Clock[] = [];
  reset?: Port;
  scopes: Scope[];
  signals: Signal[] = [];
  pathGroups: PathGroup[] = [];
  operations: Operation[] = [];
  instances: Instance[] = [];
  sourceFiles?: readonly SourceFile[];
  netKind: number[] = new Array<number>(CONSTANT_NETS).fill(PLAIN_NET);

  private readonly typeIndex = new Map<CellType, number>();
  private readonly cellType: number[] = [];
  private readonly cellOutput: number[] = [];
  private readonly pinStart: number[] = [0];
  private readonly pinNet: number[] = [];
  private readonly cellScope: number[] = [];
  private readonly cellDrive: number[] = [];
  private readonly cellX: number[] = [];
  private readonly cellY: number[] = [];
  private readonly cellInit: number[] = [];
  private readonly cellLine: number[] = [];
  private readonly cellInstance: number[] = [];
  private readonly arcs = new Map<number, readonly [rise: number, fall: number]>();

  constructor(
    readonly name: string,
    readonly file?: string,
  ) {
    this.scopes = [{ name, parent: NONE }];
  }

  /** The same nets, ports and names, with no cells yet: the start of a pass that rewrites cells. */
  static withNetsOf(netlist: Netlist): NetlistDraft {
    const draft = new NetlistDraft(netlist.name, netlist.file);
    draft.inputs = [...netlist.inputs];
    draft.outputs = [...netlist.outputs];
    draft.clocks = [...netlist.clocks];
    draft.reset = netlist.reset;
    draft.sourceFiles = netlist.sourceFiles;
    draft.scopes = [...netlist.scopes];
    draft.signals = [...netlist.signals];
    draft.pathGroups = [...netlist.pathGroups];
    draft.instances = [...netlist.instances];
    draft.netKind = Array.from(netlist.netKind);
    return draft;
  }

  get cellCount(): number {
    return this.cellOutput.length;
  }

  addNet(kind: number = PLAIN_NET): number {
    return this.netKind.push(kind) - 1;
  }

  addCell(type: CellType, inputs: ArrayLike<number>, output: number, attributes: CellAttributes = {}): number {
    this.cellType.push(getOrCreate(this.typeIndex, type, () => this.typeIndex.size));
    if (this.typeIndex.size > 2 ** 16) throw new InputError(`${this.name} has more than ${2 ** 16} kinds of cell`);
    for (let pin = 0; pin < inputs.length; pin++) this.pinNet.push(inputs[pin]);
    this.pinStart.push(this.pinNet.length);
    this.cellScope.push(attributes.scope ?? ROOT_SCOPE);
    this.cellDrive.push(attributes.drive ?? 0);
    this.cellX.push(attributes.x ?? 0);
    this.cellY.push(attributes.y ?? 0);
    this.cellInit.push(attributes.init ?? ZERO);
    this.cellLine.push(attributes.line ?? 0);
    this.cellInstance.push(attributes.instance ?? NONE);
    return this.cellOutput.push(output) - 1;
  }

  /** Why no more cells may be added to a user's design, if that is so. Passes are not held to this. */
  get overflow(): string | undefined {
    return this.cellCount < LIMITS.cells ? undefined : `a design may have at most ${LIMITS.cells} cells`;
  }

  /** Adds a library part. An input that is not connected reads a net that nothing drives. */
  addInstance(name: string, part: Part, connected: ReadonlyMap<string, number>, attributes: CellAttributes = {}): void {
    const nets = new Map(connected);
    const netOn = (pin: string): number => getOrCreate(nets, pin, () => this.addNet());
    const instance = this.instances.push({ name, scope: attributes.scope ?? ROOT_SCOPE, part, nets }) - 1;
    for (const { pin, type, init = X, arcs } of [
      ...(part.internals ?? []),
      ...part.outputs.filter((output) => connected.has(output.pin)),
    ]) {
      const cell = this.addCell(type, type.pins.map(netOn), netOn(pin), { ...attributes, init, instance });
      arcs?.forEach(([rise, fall], index) => this.setArc(cell, index, rise, fall));
    }
  }

  /** Records a delay, in ticks, that the file gives from one of a cell's pins. */
  setArc(cell: number, pin: number, rise: number, fall: number): void {
    this.arcs.set(this.pinStart[cell] + pin, [rise, fall]);
  }

  private sourceArcs(): Netlist['sourceArcs'] {
    if (this.arcs.size === 0) return undefined;
    const [rise, fall] = [new Float64Array(this.pinNet.length), new Float64Array(this.pinNet.length)];
    for (const [pin, arc] of this.arcs) [rise[pin], fall[pin]] = arc;
    return { rise, fall };
  }

  setDrive(cell: number, drive: number): void {
    this.cellDrive[cell] = drive;
  }

  /** `canonical` names the net that each one has been joined to; the others disappear and the rest close up. */
  finish(canonical: (net: number) => number = (net) => net): Netlist {
    const netKind: number[] = [];
    const compacted = this.netKind.map((kind, net) => (canonical(net) === net ? netKind.push(kind) - 1 : NONE));
    const final = (net: number): number => compacted[canonical(net)];
    const finalNets = (nets: readonly number[]): number[] => nets.map(final);
    const finalPort = ({ name, nets, range }: Port): Port => makePort(name, finalNets(nets), range);
    const isRenumbered = netKind.length < this.netKind.length;
    const finalSignal = ({ name, scope, nets, range }: Signal): Signal =>
      range ? { name, scope, nets: finalNets(nets), range } : { name, scope, nets: finalNets(nets) };
    return {
      name: this.name,
      file: this.file,
      sourceFiles: this.sourceFiles,
      inputs: this.inputs.map(finalPort),
      outputs: this.outputs.map(finalPort),
      clocks: this.clocks.map((clock) => ({ ...clock, net: final(clock.net) })),
      reset: this.reset && finalPort(this.reset),
      cellCount: this.cellCount,
      netCount: netKind.length,
      netKind: Uint8Array.from(netKind),
      types: [...this.typeIndex.keys()],
      cellType: Uint16Array.from(this.cellType),
      cellOutput: Int32Array.from(finalNets(this.cellOutput)),
      pinStart: Int32Array.from(this.pinStart),
      pinNet: Int32Array.from(finalNets(this.pinNet)),
      cellScope: Int32Array.from(this.cellScope),
      cellDrive: Float32Array.from(this.cellDrive),
      cellX: Float32Array.from(this.cellX),
      cellY: Float32Array.from(this.cellY),
      cellInit: Uint8Array.from(this.cellInit),
      cellLine: Int32Array.from(this.cellLine),
      cellInstance: Int32Array.from(this.cellInstance),
      instances: this.instances.map((instance) => ({
        ...instance,
        nets: new Map([...instance.nets].map(([pin, net]) => [pin, final(net)])),
      })),
      sourceArcs: this.sourceArcs(),
      scopes: this.scopes,
      signals: isRenumbered ? this.signals.map(finalSignal) : this.signals,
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
  }
}

import type { CellType } from './cells.js';
import { type Rows, cachedPer, indicesByKey, rowOf } from './collections.js';
import type { SourceLocation } from './errors.js';
import type { Part } from './library.js';

/** Nets 0 and 1 are the constants 0 and 1, so a constant's net is its value. */
export const CONSTANT_NETS = 2;
export const NONE = -1;
export const ROOT_SCOPE = 0;
/** As a cell's drive: the technology searches for the fastest. */
export const AUTO_DRIVE = -1;

export const PLAIN_NET = 0;
/** May have several drivers; floats when none drives. */
export const SHARED_NET = 1;
/** Driven by stacks and a precharge device; keeps its charge when none drives. */
export const PRECHARGED_NET = 2;

/** A bus's declared indices, most significant first. It is left out for the usual `[width - 1:0]`. */
export type BitRange = readonly [left: number, right: number];

export function unusualRange(left: number, right: number): BitRange | undefined {
  return right === 0 && left >= 0 ? undefined : [left, right];
}

export interface Port {
  readonly name: string;
  readonly width: number;
  /** @internal */
  readonly range?: BitRange;
  /** @internal Least significant first. */
  readonly nets: readonly number[];
}

/** A designer's name for some nets, within one scope. A net may have several; the first is the one reported. */
export interface Signal {
  readonly name: string;
  readonly scope: number;
  readonly nets: readonly number[];
  readonly range?: BitRange;
}

/** One block of the hierarchy. Parents come before their children. */
export interface Scope {
  readonly name: string;
  readonly parent: number;
}

/** High from `rise` until `fall`, both as fractions of the cycle. A rise at 0 is the edge that ends the cycle before. */
export interface Clock {
  readonly name: string;
  readonly net: number;
  readonly rise: number;
  readonly fall: number;
}

/** Paths to be timed apart from the rest. An absent side means all start points, or all endpoints. */
export interface PathGroup {
  readonly name: string;
  readonly from?: readonly number[];
  readonly to?: readonly number[];
}

/** One of several files, or stretches of them, whose lines are numbered end to end. */
export interface SourceFile {
  readonly file: string;
  readonly linesBefore: number;
  /** The file's own lines that come before this stretch. */
  readonly linesSkipped: number;
}

export function locate(files: readonly SourceFile[], position: number): SourceLocation {
  const { file, linesBefore, linesSkipped } = files.findLast((each) => each.linesBefore < position) ?? files[0];
  return { file, line: position - linesBefore + linesSkipped };
}

/** The net on each of a part's pins that is connected. */
export interface PinNets extends Iterable<[pin: string, net: number]> {
  get(pin: string): number | undefined;
  has(pin: string): boolean;
}

/** One use of a library part, which is a cell for each of its outputs. */
export interface Instance {
  readonly name: string;
  readonly scope: number;
  readonly part: Part;
  readonly nets: PinNets;
}

export type Operator =
  | ('not' | 'and' | 'or' | 'xor' | 'any' | 'all' | 'choose' | 'countOnes')
  | ('add' | 'subtract' | 'multiply' | 'shiftLeft' | 'shiftRight' | 'equal' | 'lessThan');

/** Records that a run of cells is one word operator, so that it can be written as one again. */
export interface Operation {
  readonly operator: Operator;
  readonly operands: readonly (readonly number[])[];
  readonly result: readonly number[];
  readonly firstCell: number;
  readonly endCell: number;
}

/** A circuit, generated or read from a file. It is immutable, and only the fields below are public. */
export interface Netlist {
  readonly name: string;
  /** Without the clocks and the reset, which are driven for the user. */
  readonly inputs: readonly Port[];
  readonly outputs: readonly Port[];
  readonly cellCount: number;
  readonly netCount: number;

  /** @internal */ readonly clocks: readonly Clock[];
  /** @internal A synchronous reset, active high. */ readonly reset?: Port;
  /** @internal */ readonly netKind: Uint8Array;
  /** @internal */ readonly types: readonly CellType[];
  /** @internal Index into `types`. */ readonly cellType: Uint16Array;
  /** @internal */ readonly cellOutput: Int32Array;
  /** @internal Cell c owns the pins from `pinStart[c]` up to `pinStart[c + 1]`. */ readonly pinStart: Int32Array;
  /** @internal */ readonly pinNet: Int32Array;
  /** @internal */ readonly cellScope: Int32Array;
  /** @internal Transistor width in lambda; 0 for the usual one, or AUTO_DRIVE. */ readonly cellDrive: Float32Array;
  /** @internal Position in lambda. */ readonly cellX: Float32Array;
  /** @internal */ readonly cellY: Float32Array;
  /** @internal A storage cell's level at power-up. */ readonly cellInit: Uint8Array;
  /** @internal Line in `file`, or 0. */ readonly cellLine: Int32Array;
  /** @internal Index into `instances`, or NONE. */ readonly cellInstance: Int32Array;
  /** @internal Made when first read. */ readonly instances: readonly Instance[];
  /** @internal Per pin, in ticks: the delays that the file itself gives, if any. */ readonly sourceArcs?: {
    readonly rise: Float64Array;
    readonly fall: Float64Array;
  };
  /** @internal */ readonly file?: string;
  /** @internal Where there are several, `cellLine` counts through them. */ readonly sourceFiles?: readonly SourceFile[];
  /** @internal What its reader had to take on trust. */ readonly premises?: readonly string[];
  /** @internal */ readonly scopes: readonly Scope[];
  /** @internal Made when first read. */ readonly signals: readonly Signal[];
  /** @internal */ readonly pathGroups: readonly PathGroup[];
  /** @internal */ readonly operations: readonly Operation[];
}

/** A copy with some fields changed. Unlike spreading, it does not make the signals and instances. */
export function amended(netlist: Netlist, changes: Partial<Netlist>): Netlist {
  const fields = { ...Object.getOwnPropertyDescriptors(netlist), ...Object.getOwnPropertyDescriptors(changes) };
  return Object.defineProperties({}, fields) as Netlist;
}

export function makePort(name: string, nets: readonly number[], range?: BitRange): Port {
  return { name, width: nets.length, nets, ...(range && { range }) };
}

export function typeOf(netlist: Netlist, cell: number): CellType {
  return netlist.types[netlist.cellType[cell]];
}

export function inputsOf(netlist: Netlist, cell: number): Int32Array {
  return netlist.pinNet.subarray(netlist.pinStart[cell], netlist.pinStart[cell + 1]);
}

/** @internal */
export function locationOf({ file, sourceFiles, cellLine }: Netlist, cell: number): SourceLocation | undefined {
  if (sourceFiles) return locate(sourceFiles, cellLine[cell]);
  return file === undefined ? undefined : { file, line: cellLine[cell] };
}

/** @internal The inputs that a vector may set: the ordinary ones, then the reset. */
export function settablePorts({ inputs, reset }: Netlist): readonly Port[] {
  return reset ? [...inputs, reset] : inputs;
}

/** @internal Every input of the finished hardware: clocks, reset, then the rest. */
export function allInputPorts({
  clocks,
  reset,
  inputs,
}: Pick<Netlist, 'clocks' | 'reset' | 'inputs'>): readonly Port[] {
  return [...clocks.map(({ name, net }) => makePort(name, [net])), ...(reset ? [reset] : []), ...inputs];
}

export function netsOfPorts(ports: readonly Port[]): number[] {
  return ports.flatMap((port) => port.nets);
}

export interface Connectivity {
  /** The cells that drive each net. */
  readonly drivers: Rows;
  /** The pins that read each net. */
  readonly sinks: Rows;
  readonly pinCell: Int32Array;
}

export const connectivityOf = cachedPer((netlist: Netlist): Connectivity => {
  const { cellCount, netCount, pinStart, pinNet, cellOutput } = netlist;
  const pinCell = new Int32Array(pinNet.length);
  for (let cell = 0; cell < cellCount; cell++) pinCell.fill(cell, pinStart[cell], pinStart[cell + 1]);
  return { drivers: indicesByKey(cellOutput, netCount), sinks: indicesByKey(pinNet, netCount), pinCell };
});

export function driversOf(netlist: Netlist, net: number): Int32Array {
  return rowOf(connectivityOf(netlist).drivers, net);
}

/** Each net's first driver, or NONE. */
export const firstDrivers = cachedPer((netlist: Netlist): Int32Array => {
  const driver = new Int32Array(netlist.netCount).fill(NONE);
  for (let cell = netlist.cellCount - 1; cell >= 0; cell--) driver[netlist.cellOutput[cell]] = cell;
  return driver;
});

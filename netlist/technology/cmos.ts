import { getOrCreate, range, rowOf } from '../collections.js';
import { type Delays, TICKS_PER_PS, type Technology, noDelays } from '../delays.js';
import { CONSTANT_NETS, type Netlist, connectivityOf, typeOf } from '../netlist.js';
import { type CellModel, cellModel } from './cell-model.js';
import type { Process } from './process.js';
import { WireTree } from './wire-tree.js';

/** Delays are rounded to 0.01 ps. */
const RESOLUTION_TICKS = 10;

function toTicks(picoseconds: number): number {
  return Math.round((picoseconds * TICKS_PER_PS) / RESOLUTION_TICKS) * RESOLUTION_TICKS;
}

function modelsOf(netlist: Netlist, process: Process): CellModel[] {
  const known = netlist.types.map(() => new Map<number, CellModel>());
  return range(netlist.cellCount).map((cell) => {
    const drive = netlist.cellDrive[cell];
    return getOrCreate(known[netlist.cellType[cell]], drive, () => cellModel(process, typeOf(netlist, cell), drive));
  });
}

/** Collects a net's pins into points, merging those that share a place. */
class Points {
  readonly all: { x: number; y: number; load: number }[] = [];
  private readonly indexAt = new Map<string, number>();

  constructor(
    private readonly netlist: Netlist,
    private readonly micronsPerLambda: number,
  ) {}

  add(cell: number, load: number): number {
    const x = this.netlist.cellX[cell] * this.micronsPerLambda;
    const y = this.netlist.cellY[cell] * this.micronsPerLambda;
    const key = `${this.netlist.cellX[cell]},${this.netlist.cellY[cell]}`;
    const index = getOrCreate(this.indexAt, key, () => this.all.push({ x, y, load: 0 }) - 1);
    this.all[index].load += load;
    return index;
  }
}

function annotate(netlist: Netlist, process: Process): Delays {
  const delays = noDelays(netlist);
  const models = modelsOf(netlist, process);
  const { drivers, sinks, pinCell } = connectivityOf(netlist);

  for (let net = CONSTANT_NETS; net < netlist.netCount; net++) {
    const cells = rowOf(drivers, net);
    const pins = rowOf(sinks, net);
    // Ports and clocks are ideal sources.
    if (cells.length === 0) continue;

    // A shared net's delays are measured to and from its first sink, which is exact where it has only one.
    const points = new Points(netlist, process.micronsPerLambda);
    points.add(cells.length > 1 && pins.length > 0 ? pinCell[pins[0]] : cells[0], 0);
    const driverPoints = cells.map((cell) => points.add(cell, models[cell].drainLoad));
    const sinkPoints = pins.map((pin) => points.add(pinCell[pin], models[pinCell[pin]].pinLoad));
    const tree = new WireTree(points.all, process);
    const inward = tree.delaysToRoot();
    const outward = tree.delaysFromRoot();

    pins.forEach((pin, index) => (delays.sinkWire[pin] = toTicks(process.elmoreFactor * outward[sinkPoints[index]])));
    cells.forEach((cell, index) => {
      const load = Math.max(0, tree.capacitance - models[cell].drainLoad);
      const [first, end] = [netlist.pinStart[cell], netlist.pinStart[cell + 1]];
      delays.rise.fill(toTicks(models[cell].rise(load)), first, end);
      delays.fall.fill(toTicks(models[cell].fall(load)), first, end);
      delays.driverWire[cell] = toTicks(process.elmoreFactor * inward[driverPoints[index]]);
    });
  }
  return delays;
}

/** Delays from each cell's load and each wire's placed length. */
export function cmosTechnology(process: Process): Technology {
  return { name: process.name, unit: 'ps', annotate: (netlist) => annotate(netlist, process) };
}

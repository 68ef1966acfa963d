import { INVERTER } from '../../cells.js';
import { cachedPer, getOrCreate, range, rowOf } from '../../collections.js';
import { AUTO_DRIVE, type Netlist, PLAIN_NET, connectivityOf, driversOf, typeOf } from '../../netlist.js';
import { type CellModel, cellModel } from './cell-model.js';
import type { Process } from './process.js';
import { type RoutedNet, loadsOn, routeNet } from './routed-net.js';
import { usualSize } from './schematics.js';
import { type RepeaterPlan, Sizer, typicalDelay } from './sizing.js';

/** Each cell is sized for its neighbours' latest sizes, which settle in a few sweeps. */
const SWEEPS = 3;

/** A netlist as transistors and wires in one process. */
export class Layout {
  readonly models: CellModel[];
  /** By net. */
  readonly repeaters = new Map<number, RepeaterPlan>();
  private readonly searchedNets = new Map<number, RoutedNet>();
  private readonly sizedFor = new Map<number, number>();
  private readonly readers = new Map<number, number>();

  constructor(
    readonly netlist: Netlist,
    readonly process: Process,
  ) {
    this.models = range(netlist.cellCount).map((cell) => {
      const [type, drive] = [typeOf(netlist, cell), netlist.cellDrive[cell]];
      return cellModel(process, type, drive > 0 ? { width: drive } : usualSize(type));
    });
    const searched = range(netlist.cellCount).filter((cell) => this.isSearched(cell));
    for (const net of searched.map((cell) => netlist.cellOutput[cell])) this.searchedNets.set(net, this.routed(net));
    const sizer = new Sizer(process);
    searched.reverse();
    for (let sweep = 0; sweep < SWEEPS; sweep++) for (const cell of searched) this.resize(cell, sizer);
  }

  routed(net: number): RoutedNet {
    return this.searchedNets.get(net) ?? routeNet(this.netlist, this.process, net);
  }

  loadsOn(net: RoutedNet): number[] {
    return loadsOn(this.netlist, this.models, net);
  }

  private isSearched(cell: number): boolean {
    const { netlist } = this;
    const { family, isFree } = typeOf(netlist, cell);
    const drive = netlist.cellDrive[cell];
    if (isFree || netlist.netKind[netlist.cellOutput[cell]] !== PLAIN_NET) return false;
    return drive === AUTO_DRIVE || family === 'driver' || (family === 'sense' && drive === 0);
  }

  private resize(cell: number, sizer: Sizer): void {
    const { netlist } = this;
    const net = netlist.cellOutput[cell];
    const routed = this.routed(net);
    const [loads, upstreamSlope] = [this.loadsOn(routed), this.slopeOf(netlist.pinNet[netlist.pinStart[cell]])];
    // Most cells have the same neighbours as in the last sweep.
    const summary = loads.reduce((sum, load, node) => sum + load * (node + 1), 1000 * upstreamSlope);
    if (this.sizedFor.get(cell) === summary) return;
    this.sizedFor.set(cell, summary);
    const { model, repeaters } = sizer.fastest({
      type: typeOf(netlist, cell),
      first: netlist.cellDrive[cell] > 0 ? netlist.cellDrive[cell] : undefined,
      upstreamSlope,
      tree: routed.tree,
      loads,
    });
    this.models[cell] = model;
    if (repeaters) this.repeaters.set(net, repeaters);
    else this.repeaters.delete(net);
  }

  /** The ps that it costs to add a femtofarad to every cell that is sized for this net. A port counts as an inverter. */
  private slopeOf(net: number): number {
    const { netlist, process } = this;
    const cell = driversOf(netlist, net).find((each) => typeOf(netlist, each).role !== 'precharge');
    const driver = cell === undefined ? cellModel(process, INVERTER) : this.models[cell];
    return (
      (typicalDelay(driver, 1) - typicalDelay(driver, 0)) * getOrCreate(this.readers, net, () => this.countReaders(net))
    );
  }

  private countReaders(net: number): number {
    const { sinks, pinCell } = connectivityOf(this.netlist);
    const isSizedFor = (pin: number): boolean =>
      pin === this.netlist.pinStart[pinCell[pin]] && this.isSearched(pinCell[pin]);
    return rowOf(sinks, net).filter(isSizedFor).length;
  }
}

/** Calibration changes no size, so processes that differ only in that share a layout. */
const layoutsOf = cachedPer<Netlist, Map<string, Layout>>(() => new Map());

export function layoutOf(netlist: Netlist, process: Process): Layout {
  const key = JSON.stringify({ ...process, name: '', calibration: '' });
  return getOrCreate(layoutsOf(netlist), key, () => new Layout(netlist, process));
}

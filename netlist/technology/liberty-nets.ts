import { type Rows, indicesByKey, rowOf } from '../collections.js';
import { type CellTiming, EDGES, type Edge } from '../formats/liberty/timing.js';
import type { WireLoad } from '../formats/liberty/wire-load.js';
import { NONE, type Netlist, netsOfPorts } from '../netlist.js';
import { type Drive, type PiLoad, plainDrive } from './liberty-driver.js';

const perEdge = (size: number): Record<Edge, Float64Array> => ({
  rise: new Float64Array(size),
  fall: new Float64Array(size),
});

/**
 * Each net's load, and the slew and wire delay at each of its sinks, in ps and fF. A sink is an input pin of a library
 * instance, counted once however many cells read it, or an output port.
 */
export class LoadedNets {
  readonly slew: Record<Edge, Float64Array>;
  readonly wire: Record<Edge, Float64Array>;
  private readonly capacitance: Record<Edge, number[]> = { rise: [], fall: [] };
  private readonly driverCapacitance: Record<Edge, Float64Array>;
  private readonly sinks: Rows;
  /** By fan-out. */
  private readonly wires: (ReturnType<WireLoad['wireFor']> | undefined)[] = [];
  /** Each instance's first sink. Those of the ports follow the last instance's. */
  private readonly firstSink: Int32Array;

  constructor(
    private readonly netlist: Netlist,
    timings: readonly (CellTiming | undefined)[],
    private readonly wireLoad?: WireLoad,
  ) {
    const { instances, netCount } = netlist;
    const sinkNet: number[] = [];
    const addSink = (net: number, load?: Readonly<Record<Edge, number>>): void => {
      sinkNet.push(net);
      for (const edge of EDGES) this.capacitance[edge].push(load?.[edge] ?? 0);
    };
    this.driverCapacitance = perEdge(netCount);
    this.firstSink = new Int32Array(instances.length + 1);
    instances.forEach(({ part, nets }, instance) => {
      const capacitance = timings[instance]?.capacitance;
      if (capacitance) {
        // A pin that is not connected is put on a net past the last.
        for (const pin of part.inputs) addSink(nets.get(pin) ?? netCount, capacitance.get(pin));
        for (const { pin } of part.outputs.filter((output) => nets.has(output.pin))) {
          const net = nets.get(pin) as number;
          for (const edge of EDGES) this.driverCapacitance[edge][net] += capacitance.get(pin)?.[edge] ?? 0;
        }
      }
      this.firstSink[instance + 1] = sinkNet.length;
    });
    for (const net of netsOfPorts(netlist.outputs)) addSink(net);
    this.sinks = indicesByKey(sinkNet, netCount + 1);
    this.slew = perEdge(sinkNet.length);
    this.wire = perEdge(sinkNet.length);
  }

  /** Undefined unless the pin is one of the instance's inputs. */
  sinkOf(instance: number, pin: string): number | undefined {
    const index = this.netlist.instances[instance].part.inputs.indexOf(pin);
    return index < 0 ? undefined : this.firstSink[instance] + index;
  }

  /** The wire delay of a net that goes to output ports alone, and otherwise 0. */
  wireToPorts(net: number, edge: Edge): number {
    const { start, items } = this.sinks;
    const first = start[net] < start[net + 1] ? items[start[net]] : NONE;
    return first >= this.firstSink[this.firstSink.length - 1] ? this.wire[edge][first] : 0;
  }

  /** The load whose admittance has the same first three moments as the net's. */
  loadOf(net: number, edge: Edge): PiLoad {
    let [first, second, third] = [this.driverCapacitance[edge][net], 0, 0];
    this.forEachSink(net, edge, (_, load, elmore) => {
      first += load;
      second += load * elmore;
      third += load * elmore * elmore;
    });
    if (!(second > 0 && third > 0)) return { near: first, resistance: 0, far: 0 };
    const far = Math.min(first, (second * second) / third);
    return { near: first - far, resistance: third / second / far, far };
  }

  /** Each sink keeps the worst that any driver gives it. Returns the most by which a slew grew. */
  drive(net: number, edge: Edge, drive: Drive = plainDrive(0, 0)): number {
    let growth = 0;
    this.forEachSink(net, edge, (sink, _, elmore) => {
      const { delay, slew } = drive.atSink(elmore);
      growth = Math.max(growth, slew - this.slew[edge][sink]);
      this.slew[edge][sink] = Math.max(this.slew[edge][sink], slew);
      this.wire[edge][sink] = Math.max(this.wire[edge][sink], delay);
    });
    return growth;
  }

  /** `load` includes the sink's share of the wire. */
  private forEachSink(net: number, edge: Edge, visit: (sink: number, load: number, elmore: number) => void): void {
    const sinks = rowOf(this.sinks, net);
    const { capacitance = 0, resistance = 0 } =
      (this.wires[sinks.length] ??= this.wireLoad?.wireFor(sinks.length)) ?? {};
    const loadAt = (sink: number): number => this.capacitance[edge][sink] + capacitance / sinks.length;
    const tree = this.wireLoad?.tree;
    const trunk = tree === 'worst' ? resistance * sinks.reduce((sum, sink) => sum + loadAt(sink), 0) : 0;
    const branch = tree === 'balanced' ? resistance / sinks.length : 0;
    for (const sink of sinks) visit(sink, loadAt(sink), trunk + branch * loadAt(sink));
  }
}

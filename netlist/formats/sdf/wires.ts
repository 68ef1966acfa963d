import { rowOf } from '../../collections.js';
import type { Delays } from '../../delays.js';
import { quote } from '../../errors.js';
import { cellName, netName, pinName } from '../../names.js';
import { type Netlist, PLAIN_NET, type Port, allInputPorts, connectivityOf, driversOf } from '../../netlist.js';
import type { Path, WireEntry } from './entries.js';
import type { Remarks } from './notes.js';
import { Overrides } from './overrides.js';
import { type SiteIndex, inputsOfSite } from './sites.js';

/** One end of a wire: the nets that it may be on, and what it is there. */
interface WireEnd {
  /** Several for a bit of a bus, since a netlist numbers bits by position and a file by declared index. */
  readonly nets: ReadonlySet<number>;
  readonly sinkPins?: readonly number[];
  readonly driver?: number;
}

const netsByName = (ports: readonly Port[]): Map<string, Set<number>> =>
  new Map(ports.map(({ name, nets }) => [name, new Set(nets)]));

/** A file's INTERCONNECT and PORT delays, laid over the earlier wire delays. */
export class WireOverrides {
  /** Each is at `2 * index + edge`, so that an increment adds to the right edge before the worse is taken. */
  private readonly sinks: Overrides;
  private readonly drivers: Overrides;
  private readonly outputs: Overrides;
  private readonly ports: Record<'from' | 'to', Map<string, Set<number>>>;
  private applied = 0;

  constructor(
    private readonly netlist: Netlist,
    private readonly index: SiteIndex,
    earlier: Delays,
  ) {
    const doubled = (values: Float64Array): Overrides =>
      new Overrides(new Float64Array(2 * values.length).map((_, slot) => values[slot >> 1]));
    this.sinks = doubled(earlier.sinkWire);
    this.drivers = doubled(earlier.driverWire);
    this.outputs = new Overrides(new Float64Array(2 * netlist.netCount));
    this.ports = { from: netsByName(allInputPorts(netlist)), to: netsByName(netlist.outputs) };
  }

  /** How many entries gave a wire a delay. */
  get count(): number {
    return this.applied;
  }

  /** Returns why the entry, whose names start at `scope`, does not fit the netlist, if it does not. */
  apply(scope: Path, { from, to, values, isIncrement }: WireEntry): string | undefined {
    const nameOf = (path: Path): string => quote([...scope, ...path].join('.'));
    const sink = this.endAt([...scope, ...to], 'to');
    const source = from && this.endAt([...scope, ...from], 'from');
    if (!sink) return `no pin or port ${nameOf(to)}`;
    if (from && !source) return `no pin or port ${nameOf(from)}`;
    const [few, many] = [sink.nets, source?.nets ?? sink.nets].sort((a, b) => a.size - b.size);
    const nets = [...few].filter((net) => many.has(net));
    if (from && nets.length === 0) return `${nameOf(from)} does not drive ${nameOf(to)}`;

    const isShared = source?.driver !== undefined && this.netlist.netKind[nets[0]] !== PLAIN_NET;
    const put = (overrides: Overrides, index: number, which = isShared ? String(source.driver) : ''): void =>
      [values[0], values[Math.min(1, values.length - 1)]].forEach(
        (value, edge) => value !== undefined && overrides.apply(2 * index + edge, which, value, isIncrement),
      );
    if (sink.sinkPins) sink.sinkPins.forEach((pin) => put(this.sinks, pin));
    else if (sink.driver !== undefined) {
      if (from || this.netlist.netKind[nets[0]] === PLAIN_NET) return `${nameOf(to)} is not an input`;
      put(this.drivers, sink.driver);
    } else if (nets.length > 1) return `cannot tell which bit ${nameOf(to)} is`;
    else put(this.outputs, nets[0], nameOf(to) + (isShared ? source.driver : ''));
    this.applied += Number(values.slice(0, 2).some((value) => value !== undefined));
    return undefined;
  }

  /** Changes `delays`, whose arcs must be final. */
  writeTo(delays: Delays, remarks: Remarks): void {
    const { netlist } = this;
    const { pinCell } = connectivityOf(netlist);
    const eachGiven = (
      overrides: Overrides,
      size: number,
      name: (index: number) => string,
      use: (index: number, ticks: number) => void,
    ): void => {
      for (let index = 0; index < size; index++) {
        if (!overrides.has(2 * index) && !overrides.has(2 * index + 1)) continue;
        const worse = Math.max(overrides.valueAt(2 * index), overrides.valueAt(2 * index + 1));
        use(
          index,
          remarks.roundedDelay(worse, () => `the wire at ${quote(name(index))}`),
        );
      }
    };
    eachGiven(
      this.sinks,
      netlist.pinNet.length,
      (pin) => pinName(netlist, pinCell[pin], pin),
      (pin, ticks) => (delays.sinkWire[pin] = ticks),
    );
    eachGiven(
      this.drivers,
      netlist.cellCount,
      (cell) => cellName(netlist, cell),
      (cell, ticks) => (delays.driverWire[cell] = ticks),
    );
    eachGiven(
      this.outputs,
      netlist.netCount,
      (net) => netName(netlist, net),
      (net, ticks) => this.delayOutput(delays, net, ticks, remarks),
    );
  }

  /** An output port has no wire of its own, so the net's drivers are slowed and its other wires shortened to match. */
  private delayOutput(delays: Delays, net: number, ticks: number, remarks: Remarks): void {
    const { netlist } = this;
    const [drivers, sinks] = [driversOf(netlist, net), rowOf(connectivityOf(netlist).sinks, net)];
    const shift = drivers.length === 0 ? 0 : sinks.reduce((least, pin) => Math.min(least, delays.sinkWire[pin]), ticks);
    if (shift < ticks) remarks.add('shortened', () => quote(netName(netlist, net)));
    for (const pin of sinks) delays.sinkWire[pin] -= shift;
    for (const cell of drivers) {
      for (let pin = netlist.pinStart[cell]; pin < netlist.pinStart[cell + 1]; pin++) {
        delays.rise[pin] += shift;
        delays.fall[pin] += shift;
      }
    }
  }

  private endAt(path: Path, side: 'from' | 'to'): WireEnd | undefined {
    const { netlist } = this;
    const name = path[path.length - 1];
    if (path.length === 1) {
      const nets = this.ports[side].get(name) ?? this.ports[side].get(name.replace(/\[-?\d+\]$/, ''));
      return nets && { nets };
    }
    const site = this.index.at(path.slice(0, -1));
    if (!site) return undefined;
    const inputs = side === 'to' ? inputsOfSite(netlist, site).filter((input) => input.name === name) : [];
    if (inputs.length > 0)
      return { nets: new Set([netlist.pinNet[inputs[0].pin]]), sinkPins: inputs.map(({ pin }) => pin) };
    const driver = site.cells[site.outputs.indexOf(name)];
    return driver === undefined ? undefined : { nets: new Set([netlist.cellOutput[driver]]), driver };
  }
}

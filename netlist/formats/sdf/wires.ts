import type { Delays, RiseAndFall } from '../../delays.js';
import { quote } from '../../errors.js';
import { bitName, cellName, netName, pinName } from '../../names.js';
import { type Netlist, PLAIN_NET, type Port, allInputPorts, connectivityOf, driversOf } from '../../netlist.js';
import { BlockPorts } from './block-ports.js';
import type { Path, WireEntry } from './entries.js';
import { type Remarks, UNUSED } from './notes.js';
import { Overrides } from './overrides.js';
import { type SiteIndex, hasPin, inputsOfSite } from './sites.js';

/** One end of a wire: the nets that it may be on, and what it is there. */
interface WireEnd {
  /** Several for a bit of a bus, since a netlist numbers bits by position and a file by declared index. */
  readonly nets: ReadonlySet<number>;
  readonly sinkPins?: readonly number[];
  readonly driver?: number;
  /** For a port of a block, which is part of the way to the pins beyond it. */
  readonly block?: number;
}

const netsByName = (ports: readonly Port[]): Map<string, Set<number>> =>
  new Map(ports.map(({ name, nets }) => [name, new Set(nets)]));

/** A file's INTERCONNECT and PORT delays, laid over the earlier wire delays. */
export class WireOverrides {
  /** Each is at `2 * index + edge`, where edge is 1 for a fall. */
  private readonly sinks: Overrides;
  private readonly drivers: Overrides;
  private readonly outputs: Overrides;
  private readonly ports: Record<'from' | 'to', Map<string, Set<number>>>;
  private readonly outputBits: Map<string, number>;
  private readonly blockPorts: BlockPorts;
  private applied = 0;

  constructor(
    private readonly netlist: Netlist,
    private readonly index: SiteIndex,
    earlier: Delays,
  ) {
    const doubled = (values: Float64Array, byEdge?: ReadonlyMap<number, RiseAndFall>): Overrides => {
      const slots = new Float64Array(2 * values.length).map((_, slot) => values[slot >> 1]);
      byEdge?.forEach(({ rise, fall }, index) => slots.set([rise, fall], 2 * index));
      return new Overrides(slots);
    };
    this.blockPorts = new BlockPorts(netlist);
    this.sinks = doubled(earlier.sinkWire, earlier.unevenWires);
    this.drivers = doubled(earlier.driverWire);
    this.outputs = doubled(new Float64Array(netlist.netCount), earlier.outputWires);
    this.outputBits = new Map(
      netlist.outputs.flatMap((port) => port.nets.map((net, bit) => [bitName(port, bit), net])),
    );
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
    if (!sink && this.isOnPart([...scope, ...to])) return UNUSED;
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
    if (sink.block !== undefined) this.blockPorts.apply(sink.block, nets[0], values, isIncrement);
    else if (sink.sinkPins) sink.sinkPins.forEach((pin) => put(this.sinks, pin));
    else if (sink.driver !== undefined) {
      if (from || this.netlist.netKind[nets[0]] === PLAIN_NET) return `${nameOf(to)} is not an input`;
      put(this.drivers, sink.driver);
    } else {
      const net = nets.length > 1 ? this.outputBits.get(to[0]) : nets[0];
      if (net === undefined) return `cannot tell which bit ${nameOf(to)} is`;
      put(this.outputs, net, nameOf(to) + (isShared ? source.driver : ''));
    }
    this.applied += Number(values.slice(0, 2).some((value) => value !== undefined));
    return undefined;
  }

  writeTo(delays: Delays, remarks: Remarks): void {
    const { netlist } = this;
    const { pinCell } = connectivityOf(netlist);
    this.blockPorts.addTo(
      (pin, edge, ticks) => this.sinks.addToAll(2 * pin + edge, ticks),
      (net, edge, ticks) => this.outputs.addToAll(2 * net + edge, ticks),
    );
    const eachGiven = (
      overrides: Overrides,
      size: number,
      name: (index: number) => string,
      use: (index: number, wire: RiseAndFall) => void,
    ): void => {
      for (let index = 0; index < size; index++) {
        if (!overrides.has(2 * index) && !overrides.has(2 * index + 1)) continue;
        const [rise, fall] = ['rise', 'fall'].map((edge, slot) =>
          remarks.roundedDelay(overrides.worstAt(2 * index + slot), () => `the wire at ${quote(name(index))} ${edge}`),
        );
        use(index, { rise, fall });
      }
    };
    eachGiven(
      this.sinks,
      netlist.pinNet.length,
      (pin) => pinName(netlist, pinCell[pin], pin),
      (pin, wire) => {
        delays.sinkWire[pin] = Math.max(wire.rise, wire.fall);
        if (wire.rise === wire.fall) delays.unevenWires.delete(pin);
        else delays.unevenWires.set(pin, wire);
      },
    );
    eachGiven(
      this.drivers,
      netlist.cellCount,
      (cell) => cellName(netlist, cell),
      (cell, { rise, fall }) => (delays.driverWire[cell] = Math.max(rise, fall)),
    );
    eachGiven(
      this.outputs,
      netlist.netCount,
      (net) => netName(netlist, net),
      (net, wire) => {
        if (wire.rise + wire.fall === 0) return void delays.outputWires.delete(net);
        delays.outputWires.set(net, wire);
        if (driversOf(netlist, net).length === 0) remarks.add('straight', () => quote(netName(netlist, net)));
      },
    );
  }

  private isOnPart(path: Path): boolean {
    const site = this.index.at(path.slice(0, -1));
    return site !== undefined && hasPin(site, path[path.length - 1]);
  }

  private endAt(path: Path, side: 'from' | 'to'): WireEnd | undefined {
    const { netlist } = this;
    const name = path[path.length - 1];
    if (path.length === 1) {
      const nets = this.ports[side].get(name) ?? this.ports[side].get(name.replace(/\[-?\d+\]$/, ''));
      return nets && { nets };
    }
    const site = this.index.at(path.slice(0, -1));
    if (!site) return this.blockPorts.at(path);
    const inputs = side === 'to' ? inputsOfSite(netlist, site).filter((input) => input.name === name) : [];
    if (inputs.length > 0)
      return { nets: new Set([netlist.pinNet[inputs[0].pin]]), sinkPins: inputs.map(({ pin }) => pin) };
    const driver = site.cells[site.outputs.indexOf(name)];
    return driver === undefined ? undefined : { nets: new Set([netlist.cellOutput[driver]]), driver };
  }
}

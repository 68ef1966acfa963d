import { type CellType, holdsState, not, operand } from '../../netlist/cells.js';
import { cachedPer, getOrCreate, range } from '../../netlist/collections.js';
import type { Delays, RiseAndFall } from '../../netlist/delays.js';
import { symmetricForm } from '../../netlist/expression.js';
import { bitName, loopError, pinName } from '../../netlist/names.js';
import {
  CONSTANT_NETS,
  NONE,
  type Netlist,
  PLAIN_NET,
  PRECHARGED_NET,
  driversOf,
  inputsOf,
  netsOfPorts,
  settablePorts,
  typeOf,
} from '../../netlist/netlist.js';
import { type Cube, primeImplicants } from '../../netlist/prime-implicants.js';
import { type Margin, type Surroundings, UNCONSTRAINED } from './constraints.js';
import { AND, CONSTANT_NODES, type Endpoint, SOURCE, type TimingGraph, XOR } from './graph.js';

/** What a net is in the view, where it is not a node: not reached yet, waiting for its inputs, or a clock. */
const [UNSEEN, OPEN, CLOCK] = [-1, -2, -3];
const NO_MARGIN: Margin = [0, 0];

/** A tri-state driver counts as 1 when it drives 1. */
const primesOf = cachedPer(({ role, function: data, control, isActiveLow }: CellType): Cube[] => {
  if (role !== 'tristate') return primeImplicants(data);
  const enable = operand(control as number);
  return primeImplicants({ op: 'and', terms: [data, isActiveLow ? not(enable) : enable] });
});

interface Edge {
  readonly from: number;
  readonly inverts?: boolean;
  /** By the value that the edge's node settles to. */
  readonly arcs?: readonly [fall: number, rise: number];
  readonly wire?: number | RiseAndFall;
  readonly pin?: number;
}

class ViewBuilder {
  private readonly nodeOf: Int32Array;
  private readonly nodes = { kind: [] as number[], inverts: [] as number[], cell: [] as number[], net: [] as number[] };
  private readonly edges = { start: [0], from: [] as number[], inverts: [] as number[], pin: [] as number[] };
  private readonly times = { delay: [] as number[], wire: [] as number[] };
  private readonly clockSources = new Map<number, number>();
  private readonly sources: number[] = [];

  constructor(
    private readonly netlist: Netlist,
    private readonly delays: Delays,
    private readonly surroundings: Surroundings,
  ) {
    this.nodeOf = new Int32Array(netlist.netCount).fill(UNSEEN);
    for (const value of range(CONSTANT_NETS)) this.nodeOf[value] = this.addNode(AND, value === 0, [], NONE, value);
    for (const { net } of netlist.clocks) this.nodeOf[net] = CLOCK;
  }

  build(): TimingGraph {
    const { netlist } = this;
    const { margins, held } = this.surroundings;
    const leastMargin = [...margins.values()].reduce((least, margin) => Math.min(least, ...margin), 0);
    const endpoints: Endpoint[] = [];
    const addEndpoint = (name: string, net: number, owner: number, pin?: number): void => {
      const from = this.reach(net);
      if (from === CLOCK) return;
      const wire = pin === undefined ? this.delays.outputWires.get(net) : this.wireTo(pin);
      const node = wire ? this.addGate(AND, false, [{ from, wire, pin }], NONE, NONE) : from;
      const margin = margins.get(name) ?? NO_MARGIN;
      const nodeWithMargin = this.delayed(node, [margin[0] - leastMargin, margin[1] - leastMargin], NONE, NONE);
      endpoints.push({ name, owner, node, margin, nodeWithMargin });
    };
    for (const port of netlist.outputs) port.nets.forEach((net, bit) => addEndpoint(bitName(port, bit), net, net));
    // A library part with two outputs may be two storage cells on the same pins.
    const partPins = new Set<string>();
    for (let cell = 0; cell < netlist.cellCount; cell++) {
      if (!typeOf(netlist, cell).isCut) continue;
      for (let pin = netlist.pinStart[cell]; pin < netlist.pinStart[cell + 1]; pin++) {
        const name = pinName(netlist, cell, pin);
        if (partPins.has(name)) continue;
        if (netlist.cellInstance[cell] !== NONE) partPins.add(name);
        addEndpoint(name, netlist.pinNet[pin], netlist.cellOutput[cell], pin);
      }
    }
    // An input or stored bit that reaches no endpoint still belongs in a witness, since an assumption may read it.
    for (const net of netsOfPorts(settablePorts(netlist))) this.reach(net);
    netlist.cellOutput.forEach((net, cell) => typeOf(netlist, cell).isCut && this.reach(net));
    const { nodes, edges, times } = this;
    return {
      netlist,
      size: nodes.kind.length,
      kind: Uint8Array.from(nodes.kind),
      inverts: Uint8Array.from(nodes.inverts),
      cell: Int32Array.from(nodes.cell),
      net: Int32Array.from(nodes.net),
      edges: { start: Int32Array.from(edges.start), items: Int32Array.from(edges.from) },
      edgeInverts: Uint8Array.from(edges.inverts),
      edgePin: Int32Array.from(edges.pin),
      edgeDelay: Float64Array.from(times.delay),
      edgeWire: Float64Array.from(times.wire),
      sources: this.sources,
      endpoints,
      leastMargin,
      held,
    };
  }

  /** Builds the node for a net after those for all that it reads, without recursion. */
  private reach(root: number): number {
    const { netlist, nodeOf } = this;
    for (const pending = [root]; pending.length > 0;) {
      const net = pending[pending.length - 1];
      if (nodeOf[net] !== UNSEEN) {
        if (nodeOf[net] === OPEN) nodeOf[net] = this.nodeForNet(net);
        pending.pop();
        continue;
      }
      nodeOf[net] = OPEN;
      for (const cell of driversOf(netlist, net)) {
        if (typeOf(netlist, cell).isCut || typeOf(netlist, cell).role === 'precharge') continue;
        for (const input of inputsOf(netlist, cell)) {
          if (nodeOf[input] === UNSEEN) pending.push(input);
          if (nodeOf[input] !== OPEN) continue;
          const loop = pending.slice(pending.lastIndexOf(input)).filter((each) => nodeOf[each] === OPEN);
          const inOrder = [...new Set(loop.reverse())];
          throw loopError(netlist, inOrder, 'a loop that no flip-flop or cut latch breaks has no longest path');
        }
      }
    }
    return nodeOf[root];
  }

  private nodeForNet(net: number): number {
    const { netlist, delays } = this;
    const drivers = Array.from(driversOf(netlist, net));
    if (drivers.length === 0) {
      const arrival = this.surroundings.arrivals.get(net) ?? 0;
      return this.delayed(this.addSource(net), [arrival, arrival], NONE, net);
    }
    if (netlist.netKind[net] === PLAIN_NET) return this.nodeForCell(drivers[0], net);

    const pulling = drivers.filter((cell) => typeOf(netlist, cell).role !== 'precharge');
    // A precharged net is 1 unless a stack pulls it down. A bus is 1 when a driver drives 1.
    const isBus = netlist.netKind[net] !== PRECHARGED_NET;
    const edges = pulling.map((cell) => ({
      from: this.asNode(this.nodeForCell(cell, NONE), net),
      inverts: isBus,
      wire: delays.driverWire[cell],
    }));
    return this.addGate(AND, isBus, edges, drivers[0], net);
  }

  private nodeForCell(cell: number, net: number): number {
    const type = typeOf(this.netlist, cell);
    if (type.isCut) return this.launch(cell, net);
    const edges = range(type.pins.length).map((index) => this.edgeForPin(cell, index));
    const data = edges.filter(({ from }) => from !== CLOCK);
    if (data.length === 0 && edges.length > 0) return CLOCK;

    const form =
      type.role === 'tristate' || holdsState(type) ? undefined : symmetricForm(type.function, type.pins.length);
    if (form) {
      const isOr = form.op === 'or';
      const inverts = (form.inverted !== isOr) !== (type.role === 'stack');
      const inputs = edges.map((edge) =>
        edge.from === CLOCK ? this.clockLevel(edge, isOr) : { ...edge, inverts: isOr },
      );
      return this.addGate(form.op === 'xor' ? XOR : AND, inverts, inputs, cell, net);
    }
    return this.sumOfPrimes(cell, net, edges);
  }

  /**
   * A clock at a gate has either level, long settled, and lets the signal through when its source is 0. Gates that pass
   * on opposite levels get a source each, since one path may meet both levels in turn on either side of a latch.
   */
  private clockLevel({ pin }: Edge, passesWhenLow: boolean): Edge {
    const key = 2 * this.netlist.pinNet[pin as number] + Number(passesWhenLow);
    return { from: getOrCreate(this.clockSources, key, () => this.addSource(NONE)), inverts: true };
  }

  /** A latch on a clock is open. Each product keeps its pins' arcs, which is exact for the sum's value too. */
  private sumOfPrimes(cell: number, net: number, pins: readonly Edge[]): number {
    const type = typeOf(this.netlist, cell);
    const output = this.netlist.cellOutput[cell];
    const openPin = type.control !== undefined && pins[type.control].from === CLOCK ? type.control : NONE;
    // Constants leave the products here, or one such as a multiplexer's A0 & A1 would keep a blocked path alive.
    const holding = pins.flatMap(({ from }, pin) => (this.isHeld(from) ? [2 * pin + (from ^ 1)] : []));
    if (openPin !== NONE) holding.push(2 * openPin + Number(type.isActiveLow ?? false));
    const cubes = primesOf(type)
      .filter((cube) => !cube.some((literal) => holding.includes(literal ^ 1)))
      .map((cube) => cube.filter((literal) => !holding.includes(literal)));
    const primes = cubes.filter(
      (cube) => !cubes.some((other) => other.length < cube.length && other.every((each) => cube.includes(each))),
    );

    const operands: Edge[] = [];
    const edgeOf = (index: number): Edge =>
      (operands[index] ??=
        index < pins.length
          ? { ...pins[index], from: this.asNode(pins[index].from, this.netlist.pinNet[pins[index].pin as number]) }
          : { from: this.addSource(output), arcs: pins[0].arcs });
    const product = (cube: Cube, ownNet: number): number =>
      this.addGate(
        AND,
        false,
        cube.map((literal) => ({ ...edgeOf(literal >> 1), inverts: (literal & 1) === 1 })),
        cell,
        ownNet,
      );
    if (primes.length === 1) return product(primes[0], net);
    return this.addGate(
      AND,
      true,
      primes.map((cube) => ({ from: product(cube, NONE), inverts: true })),
      cell,
      net,
    );
  }

  /** A stored bit is there from time 0. Behind a clock pin, it takes that pin's arc to come out. */
  private launch(cell: number, net: number): number {
    const { control } = typeOf(this.netlist, cell);
    const source = this.addSource(this.netlist.cellOutput[cell]);
    return this.delayed(source, control === undefined ? undefined : this.arcsOf(cell, control), cell, net);
  }

  private delayed(from: number, arcs: Edge['arcs'], cell: number, net: number): number {
    return arcs?.some((arc) => arc !== 0) ? this.addGate(AND, false, [{ from, arcs }], cell, net) : from;
  }

  private arcsOf(cell: number, index: number): Edge['arcs'] {
    const { netlist, delays } = this;
    const pin = netlist.pinStart[cell] + index;
    const below = delays.belowZero.get(pin);
    const [fall, rise] = [delays.fall[pin] - (below?.fall ?? 0), delays.rise[pin] - (below?.rise ?? 0)];
    // Nothing may sample a domino gate before it could have evaluated, so keeping its value takes just as long.
    const { family } = typeOf(netlist, cell);
    return [family === 'sense' ? rise : fall, family === 'stack' ? fall : rise];
  }

  private wireTo(pin: number): number | RiseAndFall {
    return this.delays.unevenWires.get(pin) ?? this.delays.sinkWire[pin];
  }

  private edgeForPin(cell: number, index: number): Edge {
    const pin = this.netlist.pinStart[cell] + index;
    const [from, arcs, wire] = [this.nodeOf[this.netlist.pinNet[pin]], this.arcsOf(cell, index), this.wireTo(pin)];
    if (typeof wire === 'number' || from === CLOCK) return { from, arcs, wire: this.delays.sinkWire[pin], pin };
    // This wire's delay goes by its own value and not by the cell's, so it needs a node.
    return { from: this.addGate(AND, false, [{ from, wire, pin }], NONE, NONE), arcs, pin };
  }

  /** A clock that is used as data may have either value. */
  private asNode(node: number, net: number): number {
    return node === CLOCK ? this.addSource(net) : node;
  }

  /** A source that is held stays for witnesses and assumptions, but its readers get the constant. */
  private addSource(net: number): number {
    const node = this.addNode(SOURCE, false, [], NONE, net);
    this.sources.push(node);
    return this.surroundings.held.get(net) ?? node;
  }

  /** Constants are folded only under case analysis: otherwise the topological delay is by structure alone. */
  private isHeld(node: number): boolean {
    return this.surroundings.held.size > 0 && node >= 0 && node < CONSTANT_NODES;
  }

  /** A node without its held inputs, or the constant that they make it. */
  private addGate(kind: number, inverts: boolean, inputs: readonly Edge[], cell: number, net: number): number {
    if (this.surroundings.held.size === 0) return this.addNode(kind, inverts, inputs, cell, net);
    const free = inputs.filter(({ from }) => !this.isHeld(from));
    const ones = inputs.filter((edge) => this.isHeld(edge.from) && edge.from !== Number(edge.inverts ?? false)).length;
    if (kind === AND) {
      if (free.length + ones < inputs.length) return Number(inverts);
      return free.length === 0 ? Number(!inverts) : this.addNode(AND, inverts, free, cell, net);
    }
    const flips = inverts !== (ones % 2 === 1);
    // With one input left it is a buffer or an inverter, which only one edge of that input can make rise.
    return free.length === 0 ? Number(flips) : this.addNode(free.length === 1 ? AND : XOR, flips, free, cell, net);
  }

  private addNode(kind: number, inverts: boolean, inputs: readonly Edge[], cell: number, net: number): number {
    const { nodes, edges, times } = this;
    for (const { from, inverts: edgeInverts = false, arcs = [0, 0], wire = 0, pin = NONE } of inputs) {
      edges.from.push(from);
      edges.inverts.push(Number(edgeInverts));
      edges.pin.push(pin);
      const { fall, rise } = typeof wire === 'number' ? { fall: wire, rise: wire } : wire;
      times.delay.push(arcs[0] + fall, arcs[1] + rise);
      times.wire.push(fall, rise);
    }
    edges.start.push(edges.from.length);
    nodes.inverts.push(Number(inverts));
    nodes.cell.push(cell);
    nodes.net.push(net);
    return nodes.kind.push(kind) - 1;
  }
}

/**
 * Paths run between inputs, flip-flops, SRAM cells, cut latches and outputs. Other latches are transparent, and a
 * precharged node is its static function. Throws on a loop.
 */
export function timingView(netlist: Netlist, delays: Delays, surroundings: Surroundings = UNCONSTRAINED): TimingGraph {
  return new ViewBuilder(netlist, delays, surroundings).build();
}

import { type CellType, holdsState, not, operand } from '../../netlist/cells.js';
import { type Rows, cachedPer, getOrCreate, range } from '../../netlist/collections.js';
import type { Delays, RiseAndFall } from '../../netlist/delays.js';
import { symmetricForm } from '../../netlist/expression.js';
import { bitName, loopError, pinName } from '../../netlist/names.js';
import {
  CONSTANT_NETS,
  NONE,
  type Netlist,
  PLAIN_NET,
  PRECHARGED_NET,
  connectivityOf,
  driversOf,
  netsOfPorts,
  settablePorts,
  typeOf,
} from '../../netlist/netlist.js';
import { type Cube, primeImplicants } from '../../netlist/prime-implicants.js';
import { type Margin, type Surroundings, UNCONSTRAINED } from './constraints.js';
import { AND, CONSTANT_NODES, type Endpoint, SOURCE, type TimingGraph, XOR } from './graph.js';
import { type Arcs, Edge, NO_ARCS, NodeList } from './node-list.js';

/** What a net is in the view, where it is not a node: not reached yet, waiting for its inputs, or a clock. */
const [UNSEEN, OPEN, CLOCK] = [-1, -2, -3];
const NO_MARGIN: Margin = [0, 0];

/** A tri-state driver counts as 1 when it drives 1. */
const primesOf = cachedPer(({ role, function: data, control, isActiveLow }: CellType): Cube[] => {
  if (role !== 'tristate') return primeImplicants(data);
  const enable = operand(control as number);
  return primeImplicants({ op: 'and', terms: [data, isActiveLow ? not(enable) : enable] });
});

/** What is left of a sum of products when some literals hold. */
function primesGiven(primes: readonly Cube[], holding: readonly number[]): Cube[] {
  const cubes = primes
    .filter((cube) => !cube.some((literal) => holding.includes(literal ^ 1)))
    .map((cube) => cube.filter((literal) => !holding.includes(literal)));
  return cubes.filter(
    (cube) => !cubes.some((other) => other.length < cube.length && other.every((each) => cube.includes(each))),
  );
}

const formOf = cachedPer((type: CellType) => ({
  form: type.role === 'tristate' || holdsState(type) ? undefined : symmetricForm(type.function, type.pins.length),
}));

class ViewBuilder {
  private readonly nodeOf: Int32Array;
  private readonly nodes: NodeList;
  private readonly drivers: Rows;
  private readonly clockSources = new Map<number, number>();
  private readonly sources: number[] = [];

  constructor(
    private readonly netlist: Netlist,
    private readonly delays: Delays,
    private readonly surroundings: Surroundings,
  ) {
    this.nodeOf = new Int32Array(netlist.netCount).fill(UNSEEN);
    this.nodes = new NodeList(netlist.pinNet.length);
    this.drivers = connectivityOf(netlist).drivers;
    for (const value of range(CONSTANT_NETS)) this.nodeOf[value] = this.nodes.add(AND, value === 0, [], NONE, value);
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
      const node = wire ? this.addGate(AND, false, [new Edge(from, false, NO_ARCS, wire, pin)], NONE, NONE) : from;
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
    return { netlist, ...this.nodes.finish(), sources: this.sources, endpoints, leastMargin, held };
  }

  /** Builds the node for a net after those for all that it reads, without recursion. */
  private reach(root: number): number {
    const { netlist, nodeOf, drivers } = this;
    if (nodeOf[root] !== UNSEEN) return nodeOf[root];
    for (const pending = [root]; pending.length > 0;) {
      const net = pending[pending.length - 1];
      if (nodeOf[net] !== UNSEEN) {
        if (nodeOf[net] === OPEN) nodeOf[net] = this.nodeForNet(net);
        pending.pop();
        continue;
      }
      nodeOf[net] = OPEN;
      for (let driver = drivers.start[net]; driver < drivers.start[net + 1]; driver++) {
        const cell = drivers.items[driver];
        if (typeOf(netlist, cell).isCut || typeOf(netlist, cell).role === 'precharge') continue;
        for (let pin = netlist.pinStart[cell]; pin < netlist.pinStart[cell + 1]; pin++) {
          const input = netlist.pinNet[pin];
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
    const { start, items } = this.drivers;
    if (start[net] === start[net + 1]) {
      const arrival = this.surroundings.arrivals.get(net) ?? 0;
      return this.delayed(this.addSource(net), [arrival, arrival], NONE, net);
    }
    if (netlist.netKind[net] === PLAIN_NET) return this.nodeForCell(items[start[net]], net);

    const drivers = [...driversOf(netlist, net)];
    const pulling = drivers.filter((cell) => typeOf(netlist, cell).role !== 'precharge');
    // A precharged net is 1 unless a stack pulls it down. A bus is 1 when a driver drives 1.
    const isBus = netlist.netKind[net] !== PRECHARGED_NET;
    const edges = pulling.map(
      (cell) => new Edge(this.asNode(this.nodeForCell(cell, NONE), net), isBus, NO_ARCS, delays.driverWire[cell]),
    );
    return this.addGate(AND, isBus, edges, drivers[0], net);
  }

  private nodeForCell(cell: number, net: number): number {
    const type = typeOf(this.netlist, cell);
    if (type.isCut) return this.launch(cell, net);
    const { form } = formOf(type);
    const isOr = form?.op === 'or';
    const edges: Edge[] = [];
    let clocks = 0;
    for (let index = 0; index < type.pins.length; index++) {
      edges.push(this.edgeForPin(cell, index, isOr));
      if (edges[index].from === CLOCK) clocks++;
    }
    if (clocks > 0 && clocks === edges.length) return CLOCK;
    if (!form) return this.sumOfPrimes(cell, net, edges);

    const inverts = (form.inverted !== isOr) !== (type.role === 'stack');
    const inputs = clocks > 0 ? edges.map((edge) => (edge.from === CLOCK ? this.clockLevel(edge, isOr) : edge)) : edges;
    return this.addGate(form.op === 'xor' ? XOR : AND, inverts, inputs, cell, net);
  }

  /**
   * A clock at a gate has either level, long settled, and lets the signal through when its source is 0. Gates that pass
   * on opposite levels get a source each, since one path may meet both levels in turn on either side of a latch.
   */
  private clockLevel({ pin }: Edge, passesWhenLow: boolean): Edge {
    const key = 2 * this.netlist.pinNet[pin] + Number(passesWhenLow);
    return new Edge(
      getOrCreate(this.clockSources, key, () => this.addSource(NONE)),
      true,
    );
  }

  /** A latch on a clock is open. Each product keeps its pins' arcs, which is exact for the sum's value too. */
  private sumOfPrimes(cell: number, net: number, pins: readonly Edge[]): number {
    const type = typeOf(this.netlist, cell);
    const output = this.netlist.cellOutput[cell];
    const openPin = type.control !== undefined && pins[type.control].from === CLOCK ? type.control : NONE;
    // Constants leave the products here, or one such as a multiplexer's A0 & A1 would keep a blocked path alive.
    const holding: number[] = [];
    pins.forEach(({ from }, pin) => this.isHeld(from) && holding.push(2 * pin + (from ^ 1)));
    if (openPin !== NONE) holding.push(2 * openPin + Number(type.isActiveLow ?? false));
    const primes = holding.length > 0 ? primesGiven(primesOf(type), holding) : primesOf(type);

    const operands: Edge[] = [];
    const edgeOf = (index: number): Edge =>
      (operands[index] ??=
        index < pins.length
          ? pins[index].reading(this.asNode(pins[index].from, this.netlist.pinNet[pins[index].pin]), false)
          : new Edge(this.addSource(output), false, pins[0].arcs));
    const product = (cube: Cube, ownNet: number): number =>
      this.addGate(
        AND,
        false,
        cube.map((literal) => edgeOf(literal >> 1).reading(edgeOf(literal >> 1).from, (literal & 1) === 1)),
        cell,
        ownNet,
      );
    if (primes.length === 1) return product(primes[0], net);
    return this.addGate(
      AND,
      true,
      primes.map((cube) => new Edge(product(cube, NONE), true)),
      cell,
      net,
    );
  }

  /** A stored bit is there from time 0. Behind a clock pin, it takes that pin's arc to come out. */
  private launch(cell: number, net: number): number {
    const { control } = typeOf(this.netlist, cell);
    const source = this.addSource(this.netlist.cellOutput[cell]);
    return this.delayed(source, control === undefined ? NO_ARCS : this.arcsOf(cell, control), cell, net);
  }

  private delayed(from: number, arcs: Arcs, cell: number, net: number): number {
    return arcs[0] !== 0 || arcs[1] !== 0 ? this.addGate(AND, false, [new Edge(from, false, arcs)], cell, net) : from;
  }

  private arcsOf(cell: number, index: number): Arcs {
    const { netlist, delays } = this;
    const pin = netlist.pinStart[cell] + index;
    const below = delays.belowZero.get(pin);
    const fall = delays.fall[pin] - (below?.fall ?? 0);
    const rise = delays.rise[pin] - (below?.rise ?? 0);
    // Nothing may sample a domino gate before it could have evaluated, so keeping its value takes just as long.
    const { family } = typeOf(netlist, cell);
    return [family === 'sense' ? rise : fall, family === 'stack' ? fall : rise];
  }

  private wireTo(pin: number): number | RiseAndFall {
    return this.delays.unevenWires.get(pin) ?? this.delays.sinkWire[pin];
  }

  private edgeForPin(cell: number, index: number, inverts: boolean): Edge {
    const pin = this.netlist.pinStart[cell] + index;
    const from = this.nodeOf[this.netlist.pinNet[pin]];
    const arcs = this.arcsOf(cell, index);
    const wire = this.wireTo(pin);
    if (typeof wire === 'number' || from === CLOCK)
      return new Edge(from, inverts, arcs, this.delays.sinkWire[pin], pin);
    // This wire's delay goes by its own value and not by the cell's, so it needs a node.
    return new Edge(
      this.addGate(AND, false, [new Edge(from, false, NO_ARCS, wire, pin)], NONE, NONE),
      inverts,
      arcs,
      0,
      pin,
    );
  }

  /** A clock that is used as data may have either value. */
  private asNode(node: number, net: number): number {
    return node === CLOCK ? this.addSource(net) : node;
  }

  /** A source that is held stays for witnesses and assumptions, but its readers get the constant. */
  private addSource(net: number): number {
    const node = this.nodes.add(SOURCE, false, [], NONE, net);
    this.sources.push(node);
    return this.surroundings.held.get(net) ?? node;
  }

  /** Constants are folded only under case analysis: otherwise the topological delay is by structure alone. */
  private isHeld(node: number): boolean {
    return this.surroundings.held.size > 0 && node >= 0 && node < CONSTANT_NODES;
  }

  /** A node without its held inputs, or the constant that they make it. */
  private addGate(kind: number, inverts: boolean, inputs: readonly Edge[], cell: number, net: number): number {
    if (this.surroundings.held.size === 0) return this.nodes.add(kind, inverts, inputs, cell, net);
    const free = inputs.filter(({ from }) => !this.isHeld(from));
    const ones = inputs.filter((edge) => this.isHeld(edge.from) && edge.from !== Number(edge.inverts)).length;
    if (kind === AND) {
      if (free.length + ones < inputs.length) return Number(inverts);
      return free.length === 0 ? Number(!inverts) : this.nodes.add(AND, inverts, free, cell, net);
    }
    const flips = inverts !== (ones % 2 === 1);
    // With one input left it is a buffer or an inverter, which only one edge of that input can make rise.
    return free.length === 0 ? Number(flips) : this.nodes.add(free.length === 1 ? AND : XOR, flips, free, cell, net);
  }
}

/**
 * Paths run between inputs, flip-flops, SRAM cells, cut latches and outputs. Other latches are transparent, and a
 * precharged node is its static function. Throws on a loop.
 */
export function timingView(netlist: Netlist, delays: Delays, surroundings: Surroundings = UNCONSTRAINED): TimingGraph {
  return new ViewBuilder(netlist, delays, surroundings).build();
}

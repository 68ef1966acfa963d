import { holdsState } from '../cells.js';
import { cachedPer, getOrCreate, groupBy, range } from '../collections.js';
import { arcCases } from '../conditions.js';
import { type CheckedEdge, type Delays, TICKS_PER_PS, type Technology, noDelays } from '../delays.js';
import { InputError, listed, quote } from '../errors.js';
import { type LibertyLibrary, findCell } from '../formats/liberty/read.js';
import { lookUp } from '../formats/liberty/table.js';
import { type Arc, type CellTiming, EDGES, type Edge } from '../formats/liberty/timing.js';
import { cellName } from '../names.js';
import {
  CONSTANT_NETS,
  NONE,
  type Netlist,
  driversOf,
  firstDrivers,
  inputsOf,
  locationOf,
  typeOf,
} from '../netlist.js';
import { type Drive, driveOf } from './liberty-driver.js';
import { LibertyEnergy } from './liberty-energy.js';
import { LoadedNets } from './liberty-nets.js';
import { clockTreeOf, flowOrder } from './liberty-order.js';

/** Slews round a loop are worked out again until none grows by this many ps, or this many times. */
const SETTLED_SLEW = 0.01;
const MOST_LOOP_PASSES = 10;
/** A second. A table that gives more is damaged, and sums of such delays would outgrow exact integers. */
const LONGEST_PS = 1e12;

const arcsByOutput = cachedPer(({ arcs }: CellTiming) => groupBy(arcs, ({ to }) => to));

class Annotation {
  private readonly delays: Delays;
  private readonly timings: (CellTiming | undefined)[];
  readonly nets: LoadedNets;
  private readonly onClockTree: Uint8Array;
  private readonly untimedPins = new Set<string>();

  constructor(
    private readonly netlist: Netlist,
    libraries: readonly LibertyLibrary[],
  ) {
    this.delays = noDelays(netlist);
    this.timings = netlist.instances.map(({ part }) => findCell(libraries, part.name)?.timing());
    this.nets = new LoadedNets(netlist, this.timings, libraries.find(({ wireLoad }) => wireLoad)?.wireLoad);
    this.onClockTree = clockTreeOf(netlist);
  }

  run(): Delays {
    const { netlist, nets } = this;
    const drivers = firstDrivers(netlist);
    for (let net = CONSTANT_NETS; net < netlist.netCount; net++) {
      if (drivers[net] === NONE && !this.onClockTree[net]) for (const edge of EDGES) nets.drive(net, edge);
    }
    const { order, hasLoop } = flowOrder(netlist);
    for (let pass = 0; pass < (hasLoop ? MOST_LOOP_PASSES : 1); pass++) {
      if (order.reduce((most, cell) => Math.max(most, this.timeCell(cell)), 0) < SETTLED_SLEW) break;
    }
    // The slews at a flip-flop's data, clear and preset pins are known only now.
    for (const cell of order) if (typeOf(netlist, cell).role === 'flipFlop') this.timeFlipFlopPins(cell);
    const checked = new Set<number>();
    netlist.cellInstance.forEach((instance, cell) => {
      if (this.timings[instance] && !checked.has(instance)) this.addChecks(instance, cell);
      checked.add(instance);
    });
    this.addNotes();
    return this.delays;
  }

  /** The arcs that end at a cell's output. Undefined for a net inside a part, and for a cell of no library. */
  private arcsOf(cell: number): readonly Arc[] | undefined {
    const instance = this.netlist.cellInstance[cell];
    const timing = this.timings[instance];
    if (!timing) return undefined;
    const type = typeOf(this.netlist, cell);
    const { part } = this.netlist.instances[instance];
    const output = part.outputs.find((each) => each.type === type);
    if (output) return arcsByOutput(timing).get(output.pin) ?? [];
    const internal = part.internals?.find((each) => each.type === type && arcsByOutput(timing).has(each.pin));
    if (internal) this.untimedPins.add(`${part.name} ${internal.pin}`);
    return undefined;
  }

  /** Sets a cell's delays and the slews at its sinks. Returns the most by which one of those grew. */
  private timeCell(cell: number): number {
    const { netlist, nets, delays } = this;
    const arcs = this.arcsOf(cell);
    if (!arcs) return 0;
    const type = typeOf(netlist, cell);
    const [instance, net] = [netlist.cellInstance[cell], netlist.cellOutput[cell]];
    const { thresholds } = this.timings[instance] as CellTiming;
    const { part } = netlist.instances[instance];
    const timedPins = new Set<number>();
    // For each pin, the worst of its arcs under each `when`, and of those under none.
    const byWhen = arcs.some(({ when }) => when)
      ? type.pins.map(() => new Map<Arc['when'], Partial<Record<Edge, number>>>())
      : undefined;
    let growth = 0;
    for (const edge of EDGES) {
      const load = nets.loadOf(net, edge);
      const worst = type.pins.map(() => 0);
      let slowest: Drive | undefined;
      for (const arc of arcs) {
        if (arc.toEdge !== edge) continue;
        const sink = nets.sinkOf(instance, arc.from);
        if (sink === undefined) {
          this.untimedPins.add(`${part.name} ${arc.from} to ${arc.to}`);
          continue;
        }
        const drive = driveOf(arc, nets.slew[arc.fromEdge][sink], load, thresholds[edge]);
        if (arc.kind !== 'force' && (!slowest || drive.slew > slowest.slew)) slowest = drive;
        const delay = drive.delay + (type.isCut ? 0 : nets.wire[arc.fromEdge][sink]);
        // An arc from an input that the cell does not read comes by way of the part's internal nets.
        const isDirect = type.pins.includes(arc.from) && (arc.kind !== 'clock' || holdsState(type));
        type.pins.forEach((name, pin) => {
          if (isDirect ? name !== arc.from : part.inputs.includes(name)) return;
          worst[pin] = Math.max(worst[pin], delay);
          timedPins.add(pin);
          if (!byWhen || !isDirect) return;
          const own = getOrCreate(byWhen[pin], arc.when, () => ({}));
          own[edge] = Math.max(own[edge] ?? 0, this.ticks(Math.max(0, delay) + nets.wireToPorts(net, edge), cell));
        });
      }
      if (!this.onClockTree[net]) growth = Math.max(growth, nets.drive(net, edge, slowest));
      inputsOf(netlist, cell).forEach((input, pin) => {
        const isIdeal = type.role === 'gate' && this.onClockTree[net] && this.onClockTree[input];
        const delay = isIdeal ? 0 : worst[pin] + nets.wireToPorts(net, edge);
        delays[edge][netlist.pinStart[cell] + pin] = this.ticks(delay, cell);
      });
    }
    byWhen?.forEach((times, pin) => this.setCases(cell, pin, times));
    type.pins.forEach((name, pin) => {
      const needsArc = type.role === 'flipFlop' ? pin === type.control : part.inputs.includes(name);
      if (needsArc && !timedPins.has(pin)) this.untimedPins.add(`${part.name} ${name}`);
    });
    return growth;
  }

  private setCases(cell: number, index: number, times: ReadonlyMap<Arc['when'], Partial<Record<Edge, number>>>): void {
    const { netlist, delays } = this;
    const pin = netlist.pinStart[cell] + index;
    const worst = { rise: delays.rise[pin], fall: delays.fall[pin] };
    // An ideal clock's arcs are 0 whatever the tables say, so no case may pass the worst.
    const choices = [...times].map(([condition, { rise = Infinity, fall = Infinity }]) => ({
      condition,
      rank: condition ? 0 : 1,
      rise: Math.min(rise, worst.rise),
      fall: Math.min(fall, worst.fall),
    }));
    const cases = arcCases(typeOf(netlist, cell), index, choices, worst);
    if (cases) delays.cases.set(pin, cases);
    else delays.cases.delete(pin);
  }

  /** A path ends at a flip-flop's pin, so the wire to it cannot be counted in an arc. */
  private timeFlipFlopPins(cell: number): void {
    const instance = this.netlist.cellInstance[cell];
    if (!this.timings[instance]) return;
    if (this.arcsOf(cell)?.some(({ kind }) => kind === 'force')) this.timeCell(cell);
    typeOf(this.netlist, cell).pins.forEach((name, pin) => {
      this.delays.sinkWire[this.netlist.pinStart[cell] + pin] = this.wireTo(instance, name, cell);
    });
  }

  private wireTo(instance: number, pin: string, cell: number): number {
    const { wire } = this.nets;
    const sink = this.nets.sinkOf(instance, pin);
    return sink === undefined ? 0 : this.ticks(Math.max(wire.rise[sink], wire.fall[sink]), cell);
  }

  private addChecks(instance: number, cell: number): void {
    const { netlist, nets } = this;
    const side = (pin: string, edge: Edge): [CheckedEdge, slew: number] | [] => {
      const [net, sink] = [netlist.instances[instance].nets.get(pin), nets.sinkOf(instance, pin)];
      if (net === undefined || sink === undefined) return [];
      return [{ pin, net, edge, wire: this.wireTo(instance, pin, cell) }, nets.slew[edge][sink]];
    };
    const { constraints } = this.timings[instance] as CellTiming;
    const alike = groupBy(constraints, (each) =>
      [each.kind, each.clock, each.clockEdge, each.data?.pin, each.data?.edge].join(),
    );
    for (const group of alike.values()) {
      const [{ kind, clock: clockPin, clockEdge, data: dataPin }] = group;
      const [clock, slew] = side(clockPin, clockEdge);
      const [data, constrainedSlew = slew] = dataPin ? side(dataPin.pin, dataPin.edge) : [];
      if (!clock || (dataPin && !data)) continue;
      const limit = group.reduce(
        (most, each) => Math.max(most, lookUp(each.limit, { slew, constrainedSlew })),
        -Infinity,
      );
      this.delays.checks.push({ kind, instance: cellName(netlist, cell), clock, data, limit: this.ticks(limit, cell) });
    }
  }

  private addNotes(): void {
    const { netlist } = this;
    const { notes } = this.delays;
    const foreign = range(netlist.cellCount).filter(
      (cell) => !this.timings[netlist.cellInstance[cell]] && !typeOf(netlist, cell).isFree,
    );
    if (foreign.length > 0) {
      const kinds = listed([...new Set(foreign.map((cell) => typeOf(netlist, cell).name))]);
      const count = foreign.length === 1 ? '1 cell is' : `${foreign.length} cells are`;
      notes.push(`${count} not from a Liberty library, and so without delay or load: ${kinds}`);
    }
    if (this.untimedPins.size > 0)
      notes.push(`no usable timing arc, and so no delay: ${listed([...this.untimedPins])}`);
    if (this.onClockTree.some((isOn, net) => isOn && driversOf(netlist, net).length > 0)) {
      notes.push(
        'clocks are ideal: the buffers and gates of the clock tree take no time, unless an SDF file gives them some',
      );
    }
  }

  private ticks(picoseconds: number, cell: number): number {
    if (Math.abs(picoseconds) <= LONGEST_PS) return Math.round(picoseconds * TICKS_PER_PS);
    const cause = `the library's tables give ${quote(cellName(this.netlist, cell))} a time of over a second`;
    throw new InputError(cause, locationOf(this.netlist, cell));
  }
}

/** Delays from the libraries' tables, for a netlist of their cells. Inputs have no slew, and outputs no load. */
export function libertyTechnology(libraries: readonly LibertyLibrary[]): Technology {
  return {
    name: 'liberty',
    unit: 'ps',
    annotate: (netlist) => new Annotation(netlist, libraries).run(),
    energyOf(netlist, run) {
      const annotation = new Annotation(netlist, libraries);
      annotation.run();
      return new LibertyEnergy(run, netlist, libraries, annotation.nets);
    },
  };
}

/** The sum over the netlist's library instances, in the libraries' own unit. */
export function libertyArea(netlist: Netlist, libraries: readonly LibertyLibrary[]): number {
  return netlist.instances.reduce((sum, { part }) => sum + (findCell(libraries, part.name)?.area() ?? 0), 0);
}

import { enablePins, holdsState } from '../netlist/cells.js';
import { type Delays, TICKS_PER_PS } from '../netlist/delays.js';
import { InputError } from '../netlist/errors.js';
import { type SymmetricForm, evaluate, fromCounts, symmetricForm } from '../netlist/expression.js';
import { ONE, X, Z, ZERO } from '../netlist/logic.js';
import { netName } from '../netlist/names.js';
import { NONE, type Netlist, allInputPorts, firstDrivers, netsOfPorts, typeOf } from '../netlist/netlist.js';
import { type ExplicitNetlist, makeExplicit } from '../netlist/passes/explicit.js';
import {
  COUNTED,
  COUNT_WEIGHT,
  EDGE_TABLE,
  type EngineTables,
  GATE_TABLE,
  JUNCTION,
  LATCH_TABLE,
  NO_SHIFT,
  buildEngineTables,
} from './engine-tables.js';
import { EventQueue } from './event-queue.js';
import { LoopWatch, OscillationError } from './loop-watch.js';

const UNTOUCHED = -1;

export interface StartLevels {
  /** Nets that no cell drives, where they do not start at x. */
  readonly inputs?: ReadonlyMap<number, number>;
  /** The level of the storage cell that drives a net, given the one that the netlist declares. */
  readonly stored?: (net: number, declared: number) => number;
}

export interface ChangeObserver {
  /** The first `count` of these nets have changed together, and no cell has been evaluated since. */
  changed(nets: Int32Array, count: number): void;
}

export interface UnknownListener {
  /** The net is to turn x or z at that time. */
  becomesUnknown(net: number, time: number): void;
  /** A storage cell has been evaluated to x, whether or not it held x already. */
  storesUnknown(net: number, stored: number, previousClock: number): void;
}

/**
 * Four-valued event-driven simulation with inertial delays. All changes due at one instant are applied, and then
 * each cell that they touch is evaluated once. Nets start at x, or z if nothing drives them, and time is in ticks.
 */
export class EventEngine {
  /** The level on each net of the netlist. */
  readonly levels: Uint8Array;
  /** Called after each change, for waveforms. */
  onChange?: (net: number) => void;
  readonly observers: ChangeObserver[] = [];
  unknowns?: UnknownListener;
  readonly explicit: ExplicitNetlist;

  private readonly tables: EngineTables;
  private readonly drivers: Int32Array;
  private readonly forms: (SymmetricForm | undefined)[];
  private readonly queue: EventQueue;
  private readonly watch: LoopWatch;
  /** The level that each net will have once its pending event, if any, has happened. */
  private readonly projected: Uint8Array;
  private readonly packedInputs: Int32Array;
  private readonly previousClock: Uint8Array;
  private readonly changes: Int32Array;
  private readonly touched: Int32Array;
  private touchedCount = 0;
  /** Of the pins that changed in this instant, the one with the shortest rise and the one with the shortest fall. */
  private readonly risePin: Int32Array;
  private readonly fallPin: Int32Array;
  private readonly operands: Uint8Array;

  constructor(
    private readonly original: Netlist,
    delays: Delays,
    start: StartLevels = {},
  ) {
    this.explicit = makeExplicit(original, delays);
    const { netlist } = this.explicit;
    const nets = netlist.netCount;
    this.tables = buildEngineTables(this.explicit);
    this.drivers = firstDrivers(netlist);
    this.forms = netlist.types.map((type) => symmetricForm(type.function, type.pins.length));
    this.queue = new EventQueue(nets, this.tables.grain);
    this.levels = new Uint8Array(nets).fill(X);
    this.projected = new Uint8Array(nets);
    this.packedInputs = new Int32Array(nets);
    this.previousClock = new Uint8Array(nets);
    this.changes = new Int32Array(nets);
    this.watch = new LoopWatch(this.tables, this.changes);
    this.touched = new Int32Array(nets);
    this.risePin = new Int32Array(nets).fill(UNTOUCHED);
    this.fallPin = new Int32Array(nets);
    this.operands = new Uint8Array(netlist.types.reduce((most, type) => Math.max(most, type.pins.length + 1), 0));
    this.powerUp(start);
  }

  get now(): number {
    return this.queue.now;
  }

  /** Changes an input at the present instant. */
  drive(net: number, level: number): void {
    if (level === this.projected[net]) return;
    this.queue.cancel(net);
    this.projected[net] = level;
    if (level === this.levels[net]) return;
    this.queue.due[net] = this.queue.now;
    this.queue.schedule(net, false);
    if (level >= X) this.unknowns?.becomesUnknown(net, this.queue.now);
  }

  /** Runs until nothing is pending, leaving `now` at the last change. */
  settle(): void {
    this.run(Infinity);
  }

  /** Runs every event up to and including `time`. */
  runUntil(time: number): void {
    if (time > Number.MAX_SAFE_INTEGER) throw new InputError('simulated time has passed its limit of about 9 seconds');
    this.run(time);
    this.queue.now = time;
  }

  /** Makes the present time zero. Only for a circuit that has settled. */
  restartClock(): void {
    this.queue.now = 0;
  }

  private powerUp({ inputs = new Map(), stored = (_net, declared) => declared }: StartLevels): void {
    const { netlist } = this.explicit;
    const { fanoutStart, fanoutNet, fanoutShift } = this.tables;
    const given = new Map([[ZERO, ZERO], [ONE, ONE], ...inputs]);
    netlist.cellOutput.forEach((net, cell) => {
      const type = typeOf(netlist, cell);
      if (holdsState(type) && type.family !== 'keeper') given.set(net, stored(net, netlist.cellInit[cell]));
    });
    for (let net = 0; net < netlist.netCount; net++) {
      for (let sink = fanoutStart[net]; sink < fanoutStart[net + 1]; sink++) {
        this.packedInputs[fanoutNet[sink]] += fanoutShift[sink] === NO_SHIFT ? COUNT_WEIGHT[X] : X << fanoutShift[sink];
      }
    }
    this.projected.fill(X);
    const ports = new Set(netsOfPorts(allInputPorts(netlist)));
    this.drivers.forEach((cell, net) => {
      if (given.has(net) || ports.has(net)) return;
      // No change will ever touch a cell without pins, such as a tie.
      if (cell === NONE) given.set(net, Z);
      else if (typeOf(netlist, cell).pins.length === 0) given.set(net, this.levelWithoutPins(net));
    });
    for (const [net, level] of given) this.commit(net, (this.projected[net] = level));
    // A clock's first level is no edge, even where it arrives through buffers.
    this.previousClock.fill(Z);
    this.evaluateTouched();
  }

  private levelWithoutPins(net: number): number {
    const { method, tables, tableStart } = this.tables;
    return method[net] === GATE_TABLE ? tables[tableStart[net]] : this.nextLevel(net);
  }

  private run(horizon: number): void {
    const { queue, projected, watch, observers } = this;
    const isBounded = horizon !== Infinity;
    queue.horizon = horizon;
    watch.restart();
    let instant = queue.now;
    for (let count = queue.takeNext(); count > 0; count = queue.takeNext()) {
      for (let index = 0; index < count; index++) this.commit(queue.taken[index], projected[queue.taken[index]]);
      for (let index = 0; index < observers.length; index++) observers[index].changed(queue.taken, count);
      this.evaluateTouched();
      // A bounded run ends by itself as long as time moves, so there an oscillator is legal.
      if (isBounded && queue.now !== instant) watch.restart();
      instant = queue.now;
      if ((watch.budget -= count) < 0) this.stopIfOscillating();
    }
  }

  private commit(net: number, level: number): void {
    const { fanoutStart, fanoutNet, fanoutShift, fanoutPin } = this.tables;
    const { rise, fall } = this.explicit;
    const { packedInputs, risePin, fallPin } = this;
    const step = level - this.levels[net];
    const countStep = COUNT_WEIGHT[level] - COUNT_WEIGHT[this.levels[net]];
    this.levels[net] = level;
    this.changes[net]++;
    for (let sink = fanoutStart[net], end = fanoutStart[net + 1]; sink < end; sink++) {
      const output = fanoutNet[sink];
      const pin = fanoutPin[sink];
      packedInputs[output] += fanoutShift[sink] === NO_SHIFT ? countStep : step << fanoutShift[sink];
      if (risePin[output] === UNTOUCHED) {
        this.touched[this.touchedCount++] = output;
        risePin[output] = fallPin[output] = pin;
      } else {
        if (rise[pin] < rise[risePin[output]]) risePin[output] = pin;
        if (fall[pin] < fall[fallPin[output]]) fallPin[output] = pin;
      }
    }
    this.onChange?.(net);
  }

  private evaluateTouched(): void {
    const { method, tables, tableStart } = this.tables;
    const { rise, fall } = this.explicit;
    const { queue, projected, risePin, fallPin } = this;
    for (let index = 0; index < this.touchedCount; index++) {
      const net = this.touched[index];
      const level = method[net] === GATE_TABLE ? tables[tableStart[net] + this.packedInputs[net]] : this.nextLevel(net);
      if (level !== projected[net]) {
        // Inertia: a change of mind withdraws the pending event.
        if (projected[net] !== this.levels[net]) queue.cancel(net);
        projected[net] = level;
        if (level !== this.levels[net]) {
          const up = rise[risePin[net]];
          const down = fall[fallPin[net]];
          queue.due[net] = queue.now + (level === ONE ? up : level === ZERO ? down : Math.min(up, down));
          queue.schedule(net, method[net] === EDGE_TABLE);
          if (level >= X) this.unknowns?.becomesUnknown(net, queue.due[net]);
        }
      }
      risePin[net] = UNTOUCHED;
    }
    this.touchedCount = 0;
  }

  private nextLevel(net: number): number {
    const { method, tables, tableStart } = this.tables;
    const { netlist } = this.explicit;
    const packed = this.packedInputs[net];
    if (method[net] === LATCH_TABLE) {
      const level = tables[tableStart[net] + packed + this.projected[net]];
      return level === X ? this.unknownUnlessStarting(net) : level;
    }

    const cell = this.drivers[net];
    const first = netlist.pinStart[cell];
    const pins = netlist.pinStart[cell + 1] - first;
    if (method[net] === EDGE_TABLE) {
      const clockPin = first + (typeOf(netlist, cell).control as number);
      let level = tables[tableStart[net] + packed + this.projected[net] + (this.previousClock[net] << 2)];
      if (level === X) level = this.unknownUnlessStarting(net);
      const clock = Math.min(this.levels[netlist.pinNet[clockPin]], X);
      if (clock !== this.previousClock[net]) this.risePin[net] = this.fallPin[net] = clockPin;
      if (this.changes[netlist.pinNet[clockPin]] !== 0) this.previousClock[net] = clock;
      return level;
    }
    if (method[net] === COUNTED) {
      const { op, inverted } = this.forms[netlist.cellType[cell]] as SymmetricForm;
      const level = fromCounts(op, pins, packed & (COUNT_WEIGHT[X] - 1), packed >> 15);
      return inverted && level !== X ? level ^ 1 : level;
    }
    for (let pin = 0; pin < pins; pin++) this.operands[pin] = this.levels[netlist.pinNet[first + pin]];
    if (method[net] === JUNCTION) return resolve(this.operands, pins);
    this.operands[pins] = this.projected[net];
    const type = typeOf(netlist, cell);
    const level = evaluate(type.function, this.operands);
    return level === X && holdsState(type) ? this.unknownUnlessStarting(net) : level;
  }

  /** For storage that evaluates to x. An enable, clear or preset that has had no level yet leaves its value alone. */
  private unknownUnlessStarting(net: number): number {
    const { netlist } = this.explicit;
    const { pinStart, pinNet } = netlist;
    const cell = this.drivers[net];
    const type = typeOf(netlist, cell);
    let isStarting = false;
    for (const pin of enablePins(type)) isStarting ||= this.changes[pinNet[pinStart[cell] + pin]] === 0;
    if (type.role === 'flipFlop') {
      const clock = this.levels[pinNet[pinStart[cell] + (type.control as number)]];
      isStarting = this.previousClock[net] === Z || this.previousClock[net] === clock;
      for (let pin = pinStart[cell]; isStarting && pin < pinStart[cell + 1]; pin++)
        isStarting = this.levels[pinNet[pin]] < X || this.changes[pinNet[pin]] === 0;
    }
    if (isStarting) return this.projected[net];
    this.unknowns?.storesUnknown(net, this.projected[net], this.previousClock[net]);
    return X;
  }

  private stopIfOscillating(): void {
    const loop = this.watch.findLoop();
    if (!loop) return;
    const nets = [...new Set(loop.map((net) => this.explicit.origin[net]))];
    throw new OscillationError(
      nets.map((net) => netName(this.original, net)),
      this.now / TICKS_PER_PS,
    );
  }
}

function resolve(drivers: Uint8Array, count: number): number {
  let level: number = Z;
  for (let index = 0; index < count; index++) {
    if (drivers[index] !== Z) level = level === Z || level === drivers[index] ? drivers[index] : X;
  }
  return level;
}

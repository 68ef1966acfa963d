import { enablePins, forcingPins, holdsState } from '../netlist/cells.js';
import { type Delays, TICKS_PER_PS } from '../netlist/delays.js';
import { InputError } from '../netlist/errors.js';
import { ONE, X, Z, ZERO } from '../netlist/logic.js';
import { netName } from '../netlist/names.js';
import { NONE, type Netlist, allInputPorts, firstDrivers, inputsOf, netsOfPorts, typeOf } from '../netlist/netlist.js';
import { type ExplicitNetlist, makeExplicit } from '../netlist/passes/explicit.js';
import { KernelImage } from './event/image.js';
import { type KernelExports, type KernelImports, kernelFor } from './event/kernel.js';
import { HAS_HAD_LEVEL, IS_NOTABLE, type Layout } from './event/layout.js';
import { CHANGES, LEVEL_BITS, STORES_UNKNOWN, clockBefore, truthTable } from './event/truth-tables.js';
import { isWheelEmpty } from './event/wheel.js';
import { LoopWatch, OscillationError } from './loop-watch.js';
import { instantiate } from './wasm/encoder.js';

const END_OF_TIME = 2 ** 61;

export interface StartLevels {
  /** Nets that no cell drives, where they do not start at x. */
  readonly inputs?: ReadonlyMap<number, number>;
  /** The level of the storage cell that drives a net, given the one that the netlist declares. */
  readonly stored?: (net: number, declared: number) => number;
}

export interface ChangeObserver {
  /** The nets that it must hear of, if not all. It may hear of others too. */
  readonly watched?: Iterable<number>;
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
 * each cell that they touch is evaluated. Nets start at x, or z if nothing drives them, and time is in ticks.
 */
export class EventEngine {
  /** The level on each net of the netlist. */
  readonly levels: Uint8Array;
  readonly explicit: ExplicitNetlist;

  private readonly image: KernelImage;
  private readonly layout: Layout;
  private readonly view: DataView;
  private readonly kernel: KernelExports;
  private readonly watch: LoopWatch;
  private readonly observers: ChangeObserver[] = [];
  private unknowns?: UnknownListener;

  constructor(
    private readonly original: Netlist,
    delays: Delays,
    start: StartLevels = {},
  ) {
    this.explicit = makeExplicit(original, delays);
    const { netlist } = this.explicit;
    const { layout, memory, view } = (this.image = new KernelImage(this.explicit));
    [this.layout, this.view] = [layout, view];
    this.levels = new Uint8Array(memory.buffer, layout.level.base, netlist.netCount);
    this.watch = new LoopWatch(netlist, (net) => layout.record.history.read(view, net));
    const watched = new Int32Array(memory.buffer, layout.watchedChange.base, netlist.netCount);
    const imports: KernelImports = {
      storesUnknown: (net, clockMove) => this.unknownUnlessStarting(net, clockMove),
      becomesUnknown: (net) => this.unknowns?.becomesUnknown(net, Math.floor(layout.record.due.read(view, net) / 2)),
      observe: (count) => {
        for (const observer of this.observers) observer.changed(watched, count);
      },
    };
    this.kernel = instantiate<KernelExports>(kernelFor(layout), memory, { ...imports });
    this.kernel.reset();
    this.powerUp(start);
  }

  get now(): number {
    return this.view.getFloat64(this.layout.header.now.base, true);
  }

  /** How many times a net, or a wire with a delay, has changed. */
  get transitions(): number {
    return this.layout.header.transitions.read(this.view);
  }

  observe(observer: ChangeObserver): void {
    const { view } = this;
    const { notable, record } = this.layout;
    this.observers.push(observer);
    for (const net of observer.watched ?? this.levels.keys()) {
      notable.isWatched.write(view, net, 1);
      record.history.write(view, net, record.history.read(view, net) | IS_NOTABLE);
    }
  }

  traceUnknowns(listener: UnknownListener): void {
    const { truthTables } = this.image;
    this.unknowns = listener;
    this.layout.header.isTracing.write(this.view, 0, 1);
    // Storage that takes x upon x changes nothing, but the cause is new.
    truthTables.forEach((entry, index) => (truthTables[index] |= entry & STORES_UNKNOWN ? CHANGES : 0));
  }

  /** Changes an input at the present instant. */
  drive(net: number, level: number): void {
    this.kernel.drive(net, level);
  }

  /** Whether no change is on its way. */
  get isSettled(): boolean {
    return isWheelEmpty(this.layout, this.view);
  }

  /** Runs until nothing is pending, leaving `now` at the last change. */
  settle(): void {
    this.run(END_OF_TIME);
  }

  /** Runs every event up to and including `time`. */
  runUntil(time: number): void {
    if (time > Number.MAX_SAFE_INTEGER) throw new InputError('simulated time has passed its limit of about 9 seconds');
    this.run(time);
    this.view.setFloat64(this.layout.header.now.base, time, true);
  }

  /** Makes the present time zero. Only for a circuit that has settled. */
  restartClock(): void {
    this.layout.header.now.write(this.view, 0, 0);
  }

  private powerUp({ inputs = new Map(), stored = (_net, declared) => declared }: StartLevels): void {
    const { netlist } = this.explicit;
    const given = new Map([[ZERO, ZERO], [ONE, ONE], ...inputs]);
    const ports = new Set(netsOfPorts(allInputPorts(netlist)));
    firstDrivers(netlist).forEach((cell, net) => {
      const type = cell === NONE ? undefined : typeOf(netlist, cell);
      if (!type) {
        if (!given.has(net) && !ports.has(net)) given.set(net, Z);
      } else if (holdsState(type) && type.family !== 'keeper') given.set(net, stored(net, netlist.cellInit[cell]));
      // No change will ever touch a cell without pins, such as a tie.
      else if (type.pins.length === 0) given.set(net, truthTable(type)[X] & LEVEL_BITS);
    });
    for (const [net, level] of given) this.kernel.start(net, level);
    this.kernel.run(0, 0);
  }

  private run(horizon: number): void {
    const { kernel, watch } = this;
    watch.restart();
    for (let instant = this.now; kernel.run(horizon, watch.budget); instant = this.now) {
      // A bounded run ends by itself as long as time moves, so there an oscillator is legal.
      if (horizon !== END_OF_TIME && this.now !== instant) watch.restart();
      else this.stopIfOscillating();
    }
  }

  /** For storage that evaluates to x. An enable, clear or preset that has had no level yet leaves its value alone. */
  private unknownUnlessStarting(net: number, clockMove: number): number {
    const { view, levels, layout } = this;
    const { netlist } = this.explicit;
    const cell = firstDrivers(netlist)[net];
    const [type, inputs] = [typeOf(netlist, cell), inputsOf(netlist, cell)];
    const isFresh = (input: number): boolean => !(layout.record.history.read(view, input) & HAS_HAD_LEVEL);
    const previousClock = type.role === 'flipFlop' ? clockBefore(clockMove, levels[inputs[type.control as number]]) : X;
    const isStarting =
      type.role === 'flipFlop'
        ? (clockMove === 0 || previousClock === Z) &&
          forcingPins(type).every((pin) => levels[inputs[pin]] < X || isFresh(inputs[pin]))
        : enablePins(type).some((pin) => isFresh(inputs[pin]));
    const stored = layout.state.read(view, net) & LEVEL_BITS;
    if (isStarting) return stored;
    this.unknowns?.storesUnknown(net, stored, previousClock);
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

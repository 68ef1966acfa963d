import { clockSteps } from '../../netlist/clocking.js';
import { range } from '../../netlist/collections.js';
import { type Expression, interpret } from '../../netlist/expression.js';
import { type Netlist, connectivityOf, netsOfPorts, settablePorts, typeOf } from '../../netlist/netlist.js';
import { cellOrder } from './cell-order.js';
import { NotCompilable } from './cycle-model.js';
import { writeCondition } from './latch-form.js';
import { BEFORE_ALL, MOTIONS, type Motion, NEVER, STEADY, VARIES, anyChange, lastChange, motion } from './motion.js';

/** Passes over the cells, after which a wave is taken to be going round a loop of open latches. */
const MOST_SWEEPS = 40;
/** Waves in a row that flip-flops set off in one another. */
const MOST_RIPPLES = 16;

/**
 * The changes that follow from one cause: clocks moving, inputs changing, or flip-flops showing what they have taken.
 * With no delays the event engine still takes a step for each cell, and lets a wave die down before flip-flops move.
 */
export class Wave {
  /** Each net's level at the end: 0, 1 or VARIES. */
  readonly after: Uint8Array;
  /** Four times for each net, each 1 too high so that 0 can mean none. */
  private readonly windows: Int32Array;

  constructor(
    private readonly netlist: Netlist,
    readonly before: Uint8Array,
    after = before.slice(),
  ) {
    this.after = after;
    this.windows = new Int32Array(4 * before.length);
  }

  firstChange(net: number): number {
    const { windows } = this;
    return Math.min(windows[4 * net] || NEVER, windows[4 * net + 2] || NEVER) - 1;
  }

  lastChange(net: number): number {
    return Math.max(this.windows[4 * net + 1], this.windows[4 * net + 3]) - 1;
  }

  motionOf(net: number): Motion {
    if (this.lastChange(net) === BEFORE_ALL) return STEADY[this.after[net]];
    const { windows } = this;
    const at = 4 * net;
    const [riseFirst, fallFirst] = [(windows[at] || NEVER) - 1, (windows[at + 2] || NEVER) - 1];
    return motion(this.before[net], this.after[net], riseFirst, windows[at + 1] - 1, fallFirst, windows[at + 3] - 1);
  }

  /** Returns whether that is news. */
  set(net: number, { after, riseFirst, riseLast, fallFirst, fallLast }: Motion, delay: number): boolean {
    let isNew = this.after[net] !== after;
    this.after[net] = after;
    for (let end = 0; end < 4; end++) {
      const time = end === 0 ? riseFirst : end === 1 ? riseLast : end === 2 ? fallFirst : fallLast;
      const stored = time === NEVER || time === BEFORE_ALL ? 0 : time + delay + 1;
      isNew ||= this.windows[4 * net + end] !== stored;
      this.windows[4 * net + end] = stored;
    }
    return isNew;
  }

  /** The motion of an expression over a cell's pins, and then the value that it stores. */
  over(cell: number, expression: Expression, stored = STEADY[VARIES]): Motion {
    const { pinStart, pinNet } = this.netlist;
    const [first, end] = [pinStart[cell], pinStart[cell + 1]];
    return interpret(expression, MOTIONS, (pin) => (first + pin < end ? this.motionOf(pinNet[first + pin]) : stored));
  }

  /** When a flip-flop may take a new value: at its clock's edge, or as its clear or preset moves. */
  triggers(cell: number): Motion {
    const { netlist } = this;
    const { control, isActiveLow, clear, preset } = typeOf(netlist, cell);
    const clock = this.motionOf(netlist.pinNet[netlist.pinStart[cell] + (control as number)]);
    const { riseFirst, riseLast } = isActiveLow ? MOTIONS.not(clock) : clock;
    const edge = motion(VARIES, VARIES, riseFirst, riseLast, NEVER, BEFORE_ALL);
    return clear || preset
      ? anyChange([edge, ...[clear, preset].flatMap((force) => (force ? [this.over(cell, force)] : []))])
      : edge;
  }

  /** The motion of a gate's or a latch's output, one step early. */
  outputOf(cell: number): Motion {
    const { netlist } = this;
    const type = typeOf(netlist, cell);
    if (type.role === 'gate') return this.over(cell, type.function);
    if (type.role !== 'latch')
      return anyChange(type.pins.map((_, pin) => this.motionOf(netlist.pinNet[netlist.pinStart[cell] + pin])));
    // A latch can rise only as it comes to be set, and fall only as it comes to be cleared.
    const [set, kept] = [this.over(cell, type.function, STEADY[0]), this.over(cell, type.function, STEADY[1])];
    const after = set.after === 1 ? 1 : kept.after === 0 ? 0 : VARIES;
    const before = this.before[netlist.cellOutput[cell]];
    return motion(before, after, set.riseFirst, set.riseLast, kept.fallFirst, kept.fallLast);
  }
}

export interface Waves {
  /** Each net's level after the edge that opens a cycle: 0, 1 or VARIES. */
  readonly start: Uint8Array;
  /** From the change of inputs until the next cycle's edge has had its effect. */
  readonly waves: readonly Wave[];
  /** The wave after which outputs are sampled. */
  readonly sampled: number;
}

/** Bounds when each net can move in a cycle. The netlist is explicit, with no loop of gates alone. */
export function wavesOf(netlist: Netlist): Waves {
  const { cellCount, cellOutput, clocks } = netlist;
  const { sinks, pinCell } = connectivityOf(netlist);
  const { cells } = cellOrder(netlist, ({ role }) => role !== 'flipFlop');
  const flipFlops = range(cellCount).filter((cell) => typeOf(netlist, cell).role === 'flipFlop');
  // Even a latch that no output reads could oscillate.
  for (const type of netlist.types) if (type.role === 'latch') writeCondition(type);
  const isStale = new Uint8Array(cellCount).fill(1);

  const update = (wave: Wave, net: number, moved: Motion, delay: number): void => {
    if (!wave.set(net, moved, delay)) return;
    for (let sink = sinks.start[net]; sink < sinks.start[net + 1]; sink++) isStale[pinCell[sinks.items[sink]]] = 1;
  };
  const spread = (wave: Wave): void => {
    for (let sweep = 0, isBusy = true; isBusy; sweep++) {
      if (sweep === MOST_SWEEPS) throw new NotCompilable('a loop may run through open latches');
      isBusy = false;
      for (let index = 0; index < cells.length; index++) {
        const cell = cells[index];
        if (!isStale[cell]) continue;
        isStale[cell] = 0;
        isBusy = true;
        update(wave, cellOutput[cell], wave.outputOf(cell), 1);
      }
    }
  };

  const steps = clockSteps(netlist);
  const start = new Uint8Array(netlist.netCount).fill(VARIES);
  start.set([0, 1]);
  clocks.forEach(({ net }, index) => (start[net] = steps[0].levels[index]));
  spread(new Wave(netlist, start, start));

  const waves: Wave[] = [];
  const newValue = motion(VARIES, VARIES, 0, 0, 0, 0);
  const launch = (first: readonly (readonly [net: number, moved: Motion])[]): void => {
    for (let causes = first, ripple = 0; ripple === 0 || causes.length > 0; ripple++) {
      if (ripple > MOST_RIPPLES) throw new NotCompilable('flip-flops may clock or clear one another without end');
      const wave = new Wave(netlist, waves.at(-1)?.after ?? start);
      waves.push(wave);
      for (const [net, moved] of causes) update(wave, net, moved, 0);
      spread(wave);
      const triggered = flipFlops.filter((cell) => lastChange(wave.triggers(cell)) !== BEFORE_ALL);
      causes = triggered.map((cell) => [cellOutput[cell], newValue]);
    }
  };
  const edges = [motion(1, 0, NEVER, BEFORE_ALL, 0, 0), motion(0, 1, 0, 0, NEVER, BEFORE_ALL)];
  const moveClocks = (from: readonly number[], to: readonly number[]): void =>
    launch(clocks.flatMap(({ net }, index) => (from[index] === to[index] ? [] : [[net, edges[to[index]]] as const])));

  launch(netsOfPorts(settablePorts(netlist)).map((net) => [net, newValue]));
  for (let step = 1; step < steps.length; step++) moveClocks(steps[step - 1].levels, steps[step].levels);
  const sampled = waves.length - 1;
  moveClocks(steps[steps.length - 1].levels, steps[0].levels);
  return { start, waves, sampled };
}

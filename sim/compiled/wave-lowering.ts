import { FALSE } from '../../netlist/aig.js';
import { enablePins, forcedOutput, holdsState, operand } from '../../netlist/cells.js';
import type { Expression } from '../../netlist/expression.js';
import { NONE, type Netlist, firstDrivers, typeOf } from '../../netlist/netlist.js';
import { type CycleModel, ModelDraft, NotCompilable, type Unknowns } from './cycle-model.js';
import { writeCondition } from './latch-form.js';
import { BEFORE_ALL, NEVER, VARIES, firstChange, lastChange } from './motion.js';
import type { Operands, Signal } from './rails.js';
import type { Waves } from './waves.js';

/** Stands for the wave before the first. */
const START = -1;
const UNSOLVED = 0x7fffffff;
const DEEPEST = 200;
/** Levels in mid-wave that may be spelt out, before the event engine is the better way. */
const MOMENTS_A_CELL = 12;
const FEWEST_MOMENTS = 20_000;

type Moment = readonly [net: number, wave: number, time: number];

/** Unwinds a recursion that has grown too deep. It is no Error, which would gather a stack each time. */
const TOO_DEEP = Symbol('too deep');

/**
 * Works out, on demand, the level of a net at any step of any wave. Storage asks for a level in mid-wave only where
 * the waves' bounds leave room for a glitch or a race to matter, and then gets exactly what the event engine gives.
 */
class WaveLowering {
  readonly draft: ModelDraft;
  private readonly drivers: Int32Array;
  /** By wave, counting the start, and then by net. */
  private readonly settled: Int32Array[] = [];
  private readonly passing: Map<number, Signal>[];
  private momentsLeft: number;
  private depth = 0;
  private halfway: Moment = [NONE, START, NEVER];

  constructor(
    private readonly netlist: Netlist,
    private readonly timeline: Waves,
    unknowns: Unknowns,
  ) {
    this.draft = new ModelDraft(netlist, unknowns);
    this.drivers = firstDrivers(netlist);
    this.passing = timeline.waves.map(() => new Map());
    this.momentsLeft = FEWEST_MOMENTS + MOMENTS_A_CELL * netlist.cellCount;
  }

  /** The level once a wave has died down. */
  solve(net: number, wave: number): Signal {
    const pending: Moment[] = [[net, wave, NEVER]];
    for (;;) {
      try {
        this.depth = 0;
        const signal = this.at(...pending[pending.length - 1]);
        pending.pop();
        if (pending.length === 0) return signal;
      } catch (thrown) {
        if (thrown !== TOO_DEEP) throw thrown;
        pending.push(this.halfway);
      }
    }
  }

  private at(net: number, wave: number, time: number): Signal {
    const { waves, start } = this.timeline;
    for (; wave > START && !this.hasMoved(net, wave, time); wave--) time = NEVER;
    const last = wave === START ? BEFORE_ALL : waves[wave].lastChange(net);
    if (time >= last) {
      const level = (wave === START ? start : waves[wave].after)[net];
      if (level !== VARIES) return level;
      const settled = (this.settled[wave + 1] ??= new Int32Array(start.length).fill(UNSOLVED));
      if (settled[net] === UNSOLVED) settled[net] = this.descend(net, wave, last);
      return settled[net];
    }
    const key = time * start.length + net;
    let signal = this.passing[wave].get(key);
    if (signal === undefined) {
      this.passing[wave].set(key, (signal = this.descend(net, wave, time)));
      if (--this.momentsLeft < 0) throw new NotCompilable('too many glitches may reach storage');
    }
    return signal;
  }

  private hasMoved(net: number, wave: number, time: number): boolean {
    const within = this.timeline.waves[wave];
    return within.lastChange(net) !== BEFORE_ALL && time >= within.firstChange(net);
  }

  private descend(net: number, wave: number, time: number): Signal {
    if (++this.depth === DEEPEST / 2) this.halfway = [net, wave, time];
    if (this.depth === DEEPEST) throw TOO_DEEP;
    const signal = this.driven(net, wave, time);
    this.depth--;
    return signal;
  }

  private driven(net: number, wave: number, time: number): Signal {
    const { draft } = this;
    const cell = this.drivers[net];
    if (cell === NONE) {
      const input = draft.inputs.get(net);
      return input === undefined ? draft.floating() : wave === START ? draft.startOf(net) : input;
    }
    const type = typeOf(this.netlist, cell);
    if (!holdsState(type)) return draft.rails.output(type, this.pinsAt(cell, wave, wave === START ? NEVER : time - 1));
    if (wave === START) return draft.startOf(net);
    return type.role === 'latch' ? this.latched(cell, wave, time - 1) : this.clocked(cell, wave - 1);
  }

  private pinsAt(cell: number, wave: number, time: number, stored?: () => Signal): Operands {
    const { pinStart, pinNet } = this.netlist;
    const [first, end] = [pinStart[cell], pinStart[cell + 1]];
    const within = this.timeline.waves[wave];
    return {
      signal: (pin) => (stored && first + pin === end ? stored() : this.at(pinNet[first + pin], wave, time)),
      constant: (pin) => {
        if (wave === START || first + pin === end) return VARIES;
        const net = pinNet[first + pin];
        if (time >= within.lastChange(net)) return within.after[net];
        return time < within.firstChange(net) ? within.before[net] : VARIES;
      },
    };
  }

  /** The bounds on waves hold for x too, but what storage makes of an unknown control depends on its whole past. */
  private control(expression: Expression, pins: Operands): Signal {
    const signal = this.draft.rails.evaluate(expression, pins);
    if (signal < 0) throw new NotCompilable('a clock, enable, clear or preset may be unknown');
    return signal;
  }

  /** What a latch makes of its pins at a time. All that it took since it last could have closed is overwritten. */
  private latched(cell: number, wave: number, time: number): Signal {
    const type = typeOf(this.netlist, cell);
    const writes = writeCondition(type);
    const { fallFirst, fallLast } = this.timeline.waves[wave].over(cell, writes);
    const heldSince = time < fallFirst ? BEFORE_ALL : Math.min(time, fallLast);
    const pins = this.pinsAt(cell, wave, time, () => this.at(this.netlist.cellOutput[cell], wave, heldSince));
    const signal = this.draft.rails.evaluate(type.function, pins);
    if (this.draft.rails.hasUnknowns)
      for (const control of [writes, ...enablePins(type).map(operand)]) this.control(control, pins);
    return signal;
  }

  /** What a flip-flop has taken by the end of a wave, and shows in the next. */
  private clocked(cell: number, wave: number): Signal {
    const { rails } = this.draft;
    const type = typeOf(this.netlist, cell);
    const triggers = this.timeline.waves[wave].triggers(cell);
    const clockAt = (time: number): Signal =>
      this.control(operand(type.control as number), this.pinsAt(cell, wave, time)) ^ Number(type.isActiveLow ?? false);
    let stored = this.at(this.netlist.cellOutput[cell], wave, NEVER);
    for (let time = firstChange(triggers); time <= lastChange(triggers); time++) {
      const pins = this.pinsAt(cell, wave, time, () => stored);
      const edge = rails.graph.and(clockAt(time - 1) ^ 1, clockAt(time));
      if (edge !== FALSE) stored = rails.mux(edge, stored, rails.evaluate(type.function, pins));
      for (const force of [type.clear, type.preset]) if (force) this.control(force, pins);
      stored = rails.evaluate(forcedOutput(type), pins);
    }
    return stored;
  }
}

/** The cycle of an explicit netlist with any storage and clocks. */
export function lowerWaves(netlist: Netlist, timeline: Waves, unknowns: Unknowns): CycleModel {
  const lowering = new WaveLowering(netlist, timeline, unknowns);
  return lowering.draft.finish(
    (net) => lowering.solve(net, timeline.sampled),
    (net) => lowering.solve(net, timeline.waves.length - 1),
  );
}

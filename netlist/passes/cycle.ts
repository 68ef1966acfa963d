import { Aig, FALSE, type Literal, TRUE } from '../aig.js';
import { forcedOutput, holdsState } from '../cells.js';
import { type ClockStep, clockSteps } from '../clocking.js';
import { cachedPer } from '../collections.js';
import { noDelays } from '../delays.js';
import { InputError, quote } from '../errors.js';
import { type Algebra, interpret } from '../expression.js';
import { loopError, netName } from '../names.js';
import {
  CONSTANT_NETS,
  NONE,
  type Netlist,
  firstDrivers,
  inputsOf,
  locationOf,
  netsOfPorts,
  settablePorts,
  typeOf,
} from '../netlist.js';
import { makeExplicit } from './explicit.js';

/** One bit that is carried from a cycle into the next. */
export interface StateBit {
  /** The output of the flip-flop, latch or precharged node. */
  readonly net: number;
  readonly current: Literal;
  readonly next: Literal;
  readonly init: number;
}

/** A whole clock cycle as one Boolean function from inputs and state to outputs and next state. */
export interface CycleFunction {
  readonly aig: Aig;
  /** One for each bit of the settable ports. Any input of the graph that is neither this nor state stands for an x. */
  readonly inputs: readonly Literal[];
  readonly outputs: readonly Literal[];
  /** For each net that may float as the cycle ends, the input of the graph that it then takes. */
  readonly floating?: ReadonlyMap<number, Literal>;
  /** Only what can reach an output, or was asked for. A node that is precharged before each use is no state. */
  readonly state: readonly StateBit[];
}

const UNKNOWN = -1;

/** Works out nets' settled values step by step through the cycle, on demand and without recursion. */
class CycleLowering {
  readonly aig = new Aig();
  readonly inputs: Literal[];
  /** Storage nets in the order that their start values were first needed. */
  readonly stored = new Map<number, Literal>();
  readonly floating = new Map<number, Literal>();
  private readonly steps: ClockStep[];
  private readonly drivers: Int32Array;
  /** Indexed by `step * netCount + net`. The step after the last is the edge that ends the cycle. */
  private readonly values: Int32Array;
  private readonly expanded: Uint8Array;
  private readonly freeOfInputs = new Set<Literal>();
  private readonly pending: number[] = [];
  private readonly algebra: Algebra<Literal>;

  constructor(private readonly netlist: Netlist) {
    const { aig } = this;
    this.steps = clockSteps(netlist);
    this.drivers = firstDrivers(netlist);
    this.values = new Int32Array((this.steps.length + 1) * netlist.netCount).fill(UNKNOWN);
    this.expanded = new Uint8Array(this.values.length);
    const inputNets = netsOfPorts(settablePorts(netlist));
    this.inputs = inputNets.map(() => aig.input());
    [...this.steps, this.steps[0]].forEach(({ levels }, step) => {
      const values = this.values.subarray(step * netlist.netCount);
      for (let net = 0; net < CONSTANT_NETS; net++) values[net] = net;
      inputNets.forEach((net, index) => (values[net] = this.inputs[index]));
      netlist.clocks.forEach(({ net }, index) => (values[net] = levels[index]));
    });

    const strict = (op: 'and' | 'or' | 'xor') => (terms: Literal[]) =>
      terms.includes(UNKNOWN) ? UNKNOWN : aig.algebra[op](terms);
    this.algebra = {
      constant: (value) => value,
      not: (value) => (value === UNKNOWN ? UNKNOWN : value ^ 1),
      and: strict('and'),
      or: strict('or'),
      xor: strict('xor'),
      // A closed latch never looks at its data, which is what breaks loops through latches of different phases.
      mux: (select, low, high) => {
        if (select <= TRUE) return select === UNKNOWN ? UNKNOWN : select === FALSE ? low() : high();
        const branches = [low(), high()];
        return branches.includes(UNKNOWN) ? UNKNOWN : aig.mux(select, branches[0], branches[1]);
      },
    };
  }

  atCycleEnd(net: number): Literal {
    return this.solve(net, this.steps.length - 1);
  }

  nextState(net: number): Literal {
    const isFlipFlop = typeOf(this.netlist, this.drivers[net]).role === 'flipFlop';
    return isFlipFlop ? this.solve(net, this.steps.length) : this.atCycleEnd(net);
  }

  startValue(net: number): Literal {
    if (!this.stored.has(net)) this.stored.set(net, this.aig.input());
    return this.stored.get(net) as Literal;
  }

  private solve(net: number, step: number): Literal {
    const { netCount } = this.netlist;
    const { pending, values } = this;
    this.request(net, step);
    while (pending.length > 0) {
      const key = pending[pending.length - 1];
      if (values[key] === UNKNOWN) {
        this.expanded[key] = 1;
        values[key] = this.attempt(key % netCount, Math.floor(key / netCount));
      } else {
        pending.pop();
      }
    }
    return values[step * netCount + net];
  }

  /** The value if it is known; otherwise UNKNOWN, with the net queued. */
  private request(net: number, step: number): Literal {
    const key = step * this.netlist.netCount + net;
    if (this.values[key] !== UNKNOWN) return this.values[key];
    if (this.expanded[key]) {
      const open = this.pending.slice(this.pending.lastIndexOf(key)).filter((each) => this.expanded[each]);
      const nets = new Set(
        open.filter((each) => this.values[each] === UNKNOWN).map((each) => each % this.netlist.netCount),
      );
      throw loopError(this.netlist, [...nets].reverse(), 'a loop that no flip-flop or closed latch breaks');
    }
    this.pending.push(key);
    return UNKNOWN;
  }

  private attempt(net: number, step: number): Literal {
    const cell = this.drivers[net];
    if (cell === NONE) return this.whileFloating(net, step);
    const type = typeOf(this.netlist, cell);
    if (type.role === 'flipFlop') return this.attemptFlipFlop(cell, step);
    if (type.role === 'tristate') return this.attemptBus(net, [net], step);
    if (type.role === 'junction') return this.attemptBus(net, Array.from(inputsOf(this.netlist, cell)), step);
    return this.functionOf(cell, step);
  }

  private functionOf(cell: number, step: number): Literal {
    const inputs = inputsOf(this.netlist, cell);
    return interpret(typeOf(this.netlist, cell).function, this.algebra, (index) =>
      index < inputs.length ? this.request(inputs[index], step) : this.held(this.netlist.cellOutput[cell], step),
    );
  }

  private held(net: number, step: number): Literal {
    return step === 0 ? this.startValue(net) : this.request(net, step - 1);
  }

  /** True while the control pin is asserted. */
  private controlOf(cell: number, step: number): Literal {
    const { control, isActiveLow } = typeOf(this.netlist, cell);
    const level = this.request(inputsOf(this.netlist, cell)[control as number], step);
    return isActiveLow ? this.algebra.not(level) : level;
  }

  private attemptFlipFlop(cell: number, step: number): Literal {
    const inputs = inputsOf(this.netlist, cell);
    return interpret(forcedOutput(typeOf(this.netlist, cell)), this.algebra, (index) =>
      index < inputs.length ? this.request(inputs[index], step) : this.clocked(cell, step),
    );
  }

  /** What a flip-flop holds after any edge between the last step and this one. */
  private clocked(cell: number, step: number): Literal {
    const net = this.netlist.cellOutput[cell];
    if (step === 0) return this.startValue(net);
    const [before, now] = [this.controlOf(cell, step - 1), this.controlOf(cell, step)];
    if (before === UNKNOWN || now === UNKNOWN) return UNKNOWN;
    // Inputs change between the last step and the first, where no edge is looked for.
    if (step === 1 && this.dependsOnInputs(before)) {
      const cause = `the clock of flip-flop ${quote(netName(this.netlist, net))} can move when an input does`;
      throw new InputError(`${cause}, so it has no cycle to prove or convert`, locationOf(this.netlist, cell));
    }
    const inputs = inputsOf(this.netlist, cell);
    const { function: next } = typeOf(this.netlist, cell);
    const captured = (): Literal =>
      interpret(next, this.algebra, (index) => this.request(inputs[index] ?? net, step - 1));
    return this.algebra.mux(this.aig.and(before ^ 1, now), () => this.held(net, step), captured);
  }

  private dependsOnInputs(literal: Literal): boolean {
    if (literal <= TRUE || this.freeOfInputs.has(literal)) return false;
    const cone = this.aig.cone([literal]);
    return this.inputs.some((input) => cone[input >> 1]) || !this.freeOfInputs.add(literal);
  }

  /** A bus that floats, or is driven both ways, takes a free value: no proof can then rest on it. */
  private attemptBus(bus: number, driverNets: readonly number[], step: number): Literal {
    const { aig } = this;
    const drives = driverNets.map((net) => {
      const cell = this.drivers[net];
      if (typeOf(this.netlist, cell).role !== 'tristate') return [TRUE, this.request(net, step)];
      return [this.controlOf(cell, step), this.functionOf(cell, step)];
    });
    if (drives.flat().includes(UNKNOWN)) return UNKNOWN;
    const up = aig.any(drives.map(([on, level]) => aig.and(on, level)));
    const down = aig.any(drives.map(([on, level]) => aig.and(on, level ^ 1)));
    return aig.mux(aig.xor(up, down), aig.mux(up, this.whileFloating(bus, step), aig.input()), up);
  }

  private whileFloating(net: number, step: number): Literal {
    const level = this.aig.input();
    if (step === this.steps.length - 1) this.floating.set(net, level);
    return level;
  }
}

const withoutDelays = cachedPer((netlist: Netlist) => makeExplicit(netlist, noDelays(netlist)).netlist);

/**
 * Lowers latches, clock phases and precharged nodes to a next-state function. Each step of the cycle is taken to
 * settle without glitches; what a glitch does to a precharged node shows only in the event engine.
 * `alsoKept` names storage nets to keep although they reach no output.
 */
export function lowerToCycle(original: Netlist, alsoKept: readonly number[] = []): CycleFunction {
  const netlist = withoutDelays(original);
  const lowering = new CycleLowering(netlist);
  const drivers = firstDrivers(netlist);
  const outputs = netsOfPorts(netlist.outputs).map((net) => lowering.atCycleEnd(net));
  for (const net of alsoKept) {
    if (drivers[net] !== NONE && holdsState(typeOf(netlist, drivers[net]))) lowering.startValue(net);
  }
  const state: StateBit[] = [];
  // The map grows while it is walked, as next states bring in more state.
  for (const [net, current] of lowering.stored) {
    state.push({ net, current, next: lowering.nextState(net), init: netlist.cellInit[drivers[net]] });
  }
  return { aig: lowering.aig, inputs: lowering.inputs, outputs, floating: lowering.floating, state };
}

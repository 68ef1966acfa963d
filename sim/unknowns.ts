import { holdsState } from '../netlist/cells.js';
import { TICKS_PER_PS } from '../netlist/delays.js';
import { type SourceLocation } from '../netlist/errors.js';
import { type Expression, evaluate } from '../netlist/expression.js';
import { ONE, X, Z, ZERO } from '../netlist/logic.js';
import { bitName, bitNamed, cellName, findSignal, netName, signalPath } from '../netlist/names.js';
import {
  NONE,
  type Netlist,
  allInputPorts,
  firstDrivers,
  inputsOf,
  locationOf,
  netsOfPorts,
  typeOf,
} from '../netlist/netlist.js';
import type { EventEngine, UnknownListener } from './event-engine.js';

/** The first three pass an unknown on, and the rest are where one starts. */
export type UnknownCause =
  ('gate' | 'stored' | 'unknown-clock') | ('uninitialised' | 'input' | 'floating' | 'fight' | 'loop' | 'unsettled');

export interface UnknownStep {
  readonly net: string;
  readonly cause: UnknownCause;
  /** In picoseconds: when the net became unknown, or when storage took the value. Reset comes before time 0. */
  readonly time: number;
  /** The type of the cell that drives the net, and where the source has it. */
  readonly cell?: string;
  readonly location?: SourceLocation;
  /** For a fight: those that drive. */
  readonly drivers?: readonly { readonly name: string; readonly level: number; readonly location?: SourceLocation }[];
  /** How many steps between this one and the next were not kept. */
  readonly omitted?: number;
}

export interface UnknownExplanation {
  /** The lowest bit of the signal that is x or z. */
  readonly signal: string;
  readonly level: 'x' | 'z';
  readonly time: number;
  /** From the signal back to where the unknown started, which is the last. */
  readonly steps: readonly UnknownStep[];
}

/** A step of a chain. Chains share their tails, and never change. */
interface Link {
  readonly net: number;
  readonly cause: UnknownCause;
  readonly time: number;
  /** For a fight: the level on each of the junction's pins. */
  readonly levels?: Uint8Array;
  readonly from?: Link;
  readonly origin?: Link;
  readonly length: number;
  /** Steps dropped from the whole chain. They lay just before its origin. */
  readonly omitted: number;
}

/** An x can circle through registers for ever, so a chain that grows past this drops its middle. */
const LONGEST_CHAIN = 1000;

/** The operand that makes an expression unknown, passing over those that the known ones mask. */
function unknownOperand(expression: Expression, levels: Uint8Array): number {
  const isUnknown = (part: Expression): boolean => evaluate(part, levels) === X;
  for (let part: Expression | undefined = expression; part && isUnknown(part);) {
    if (part.op === 'operand') return part.index;
    if (part.op === 'not') part = part.of;
    else if (part.op !== 'mux') part = 'terms' in part ? part.terms.find(isUnknown) : undefined;
    else if (isUnknown(part.select)) part = part.select;
    else part = evaluate(part.select, levels) === ONE ? part.high : part.low;
  }
  return NONE;
}

/** The bits of a signal, or the one that `name[3]` picks, each with its full name. */
export function bitsNamed(netlist: Netlist, name: string): { name: string; net: number }[] {
  const [, stem] = /^(.+)\[-?\d+\]$/.exec(name) ?? [];
  const isWhole = !stem || netlist.signals.some((each) => each.name === name || signalPath(netlist, each) === name);
  const signal = findSignal(netlist, isWhole ? name : stem);
  const path = { ...signal, name: signalPath(netlist, signal) };
  const bits = signal.nets.map((net, bit) => ({ name: bitName(path, bit), net }));
  return isWhole ? bits : [bitNamed(bits, name)];
}

/**
 * Remembers where unknowns came from. Gates are followed back through their present levels, and each storage cell
 * keeps the chain as it stood when it took its x. Known values cost nothing.
 */
export class UnknownTracer implements UnknownListener {
  private readonly netlist: Netlist;
  private readonly drivers: Int32Array;
  private readonly ports: Set<number>;
  /** Counted from power-up. */
  private readonly since: Float64Array;
  /** The pin that last made each gate unknown, for when its inputs have moved on and its output has yet to. */
  private readonly lastPin: Int32Array;
  private readonly fights = new Map<number, Uint8Array>();
  private readonly held = new Map<number, Link>();
  private readonly operands: Uint8Array;
  private timeZero = 0;

  constructor(
    private readonly original: Netlist,
    private readonly engine: EventEngine,
  ) {
    const netlist = (this.netlist = engine.explicit.netlist);
    this.drivers = firstDrivers(netlist);
    this.ports = new Set(netsOfPorts(allInputPorts(original)));
    this.since = new Float64Array(netlist.netCount);
    this.lastPin = new Int32Array(netlist.netCount).fill(NONE);
    this.operands = new Uint8Array(netlist.types.reduce((most, type) => Math.max(most, type.pins.length + 1), 0));
  }

  /** Call this just before the engine's clock restarts. */
  markTimeZero(): void {
    this.timeZero = this.engine.now;
  }

  becomesUnknown(net: number, time: number): void {
    this.since[net] = this.timeZero + time;
    const cell = this.drivers[net];
    if (cell === NONE || holdsState(typeOf(this.netlist, cell))) return;
    this.lastPin[net] = this.unknownPin(cell);
    const levels = this.fightAt(cell);
    if (levels) this.fights.set(net, levels);
    else this.fights.delete(net);
  }

  storesUnknown(net: number, stored: number, previousClock: number): void {
    const cell = this.drivers[net];
    const type = typeOf(this.netlist, cell);
    const levels = this.operandsOf(cell, stored);
    let pin = unknownOperand(type.function, levels);
    if (type.role === 'flipFlop') {
      const control = type.control as number;
      const active = type.isActiveLow ? ZERO : ONE;
      const forcing = [type.clear, type.preset].find((when) => when && evaluate(when, levels) === X);
      const isEdge = previousClock === (active ^ 1) && levels[control] === active;
      if (forcing && (!isEdge || pin === NONE)) pin = unknownOperand(forcing, levels);
      else if (!isEdge) pin = stored === X ? NONE : control;
    }
    if (pin === NONE || pin === type.pins.length) return;
    const from = this.chainTo(inputsOf(this.netlist, cell)[pin]);
    const cause = pin === type.control ? 'unknown-clock' : 'stored';
    this.held.set(net, extended(from, net, cause, this.timeZero + this.engine.now));
  }

  /** Undefined if every bit is 0 or 1. */
  explain(bits: readonly { name: string; net: number }[]): UnknownExplanation | undefined {
    const { levels, now, explicit } = this.engine;
    const bit = bits.find(({ net }) => levels[net] >= X);
    if (!bit) return undefined;
    const chain = this.chainTo(bit.net);
    const steps: UnknownStep[] = [];
    for (let link: Link | undefined = chain; link; link = link.from) {
      const omitted = link.from && !link.from.from ? chain.omitted : 0;
      // Wires and junctions are no steps to a designer.
      if (link.cause === 'gate' && explicit.originalCell[this.drivers[link.net]] === NONE && !omitted) continue;
      steps.push({ ...this.stepOf(link), ...(omitted > 0 && { omitted }) });
    }
    return { signal: bit.name, level: levels[bit.net] === Z ? 'z' : 'x', time: now / TICKS_PER_PS, steps };
  }

  private operandsOf(cell: number, stored: number = X): Uint8Array {
    const { pinStart, pinNet } = this.netlist;
    const first = pinStart[cell];
    for (let pin = first; pin < pinStart[cell + 1]; pin++) this.operands[pin - first] = this.engine.levels[pinNet[pin]];
    this.operands[pinStart[cell + 1] - first] = stored;
    return this.operands;
  }

  /** The pin that makes a gate's output x as things stand, or NONE. */
  private unknownPin(cell: number): number {
    const type = typeOf(this.netlist, cell);
    const levels = this.operandsOf(cell);
    if (type.role === 'junction') return levels.subarray(0, type.pins.length).indexOf(X);
    if (type.role === 'tristate') {
      const enable = levels[type.control as number];
      if (enable >= X) return type.control as number;
      if (enable === Number(type.isActiveLow ?? false)) return NONE;
    }
    return unknownOperand(type.function, levels);
  }

  private fightAt(cell: number): Uint8Array | undefined {
    const { role, pins } = typeOf(this.netlist, cell);
    const levels = role === 'junction' ? this.operandsOf(cell).slice(0, pins.length) : undefined;
    return levels?.includes(ZERO) && levels.includes(ONE) ? levels : undefined;
  }

  private chainTo(end: number): Link {
    const path = new Set<number>();
    let chain: Link | undefined;
    for (let net = end; !chain;) {
      const next = path.has(net) ? this.originAt(net, 'loop') : this.behind(net);
      if (typeof next === 'number') {
        path.add(net);
        net = next;
      } else chain = next;
    }
    return [...path].reduceRight((from, net) => extended(from, net, 'gate', this.since[net]), chain);
  }

  /** The net from which a gate has its unknown, or else the rest of the chain. */
  private behind(net: number): number | Link {
    const cell = this.drivers[net];
    if (cell === NONE) return this.originAt(net, this.ports.has(net) ? 'input' : 'floating');
    const type = typeOf(this.netlist, cell);
    if (holdsState(type)) {
      // A latch that has been open since power-up has never had cause to keep a chain.
      const isOpen = type.role === 'latch' && !this.held.has(net);
      const through = isOpen ? unknownOperand(type.function, this.operandsOf(cell)) : NONE;
      return this.held.get(net) ?? inputsOf(this.netlist, cell)[through] ?? this.originAt(net, 'uninitialised');
    }
    if (this.engine.levels[net] === Z) return this.originAt(net, 'floating');
    const pin = this.unknownPin(cell);
    const levels = this.fightAt(cell) ?? (pin === NONE ? this.fights.get(net) : undefined);
    if (levels) return { ...this.originAt(net, 'fight'), levels };
    const blamed = pin === NONE ? this.lastPin[net] : pin;
    if (blamed !== NONE) return inputsOf(this.netlist, cell)[blamed];
    return this.originAt(net, this.since[net] > 0 ? 'floating' : 'unsettled');
  }

  private originAt(net: number, cause: UnknownCause): Link {
    return { net, cause, time: this.since[net], length: 1, omitted: 0 };
  }

  private stepOf({ net, cause, time, levels }: Link): UnknownStep {
    const { original } = this;
    const { origin, originalCell } = this.engine.explicit;
    const cellBehind = (part: number): number => originalCell[this.drivers[part]] ?? NONE;
    const located = (cell: number): { location?: SourceLocation } => {
      const location = locationOf(original, cell);
      return location ? { location } : {};
    };
    const cell = cellBehind(net);
    const drivers =
      levels &&
      Array.from(inputsOf(this.netlist, this.drivers[net]), cellBehind).flatMap((driver, pin) => {
        const isNamed = original.cellInstance[driver] !== NONE;
        const inputs = Array.from(inputsOf(original, driver), (input) => netName(original, input));
        const name = isNamed ? cellName(original, driver) : `${typeOf(original, driver).name}(${inputs.join(', ')})`;
        return levels[pin] < X ? [{ name, level: levels[pin], ...located(driver) }] : [];
      });
    return {
      net: netName(original, origin[net]),
      cause,
      time: (time - this.timeZero) / TICKS_PER_PS,
      ...(cell !== NONE && { cell: typeOf(original, cell).name, ...located(cell) }),
      ...(drivers && { drivers }),
    };
  }
}

function extended(from: Link, net: number, cause: UnknownCause, time: number): Link {
  const origin = from.origin ?? from;
  const { length, omitted } = from;
  if (length < LONGEST_CHAIN) return { net, cause, time, from, origin, length: length + 1, omitted };
  return { net, cause, time, from: origin, origin, length: 2, omitted: omitted + length - 1 };
}

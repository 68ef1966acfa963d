// The rules of event-driven simulation, written as plainly as can be: no tables, no wheel, and every cell looked at.
import { enablePins, forcedOutput, holdsState } from '../../netlist/cells.js';
import { range } from '../../netlist/collections.js';
import { evaluate } from '../../netlist/expression.js';
import { ONE, X, Z, ZERO } from '../../netlist/logic.js';
import { inputsOf, typeOf } from '../../netlist/netlist.js';
import type { ExplicitNetlist } from '../../netlist/passes/explicit.js';

export class PlainEngine {
  now = 0;
  readonly levels: Uint8Array;
  /** Every round of changes, as `time: net=level …`. */
  readonly log: string[] = [];
  private readonly pending = new Map<number, { level: number; time: number; isDeferred?: boolean }>();
  private readonly hasHadLevel = new Set<number>();

  constructor(private readonly explicit: ExplicitNetlist) {
    const { netlist } = explicit;
    this.levels = new Uint8Array(netlist.netCount).fill(X);
    const stored = range(netlist.cellCount)
      .filter((cell) => holdsState(typeOf(netlist, cell)) && typeOf(netlist, cell).family !== 'keeper')
      .map((cell): [number, number] => [netlist.cellOutput[cell], netlist.cellInit[cell]]);
    this.round(new Map([[ZERO, ZERO], [ONE, ONE], ...stored]));
    this.log.length = 0;
  }

  drive(net: number, level: number) {
    this.project(net, level, 0, false);
  }

  runUntil(horizon: number) {
    for (;;) {
      const time = Math.min(...[...this.pending.values()].map((event) => event.time));
      if (time > horizon || time === Infinity) break;
      this.now = time;
      const due = [...this.pending].filter(([, event]) => event.time === time);
      const prompt = due.filter(([, event]) => !event.isDeferred);
      this.round(new Map((prompt.length > 0 ? prompt : due).map(([net, { level }]) => [net, level])));
    }
    if (horizon < Infinity) this.now = horizon;
  }

  private boundFor(net: number) {
    return this.pending.get(net)?.level ?? this.levels[net];
  }

  private project(net: number, level: number, delay: number, isDeferred: boolean) {
    if (level === this.boundFor(net)) return;
    this.pending.delete(net);
    if (level !== this.levels[net]) this.pending.set(net, { level, time: this.now + delay, isDeferred });
  }

  private round(changes: Map<number, number>) {
    const { netlist } = this.explicit;
    const before = this.levels.map((level, net) => (this.hasHadLevel.has(net) ? Math.min(level, X) : Z));
    for (const [net, level] of changes) {
      this.levels[net] = level;
      this.pending.delete(net);
      this.hasHadLevel.add(net);
    }
    this.log.push(logLine(this.now, [...changes.keys()], this.levels));
    for (const cell of range(netlist.cellCount)) {
      const [type, inputs, net] = [typeOf(netlist, cell), inputsOf(netlist, cell), netlist.cellOutput[cell]];
      let causes = range(inputs.length).filter((pin) => changes.has(inputs[pin]));
      if (causes.length === 0) continue;
      const operands = Uint8Array.of(...inputs.map((input) => this.levels[input]), this.boundFor(net));
      const isClocked = type.role === 'flipFlop' && causes.includes(type.control as number);
      const level = this.nextLevel(cell, operands, isClocked ? before[inputs[type.control as number]] : Z);
      if (type.role === 'flipFlop') causes = isClocked ? [type.control as number] : causes.filter((pin) => pin > 0);
      const delay = Math.min(...causes.map((pin) => this.delayOf(netlist.pinStart[cell] + pin, operands, level)));
      this.project(net, level, delay, type.role === 'flipFlop' && delay === 0);
    }
  }

  private delayOf(pin: number, operands: Uint8Array, level: number) {
    const { rise, fall, cases } = this.explicit;
    const applying = (cases.get(pin) ?? []).filter(({ when }) => evaluate(when, operands) !== ZERO);
    const arcs = applying.length > 0 ? applying : [{ rise: rise[pin], fall: fall[pin] }];
    return Math.min(
      ...arcs.flatMap((arc) => (level === ONE ? arc.rise : level === ZERO ? arc.fall : [arc.rise, arc.fall])),
    );
  }

  /** `clockWas` is z if the clock has not just changed, or had no level before. */
  private nextLevel(cell: number, operands: Uint8Array, clockWas: number) {
    const { netlist } = this.explicit;
    const [type, inputs] = [typeOf(netlist, cell), inputsOf(netlist, cell)];
    const stored = operands[inputs.length];
    const isFresh = (pin: number) => !this.hasHadLevel.has(inputs[pin]);
    if (type.role === 'junction') {
      const driven = new Set(operands.subarray(0, -1).filter((level) => level !== Z));
      return driven.size > 1 ? X : ([...driven][0] ?? Z);
    }
    const value = evaluate(type.function, operands);
    const active = type.isActiveLow ? ZERO : ONE;
    const control = Math.min(operands[type.control as number], X);
    if (type.role === 'tristate') return control === X ? X : control === active ? value : Z;
    if (type.role === 'latch') return value === X && enablePins(type).some(isFresh) ? stored : value;
    if (type.role !== 'flipFlop') return value;

    const hasMoved = clockWas !== Z && clockWas !== control;
    const mayBeEdge = hasMoved && clockWas !== active && control !== (active ^ 1);
    const isSureEdge = mayBeEdge && clockWas !== X && control !== X;
    const held = isSureEdge ? value : mayBeEdge && value !== stored ? X : stored;
    const level = evaluate(forcedOutput(type), operands.with(inputs.length, held));
    const isStarting =
      !hasMoved && type.pins.every((name, pin) => name === 'D' || name === 'CK' || operands[pin] < X || isFresh(pin));
    return level === X && isStarting ? stored : level;
  }
}

export function logLine(time: number, nets: number[], levels: Uint8Array) {
  return `${time}: ${nets.sort((a, b) => a - b).map((net) => `${net}=${levels[net]}`)}`;
}

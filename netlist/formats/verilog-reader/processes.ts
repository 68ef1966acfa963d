import { type CellType, constant, flipFlopType, mux, operand } from '../../cells.js';
import { getOrCreate } from '../../collections.js';
import { quote } from '../../errors.js';
import type { Expression } from '../../expression.js';
import { ONE, ZERO } from '../../logic.js';
import type { Assignment, Expr, Process, Statement } from './ast.js';
import type { Bit } from './bit-logic.js';
import type { Scope } from './scope.js';
import { beyond } from './sources.js';
import type { Arcs, Wiring } from './wiring.js';

/** What a procedure leaves in one bit: a value, a choice, or (undefined) whatever it held. */
type Outcome =
  | undefined
  | { readonly value: Bit }
  | { readonly when: number; readonly then: Outcome; readonly otherwise: Outcome; readonly size: number };

const MOST_CHOICES = 1000;
/** A latch with more pins is a memory cell, and timing paths stop there. */
const MOST_TRANSPARENT_PINS = 3;

const sizeOf = (outcome: Outcome): number => (outcome && 'size' in outcome ? outcome.size : 0);
/** Whether some branch leaves the net as it was, by saying nothing or by assigning it to itself. */
function holds(outcome: Outcome, net?: number): boolean {
  if (!outcome || 'value' in outcome) return !outcome || outcome.value === net;
  return holds(outcome.then, net) || holds(outcome.otherwise, net);
}

function mentions(expr: Expr, signal: Expr): boolean {
  if (JSON.stringify(expr) === JSON.stringify(signal)) return true;
  if (typeof expr === 'string') return false;
  return expr.op === 'unary'
    ? mentions(expr.of, signal)
    : expr.op === 'binary' && expr.terms.some((term) => mentions(term, signal));
}

const latchTypes = new Map<string, CellType>();

function latchTypeOf(next: Expression, pins: number): CellType {
  const isHeld = (branch: Expression): boolean => branch.op === 'operand' && branch.index === pins;
  const isGated = next.op === 'mux' && (isHeld(next.low) || isHeld(next.high));
  return getOrCreate(latchTypes, JSON.stringify(next) + pins, () => ({
    name: 'latch',
    role: 'latch',
    family: 'latch',
    pins: Array.from({ length: pins }, (_, pin) => (pin === 0 && isGated ? 'EN' : `D${pin}`)),
    function: next,
    control: isGated ? 0 : undefined,
    isActiveLow: isGated && isHeld(next.high),
    isCut: pins > MOST_TRANSPARENT_PINS,
  }));
}

/** Turns one `always` block into flip-flops, latches or logic. */
export class ProcessLowering {
  private readonly arcs = new Map<number, Arcs>();
  private readonly setByBlocking = new Set<string>();

  constructor(
    private readonly wiring: Wiring,
    private readonly scope: Scope,
    private readonly startLevels: ReadonlyMap<number, number>,
    private readonly arcsOf: (assignment: Assignment) => Arcs | undefined,
  ) {}

  lower({ edges, body }: Process): void {
    // Each edge that an outermost `if` tests is an asynchronous control; the one left over is the clock.
    let [clocks, rest, controls] = [edges, body, 0];
    for (; clocks.length > 1; controls++) {
      const test = rest;
      const others = test.kind === 'if' ? clocks.filter(({ signal }) => !mentions(test.condition, signal)) : clocks;
      if (test.kind !== 'if' || others.length !== clocks.length - 1) beyond("an 'always' with several clocks");
      [clocks, rest] = [others, test.otherwise];
    }
    const forcing: { when: number; outcomes: Map<number, Outcome> }[] = [];
    for (let test = body; forcing.length < controls && test.kind === 'if'; test = test.otherwise) {
      forcing.push({
        when: this.scope.logic.net(this.scope.isTrue(test.condition)),
        outcomes: this.outcomesOf(test.then),
      });
    }
    const outcomes = this.outcomesOf(rest);
    const clock = clocks.length > 0 ? this.scope.nets(clocks[0].signal, 1)[0] : undefined;
    for (const net of new Set([...outcomes.keys(), ...forcing.flatMap((each) => [...each.outcomes.keys()])])) {
      const outcome = outcomes.get(net);
      if (clock !== undefined) this.addFlipFlop(net, outcome, clock, clocks[0].isFalling, forcing);
      else if (holds(outcome, net)) this.addLatch(net, outcome);
      else this.scope.drive(net, this.valueOf(outcome, net), this.arcs.get(net));
    }
  }

  private outcomesOf(statement: Statement): Map<number, Outcome> {
    this.setByBlocking.clear();
    this.scope.onRead = (name) =>
      this.setByBlocking.has(name) && beyond(`reading ${quote(name)} after a blocking assignment to it`);
    const outcomes = new Map<number, Outcome>();
    this.run(statement, outcomes, () => undefined);
    this.scope.onRead = undefined;
    return outcomes;
  }

  /** `outer` gives what a bit holds where `outcomes` does not say. */
  private run(statement: Statement, outcomes: Map<number, Outcome>, outer: (net: number) => Outcome): void {
    const { scope, setByBlocking } = this;
    const sofar = (net: number): Outcome => outcomes.get(net) ?? outer(net);
    if (statement.kind === 'block') for (const each of statement.statements) this.run(each, outcomes, outer);
    else if (statement.kind === 'assign') {
      const { target, value, isBlocking } = statement;
      const [targets, arcs] = [scope.targets(target), this.arcsOf(statement)];
      scope.bits(value, targets.length).forEach((bit, index) => outcomes.set(targets[index], { value: bit }));
      if (arcs) for (const net of targets) this.arcs.set(net, arcs);
      if (isBlocking) for (const name of namesIn(target)) setByBlocking.add(name);
    } else {
      const when = scope.logic.net(scope.isTrue(statement.condition));
      const before = [...setByBlocking];
      const [then, otherwise] = [new Map<number, Outcome>(), new Map<number, Outcome>()];
      this.run(statement.then, then, sofar);
      const inThen = [...setByBlocking].filter((name) => !before.includes(name) && setByBlocking.delete(name));
      this.run(statement.otherwise, otherwise, sofar);
      for (const name of inThen) setByBlocking.add(name);
      for (const net of new Set([...then.keys(), ...otherwise.keys()])) {
        const branches = { then: then.get(net) ?? sofar(net), otherwise: otherwise.get(net) ?? sofar(net) };
        const size = 1 + sizeOf(branches.then) + sizeOf(branches.otherwise);
        outcomes.set(
          net,
          size > MOST_CHOICES ? beyond("an 'always' with so many branches") : { when, ...branches, size },
        );
      }
    }
  }

  private valueOf(outcome: Outcome, held: number): Bit {
    if (!outcome || 'value' in outcome) return outcome ? outcome.value : held;
    return this.scope.logic.choose(
      outcome.when,
      this.valueOf(outcome.then, held),
      this.valueOf(outcome.otherwise, held),
    );
  }

  private addFlipFlop(
    net: number,
    outcome: Outcome,
    clock: number,
    isActiveLow: boolean,
    forcing: readonly { when: number; outcomes: Map<number, Outcome> }[],
  ): void {
    const { logic } = this.scope;
    let [data, clear, preset]: Bit[] = [this.valueOf(outcome, net), ZERO, ZERO];
    for (const { when, outcomes } of forcing.toReversed()) {
      const forced = outcomes.get(net);
      if (forced && holds(forced)) beyond('an asynchronous branch that only sometimes assigns');
      const value = this.valueOf(forced, net);
      const whileForced = (level: Bit, otherwise: Bit): Bit =>
        logic.gate('or', [
          logic.gate('and', [when, forced ? level : ZERO]),
          logic.gate('and', [logic.not(when), otherwise]),
        ]);
      [clear, preset] = [whileForced(logic.not(value), clear), whileForced(value, preset)];
      if (!forced) data = logic.choose(when, net, data);
    }
    const pins = [data, clock, ...[clear, preset].filter((bit) => bit !== ZERO)].map((bit) => logic.net(bit));
    const type = flipFlopType({ isActiveLow, hasClear: clear !== ZERO, hasPreset: preset !== ZERO });
    this.wiring.add(type, pins, net, this.arcs.get(net), this.startLevels.get(net));
  }

  /** One cell for the whole choice, so that its enable and its data cannot race. */
  private addLatch(net: number, outcome: Outcome): void {
    const pins: number[] = [];
    const pinFor = (input: number): number => (pins.includes(input) ? pins.indexOf(input) : pins.push(input) - 1);
    const collect = (part: Outcome): (() => Expression) => {
      if (!part) return () => operand(pins.length);
      const input = 'when' in part ? part.when : this.scope.logic.net(part.value);
      if (input === net) return collect(undefined);
      const own = input === ZERO || input === ONE ? constant(input) : operand(pinFor(input));
      if (!('when' in part)) return () => own;
      const [high, low] = [collect(part.then), collect(part.otherwise)];
      return () => mux(own, low(), high());
    };
    const next = collect(outcome)();
    this.wiring.add(latchTypeOf(next, pins.length), pins, net, this.arcs.get(net), this.startLevels.get(net));
  }
}

function namesIn(target: Expr): string[] {
  if (typeof target === 'string') return [target];
  return target.op === 'concat' ? target.parts.flatMap(namesIn) : target.op === 'select' ? [target.name] : [];
}

import { FALSE, type Literal, TRUE } from '../../netlist/aig.js';
import type { CellType } from '../../netlist/cells.js';
import type { Expression } from '../../netlist/expression.js';
import { Graph } from './graph.js';

/** A net's level in a graph: a literal if it is always 0 or 1, or else a negative handle to its rails. */
export type Signal = number;

/** A cell's operands. */
export interface Operands {
  signal(index: number): Signal;
  /** FALSE or TRUE for an operand that is known to be constant without working it out. */
  constant?(index: number): number;
}

/**
 * Builds four-valued logic out of two-valued nodes, by the event engine's rules. A signal that may be unknown has a
 * rail that says it is 1 and a rail that says it is 0; one that cannot be costs no more than plain logic.
 */
export class Rails {
  readonly graph = new Graph();
  private readonly ones: Literal[] = [];
  private readonly zeros: Literal[] = [];
  private readonly floats: Literal[] = [];

  get hasUnknowns(): boolean {
    return this.ones.length > 0;
  }

  /** With neither rail it is x, or z while `float` holds. */
  from(one: Literal, zero: Literal, float: Literal = FALSE): Signal {
    if (one === (zero ^ 1)) return one;
    this.zeros.push(zero);
    this.floats.push(float);
    return -this.ones.push(one);
  }

  one(signal: Signal): Literal {
    return signal < 0 ? this.ones[~signal] : signal;
  }

  zero(signal: Signal): Literal {
    return signal < 0 ? this.zeros[~signal] : signal ^ 1;
  }

  float(signal: Signal): Literal {
    return signal < 0 ? this.floats[~signal] : FALSE;
  }

  /** The two bits of its level's number. */
  bitsOf(signal: Signal): { low: Literal; high: Literal } {
    const { graph } = this;
    const one = this.one(signal);
    return { low: graph.or(one, this.float(signal)), high: graph.or(one, this.zero(signal)) ^ 1 };
  }

  fromBits(low: Literal, high: Literal): Signal {
    const { graph } = this;
    return this.from(graph.and(low, high ^ 1), graph.and(low ^ 1, high ^ 1), graph.and(low, high));
  }

  not(signal: Signal): Signal {
    return signal < 0 ? this.from(this.zero(signal), this.one(signal)) : signal ^ 1;
  }

  /** The output of a cell that stores nothing. */
  output(type: CellType, operands: Operands): Signal {
    if (type.role === 'junction') return this.joined(type.pins.map((_, pin) => operands.signal(pin)));
    if (type.role !== 'tristate') return this.evaluate(type.function, operands);
    const control = operands.signal(type.control as number);
    const enable = type.isActiveLow ? this.not(control) : control;
    const value = enable === FALSE ? FALSE : this.evaluate(type.function, operands);
    const driven = (rail: Literal): Literal => this.graph.and(this.one(enable), rail);
    return this.from(driven(this.one(value)), driven(this.zero(value)), this.zero(enable));
  }

  /** It does not ask for an operand that a constant masks. */
  evaluate(expression: Expression, operands: Operands): Signal {
    switch (expression.op) {
      case 'operand': {
        const signal = operands.signal(expression.index);
        return this.float(signal) === FALSE ? signal : this.from(this.one(signal), this.zero(signal));
      }
      case 'constant':
        return expression.value;
      case 'not':
        return this.not(this.evaluate(expression.of, operands));
      case 'mux': {
        const select = this.evaluate(expression.select, operands);
        if (select === FALSE) return this.evaluate(expression.low, operands);
        if (select === TRUE) return this.evaluate(expression.high, operands);
        return this.mux(select, this.evaluate(expression.low, operands), this.evaluate(expression.high, operands));
      }
      default: {
        const { op, terms } = expression;
        let result = op === 'and' ? TRUE : FALSE;
        if (op !== 'xor' && operands.constant && terms.some((term) => isConstant(term, result ^ 1, operands)))
          return result ^ 1;
        for (let term = 0; term < terms.length; term++) result = this[op](result, this.evaluate(terms[term], operands));
        return result;
      }
    }
  }

  mux(select: Signal, low: Signal, high: Signal): Signal {
    const { graph } = this;
    if ((select | low | high) >= 0) return graph.mux(select, low, high);
    const rail = (ifLow: Literal, ifHigh: Literal): Literal => {
      if (select >= 0) return graph.mux(select, ifLow, ifHigh);
      return graph.and(graph.or(this.one(select), ifLow), graph.or(this.zero(select), ifHigh));
    };
    return this.from(rail(this.one(low), this.one(high)), rail(this.zero(low), this.zero(high)));
  }

  private and(a: Signal, b: Signal): Signal {
    const { graph } = this;
    if ((a | b) >= 0) return graph.and(a, b);
    return this.from(graph.and(this.one(a), this.one(b)), graph.or(this.zero(a), this.zero(b)));
  }

  private or(a: Signal, b: Signal): Signal {
    return this.not(this.and(this.not(a), this.not(b)));
  }

  private xor(a: Signal, b: Signal): Signal {
    const { graph } = this;
    if ((a | b) >= 0) return graph.xor(a, b);
    const either = (ifOne: Literal, ifZero: Literal): Literal =>
      graph.or(graph.and(this.one(a), ifOne), graph.and(this.zero(a), ifZero));
    return this.from(either(this.zero(b), this.one(b)), either(this.one(b), this.zero(b)));
  }

  private joined(drivers: readonly Signal[]): Signal {
    const { graph } = this;
    const floats = drivers.reduce((all, driver) => graph.and(all, this.float(driver)), TRUE);
    const agreeOn = (rail: 'one' | 'zero'): Literal =>
      drivers.reduce((all, driver) => graph.and(all, graph.or(this[rail](driver), this.float(driver))), floats ^ 1);
    return this.from(agreeOn('one'), agreeOn('zero'), floats);
  }
}

function isConstant(expression: Expression, value: number, operands: Operands): boolean {
  if (expression.op === 'not') return isConstant(expression.of, value ^ 1, operands);
  return expression.op === 'operand' && operands.constant?.(expression.index) === value;
}

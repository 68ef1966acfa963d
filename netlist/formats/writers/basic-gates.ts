import { type GateFamily, not } from '../../cells.js';
import { chunks, getOrCreate } from '../../collections.js';
import type { Expression } from '../../expression.js';
import type { NamedGate } from './gate-list.js';
import type { SafeNames } from './safe-names.js';

export type BasicKind = GateFamily | 'buf' | 'not' | 'zero' | 'one';

const INVERTED = { and: 'nand', or: 'nor', xor: 'xnor' } as const;

/** Spells out any function in AND, OR, two-input XOR and their inverses, which is all that ABC takes in `.bench`. */
export class BasicGates {
  private readonly inverses = new Map<string, string>();

  constructor(
    private readonly names: SafeNames,
    private readonly emit: (kind: BasicKind, output: string, inputs: readonly string[]) => void,
  ) {}

  add(gate: NamedGate): void {
    this.drive(gate.output, gate.function, false, gate);
  }

  /** Recurses as deep as one cell's function. */
  private drive(output: string, expression: Expression, isInverted: boolean, gate: NamedGate): void {
    switch (expression.op) {
      case 'not':
        return this.drive(output, expression.of, !isInverted, gate);
      case 'constant':
        return this.emit(Boolean(expression.value) === isInverted ? 'zero' : 'one', output, []);
      case 'operand':
        return this.emit(isInverted ? 'not' : 'buf', output, [gate.inputs[expression.index]]);
      case 'mux': {
        const { select, low, high } = expression;
        const products = [
          [not(select), low],
          [select, high],
        ].map((terms) => ({ op: 'and', terms }) as const);
        return this.drive(output, { op: 'or', terms: products }, isInverted, gate);
      }
      default: {
        const { op, terms } = expression;
        if (terms.length < 2)
          return this.drive(output, terms[0] ?? { op: 'constant', value: op === 'and' ? 1 : 0 }, isInverted, gate);
        let inputs = terms.map((term) => this.netFor(term, gate));
        while (op === 'xor' && inputs.length > 2)
          inputs = chunks(inputs, 2).map((pair) => (pair.length > 1 ? this.inner('xor', pair, output) : pair[0]));
        return this.emit(isInverted ? INVERTED[op] : op, output, inputs);
      }
    }
  }

  private inner(kind: BasicKind, inputs: readonly string[], near: string): string {
    const output = this.names.claim(`${near}_${kind}`);
    this.emit(kind, output, inputs);
    return output;
  }

  private netFor(expression: Expression, gate: NamedGate): string {
    if (expression.op === 'operand') return gate.inputs[expression.index];
    if (expression.op === 'not' && expression.of.op === 'operand') {
      const input = gate.inputs[expression.of.index];
      return getOrCreate(this.inverses, input, () => this.inner('not', [input], input));
    }
    const output = this.names.claim(gate.output);
    this.drive(output, expression, false, gate);
    return output;
  }
}

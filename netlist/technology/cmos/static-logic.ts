import { chunks } from '../../collections.js';
import type { Expression } from '../../expression.js';
import { GROUND, type Network, type Pull, SUPPLY, type Stage, dual, heightOf, parallel, series } from './stages.js';

export const SMALLEST_WIDTH = 4;
const PMOS_RATIO = 2;
/** Each stage of a compound gate is this much stronger than the one before. */
const TAPER = 3;
const [WIDEST_NAND, WIDEST_NOR] = [4, 3];

export const weaker = (width: number): number => Math.max(SMALLEST_WIDTH, width / TAPER);

/** Widening a series by its whole height would cost more in load than it gains in speed. */
const pull = (network: Network, width: number): Pull => ({ network, width: (width * (1 + heightOf(network))) / 2 });

/** A stage about as strong as an inverter whose NMOS has that width. */
export function staticStage(output: string, down: Network, width: number, up: Network = dual(down)): Stage {
  return { output, down: pull(down, width), up: pull(up, PMOS_RATIO * width) };
}

/** Makes a node with some value, or with its inverse, driven at some strength. */
type Source = (isInverted: boolean, width: number) => string;

/** Builds functions out of complementary stages. */
export class StaticLogic {
  readonly stages: Stage[] = [];
  private readonly inverses = new Map<string, string>();
  private nodes = 0;

  newNode(): string {
    return `n${this.nodes++}`;
  }

  /** A node that is low while `down` conducts. */
  gate(down: Network, width: number, output = this.newNode()): string {
    this.stages.push(staticStage(output, down, width));
    return output;
  }

  inverseOf(node: string, width: number): string {
    if (!this.inverses.has(node)) this.inverses.set(node, this.gate(node, width));
    return this.inverses.get(node) as string;
  }

  /** A node with the function's value, which may be one of the operands. */
  nodeFor(expression: Expression, operands: readonly string[], width: number): string {
    return this.sourceOf(expression, operands)(false, width);
  }

  /** Drives `output` with the function's value. */
  drive(output: string, expression: Expression, operands: readonly string[], width: number): void {
    const { stages } = this;
    const before = stages.length;
    const node = this.nodeFor(expression, operands, width);
    const last = stages.length - 1;
    if (last >= before && stages[last].output === node) stages[last] = { ...stages[last], output };
    else this.gate(this.inverseOf(node, weaker(width)), width, output);
  }

  private sourceOf(expression: Expression, operands: readonly string[]): Source {
    const of = (part: Expression): Source => this.sourceOf(part, operands);
    switch (expression.op) {
      case 'operand':
        return (isInverted, width) =>
          isInverted ? this.inverseOf(operands[expression.index], width) : operands[expression.index];
      case 'constant':
        return (isInverted) => (expression.value ^ Number(isInverted) ? SUPPLY : GROUND);
      case 'not':
        return (isInverted, width) => of(expression.of)(!isInverted, width);
      case 'mux':
        return this.selection(of(expression.select), of(expression.low), of(expression.high));
      case 'xor':
        return this.parity(expression.terms.map(of));
      default: {
        const { op, terms } = expression;
        const areFlipped = terms.some((term) => term.op !== 'operand');
        return this.junction(op, terms.map(of), areFlipped);
      }
    }
  }

  /** With `areFlipped`, the terms are cheaper inverted, as the products of a sum are. */
  private junction(op: 'and' | 'or', terms: readonly Source[], areFlipped: boolean): Source {
    if (terms.length === 0) return (isInverted) => ((op === 'and') !== isInverted ? SUPPLY : GROUND);
    if (terms.length === 1) return terms[0];
    const isNand = (op === 'and') !== areFlipped;
    if (terms.length > (isNand ? WIDEST_NAND : WIDEST_NOR)) {
      // PMOS in series is slow, so NORs are as narrow as the NAND after them allows.
      const size = isNand ? WIDEST_NAND : Math.min(WIDEST_NOR, Math.max(2, Math.ceil(terms.length / WIDEST_NAND)));
      const groups = chunks(terms, size).map((some) => this.junction(op, some, areFlipped));
      return this.junction(op, groups, !areFlipped);
    }
    const join = isNand ? series : parallel;
    return this.inEitherSense(!areFlipped, (width) =>
      this.gate(join(...terms.map((term) => term(areFlipped, weaker(width)))), width),
    );
  }

  private selection(select: Source, low: Source, high: Source): Source {
    return this.inEitherSense(true, (width) => {
      const inner = weaker(width);
      const on = select(false, inner);
      const off = this.inverseOf(on, inner);
      return this.gate(parallel(series(low(false, inner), off), series(high(false, inner), on)), width);
    });
  }

  private parity(terms: readonly Source[]): Source {
    if (terms.length < 2) return this.junction('or', terms, false);
    const halves = chunks(terms, Math.ceil(terms.length / 2)).map((half) => this.parity(half));
    return (isInverted, width) => {
      const [a, b] = halves.map((half) => half(false, weaker(width)));
      const [notA, notB] = [a, b].map((node) => this.inverseOf(node, weaker(width)));
      const [withA, withNotA] = isInverted ? [notB, b] : [b, notB];
      return this.gate(parallel(series(a, withA), series(notA, withNotA)), width);
    };
  }

  /** `build` gives one sense, and an inverter after it the other. */
  private inEitherSense(givesInverse: boolean, build: (width: number) => string): Source {
    return (isInverted, width) => (isInverted === givesInverse ? build(width) : this.gate(build(weaker(width)), width));
  }
}

import { range } from '../../collections.js';
import { InputError, closestName, quote } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { ONE, X, ZERO } from '../../logic.js';
import { NameTable } from '../../name-table.js';
import { type BitRange, NONE, unusualRange } from '../../netlist.js';
import type { Expr } from './ast.js';
import { type Bit, BitLogic } from './bit-logic.js';
import { type Constant, checkedWidth, numberOf, tryConstant } from './constants.js';
import { beyond } from './sources.js';
import type { Arcs, Wiring } from './wiring.js';

/** A declared net or bus. `nets` runs from the right-hand index to the left-hand one. */
export interface Variable {
  readonly nets: readonly number[];
  /** Where the net has a delay, what its drivers drive. */
  readonly driven?: readonly number[];
  readonly left?: number;
  readonly right?: number;
  readonly isSigned?: boolean;
}

interface Shape {
  readonly width: number;
  readonly isSigned: boolean;
}

type Node<Op> = Extract<Expr, { op: Op }>;

/** Declared, but not as one ordinary net. */
const NO_SCALAR = -2;
const NO_NAMES = new NameTable();
const ONE_BIT: Shape = { width: 1, isSigned: false };
export const BITWISE: Record<string, 'and' | 'or' | 'xor'> = { '&': 'and', '|': 'or', '^': 'xor' };
const isShift = (symbol: string): boolean => /^(<<|>>)/.test(symbol);
const givesOneBit = (symbol: string): boolean => /^(&&|\|\||[=!]==?|[<>]=?)$/.test(symbol);

/** The names of one module instance, and what its expressions come to, by Verilog's rules for width and sign. */
export class Scope {
  /** All but plain wires, which have only their place in `scalars`. */
  readonly variables = new Map<string, Variable>();
  readonly constants = new Map<string, Constant>();
  readonly logic: BitLogic;
  /** Hears of each name that an expression reads. */
  onRead?: (name: string) => void;
  /** Hears of each `===` and `!==` of nets, and gives the bit that is to stand for it. */
  onCaseEquality?: (symbol: string, result: Bit) => Bit;
  private readonly shapes = new Map<Expr, Shape>();
  /** These two go by the number of a name. */
  private readonly scalars: number[];
  private readonly buses = new Map<number, Variable>();

  constructor(
    private readonly wiring: Wiring,
    readonly index: number,
    private readonly names = NO_NAMES,
    private readonly warn?: (cause: string) => void,
  ) {
    this.logic = new BitLogic(wiring);
    this.scalars = new Array<number>(names.size).fill(NONE);
  }

  declare(name: string, variable: Variable): void {
    const { nets, driven, isSigned } = variable;
    const { signals } = this.wiring.draft;
    const id = this.names.find(name);
    this.variables.set(name, variable);
    this.scalars[id] = nets.length === 1 && !isSigned && !driven ? nets[0] : NO_SCALAR;
    if (!driven) this.buses.set(id, variable);
    signals.pushBusFrom(this.names, id, this.index, nets, this.rangeOf(name));
    if (signals.bitCount > LIMITS.namedBits) throw new InputError(`a design may name at most ${LIMITS.namedBits} bits`);
  }

  declareWire(id: number): number {
    const net = (this.scalars[id] = this.wiring.newNet());
    this.wiring.draft.signals.pushFrom(this.names, id, this.index, net);
    return net;
  }

  /** The net with this name, or NONE unless that is one ordinary net. */
  scalar(id: number, mayBeImplicit: boolean): number {
    const net = this.scalars[id];
    if (net >= 0) return net;
    const isImplicit =
      mayBeImplicit && net === NONE && !(this.constants.size > 0 && this.constants.has(this.names.nameOf(id)));
    return isImplicit ? this.declareWire(id) : NONE;
  }

  /** NONE unless the name is an ordinary bus with that index. */
  bitOfBus(id: number, index: number): number {
    const { nets, left = 0, right = 0 } = this.buses.get(id) ?? {};
    return nets?.[left >= right ? index - right : right - index] ?? NONE;
  }

  rangeOf(name: string): BitRange | undefined {
    const { left = 0, right = 0 } = this.variable(name);
    return unusualRange(left, right);
  }

  /** A name that is first met in a connection is a one-bit wire. */
  declareImplicit(expr: Expr | undefined): void {
    if (typeof expr !== 'string')
      return void (expr?.op === 'concat' && expr.parts.forEach((part) => this.declareImplicit(part)));
    if (this.variables.has(expr) || this.constants.has(expr)) return;
    const id = this.names.add(expr);
    if (!(this.scalars[id] >= 0)) this.declareWire(id);
  }

  /** The nets that something can drive. */
  targets(expr: Expr): readonly number[] {
    const drivenOf = (name: string): readonly number[] => {
      const { nets, driven = nets } = this.variable(name);
      if (typeof expr === 'string') this.wiring.countBits(driven.length);
      return driven;
    };
    if (typeof expr === 'string' && !this.constants.has(expr)) return drivenOf(expr);
    if (typeof expr !== 'string' && expr.op === 'select')
      return this.selected(expr, drivenOf(expr.name), () => {
        throw new InputError(`this index is outside ${quote(expr.name)}`);
      });
    if (typeof expr !== 'string' && expr.op === 'concat' && !expr.times)
      return expr.parts.toReversed().flatMap((part) => this.targets(part));
    throw new InputError('only nets, their parts and concatenations of those can be driven');
  }

  /** The value as assigned to `width` bits, or at its own width. */
  bits(expr: Expr, width?: number): readonly Bit[] {
    const own = this.shapeOf(expr);
    const bits = this.evaluate(expr, { width: Math.max(own.width, width ?? 0), isSigned: own.isSigned });
    if (this.shapes.size > 0) this.shapes.clear();
    return width === undefined || width === bits.length ? bits : bits.slice(0, width);
  }

  nets(expr: Expr, width?: number): number[] {
    return this.bits(expr, width).map((bit) => this.logic.net(bit));
  }

  widthOf(expr: Expr): number {
    return this.shapeOf(expr).width;
  }

  isTrue(expr: Expr): Bit {
    return this.logic.gate('or', this.evaluate(expr, this.shapeOf(expr)));
  }

  /** The last gate of an assignment is the one that counts, and that carries its delay. */
  drive(target: number, bit: Bit, arcs?: Arcs): void {
    if (typeof bit !== 'number') this.wiring.add(bit.type, bit.inputs, target, arcs);
    else if (arcs && !this.wiring.isZ(bit)) this.wiring.delayedCopy(target, bit, arcs);
    else this.wiring.copy(target, bit);
  }

  private variable(name: string): Variable {
    const found = this.variables.get(name);
    if (found) return found;
    const wire = this.scalars[this.names.find(name)];
    if (wire >= 0) return { nets: [wire] };
    const constant = this.constants.get(name);
    if (constant?.levels)
      return { nets: this.levelNets(constant.levels), left: constant.levels.length - 1, isSigned: constant.isSigned };
    const guess = closestName(
      name,
      [...this.names].filter((_, id) => (this.scalars[id] ?? NONE) !== NONE),
    );
    throw new InputError(
      constant
        ? `${quote(name)} is not a whole number`
        : `${quote(name)} is not declared${guess ? `. Did you mean ${quote(guess)}?` : ''}`,
    );
  }

  private levelNets(levels: Uint8Array): number[] {
    return Array.from(levels, (level) => this.wiring.levelNet(level));
  }

  private selected(
    { name, left: first, right: second, form }: Node<'select'>,
    nets: readonly number[],
    outside: () => number,
  ): number[] {
    const { left = 0, right = 0 } = this.variable(name);
    const direction = left >= right ? 1 : -1;
    const from = numberOf(first, this.constants);
    const other = second === undefined ? from : numberOf(second, this.constants);
    const to = form === '+:' ? from + other - 1 : form === '-:' ? from - other + 1 : other;
    if (form === ':' && (from - to) * direction < 0)
      throw new InputError(`this part of ${quote(name)} runs the wrong way`);
    const lowest = Math.min((from - right) * direction, (to - right) * direction);
    return range(checkedWidth(Math.abs(from - to) + 1)).map((offset) => nets[lowest + offset] ?? outside());
  }

  private isIndexedByNet(expr: Node<'select'>): boolean {
    return (
      !expr.form &&
      (typeof expr.left === 'string' || expr.left.op !== 'literal') &&
      !tryConstant(expr.left, this.constants)
    );
  }

  private shapeOf(expr: Expr): Shape {
    if (typeof expr === 'string') {
      const { nets, isSigned = false } = this.variable(expr);
      return nets.length === 1 && !isSigned ? ONE_BIT : { width: nets.length, isSigned };
    }
    if (expr.op === 'select' && !expr.form) return ONE_BIT;
    if (!this.shapes.has(expr)) this.shapes.set(expr, this.compoundShape(expr));
    return this.shapes.get(expr) as Shape;
  }

  private widest(terms: readonly Expr[]): Shape {
    const shapes = terms.map((term) => this.shapeOf(term));
    return {
      width: shapes.reduce((most, { width }) => Math.max(most, width), 0),
      isSigned: shapes.every(({ isSigned }) => isSigned),
    };
  }

  private compoundShape(expr: Exclude<Expr, string>): Shape {
    switch (expr.op) {
      case 'real':
        throw new InputError('a real number cannot be put on a wire');
      case 'literal':
        return { width: expr.levels.length, isSigned: expr.isSigned };
      case 'select':
        return { width: this.selected(expr, [], () => X).length, isSigned: false };
      case 'concat': {
        const once = expr.parts.reduce((width, part) => width + this.widthOf(part), 0);
        return { width: checkedWidth(once * (expr.times ? numberOf(expr.times, this.constants) : 1)), isSigned: false };
      }
      case 'unary':
        if (expr.symbol.endsWith('signed'))
          return { width: this.widthOf(expr.of), isSigned: expr.symbol === '$signed' };
        return ['~', '-', '+', '$clog2'].includes(expr.symbol) ? this.shapeOf(expr.of) : ONE_BIT;
      case 'binary':
        return givesOneBit(expr.symbol)
          ? ONE_BIT
          : this.widest(isShift(expr.symbol) ? expr.terms.slice(0, 1) : expr.terms);
      case 'choose':
        return this.widest([expr.whenTrue, expr.whenFalse]);
    }
  }

  private evaluate(expr: Expr, shape: Shape): readonly Bit[] {
    const bits = this.unextended(expr, shape);
    this.wiring.countBits(Math.max(bits.length, shape.width));
    if (bits.length >= shape.width) return bits.length > shape.width ? bits.slice(0, shape.width) : bits;
    const unsized = typeof expr !== 'string' && expr.op === 'literal' && !expr.isSized ? expr.levels : [];
    const isOpenEnded = unsized.length === 1 || unsized[unsized.length - 1] > ONE;
    const filling = shape.isSigned || isOpenEnded ? bits[bits.length - 1] : ZERO;
    return range(shape.width).map((bit) => bits[bit] ?? filling);
  }

  private unextended(expr: Expr, shape: Shape): readonly Bit[] {
    const alone = (part: Expr): readonly Bit[] => this.evaluate(part, this.shapeOf(part));
    if (typeof expr === 'string' || expr.op === 'select') this.onRead?.(typeof expr === 'string' ? expr : expr.name);
    if (typeof expr === 'string') return this.variable(expr).nets;
    switch (expr.op) {
      case 'real':
        return [];
      case 'literal':
        return this.levelNets(expr.levels);
      case 'select': {
        const { nets, left = 0, right = 0 } = this.variable(expr.name);
        const outside = (): number => {
          this.warn?.(`this index is outside ${quote(expr.name)}, which is [${left}:${right}], and reads x`);
          return this.wiring.levelNet(X);
        };
        if (!this.isIndexedByNet(expr)) return this.selected(expr, nets, outside);
        if (right !== 0 || left < 0) throw new InputError(`only a bus declared [n:0] may have a net for an index`);
        return this.logic.shift(nets, alone(expr.left), 1, this.wiring.levelNet(X)).slice(0, 1);
      }
      case 'concat': {
        const once = expr.parts.toReversed().flatMap(alone);
        return range(this.widthOf(expr)).map((bit) => once[bit % once.length]);
      }
      case 'choose': {
        const condition = this.isTrue(expr.condition);
        const whenFalse = this.evaluate(expr.whenFalse, shape);
        return this.evaluate(expr.whenTrue, shape).map((bit, index) =>
          this.logic.choose(condition, bit, whenFalse[index]),
        );
      }
      default:
        if (!['/', '%', '**', '$clog2'].includes(expr.symbol))
          return expr.op === 'unary' ? this.unary(expr, shape) : this.binary(expr, shape);
        return this.levelNets(tryConstant(expr, this.constants)?.levels ?? beyond(`${quote(expr.symbol)} on nets`));
    }
  }

  private unary({ symbol, of }: Node<'unary'>, shape: Shape): readonly Bit[] {
    const { logic } = this;
    if (symbol === '!') return [logic.not(this.isTrue(of))];
    const bits = this.evaluate(of, '~-+'.includes(symbol) ? shape : this.shapeOf(of));
    if (symbol === '~') return bits.map((bit) => logic.not(bit));
    if (symbol === '-')
      return logic.subtract(
        bits.map(() => ZERO),
        bits,
      );
    if (symbol === '+' || symbol.endsWith('signed')) return bits;
    const reduced = logic.gate(BITWISE[symbol.replace('~', '')], bits);
    return [symbol.includes('~') ? logic.not(reduced) : reduced];
  }

  private binary({ symbol, terms }: Node<'binary'>, shape: Shape): readonly Bit[] {
    const { logic } = this;
    if (symbol === '&&' || symbol === '||')
      return [
        logic.gate(
          BITWISE[symbol[0]],
          terms.map((term) => this.isTrue(term)),
        ),
      ];
    if (givesOneBit(symbol))
      return [terms.length === 2 ? this.compare(symbol, terms) : beyond(`a chain of ${quote(symbol)}`)];
    if (isShift(symbol)) {
      return terms.slice(1).reduce(
        (word: readonly Bit[], distance) => {
          const filling = symbol === '>>>' && shape.isSigned ? word[word.length - 1] : ZERO;
          return logic.shift(
            word,
            this.evaluate(distance, this.shapeOf(distance)),
            symbol[0] === '>' ? 1 : -1,
            filling,
          );
        },
        this.evaluate(terms[0], shape),
      );
    }
    const words = terms.map((term) => this.evaluate(term, shape));
    if (symbol in BITWISE)
      return words[0].map((_, bit) =>
        logic.gate(
          BITWISE[symbol],
          words.map((word) => word[bit]),
        ),
      );
    return words.reduce((a, b) => {
      if (symbol === '*') return logic.multiply(a, b);
      if (symbol === '+' || symbol === '-')
        return (symbol === '+' ? logic.add(a, b, ZERO) : logic.subtract(a, b)).slice(0, -1);
      return a.map((bit, index) => logic.not(logic.gate('xor', [bit, b[index]])));
    });
  }

  private compare(symbol: string, terms: readonly Expr[]): Bit {
    const shape = this.widest(terms);
    const [a, b] = terms.map((term) => this.evaluate(term, shape));
    const result = this.compareBits(symbol, a, b, shape);
    const isNet = (bit: Bit): boolean => bit !== ZERO && bit !== ONE && !this.wiring.isUnknown(bit);
    const testsNets = symbol.length === 3 && (a.some(isNet) || b.some(isNet));
    return testsNets && this.onCaseEquality ? this.onCaseEquality(symbol, result) : result;
  }

  private compareBits(symbol: string, a: readonly Bit[], b: readonly Bit[], shape: Shape): Bit {
    const { logic } = this;
    if (symbol.length === 3) {
      const unknown = (bit: Bit): Bit | undefined => (this.wiring.isUnknown(bit) ? bit : undefined);
      if (a.some((bit, index) => unknown(bit) !== unknown(b[index]))) return symbol === '===' ? ZERO : ONE;
    }
    if (/^[=!]=/.test(symbol)) {
      const differs = logic.gate(
        'or',
        a.map((bit, index) => (symbol.length === 3 && bit === b[index] ? ZERO : logic.gate('xor', [bit, b[index]]))),
      );
      return symbol[0] === '=' ? logic.not(differs) : differs;
    }
    // Inverting the sign bits puts signed numbers in unsigned order.
    const [p, q] = [a, b].map((word) => (shape.isSigned ? word.with(-1, logic.not(word[word.length - 1])) : word));
    const atLeast = (symbol === '>=' || symbol === '<' ? logic.subtract(p, q) : logic.subtract(q, p)).at(-1) as Bit;
    return symbol.length === 2 ? atLeast : logic.not(atLeast);
  }
}

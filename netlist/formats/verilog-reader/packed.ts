import { NameList, type NameTable } from '../../name-table.js';
import { IntList } from '../../typed-arrays.js';
import type { Assignment, Bindings, Expr, Instantiation, PackedRun } from './ast.js';

/** What many statements have in common: all but their names, delays and nets. */
export interface Pattern {
  readonly operands: number;
  /** What is instantiated; empty for an assignment. */
  readonly type: string;
  readonly isPrimitive: boolean;
  readonly pins?: readonly string[];
  /** What an assignment gives to its first operand. The letters from `b` on stand for the others. */
  readonly value?: Expr;
}

/** The fields of a packed statement. A name and delays are -1 where it has none. */
export const [PATTERN, POSITION, NAME, DELAYS, OPERANDS] = [0, 1, 2, 3, 4];
/** An operand is the number of a name, one of these, or below them a bit of a bus. */
export const [EMPTY, LOW, HIGH, FIRST_BIT] = [-1, -2, -3, -4];

const FIRST_LETTER = 'a'.charCodeAt(0);
export const letterOf = (operand: number): string => String.fromCharCode(FIRST_LETTER + operand);
export const operandOf = (letter: string): number => letter.charCodeAt(0) - FIRST_LETTER;

function substituted(expr: Expr, operands: readonly (Expr | undefined)[]): Expr {
  const inner = (part: Expr): Expr => substituted(part, operands);
  if (typeof expr === 'string') return operands[operandOf(expr)] as Expr;
  if (expr.op === 'unary') return { ...expr, of: inner(expr.of) };
  if (expr.op === 'binary') return { ...expr, terms: expr.terms.map(inner) };
  if (expr.op !== 'choose') return expr;
  return {
    ...expr,
    condition: inner(expr.condition),
    whenTrue: inner(expr.whenTrue),
    whenFalse: inner(expr.whenFalse),
  };
}

/** A module's plain statements, as a few integers each in place of a syntax tree. */
export class PackedStatements {
  readonly words = new IntList();
  readonly patterns: Pattern[] = [];
  /** How many statements have each pattern. */
  readonly uses: number[] = [];
  readonly instanceNames = new NameList();
  readonly delays: Bindings[] = [];
  /** Pairs of a bus's name and an index. */
  private readonly bits = new IntList();

  addBit(bus: number, index: number): number {
    const operand = FIRST_BIT - this.bits.push(bus);
    this.bits.push(index);
    return operand;
  }

  busOf(operand: number): number {
    return this.bits.items[FIRST_BIT - operand];
  }

  indexOf(operand: number): number {
    return this.bits.items[FIRST_BIT - operand + 1];
  }

  /** The statement that starts at this word, as the parser would have given it. */
  unpack(at: number, { allowsImplicitNets }: PackedRun, names: NameTable): Instantiation | Assignment {
    const { items } = this.words;
    const { operands, type, isPrimitive, pins, value } = this.patterns[items[at + PATTERN]];
    const values: (Expr | undefined)[] = [];
    while (values.length < operands) values.push(this.expressionOf(items[at + OPERANDS + values.length], names));
    const position = items[at + POSITION];
    const delays = items[at + DELAYS] < 0 ? undefined : this.delays[items[at + DELAYS]];
    if (value !== undefined) {
      const target = values[0] as Expr;
      return { kind: 'assign', position, target, value: substituted(value, values), delays, allowsImplicitNets };
    }
    const name = items[at + NAME] < 0 ? undefined : this.instanceNames.nameOf(items[at + NAME]);
    return {
      kind: 'instance',
      position,
      type,
      isPrimitive,
      name,
      settings: delays,
      values,
      names: pins,
      allowsImplicitNets,
    };
  }

  private expressionOf(operand: number, names: NameTable): Expr | undefined {
    if (operand >= 0) return names.nameOf(operand);
    if (operand <= FIRST_BIT)
      return {
        op: 'select',
        name: names.nameOf(this.busOf(operand)),
        left: { op: 'real', value: this.indexOf(operand) },
      };
    if (operand === EMPTY) return undefined;
    return { op: 'literal', levels: Uint8Array.of(Number(operand === HIGH)), isSigned: false, isSized: true };
  }
}

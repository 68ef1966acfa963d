import { getOrCreate } from '../../collections.js';
import { InputError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { NameTable } from '../../name-table.js';
import type { TextCursor } from '../../text.js';
import type { Expr, Module } from './ast.js';
import { parseDelays, parseExpression } from './expression-parser.js';
import { PRIMITIVES, opensStatement } from './keywords.js';
import { EMPTY, HIGH, LOW, OPERANDS, PATTERN, type Pattern, letterOf } from './packed.js';
import { PlainText } from './plain-text.js';
import { type Tokens, tokensOf } from './tokens.js';

const [OPEN, CLOSE, COMMA, SEMICOLON, DOT, HASH, EQUALS, OPEN_INDEX, CLOSE_INDEX, DIGIT_1] = [...'(),;.#=[]1'].map(
  (mark) => mark.charCodeAt(0),
);
const OPERATORS = new Set([...'~&|^?:()'].map((mark) => mark.charCodeAt(0)));
const ONE_BIT = /1'[bhd][01](?![\w?])/y;
const NUMERIC_DELAYS = /# ?(?:\([\d., :]{1,100}\)|\d{1,15}(?:\.\d{1,15})?(?= ))/y;
const NOT_PLAIN = 2 ** 30;
const MOST_PATTERNS_A_TYPE = 32;
const LONGEST_FORMULA = 24;
const MOST_FORMULAS = 10_000;

/** The word that opens a statement. */
interface Opening {
  readonly kind: 'wire' | 'assign' | 'instance' | 'other';
  readonly type: string;
  readonly isPrimitive: boolean;
  readonly patterns: number[];
}

/** Whether an expression means the same for one bit as for any width. */
function isBitwise(expr: Expr): boolean {
  if (typeof expr === 'string') return true;
  if (expr.op === 'unary') return expr.symbol === '~' && isBitwise(expr.of);
  if (expr.op === 'binary') return expr.symbol.length === 1 && expr.terms.every(isBitwise);
  return expr.op === 'choose' && [expr.condition, expr.whenTrue, expr.whenFalse].every(isBitwise);
}

/** Undefined unless all the text is what `parse` reads. */
function parsedAlone<Result>(text: string, parse: (tokens: Tokens) => Result): Result | undefined {
  try {
    const tokens = tokensOf(text);
    const result = parse(tokens);
    return tokens.kind === 'end' ? result : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/**
 * Reads the statements that make up nearly all of a large netlist straight from the text: wires of one bit, and instances
 * and bitwise assignments on names, single bits and constants. It stops before any other, which the parser then takes.
 */
export class Packer {
  private readonly text = new PlainText();
  private readonly openingNames = new NameTable();
  private readonly openings: Opening[] = [];
  private readonly formulas = new Map<string, number>();
  private readonly delayIds = new Map<string, number>();
  /** Where each pin name of the statement starts and ends. */
  private readonly pinBounds: number[] = [];
  private statements = 0;

  constructor(private readonly module: Module) {}

  /** Moves the cursor past as many plain statements as follow it. */
  read(cursor: TextCursor, allowsImplicitNets: boolean): void {
    const { text } = this;
    const { items, packed, declarations } = this.module;
    const from = packed.words.length;
    Object.assign(text, { text: cursor.text, at: cursor.at, line: cursor.line });
    while (!this.isFull()) {
      const words = packed.words.length;
      const wires = declarations.order.length;
      if (!this.statement()) {
        packed.words.length = words;
        declarations.truncate(wires);
        break;
      }
      cursor.at = text.at;
      cursor.line = text.line;
    }
    const to = packed.words.length;
    if (to > from) items.push({ kind: 'packed', from, to, allowsImplicitNets });
  }

  /** Plain assignments need be no cells, hence the margin. */
  isFull(): boolean {
    const { items, declarations } = this.module;
    return this.statements + items.length > 2 * LIMITS.cells || declarations.names.size > LIMITS.nets;
  }

  private statement(): boolean {
    const { text } = this;
    text.skipAttributes();
    const start = text.at;
    if (!text.takeName()) return false;
    const opening = this.openings[this.openingNames.add(text.text, start, text.at)] ?? this.newOpening(start);
    if (opening.kind === 'other') return false;
    if (opening.kind === 'wire') return this.wires();

    const { words, uses, instanceNames } = this.module.packed;
    const delays = text.peek() === HASH ? this.delays() : -1;
    text.peek();
    const first = words.push(NOT_PLAIN);
    words.push(text.line);
    const isNamed = opening.kind === 'instance' && text.takeName();
    words.push(isNamed && !opening.isPrimitive ? instanceNames.add(text.text, text.nameStart, text.at) : -1);
    words.push(delays);
    const pattern = opening.kind === 'assign' ? this.formula() : this.connections(opening, first + OPERANDS);
    if (pattern === NOT_PLAIN || delays === NOT_PLAIN || !text.take(SEMICOLON)) return false;
    words.items[first + PATTERN] = pattern;
    uses[pattern]++;
    this.statements++;
    return true;
  }

  private newOpening(start: number): Opening {
    const word = this.openingNames.nameOf(this.openings.length);
    const kind = word === 'wire' || word === 'assign' ? word : opensStatement(word) ? 'other' : 'instance';
    const type = word.slice(this.text.nameStart - start);
    this.openings.push({ kind, type, isPrimitive: PRIMITIVES.has(word), patterns: [] });
    return this.openings[this.openings.length - 1];
  }

  private wires(): boolean {
    const { text } = this;
    const { declarations } = this.module;
    do {
      if (!text.takeName() || !declarations.addWire(declarations.names.add(text.text, text.nameStart, text.at)))
        return false;
    } while (text.take(COMMA) && !this.isFull());
    return text.take(SEMICOLON);
  }

  private delays(): number {
    const { text } = this;
    const start = text.at;
    if (!text.match(NUMERIC_DELAYS)) return NOT_PLAIN;
    const written = text.text.slice(start, text.at);
    return getOrCreate(this.delayIds, written, () => {
      const delays = parsedAlone(written, parseDelays);
      return delays ? this.module.packed.delays.push(delays) - 1 : NOT_PLAIN;
    });
  }

  /** Adds an operand, if one is next. */
  private operand(): boolean {
    const { text } = this;
    const { packed, declarations } = this.module;
    let operand: number;
    if (text.takeName()) {
      operand = declarations.names.add(text.text, text.nameStart, text.at);
      if (text.take(OPEN_INDEX)) {
        const index = text.takeIndex();
        if (index < 0 || !text.take(CLOSE_INDEX)) return false;
        operand = packed.addBit(operand, index);
      }
    } else if (text.match(ONE_BIT)) operand = text.text.charCodeAt(text.at - 1) === DIGIT_1 ? HIGH : LOW;
    else return false;
    packed.words.push(operand);
    return true;
  }

  /** Returns the statement's pattern, as `formula` does. */
  private connections(opening: Opening, firstOperand: number): number {
    const { text, pinBounds } = this;
    const { words } = this.module.packed;
    if (!text.take(OPEN)) return NOT_PLAIN;
    const isByName = text.peek() === DOT;
    if (text.take(CLOSE)) return this.patternOf(opening, 0, false);
    let bounds = 0;
    do {
      if (isByName) {
        if (!text.take(DOT) || !text.takeName()) return NOT_PLAIN;
        pinBounds[bounds++] = text.nameStart;
        pinBounds[bounds++] = text.at;
        if (!text.take(OPEN)) return NOT_PLAIN;
      }
      if (isByName && text.peek() === CLOSE) words.push(EMPTY);
      else if (!this.operand()) return NOT_PLAIN;
      if ((isByName && !text.take(CLOSE)) || words.length - firstOperand > LIMITS.fanIn) return NOT_PLAIN;
    } while (text.take(COMMA));
    return text.take(CLOSE) ? this.patternOf(opening, words.length - firstOperand, isByName) : NOT_PLAIN;
  }

  private patternOf({ type, isPrimitive, patterns: known }: Opening, operands: number, isByName: boolean): number {
    const { patterns } = this.module.packed;
    for (const id of known) {
      const { pins, operands: count } = patterns[id];
      if (count === operands && (pins ? isByName && this.hasPins(pins) : !isByName)) return id;
    }
    if (known.length >= MOST_PATTERNS_A_TYPE) return NOT_PLAIN;
    const pinAt = (_: unknown, pin: number): string =>
      this.text.text.slice(this.pinBounds[2 * pin], this.pinBounds[2 * pin + 1]);
    const pins = isByName ? Array.from({ length: operands }, pinAt) : undefined;
    known.push(this.addPattern({ operands, type, isPrimitive, pins, value: undefined }));
    return known[known.length - 1];
  }

  private hasPins(pins: readonly string[]): boolean {
    const { pinBounds, text } = this;
    for (let pin = 0; pin < pins.length; pin++) {
      const name = pins[pin];
      const start = pinBounds[2 * pin];
      if (pinBounds[2 * pin + 1] - start !== name.length) return false;
      for (let at = 0; at < name.length; at++)
        if (name.charCodeAt(at) !== text.text.charCodeAt(start + at)) return false;
    }
    return true;
  }

  /** The parser reads each formula once, with letters for its operands. */
  private formula(): number {
    const { text } = this;
    if (!this.operand() || !text.take(EQUALS)) return NOT_PLAIN;
    let formula = '';
    let operands = 1;
    for (let code = text.peek(); code !== SEMICOLON; code = text.peek()) {
      if (formula.length > LONGEST_FORMULA) return NOT_PLAIN;
      if (OPERATORS.has(code))
        formula += text.text[text.at++] + (code === CLOSE || text.text[text.at] > ' ' ? '' : ' ');
      else if (this.operand()) formula += `${letterOf(operands++)} `;
      else return NOT_PLAIN;
    }
    const known = this.formulas.get(formula);
    if (known !== undefined || this.formulas.size >= MOST_FORMULAS) return known ?? NOT_PLAIN;
    const value = parsedAlone(formula, parseExpression);
    const isPlain = value !== undefined && isBitwise(value);
    const id = isPlain
      ? this.addPattern({ operands, type: '', isPrimitive: false, pins: undefined, value })
      : NOT_PLAIN;
    this.formulas.set(formula, id);
    return id;
  }

  private addPattern(pattern: Pattern): number {
    this.module.packed.uses.push(0);
    return this.module.packed.patterns.push(pattern) - 1;
  }
}

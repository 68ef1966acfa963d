import { quote } from '../../errors.js';
import { LIMITS, checkHeap } from '../../limits.js';
import { Preprocessor } from './preprocessor.js';
import type { TokenKind } from './scanner.js';
import { Sources } from './sources.js';

const TOKENS_BETWEEN_HEAP_CHECKS = 1 << 16;

/** The parser's view of the text: one token at a time, with the attributes that stood before it. */
export class Tokens {
  kind: TokenKind = 'end';
  text = '';
  position = 0;
  attributes?: Map<string, string>;
  private depth = 0;
  private count = 0;
  private bits = 0;

  constructor(
    readonly sources: Sources,
    readonly preprocessor: Preprocessor,
  ) {}

  /** Returns the text of the token that it leaves. */
  next(): string {
    const left = this.text;
    this.attributes = undefined;
    if (++this.count % TOKENS_BETWEEN_HEAP_CHECKS === 0) this.sources.at(this.position, checkHeap);
    for (;;) {
      const scanner = this.preprocessor.next();
      ({ kind: this.kind, text: this.text, position: this.position } = scanner);
      // `@(*)` is no attribute.
      if (this.text !== '(' || this.kind !== 'symbol' || !scanner.isBefore('*') || left === '@') return left;
      this.readAttributes();
    }
  }

  /** Whether the token is this keyword or symbol. */
  is(text: string): boolean {
    return this.text === text && this.kind !== 'escaped';
  }

  isName(): boolean {
    return this.kind === 'word' || this.kind === 'escaped';
  }

  accept(text: string): boolean {
    if (!this.is(text)) return false;
    this.next();
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.unexpected(quote(text));
  }

  name(what = 'a name'): string {
    return this.isName() ? this.next() : this.unexpected(what);
  }

  /** Items with commas between them. */
  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  skipPast(closing: string): void {
    while (!this.accept(closing))
      if (this.kind === 'end') this.unexpected(quote(closing));
      else this.next();
  }

  /** Parses something that may contain itself. */
  nested<T>(parse: () => T): T {
    this.checkDepth(++this.depth);
    const result = parse();
    this.depth--;
    return result;
  }

  /** After an error that parsing goes on from. */
  unwind(): void {
    this.depth = 0;
  }

  /** A few characters can ask for a very wide number. */
  countBits(bits: number): void {
    if ((this.bits += bits) > LIMITS.expressionBits)
      this.fail(`a design's numbers may have at most ${LIMITS.expressionBits} bits in all`);
  }

  checkDepth(depth: number): void {
    if (depth > LIMITS.expressionDepth)
      this.fail(`expressions and statements may nest at most ${LIMITS.expressionDepth} deep`);
  }

  fail(cause: string): never {
    return this.sources.fail(this.position, cause);
  }

  unexpected(wanted: string): never {
    return this.fail(`expected ${wanted}, not ${this.kind === 'end' ? 'the end of the file' : quote(this.text)}`);
  }

  unsupported(construct: string): never {
    return this.sources.unsupported(this.position, construct);
  }

  /** Keeps those of the form `name` or `name = "text"`. */
  private readAttributes(): void {
    const attributes = (this.attributes ??= new Map());
    this.preprocessor.next();
    for (let [name, last] = ['', ',']; ;) {
      const { kind, text } = this.preprocessor.next();
      if (kind === 'end') this.fail('this attribute is not closed');
      if (last === '*' && text === ')' && kind === 'symbol') return;
      if (last === ',') attributes.set((name = text), '');
      else if (last === '=' && kind === 'string') attributes.set(name, text.slice(1, -1));
      last = kind === 'symbol' ? text : '';
    }
  }
}

/** At the first token of a scrap of Verilog that stands alone. */
export function tokensOf(text: string): Tokens {
  const sources = new Sources();
  const tokens = new Tokens(sources, new Preprocessor(sources, {}));
  tokens.preprocessor.start('', text);
  tokens.next();
  return tokens;
}

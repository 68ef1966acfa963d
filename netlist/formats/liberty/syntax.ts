import { InputError, quote } from '../../errors.js';
import { normaliseText } from '../../files.js';
import { LIBERTY_LIMITS } from './limits.js';

/** `name : value;`, `name(values);` or, with a body, the group `name(values) { … }`. */
export interface Statement {
  readonly name: string;
  readonly values: readonly string[];
  readonly file: string;
  readonly line: number;
  readonly body?: Statement[];
}

const NAME = /[\w.$-]+/y;
const CONTINUATION = /\\[ \t]*\n/g;
/** What ends a value that has no quotes: after a colon, and between brackets. */
const END_OF_VALUE = /[;{}\n"\\]|\/[*/]/g;
const END_OF_ARGUMENT = /[,(){};\n"\\]|\/[*/]/g;

class Parser {
  private at = 0;
  private line = 1;
  private items = 0;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {}

  parse(): Statement[] {
    const top: Statement[] = [];
    const open: Statement[] = [];
    for (let next = this.peek(); next !== undefined; next = this.peek()) {
      if (next === ';' || next === '}') {
        if (next === '}' && !open.pop()) this.fail("this '}' closes no group");
        this.at++;
        continue;
      }
      const statement = this.statement();
      (open.at(-1)?.body ?? top).push(statement);
      if (statement.body && open.push(statement) > LIBERTY_LIMITS.nesting) {
        this.fail(`groups may nest at most ${LIBERTY_LIMITS.nesting} deep`);
      }
    }
    const unclosed = open.at(-1);
    if (unclosed) this.fail(`the file ends inside this ${quote(unclosed.name)} group`, unclosed.line);
    return top;
  }

  private statement(): Statement {
    const { file, line } = this;
    NAME.lastIndex = this.at;
    const name = NAME.exec(this.text)?.[0] ?? this.unexpected('an attribute or a group');
    this.at += name.length;
    this.countItem();
    if (this.take(':')) return { name, values: [this.simpleValue()], file, line, body: undefined };
    if (!this.take('(')) this.unexpected(`':' or '(' after ${quote(name)}`);
    const values = this.bracketedValues();
    return { name, values, file, line, body: this.take('{') ? [] : undefined };
  }

  private simpleValue(): string {
    if (this.peek() === '"') return this.quoted();
    const pieces: string[] = [];
    do {
      this.countItem();
      pieces.push(this.upTo(END_OF_VALUE));
    } while (this.valueGoesOn());
    const value = pieces.join(' ').trim();
    if (value === '') this.unexpected('a value');
    const runsOn = this.text[this.at] === '{' || (value.includes(':') && !value.includes('['));
    return runsOn ? this.fail(`a ';' is missing in ${quote(value)}`) : value;
  }

  /** Passes a line continuation, or a comment that stays on its line. */
  private valueGoesOn(): boolean {
    const { text, line } = this;
    if (text[this.at] === '\\') {
      this.peek();
      return true;
    }
    if (!text.startsWith('/*', this.at)) return false;
    this.skipComment();
    return this.line === line;
  }

  private skipComment(): void {
    const end = this.text.indexOf('*/', this.at + 2);
    if (end < 0) this.fail('this comment is never closed');
    this.moveTo(end + 2);
  }

  private bracketedValues(): string[] {
    const values: string[] = [];
    while (!this.take(')')) {
      if (this.take(',')) continue;
      this.countItem();
      values.push(this.peek() === '"' ? this.quoted() : this.upTo(END_OF_ARGUMENT) || this.unexpected("')'"));
    }
    return values;
  }

  private upTo(end: RegExp): string {
    const start = (end.lastIndex = this.at);
    this.at = end.exec(this.text)?.index ?? this.text.length;
    return this.text.slice(start, this.at).trim();
  }

  private quoted(): string {
    let end = this.text.indexOf('"', this.at + 1);
    while (this.text[end - 1] === '\\') end = this.text.indexOf('"', end + 1);
    if (end < 0) this.fail('this string is never closed');
    const content = this.moveTo(end + 1).slice(1, -1);
    return content.includes('\\') ? content.replace(CONTINUATION, '') : content;
  }

  /** Returns the text passed over. */
  private moveTo(end: number): string {
    const passed = this.text.slice(this.at, end);
    for (let at = passed.indexOf('\n'); at >= 0; at = passed.indexOf('\n', at + 1)) this.line++;
    this.at = end;
    return passed;
  }

  /** The next character after any spaces, comments and line continuations. */
  private peek(): string | undefined {
    const { text } = this;
    for (;;) {
      const next = text[this.at];
      if (next === '\n') this.line++;
      if (next === ' ' || next === '\n' || next === '\t' || next === '\\' || next === '\f') {
        this.at++;
      } else if (next === '/' && text[this.at + 1] === '*') {
        this.skipComment();
      } else if (next === '/' && text[this.at + 1] === '/') {
        const end = text.indexOf('\n', this.at);
        this.at = end < 0 ? text.length : end;
      } else {
        return next;
      }
    }
  }

  private take(mark: string): boolean {
    const isThere = this.peek() === mark;
    if (isThere) this.at++;
    return isThere;
  }

  private countItem(): void {
    const { items } = LIBERTY_LIMITS;
    if (++this.items > items) this.fail(`a Liberty file may have at most ${items} statements and values`);
  }

  private unexpected(wanted: string): never {
    const found = this.text.slice(this.at, this.at + 20).split('\n')[0];
    this.fail(`expected ${wanted}, found ${this.at < this.text.length ? quote(found) : 'the end of the file'}`);
  }

  private fail(cause: string, line: number = this.line): never {
    throw new InputError(cause, { file: this.file, line });
  }
}

/** The statements of a file, with no regard to what they mean. Semicolons and quotes are optional. */
export function parseStatements(text: string, file: string): Statement[] {
  return new Parser(normaliseText(text), file).parse();
}

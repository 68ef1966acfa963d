import { InputError, quote } from '../../errors.js';
import { LIMITS, checkHeap, sizeText } from '../../limits.js';
import { type Text, TextCursor } from '../../text.js';
import { LIBERTY_LIMITS } from './limits.js';

/** `name : value;`, `name(values);` or, with a body, the group `name(values) { … }`. */
export interface Statement {
  readonly name: string;
  readonly values: readonly string[];
  readonly file: string;
  readonly line: number;
  readonly body?: Statement[];
  /** A library's cell has this in place of a body, since a design uses few of them. */
  readonly readBody?: () => Statement[];
}

const NAME = /[\w.$-]+/y;
const CONTINUATION = /\\[ \t]*\n/g;
/** What ends a value that has no quotes: after a colon, and between brackets. */
const END_OF_VALUE = /[;{}\n"\\]|\/[*/]/g;
const END_OF_ARGUMENT = /[,(){};\n"\\]|\/[*/]/g;

/** Groups for current sources, noise and variation. Nothing reads them, and they are most of a large library. */
const BULKY_GROUP =
  /\b(?:output_current|receiver_capacitance|ccsn|(?:in|out)put_ccb|ecsm|ocv|compact_ccs|dynamic_current)\w{0,40} ?\([^()\n]{0,200}\) ?\{/;
const LANDMARK = new RegExp(`[{}"]|/[*/]|${BULKY_GROUP.source}`, 'g');
const ITEMS_BETWEEN_HEAP_CHECKS = 1 << 16;

class Parser extends TextCursor {
  private items = 0;
  /** While a cell is passed over, the parts of its text that are worth keeping, and where the next one starts. */
  private kept: Buffer[] = [];
  private keptFrom?: number;

  constructor(
    text: Text,
    private readonly file: string,
    line = 1,
  ) {
    super(text, line);
  }

  /** `cellDepth` is how many groups lie around a cell. */
  parse(cellDepth?: number): Statement[] {
    const top: Statement[] = [];
    const open: Statement[] = [];
    for (let next = this.peek(); next !== undefined; next = this.peek()) {
      if (next === ';' || next === '}') {
        if (next === '}' && !open.pop()) this.fail("this '}' closes no group");
        this.at++;
        continue;
      }
      let statement = this.statement();
      if (statement.body && statement.name === 'cell' && open.length === cellDepth)
        statement = this.putAside(statement);
      (open.at(-1)?.body ?? top).push(statement);
      if (statement.body && open.push(statement) > LIBERTY_LIMITS.nesting) {
        this.fail(`groups may nest at most ${LIBERTY_LIMITS.nesting} deep`);
      }
    }
    const unclosed = open.at(-1);
    if (unclosed) this.fail(`the file ends inside this ${quote(unclosed.name)} group`, unclosed.line);
    return top;
  }

  override nextPiece(): boolean {
    if (this.keptFrom !== undefined) this.keepUpTo(this.text.length, 0);
    return super.nextPiece();
  }

  private keepUpTo(end: number, next?: number): void {
    this.kept.push(Buffer.from(this.text.slice(this.keptFrom, end)));
    this.keptFrom = next;
  }

  /** Keeps a cell's body as bytes, off the heap. Its name is copied too, or it would keep the file's text alive. */
  private putAside(cell: Statement): Statement {
    const { line } = this;
    [this.kept, this.keptFrom] = [[], this.at];
    this.skipBody(cell);
    this.keepUpTo(this.at - 1);
    const readBody = bodyReader(this.kept, this.file, line);
    return { ...cell, values: cell.values.map((value) => Buffer.from(value).toString()), body: undefined, readBody };
  }

  /** Stops after the brace that closes the group. */
  private skipBody(cell: Statement): void {
    for (let depth = 1; depth > 0;) {
      LANDMARK.lastIndex = this.at;
      const found = LANDMARK.exec(this.text);
      this.moveTo(found?.index ?? this.text.length);
      if (!found) {
        if (!this.nextPiece()) this.fail("the file ends inside this 'cell' group", cell.line);
      } else if (found[0] === '"') this.skipString();
      else if (found[0] === '/*') this.skipComment();
      else if (found[0] === '//') this.at = this.endOfLine();
      else if (found[0].length > 1 && this.keptFrom !== undefined) this.leaveOut(found[0].length, cell);
      else {
        depth += found[0] === '}' ? -1 : 1;
        this.at += found[0].length;
      }
    }
  }

  /** Only a bulky group's line ends are kept, so that later lines keep their numbers. */
  private leaveOut(headLength: number, cell: Statement): void {
    const { line } = this;
    this.keepUpTo(this.at);
    this.at += headLength;
    this.skipBody(cell);
    this.kept.push(Buffer.alloc(this.line - line, '\n'));
    this.keptFrom = this.at;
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
    if (!this.skipBlockComment()) this.fail('this comment is never closed');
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
    let content = '';
    this.skipString((part) => {
      if ((content += part).length > LIBERTY_LIMITS.stringLength)
        this.fail(`a string may have at most ${LIBERTY_LIMITS.stringLength} characters`);
    });
    return content.includes('\\') ? content.replace(CONTINUATION, '') : content;
  }

  /** `onPart` hears what is between the quotes, a piece at a time. */
  private skipString(onPart?: (part: string) => void): void {
    const { line } = this;
    this.at++;
    for (;;) {
      let end = this.text.indexOf('"', this.at);
      while (end > 0 && this.text[end - 1] === '\\') end = this.text.indexOf('"', end + 1);
      onPart?.(this.text.slice(this.at, end < 0 ? undefined : end));
      this.moveTo(end < 0 ? this.text.length : end + 1);
      if (end >= 0) return;
      if (!this.nextPiece()) this.fail('this string is never closed', line);
    }
  }

  /** The next character after any spaces, comments and line continuations. */
  private peek(): string | undefined {
    for (; ; this.at++) {
      if (!this.skipSpace()) this.fail('this comment is never closed');
      if (this.text[this.at] !== '\\') return this.text[this.at];
    }
  }

  private take(mark: string): boolean {
    const isThere = this.peek() === mark;
    if (isThere) this.at++;
    return isThere;
  }

  private countItem(): void {
    const { items } = LIBERTY_LIMITS;
    if (++this.items > items)
      this.fail(`a cell, or the rest of a library, may have at most ${items} statements and values`);
    if (this.items % ITEMS_BETWEEN_HEAP_CHECKS === 0) checkHeap({ file: this.file, line: this.line });
  }

  private unexpected(wanted: string): never {
    const found = this.text.slice(this.at, this.at + 20).split('\n')[0];
    this.fail(`expected ${wanted}, found ${this.at < this.text.length ? quote(found) : 'the end of the file'}`);
  }

  private fail(cause: string, line: number = this.line): never {
    throw new InputError(cause, { file: this.file, line });
  }
}

function bodyReader(kept: readonly Buffer[], file: string, line: number): () => Statement[] {
  return () => {
    if (kept.reduce((bytes, { length }) => bytes + length, 0) > LIMITS.heldBytes)
      throw new InputError(`it is larger than the limit of ${sizeText(LIMITS.heldBytes)}`, { file, line });
    return new Parser([Buffer.concat(kept).toString()], file, line).parse();
  };
}

/** The statements of a file, with no regard to what they mean. Semicolons and quotes are optional. */
export function parseStatements(text: Text, file: string): Statement[] {
  return new Parser(text, file).parse(1);
}

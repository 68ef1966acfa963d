import { InputError, quote } from '../errors.js';
import { NameTable } from '../name-table.js';
import { type Text, TextCursor } from '../text.js';

/** Unlike a plain object, it keeps its keys in the file's order and knows where it began. */
export class JsonObject extends Map<string, Json> {
  constructor(readonly line: number) {
    super();
  }
}

export type Json = null | boolean | number | string | Json[] | JsonObject;

const MOST_DEPTH = 64;
/** In what is held at once. */
const MOST_VALUES = 2_000_000;
const LITERAL = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
const STRING_STOP = /["\\\n]/g;

/** Reads JSON a member at a time. Unlike `JSON.parse`, it gives a line for every fault and every object. */
export class JsonReader extends TextCursor {
  private values = 0;

  constructor(
    text: Text,
    private readonly file: string,
  ) {
    super(text);
  }

  isAtObject(): boolean {
    return this.peek() === '{';
  }

  /** Passes an object, which may be of any size. `visit` must pass each member's value. */
  forEachMember(visit: (key: string) => void): void {
    const keys = new NameTable();
    if (!this.take('{')) this.expected("'{'");
    this.readList('}', () => {
      const { size } = keys;
      const key = this.key();
      if (keys.add(key) < size) this.fail(`${quote(key)} appears twice`);
      // The table's copy does not keep the file's text alive.
      visit(keys.nameOf(size));
    });
  }

  /** The next value, whole. */
  value(): Json {
    this.values = 0;
    return this.valueAt(0);
  }

  end(): void {
    if (this.peek() !== undefined) this.expected('the end of the file');
  }

  private fail(cause: string): never {
    throw new InputError(cause, { file: this.file, line: this.line });
  }

  private expected(what: string): never {
    const found = this.text.slice(this.at, this.at + 20).split('\n', 1)[0];
    return this.fail(`expected ${what}, not ${found ? quote(found) : 'the end of the file'}`);
  }

  /** The next character that is neither space nor within a comment, which Yosys writes with `-aig`. */
  private peek(): string | undefined {
    if (!this.skipSpace()) this.fail('this comment is never closed');
    return this.text[this.at];
  }

  private take(mark: string): boolean {
    const isNext = this.peek() === mark;
    if (isNext) this.at++;
    return isNext;
  }

  private valueAt(depth: number): Json {
    if (depth > MOST_DEPTH) this.fail(`JSON may nest at most ${MOST_DEPTH} deep`);
    if (++this.values > MOST_VALUES) this.fail(`one port, cell or net may hold at most ${MOST_VALUES} values`);
    const first = this.peek();
    if (first === '"') return this.string();
    if (first === '[') {
      const items: Json[] = [];
      this.at++;
      this.readList(']', () => items.push(this.valueAt(depth + 1)));
      return items;
    }
    if (first === '{') {
      const object = new JsonObject(this.line);
      this.at++;
      this.readList('}', () => {
        const key = this.key();
        if (object.has(key)) this.fail(`${quote(key)} appears twice`);
        object.set(key, this.valueAt(depth + 1));
      });
      return object;
    }
    LITERAL.lastIndex = this.at;
    const [word] = LITERAL.exec(this.text) ?? this.expected('a JSON value');
    this.at += word.length;
    return word === 'null' ? null : word === 'true' || word === 'false' ? word === 'true' : Number(word);
  }

  private readList(closer: string, readItem: () => void): void {
    if (this.take(closer)) return;
    do readItem();
    while (this.take(','));
    if (!this.take(closer)) this.expected(`',' or '${closer}'`);
  }

  private key(): string {
    const key = this.string();
    return this.take(':') ? key : this.expected("':'");
  }

  private string(): string {
    if (!this.take('"')) this.expected('a name in double quotes');
    const { text, at: start } = this;
    for (STRING_STOP.lastIndex = start; ; STRING_STOP.lastIndex++) {
      const stop = STRING_STOP.test(text) && text[STRING_STOP.lastIndex - 1];
      if (stop === '"') break;
      if (stop !== '\\') this.fail('this string has no closing quote');
    }
    this.at = STRING_STOP.lastIndex;
    const content = text.slice(start, this.at - 1);
    if (!content.includes('\\')) return content;
    try {
      return JSON.parse(`"${content}"`) as string;
    } catch {
      return this.fail(`${quote(content)} has an escape that JSON does not allow`);
    }
  }
}

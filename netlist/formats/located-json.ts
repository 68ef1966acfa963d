import { InputError, quote } from '../errors.js';

/** Unlike a plain object, it keeps its keys in the file's order and knows where it began. */
export class JsonObject extends Map<string, Json> {
  constructor(readonly line: number) {
    super();
  }
}

export type Json = null | boolean | number | string | Json[] | JsonObject;

const MOST_DEPTH = 64;
const MOST_OBJECTS = 4_000_000;
const MOST_VALUES = 16_000_000;
const SPACE = 32;
const LITERAL = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
const STRING_STOP = /["\\\n]/g;

class JsonReader {
  private at = 0;
  private line = 1;
  private objects = 0;
  private values = 0;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {}

  read(): Json {
    const value = this.value(0);
    if (this.peek() !== undefined) this.expected('the end of the file');
    return value;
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
    const { text } = this;
    for (let commentEnd = 0; ; this.at++) {
      while (text.charCodeAt(this.at) === SPACE) this.at++;
      const next = text[this.at];
      if (next === '\n') this.line++;
      else if (next === '\t' || this.at < commentEnd) continue;
      else if (next === '/' && text[this.at + 1] === '*' && text.includes('*/', this.at + 2))
        commentEnd = text.indexOf('*/', this.at + 2) + 2;
      else return next;
    }
  }

  private take(mark: string): boolean {
    const isNext = this.peek() === mark;
    if (isNext) this.at++;
    return isNext;
  }

  private value(depth: number): Json {
    if (depth > MOST_DEPTH) this.fail(`JSON may nest at most ${MOST_DEPTH} deep`);
    if (++this.values > MOST_VALUES) this.fail(`JSON may hold at most ${MOST_VALUES} values`);
    if (this.peek() === '"') return this.string();
    if (this.take('[')) {
      const items: Json[] = [];
      this.readList(']', () => items.push(this.value(depth + 1)));
      // A copy has no spare capacity, and most lists hold one bit.
      return items.slice();
    }
    if (this.take('{')) {
      if (++this.objects > MOST_OBJECTS) this.fail(`JSON may hold at most ${MOST_OBJECTS} objects`);
      const object = new JsonObject(this.line);
      this.readList('}', () => {
        const key = this.string();
        if (object.has(key)) this.fail(`${quote(key)} appears twice`);
        if (!this.take(':')) this.expected("':'");
        object.set(key, this.value(depth + 1));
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

/** Reads JSON whose lines end in line feeds. Unlike `JSON.parse`, it gives a line for every fault and every object. */
export function parseJson(text: string, file: string): Json {
  return new JsonReader(text, file).read();
}

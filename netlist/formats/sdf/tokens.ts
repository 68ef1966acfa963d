import { InputError, quote } from '../../errors.js';
import { type Text, TextCursor } from '../../text.js';

/** Sizes past which an SDF file is refused. docs/sdf.md lists them for users. */
export const SDF_LIMITS = { nesting: 64, entryTokens: 10_000, wordLength: 65_536 } as const;

/** A word with its backslashes, a string with its quotes, or what stands between parentheses. */
export type Item = string | Item[];

const [LINE_FEED, SPACE, QUOTE, OPEN, CLOSE, STAR, SLASH, BACKSLASH] = [...'\n "()*/\\'].map((mark) =>
  mark.charCodeAt(0),
);

const MOST_KEPT_KEYWORDS = 100;

/** The tokens of an SDF file, one at a time, so that a large file is never held as a tree. */
export class Tokens {
  private readonly cursor: TextCursor;
  /** The line of each parenthesis that is open. */
  private readonly opened: number[] = [];
  private readonly keywords = new Map<string, string>();

  constructor(
    text: Text,
    private readonly file: string,
  ) {
    this.cursor = new TextCursor(text);
  }

  /** The line of the last token. */
  get line(): number {
    return this.cursor.line;
  }

  fail(cause: string, line = this.line): never {
    throw new InputError(cause, { file: this.file, line });
  }

  /** A parenthesis, a word or a string. Empty at the end of the file. */
  next(): string {
    const { cursor } = this;
    if (!cursor.skipSpace()) this.fail('this comment is never closed');
    const first = cursor.text.charAt(cursor.at);
    if (first === '' && this.opened.length > 0)
      this.fail("the file ends before this line's '(' is closed", this.opened.at(-1));
    if (first !== '(' && first !== ')') return this.word();
    if (first === ')') this.opened.pop();
    else if (this.opened.push(this.line) > SDF_LIMITS.nesting)
      this.fail(`parentheses may nest at most ${SDF_LIMITS.nesting} deep`);
    cursor.at++;
    return first;
  }

  /** Opens the next group inside the current one and gives its keyword in upper case; undefined once that closes. */
  nextKeyword(): string | undefined {
    const token = this.next();
    if (token === ')') return undefined;
    if (token !== '(') this.fail(`expected '(' or ')', not ${quote(token)}`);
    const written = this.next();
    const known = this.keywords.get(written);
    if (known) return known;
    if (!/^[a-z]\w{0,63}$/i.test(written)) this.fail(`expected a keyword after '(', not ${quote(written)}`);
    if (this.keywords.size < MOST_KEPT_KEYWORDS) this.keywords.set(written, written.toUpperCase());
    return written.toUpperCase();
  }

  /** The rest of the current group, which this closes. */
  rest(): Item[] {
    const groups: Item[][] = [[]];
    for (let count = 0; count < SDF_LIMITS.entryTokens; count++) {
      const token = this.next();
      if (token === '(') {
        groups.push([]);
        continue;
      }
      const item = token === ')' ? (groups.pop() as Item[]) : token;
      if (groups.length === 0) return item as Item[];
      groups[groups.length - 1].push(item);
    }
    return this.fail(`an entry may have at most ${SDF_LIMITS.entryTokens} tokens`);
  }

  skipRest(): void {
    for (const depth = this.opened.length; this.opened.length >= depth;) this.next();
  }

  private word(): string {
    const { text, at: start } = this.cursor;
    const isString = text[start] === '"';
    let at = start + Number(isString);
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === BACKSLASH && text.charCodeAt(at + 1) !== LINE_FEED) at++;
      else if (code === QUOTE || code === LINE_FEED) break;
      else if (isString) continue;
      else if (code === OPEN || code === CLOSE || code <= SPACE) break;
      else if (code === SLASH && (text.charCodeAt(at + 1) === SLASH || text.charCodeAt(at + 1) === STAR)) break;
    }
    if (isString && text[at++] !== '"') this.fail('this string is not closed on its line');
    const word = text.slice(start, at);
    this.cursor.at = at;
    if (word.length > SDF_LIMITS.wordLength) this.fail(`a name may have at most ${SDF_LIMITS.wordLength} characters`);
    if (!isString && word.includes('\uFFFD')) this.fail('this line is not valid UTF-8; save the file as UTF-8');
    return word;
  }
}

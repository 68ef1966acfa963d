import { InputError, quote } from '../../errors.js';
import { normaliseText } from '../../files.js';

/** Sizes past which an SDF file is refused. docs/sdf.md lists them for users. */
export const SDF_LIMITS = { nesting: 64, entryTokens: 10_000, wordLength: 65_536 } as const;

/** A word with its backslashes, a string with its quotes, or what stands between parentheses. */
export type Item = string | Item[];

const isBlank = (character: string): boolean => character === ' ' || (character >= '\t' && character <= '\r');

/** The tokens of an SDF file, one at a time, so that a large file is never held as a tree. */
export class Tokens {
  /** The line of the last token. */
  line = 1;
  private readonly text: string;
  private at = 0;
  /** The line of each parenthesis that is open. */
  private readonly opened: number[] = [];

  constructor(
    text: string,
    private readonly file: string,
  ) {
    this.text = normaliseText(text);
  }

  fail(cause: string, line = this.line): never {
    throw new InputError(cause, { file: this.file, line });
  }

  /** A parenthesis, a word or a string. Empty at the end of the file. */
  next(): string {
    this.skipBlanks();
    const first = this.text.charAt(this.at);
    if (first === '' && this.opened.length > 0)
      this.fail("the file ends before this line's '(' is closed", this.opened.at(-1));
    if (first !== '(' && first !== ')') return this.word();
    if (first === ')') this.opened.pop();
    else if (this.opened.push(this.line) > SDF_LIMITS.nesting)
      this.fail(`parentheses may nest at most ${SDF_LIMITS.nesting} deep`);
    this.at++;
    return first;
  }

  /** Opens the next group inside the current one and gives its keyword in upper case; undefined once that closes. */
  nextKeyword(): string | undefined {
    const token = this.next();
    if (token === ')') return undefined;
    if (token !== '(') this.fail(`expected '(' or ')', not ${quote(token)}`);
    const keyword = this.next();
    if (!/^[a-z]\w{0,63}$/i.test(keyword)) this.fail(`expected a keyword after '(', not ${quote(keyword)}`);
    return keyword.toUpperCase();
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

  private opensComment(): boolean {
    return this.text[this.at] === '/' && (this.text[this.at + 1] === '/' || this.text[this.at + 1] === '*');
  }

  private skipBlanks(): void {
    const { text } = this;
    while (this.at < text.length) {
      if (isBlank(text[this.at])) this.moveTo(this.at + 1);
      else if (!this.opensComment()) return;
      else if (text[this.at + 1] === '/') this.moveTo(text.indexOf('\n', this.at) + 1 || text.length);
      else {
        const end = text.indexOf('*/', this.at + 2);
        if (end < 0) this.fail('this comment is never closed');
        this.moveTo(end + 2);
      }
    }
  }

  private moveTo(end: number): void {
    for (; this.at < end; this.at++) if (this.text[this.at] === '\n') this.line++;
  }

  private word(): string {
    const { text, at: start } = this;
    const isString = text[start] === '"';
    for (this.at += Number(isString); this.at < text.length; this.at++) {
      const character = text[this.at];
      if (character === '\\' && text[this.at + 1] !== '\n') this.at++;
      else if (character === '"' || character === '\n') break;
      else if (!isString && (character === '(' || character === ')' || isBlank(character) || this.opensComment()))
        break;
    }
    if (isString && text[this.at++] !== '"') this.fail('this string is not closed on its line');
    const word = text.slice(start, this.at);
    if (word.length > SDF_LIMITS.wordLength) this.fail(`a name may have at most ${SDF_LIMITS.wordLength} characters`);
    if (!isString && word.includes('\uFFFD')) this.fail('this line is not valid UTF-8; save the file as UTF-8');
    return word;
  }
}

import { quote } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { type Text, TextCursor } from '../../text.js';
import { endOfWord } from './plain-text.js';
import type { Sources } from './sources.js';

/** An escaped name is never a keyword, which is why it has a kind of its own. */
export type TokenKind = 'word' | 'escaped' | 'number' | 'based' | 'string' | 'symbol' | 'directive' | 'end';

const LONGEST_DIRECTIVE = 16_000_000;
const WORD = /[A-Za-z_$][\w$]*/y;
const ESCAPED = /\S+/y;
const NUMBER = /\d[\d_]*(?:\.\d[\d_]*)?(?:[eE][+-]?\d+)?(?:[munpf]?s(?![\w$]))?/y;
const BASED = /'[sS]?[bBoOdDhH][ \t]*[\da-fA-FxXzZ?_]+|'[01xXzZ](?![\w$])/y;
const STRING = /"(?:[^"\\\n]|\\.){0,100000}"/y;
const SYMBOL = /&&&|===|!==|<<<|>>>|[<>=!]=|&&|\|\||<<|>>|\*\*|~[&|^]|\^~|[=*]>|[+-]:|[-+*/%&|^~!<>=?:@#'{}[\]]/y;

/** Cuts one file, or one macro's body, into tokens. */
export class Scanner {
  kind: TokenKind = 'end';
  text = '';
  /** Its line is the position. */
  readonly cursor: TextCursor;

  /** A macro's body stays at the position where it was used. */
  constructor(
    private readonly sources: Sources,
    source: Text,
    position: number,
    readonly file?: string,
  ) {
    this.cursor = new TextCursor(source, position);
  }

  get position(): number {
    return this.cursor.line;
  }

  /** With `isSkipping`, as in a branch that `ifdef has turned off, anything passes for a symbol. */
  next(isSkipping = false): void {
    const { cursor } = this;
    if (!cursor.skipSpace()) this.sources.fail(this.position, 'this comment is not closed');
    const letter = cursor.text.charAt(cursor.at);
    const wordEnd = endOfWord(cursor.text, cursor.at);
    if (letter === '') this.take('end', '');
    else if (wordEnd > cursor.at) this.take('word', cursor.text.slice(cursor.at, wordEnd));
    else if ('(),;.[]{}'.includes(letter)) this.take('symbol', letter);
    else if (letter === '\\' || letter === '`') {
      cursor.at++;
      if (!this.match(letter === '`' ? 'directive' : 'escaped', letter === '`' ? WORD : ESCAPED))
        this.stray(letter, isSkipping);
    } else if (!this.match('number', NUMBER) && !this.match('based', BASED)) {
      if (!this.match('string', STRING) && !this.match('symbol', SYMBOL))
        this.stray(cursor.text[cursor.at++], isSkipping);
    }
    if (this.kind !== 'word' && this.kind !== 'escaped') return;
    if (this.text.length > LIMITS.nameLength)
      this.sources.fail(this.position, `a name may have at most ${LIMITS.nameLength} characters`);
    if (this.kind === 'escaped' && this.text.includes('\uFFFD')) this.stray('\uFFFD', isSkipping);
  }

  /** Whether the very next characters are these. */
  isBefore(text: string): boolean {
    return this.cursor.text.startsWith(text, this.cursor.at);
  }

  peekLine(): string {
    return this.cursor.text.slice(this.cursor.at, this.cursor.endOfLine());
  }

  /** What is left of the line and of any that a backslash joins to it, without a closing comment. */
  restOfLine(): string {
    const { cursor } = this;
    let text = '';
    for (let goesOn = true; goesOn;) {
      const end = cursor.endOfLine();
      goesOn = end > cursor.at && end < cursor.text.length && cursor.text[end - 1] === '\\';
      text += goesOn ? `${cursor.text.slice(cursor.at, end - 1)} ` : cursor.text.slice(cursor.at, end);
      if (text.length > LONGEST_DIRECTIVE)
        this.sources.fail(this.position, `a directive may have at most ${LONGEST_DIRECTIVE} characters`);
      cursor.moveTo(end + Number(goesOn));
      if (cursor.at === cursor.text.length) goesOn &&= cursor.nextPiece();
    }
    return text.replace(/("(?:[^"\\]|\\.){0,100000}")|\/\/.*/g, '$1');
  }

  private stray(letter: string, isSkipping: boolean): void {
    if (isSkipping) return this.take('symbol', '');
    const cause =
      letter === '\uFFFD' ? 'this line is not valid UTF-8; save the file as UTF-8' : `unexpected ${quote(letter)}`;
    this.sources.fail(this.position, letter === '"' ? 'this string is not closed' : cause);
  }

  private take(kind: TokenKind, text: string): void {
    this.kind = kind;
    this.text = text;
    this.cursor.at += text.length;
  }

  private match(kind: TokenKind, pattern: RegExp): boolean {
    const { text, at } = this.cursor;
    pattern.lastIndex = at;
    if (!pattern.test(text)) return false;
    this.take(kind, text.slice(at, pattern.lastIndex));
    return true;
  }
}

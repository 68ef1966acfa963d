import { quote } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import type { Sources } from './sources.js';

/** An escaped name is never a keyword, which is why it has a kind of its own. */
export type TokenKind = 'word' | 'escaped' | 'number' | 'based' | 'string' | 'symbol' | 'directive' | 'end';

const WORD = /[A-Za-z_$][\w$]*/y;
const ESCAPED = /\S+/y;
const NUMBER = /\d[\d_]*(?:\.\d[\d_]*)?(?:[eE][+-]?\d+)?/y;
const BASED = /'[sS]?[bBoOdDhH][ \t]*[\da-fA-FxXzZ?_]+/y;
const STRING = /"(?:[^"\\\n]|\\.){0,100000}"/y;
const SYMBOL = /&&&|===|!==|<<<|>>>|[<>=!]=|&&|\|\||<<|>>|\*\*|~[&|^]|\^~|[=*]>|[+-]:|[-+*/%&|^~!<>=?:@#'{}[\]]/y;
const [NEWLINE, SPACE, SLASH, STAR] = ['\n', ' ', '/', '*'].map((letter) => letter.charCodeAt(0));

/** Cuts one file, or one macro's body, into tokens. */
export class Scanner {
  kind: TokenKind = 'end';
  text = '';
  private at = 0;

  /** A macro's body stays at the position where it was used. */
  constructor(
    private readonly sources: Sources,
    private readonly source: string,
    public position: number,
    readonly file?: string,
  ) {}

  /** With `isSkipping`, as in a branch that `ifdef has turned off, anything passes for a symbol. */
  next(isSkipping = false): void {
    this.skipSpace();
    const letter = this.source[this.at];
    if (letter === undefined) this.take('end', '');
    else if ('(),;.'.includes(letter)) this.take('symbol', letter);
    else if (letter === '\\' || letter === '`') {
      this.at++;
      if (!this.match(letter === '`' ? 'directive' : 'escaped', letter === '`' ? WORD : ESCAPED))
        this.stray(letter, isSkipping);
    } else if (!(this.match('word', WORD) || this.match('number', NUMBER) || this.match('based', BASED))) {
      if (!this.match('string', STRING) && !this.match('symbol', SYMBOL))
        this.stray(this.source[this.at++], isSkipping);
    }
    if (this.kind !== 'word' && this.kind !== 'escaped') return;
    if (this.text.length > LIMITS.nameLength)
      this.sources.fail(this.position, `a name may have at most ${LIMITS.nameLength} characters`);
    if (this.kind === 'escaped' && this.text.includes('\uFFFD')) this.stray('\uFFFD', isSkipping);
  }

  /** Whether the very next characters are these. */
  isBefore(text: string): boolean {
    return this.source.startsWith(text, this.at);
  }

  /** What is left of the line and of any that a backslash joins to it, without a closing comment. */
  restOfLine(): string {
    let end = this.source.indexOf('\n', this.at);
    for (; end > 0 && this.source[end - 1] === '\\'; end = this.source.indexOf('\n', end + 1)) this.position++;
    const text = this.source.slice(this.at, end < 0 ? undefined : end);
    this.at += text.length;
    return text.replaceAll('\\\n', ' ').replace(/("(?:[^"\\]|\\.)*")|\/\/.*/g, '$1');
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
    this.at += text.length;
  }

  private match(kind: TokenKind, pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.source)) return false;
    this.take(kind, this.source.slice(this.at, pattern.lastIndex));
    return true;
  }

  private skipSpace(): void {
    const { source } = this;
    for (;;) {
      const code = source.charCodeAt(this.at);
      const after = code === SLASH ? source.charCodeAt(this.at + 1) : 0;
      if (code <= SPACE) {
        this.at++;
        if (code === NEWLINE) this.position++;
      } else if (after === SLASH) {
        const end = source.indexOf('\n', this.at);
        this.at = end < 0 ? source.length : end;
      } else if (after === STAR) {
        const end = source.indexOf('*/', this.at + 2);
        if (end < 0) this.sources.fail(this.position, 'this comment is not closed');
        for (; this.at < end + 2; this.at++) if (source.charCodeAt(this.at) === NEWLINE) this.position++;
      } else {
        return;
      }
    }
  }
}

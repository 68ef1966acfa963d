import { LIMITS } from '../../limits.js';

const codeOf = (character: string): number => character.charCodeAt(0);
const [LINE_FEED, SPACE, TILDE, SLASH, STAR, BACKSLASH, DIGIT_0] = [...'\n ~/*\\0'].map(codeOf);
const [OTHER, DIGIT, LETTER] = [0, 1, 2];
const KINDS = Uint8Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code);
  return /\d/.test(character) ? DIGIT : /[\w$]/.test(character) ? LETTER : OTHER;
});
const ATTRIBUTE = /\(\*(?:[\w ,=.\t]|"[^"\\\n]{0,10000}"){1,1000}\*\)/y;
const MOST_DIGITS = 9;

/** The end of the word that starts at `at`, which is `at` itself if there is none. */
export function endOfWord(text: string, at: number): number {
  if (at >= text.length || text.charCodeAt(at) > TILDE || KINDS[text.charCodeAt(at)] !== LETTER) return at;
  for (let code; ++at < text.length && (code = text.charCodeAt(at)) <= TILDE && KINDS[code] !== OTHER;);
  return at;
}

/** Steps through one piece of text without making tokens. It finds no fault: what is unusual simply does not match. */
export class PlainText {
  text = '';
  at = 0;
  line = 0;
  /** Where the last name starts, past any backslash. It ends at `at`. */
  nameStart = 0;

  /** Passes space and comments, and gives the next character's code; 0 at the end. */
  peek(): number {
    const { text } = this;
    for (let { at } = this; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === LINE_FEED) this.line++;
      if (code <= SPACE) continue;
      const end = code === SLASH ? this.endOfComment(at) : -1;
      if (end < 0) {
        this.at = at;
        return code;
      }
      at = end;
    }
    this.at = text.length;
    return 0;
  }

  take(code: number): boolean {
    if (this.peek() !== code) return false;
    this.at++;
    return true;
  }

  match(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return false;
    this.at = pattern.lastIndex;
    return true;
  }

  /** Attributes mean something only on ports. */
  skipAttributes(): void {
    while (this.peek() === codeOf('(') && this.match(ATTRIBUTE));
  }

  takeName(): boolean {
    const { text } = this;
    const isEscaped = this.peek() === BACKSLASH;
    const start = this.at + Number(isEscaped);
    let end = isEscaped ? start : endOfWord(text, start);
    if (isEscaped) {
      while (end < text.length && text.charCodeAt(end) > SPACE && text.charCodeAt(end) <= TILDE) end++;
      if (text[end] !== ' ' && text[end] !== '\n' && text[end] !== '\t') return false;
    }
    if (end === start || end - start > LIMITS.nameLength) return false;
    this.nameStart = start;
    this.at = end;
    return true;
  }

  /** A whole number in decimal, or -1. */
  takeIndex(): number {
    this.peek();
    const { text, at: start } = this;
    let index = 0;
    for (; this.at < text.length && KINDS[text.charCodeAt(this.at)] === DIGIT; this.at++)
      index = 10 * index + text.charCodeAt(this.at) - DIGIT_0;
    return this.at > start && this.at - start <= MOST_DIGITS ? index : -1;
  }

  /** The last character of a comment that lies within one line, or -1. */
  private endOfComment(at: number): number {
    const { text } = this;
    const isToLineEnd = text.charCodeAt(at + 1) === SLASH;
    if (!isToLineEnd && text.charCodeAt(at + 1) !== STAR) return -1;
    for (let end = at + 2; end < text.length; end++) {
      if (text.charCodeAt(end) === LINE_FEED) return isToLineEnd ? end - 1 : -1;
      if (!isToLineEnd && text.charCodeAt(end) === STAR && text.charCodeAt(end + 1) === SLASH) return end + 1;
    }
    return -1;
  }
}

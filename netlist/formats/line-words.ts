import type { NameList } from '../name-table.js';
import { IntList } from '../typed-arrays.js';

const MOST_WORDS = 1_000_000;
const [LETTER, SPACE, MARK, COMMENT, NOT_UTF8] = [0, 1, 2, 3, 4];

function kindPastAscii(code: number): number {
  return code === 0xfffd ? NOT_UTF8 : /\s/.test(String.fromCharCode(code)) ? SPACE : LETTER;
}

/** The words of one line, up to any `#`. They are kept as places in its text, so that reading makes no strings. */
export class LineWords {
  private text = '';
  private readonly starts = new IntList();
  private readonly ends = new IntList();
  private readonly kinds = new Uint8Array(128);

  /** Each of the `marks` is a word by itself. */
  constructor(marks = '') {
    for (const [characters, kind] of [
      [' \t\n\v\f\r', SPACE],
      [marks, MARK],
      ['#', COMMENT],
    ] as const)
      for (const character of characters) this.kinds[character.charCodeAt(0)] = kind;
  }

  get count(): number {
    return this.starts.length;
  }

  /** Takes a line in place of the last, and says what is wrong with it, if anything. */
  split(text: string, start: number, end: number): string | undefined {
    const { starts, ends, kinds } = this;
    this.text = text;
    starts.length = ends.length = 0;
    let isInWord = false;
    let at = start;
    for (; at < end; at++) {
      const code = text.charCodeAt(at);
      const kind = code < 128 ? kinds[code] : kindPastAscii(code);
      if (kind === LETTER && isInWord) continue;
      if (kind === COMMENT) break;
      if (kind === NOT_UTF8) return 'this line is not valid UTF-8; save the file as UTF-8';
      if (isInWord) ends.push(at);
      isInWord = kind === LETTER;
      if (kind !== SPACE && starts.push(at) === MOST_WORDS) return `a statement may have at most ${MOST_WORDS} words`;
      if (kind === MARK) ends.push(at + 1);
    }
    if (isInWord) ends.push(at);
    return undefined;
  }

  at(word: number): string {
    return this.span(word, word + 1);
  }

  /** The words from `first` up to `end`, as they are written. */
  span(first: number, end: number): string {
    return first < end ? this.text.slice(this.starts.items[first], this.ends.items[end - 1]) : '';
  }

  from(first: number): string[] {
    const words: string[] = [];
    for (let word = first; word < this.count; word++) words.push(this.at(word));
    return words;
  }

  lengthAt(word: number): number {
    return this.ends.items[word] - this.starts.items[word];
  }

  firstCodeAt(word: number): number {
    return this.text.charCodeAt(this.starts.items[word]);
  }

  endsWith(code: number): boolean {
    return this.count > 0 && this.text.charCodeAt(this.ends.items[this.count - 1] - 1) === code;
  }

  /** A mark's character code; 0 for any other word, and past the last. */
  markAt(word: number): number {
    const code = word < this.count ? this.firstCodeAt(word) : 0;
    return code < 128 && this.kinds[code] === MARK ? code : 0;
  }

  addTo(names: NameList, word: number): number {
    return names.add(this.text, this.starts.items[word], this.ends.items[word]);
  }
}

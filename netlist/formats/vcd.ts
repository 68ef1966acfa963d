import { InputError, quote } from '../errors.js';
import { LIMITS } from '../limits.js';
import { ONE, X, Z, ZERO } from '../logic.js';

export interface VcdVariable {
  /** The dotted path of its scope, which is empty outside any. */
  readonly scope: string;
  /** Without its range, or the backslash of an escaped name. */
  readonly name: string;
  /** The indices of its first and last digits, where the file gives them. */
  readonly range?: readonly [left: number, right: number];
  readonly width: number;
  readonly code: string;
  readonly line: number;
}

export interface VcdHeader {
  /** Femtoseconds in one unit of the file's time, if it says. */
  readonly timescale?: number;
  /** Without reals, strings and events. */
  readonly variables: readonly VcdVariable[];
}

export interface VcdListener {
  header(header: VcdHeader): void;
  /** In the file's own unit. Times never fall, but may repeat. */
  time(time: number, line: number): void;
  /** `digits` may be shorter than the variable; `levelOfDigit` extends it. */
  change(code: string, digits: string): void;
}

/** Any other letter of VHDL's nine is unknown. */
const LEVELS: Record<string, number> = { 0: ZERO, l: ZERO, L: ZERO, 1: ONE, h: ONE, H: ONE, z: Z, Z };
const DIGITS = /^[01xzuwlh-]+$/i;
const FEMTOSECONDS: Record<string, number> = { s: 1e15, ms: 1e12, us: 1e9, ns: 1e6, ps: 1e3, fs: 1 };
const NOT_LOGIC = /^(real|realtime|shortreal|real_parameter|string|event)$/;
const DECLARATIONS = new Set(['$timescale', '$scope', '$upscope', '$var', '$enddefinitions']);
/** These only bracket ordinary changes. */
const BRACKETS = new Set(['$dumpvars', '$dumpall', '$dumpon', '$dumpoff', '$end']);
const LONGEST_WORD = 1 << 20;
const MOST_ARGUMENTS = 16;
const DEEPEST_SCOPE = 256;
const [LINE_FEED, RETURN, SPACE] = [10, 13, 32];

/** Bit 0 is the last digit. A short value is filled with x or z if it opens with one, and otherwise with 0. */
export function levelOfDigit(digits: string, bit: number): number {
  const level = LEVELS[digits[Math.max(0, digits.length - 1 - bit)]] ?? X;
  return bit >= digits.length && level === ONE ? ZERO : level;
}

/** Reads a value change dump that arrives in pieces, and keeps nothing but its declarations. */
export class VcdParser {
  private line = 1;
  private previousCharacter = 0;
  private partialWord = '';
  private command?: { readonly keyword: string; readonly line: number; readonly words: string[] };
  /** A value whose identifier code is the next word. */
  private value?: string;
  private isInHeader = true;
  private time = 0;
  private timescale?: number;
  private readonly scopePaths: string[] = [];
  private readonly variables: VcdVariable[] = [];
  private readonly widthOfCode = new Map<string, number>();

  constructor(
    private readonly file: string,
    private readonly listener: VcdListener,
  ) {}

  feed(text: string): void {
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const character = text.charCodeAt(at);
      if (character <= SPACE) {
        if (character === 0) this.fail('it is not text in UTF-8 or UTF-16');
        this.endWord(text.slice(start, at));
        start = at + 1;
        if (character === RETURN || (character === LINE_FEED && this.previousCharacter !== RETURN)) this.line++;
      }
      this.previousCharacter = character;
    }
    this.partialWord += text.slice(start);
    this.checkLength(this.partialWord);
  }

  end(): void {
    this.endWord('');
    if (this.command) this.fail(`${quote(this.command.keyword)} has no $end`, this.command.line);
    if (this.value !== undefined) this.fail(`the file ends before the identifier code for ${quote(this.value)}`);
    if (this.isInHeader) this.fail('the file ends before $enddefinitions');
  }

  private fail(cause: string, line = this.line): never {
    throw new InputError(cause, { file: this.file, line });
  }

  private checkLength(word: string): void {
    if (word.length > LONGEST_WORD) this.fail(`a word may have at most ${LONGEST_WORD} characters`);
  }

  private endWord(rest: string): void {
    const word = this.partialWord + rest;
    this.partialWord = '';
    if (word === '') return;
    this.checkLength(word);
    if (this.value !== undefined) this.change(this.value, word);
    else if (this.command) this.continueCommand(this.command, word);
    else if (word[0] === '$') this.startCommand(word);
    else if (this.isInHeader) this.fail(`expected a VCD declaration such as $var, not ${quote(word)}`);
    else if (word[0] === '#') this.advance(word);
    else if ('bBrRsS'.includes(word[0])) this.value = word;
    else if (!DIGITS.test(word[0])) this.fail(`expected a time or a value change, not ${quote(word)}`);
    else if (word.length === 1) this.value = `b${word}`;
    else this.change(`b${word[0]}`, word.slice(1));
  }

  private startCommand(keyword: string): void {
    if (!this.isInHeader && BRACKETS.has(keyword)) return;
    if (BRACKETS.has(keyword) || (!this.isInHeader && DECLARATIONS.has(keyword)))
      this.fail(`${keyword} is out of place ${this.isInHeader ? 'before' : 'after'} $enddefinitions`);
    this.command = { keyword, line: this.line, words: [] };
  }

  private continueCommand({ keyword, line, words }: NonNullable<VcdParser['command']>, word: string): void {
    // An identifier code may be any word at all.
    const isCode = keyword === '$var' && words.length === 2;
    if (word !== '$end' || isCode) {
      if (!DECLARATIONS.has(keyword)) return;
      if (words.push(word) > MOST_ARGUMENTS || (!isCode && DECLARATIONS.has(word)))
        this.fail(`${keyword} has no $end`, line);
      if (word.length > LIMITS.nameLength) this.fail(`a name may have at most ${LIMITS.nameLength} characters`);
      return;
    }
    this.command = undefined;
    if (keyword === '$var') this.declare(words, line);
    else if (keyword === '$timescale') this.setTimescale(words.join(''), line);
    else if (keyword === '$scope') this.enterScope(words.slice(1).join(' '));
    else if (keyword === '$upscope' && this.scopePaths.pop() === undefined) this.fail('$upscope closes no scope');
    else if (keyword === '$enddefinitions') {
      this.isInHeader = false;
      this.listener.header({ timescale: this.timescale, variables: this.variables });
    }
  }

  private setTimescale(text: string, line: number): void {
    const [, count, unit] = /^([1-9]\d{0,5})(?:\.0*)?([munpf]?s)$/.exec(text.toLowerCase()) ?? [];
    if (!unit) this.fail(`${quote(text)} is no timescale; expected one such as 1ns or 10ps`, line);
    this.timescale = Number(count) * FEMTOSECONDS[unit];
  }

  private enterScope(name: string): void {
    if (this.scopePaths.length === DEEPEST_SCOPE) this.fail(`scopes may be nested at most ${DEEPEST_SCOPE} deep`);
    const outer = this.scopePaths.at(-1);
    this.scopePaths.push((outer ? `${outer}.` : '') + name.replace(/^\\/, ''));
  }

  private declare([type, size, code, ...reference]: string[], line: number): void {
    if (reference.length === 0 || !/^\d{1,9}$/.test(size))
      this.fail('$var needs a type, a width, an identifier code and a name', line);
    if (Math.max(this.variables.length, this.widthOfCode.size) >= LIMITS.cells)
      this.fail(`a dump may have at most ${LIMITS.cells} variables`, line);
    const width = Number(size);
    const isLogic = width > 0 && !NOT_LOGIC.test(type);
    this.widthOfCode.set(code, Math.max(this.widthOfCode.get(code) ?? 0, isLogic ? width : Infinity));
    if (!isLogic) return;

    const text = reference.join('').replace(/^\\/, '');
    const select = /\[(-?\d{1,9})(?::(-?\d{1,9}))?\]$/.exec(text);
    const range = select ? ([Number(select[1]), Number(select[2] ?? select[1])] as const) : undefined;
    // Brackets that do not span the variable are part of its name, as in a word of a memory.
    const isRange = range !== undefined && Math.abs(range[0] - range[1]) + 1 === width;
    const name = isRange ? text.slice(0, select?.index) : text;
    this.variables.push({ scope: this.scopePaths.at(-1) ?? '', name, width, code, line, ...(isRange && { range }) });
  }

  private advance(word: string): void {
    const time = /^#\d+(\.0*)?$/.test(word) ? Number(word.slice(1)) : NaN;
    if (!Number.isSafeInteger(time)) this.fail(`${quote(word)} is no time: expected a whole number below 2^53`);
    if (time < this.time) this.fail(`time goes back from ${this.time} to ${time}`);
    this.listener.time((this.time = time), this.line);
  }

  private change(value: string, code: string): void {
    this.value = undefined;
    const width = this.widthOfCode.get(code) ?? this.fail(`no $var declares the identifier code ${quote(code)}`);
    if (width === Infinity) return;
    const digits = value.slice(1);
    if (!'bB'.includes(value[0]) || !DIGITS.test(digits)) this.fail(`${quote(value)} is no binary value`);
    if (digits.length > width) this.fail(`${quote(digits)} is too wide for a variable of width ${width}`);
    this.listener.change(code, digits);
  }
}

/** White space would end a name and a leading `$` would make it a keyword. */
export function vcdName(name: string): string {
  return name.replace(/^\$|[\s\p{Cc}]/gu, '_');
}

import { dirname, isAbsolute, join, resolve } from 'node:path';
import { existsSync } from 'node:fs';
import { InputError, quote, unknownName } from '../../errors.js';
import { streamText } from '../../files.js';
import { LIMITS, sizeText } from '../../limits.js';
import { locate } from '../../netlist.js';
import type { Text } from '../../text.js';
import { Scanner } from './scanner.js';
import type { Sources } from './sources.js';

/** In ticks, which are femtoseconds. */
export interface Timescale {
  readonly unit: number;
  readonly precision: number;
}

interface Macro {
  readonly parameters?: readonly string[];
  readonly body: string;
}

export const TICKS_IN: Record<string, number> = { s: 1e15, ms: 1e12, us: 1e9, ns: 1e6, ps: 1e3, fs: 1 };
const WITHOUT_EFFECT = new RegExp(
  `^(${[
    '(end)?celldefine|nounconnected_drive|delay_mode_\\w+|(no)?suppress_faults|(en|dis)able_portfaults|(end)?protect',
    'end_keywords|(no)?accelerate|(no)?remove_(gate|net)names|(no|auto)?expand_vectornets',
  ].join('|')})$`,
);
const LINES_WITHOUT_EFFECT = /^(line|pragma|begin_keywords|default_decay_time|default_trireg_strength)$/;
/** Each expansion also counts as this many characters, so that empty macros cannot run for ever. */
const COST_OF_EXPANSION = 64;
const COST_OF_INCLUDE = 16_384;

/** Gives the tokens of some files in turn, with their directives carried out. Directives last from file to file. */
export class Preprocessor {
  timescale: Timescale = { unit: TICKS_IN.ps, precision: TICKS_IN.ps };
  allowsImplicitNets = true;
  private readonly open: Scanner[] = [];
  private readonly macros = new Map<string, Macro>();
  /** For each open `ifdef: whether this branch is on, and whether any has been. */
  private readonly conditions: { isOn: boolean; isSpent: boolean; position: number }[] = [];
  private expanded = 0;
  private lastPosition = 0;
  private readonly included = new Set<string>();

  constructor(
    private readonly sources: Sources,
    defines: Readonly<Record<string, string>>,
  ) {
    for (const [name, body] of Object.entries(defines)) this.macros.set(name, { body });
  }

  /** The one that holds the last token. */
  get scanner(): Scanner {
    return this.open[this.open.length - 1];
  }

  start(file: string, text: Text): void {
    this.open.push(new Scanner(this.sources, text, this.sources.enter(file, this.lastPosition), file));
  }

  /** Moves on, and returns the scanner that holds the token. */
  next(): Scanner {
    for (;;) {
      const { scanner } = this;
      const isSkipping = this.conditions.length > 0 && !this.conditions[this.conditions.length - 1].isOn;
      scanner.next(isSkipping);
      if (scanner.kind === 'end' && this.open.length > 1) this.leave();
      else if (scanner.kind === 'directive') this.obey(scanner, isSkipping);
      else if (scanner.kind === 'end' && this.conditions.length > 0)
        this.sources.fail(this.conditions[0].position, 'this `ifdef has no `endif');
      else if (!isSkipping) return scanner;
    }
  }

  finishFile(): void {
    this.lastPosition = this.scanner.position;
    this.open.pop();
  }

  /** After an included file, the lines of the one that included it go on at new positions. */
  private leave(): void {
    const left = this.open.pop() as Scanner;
    if (left.file === undefined) return;
    const outer = this.open.findLastIndex(({ file }) => file !== undefined);
    const { file, line } = locate(this.sources.files, this.open[outer].position);
    const position = this.sources.enter(file, left.position, line);
    for (const { cursor } of this.open.slice(outer)) cursor.line = position;
  }

  private obey(scanner: Scanner, isSkipping: boolean): void {
    const { text: name, position } = scanner;
    if (/^(ifn?def|elsif|else|endif)$/.test(name)) return this.branch(scanner, isSkipping);
    if (isSkipping) return void (name === 'define' && scanner.restOfLine());
    if (name === 'define') this.define(scanner);
    else if (name === 'undef') this.macros.delete(this.word(scanner));
    else if (name === 'include') this.include(scanner);
    else if (name === 'timescale') this.timescale = this.parseTimescale(scanner.restOfLine(), position);
    else if (name === 'default_nettype') this.allowsImplicitNets = this.word(scanner) !== 'none';
    else if (name === 'resetall') this.allowsImplicitNets = true;
    else if (name === 'protected' || (name === 'pragma' && /^\s*protect\s+begin_protected/.test(scanner.peekLine())))
      this.sources.fail(position, 'what follows is encrypted, and cannot be read');
    else if (name === 'unconnected_drive') this.sources.fail(position, '`unconnected_drive is not modelled');
    else if (LINES_WITHOUT_EFFECT.test(name)) scanner.restOfLine();
    else if (!WITHOUT_EFFECT.test(name)) this.expand(scanner);
  }

  private word(scanner: Scanner): string {
    const directive = scanner.text;
    scanner.next();
    return scanner.kind === 'word' ? scanner.text : this.sources.fail(scanner.position, `\`${directive} needs a name`);
  }

  private branch(scanner: Scanner, isSkipping: boolean): void {
    const { text: name, position } = scanner;
    const holds = name === 'else' || (name !== 'endif' && this.macros.has(this.word(scanner)) !== (name === 'ifndef'));
    if (name.startsWith('if')) this.conditions.push({ isOn: false, isSpent: isSkipping, position });
    const condition = this.conditions.at(-1) ?? this.sources.fail(position, `\`${name} has no \`ifdef`);
    condition.isOn = holds && !condition.isSpent;
    condition.isSpent ||= holds;
    if (name === 'endif') this.conditions.pop();
  }

  private define(scanner: Scanner): void {
    const name = this.word(scanner);
    const line = scanner.restOfLine();
    const list = /^\(([^)]*)\)/.exec(line);
    const parameters = list?.[1].split(',').map((parameter) => parameter.trim());
    this.macros.set(name, { parameters, body: line.slice(list?.[0].length ?? 0) });
  }

  private enter(scanner: Scanner, size: number, position: number): void {
    if (this.open.length > LIMITS.blockDepth)
      this.sources.fail(position, `macros and includes may nest at most ${LIMITS.blockDepth} deep`);
    this.countExpansion(size + COST_OF_EXPANSION, position);
    this.open.push(scanner);
  }

  private countExpansion(size: number, position: number): void {
    if ((this.expanded += size) > LIMITS.heldBytes)
      this.sources.fail(position, `macros and repeated includes expand past ${sizeText(LIMITS.heldBytes)}`);
  }

  private include(scanner: Scanner): void {
    const { position } = scanner;
    scanner.next();
    if (scanner.kind !== 'string') this.sources.fail(position, '`include needs a file name in quotes');
    const name = scanner.text.slice(1, -1);
    const beside = isAbsolute(name) ? name : join(dirname(this.open.findLast(({ file }) => file)?.file ?? ''), name);
    const file = existsSync(beside) || !existsSync(name) ? beside : name;
    const start = this.sources.enter(file, position);
    this.enter(new Scanner(this.sources, this.includedText(file, position), start, file), COST_OF_INCLUDE, position);
  }

  /** A file counts as an expansion from the second time that it is included. */
  private *includedText(file: string, position: number): Generator<string> {
    const isRepeated = this.included.has(resolve(file));
    this.included.add(resolve(file));
    try {
      for (const piece of streamText(file)) {
        if (isRepeated) this.countExpansion(piece.length, position);
        yield piece;
      }
    } catch (error) {
      if (!(error instanceof InputError) || error.location?.line) throw error;
      this.sources.fail(position, `\`include: ${error.message}`);
    }
  }

  private expand(scanner: Scanner): void {
    const { text: name, position } = scanner;
    const macro =
      this.macros.get(name) ?? this.sources.fail(position, unknownName('macro', name, [...this.macros.keys()]));
    const { parameters } = macro;
    const values = parameters ? this.macroArguments(scanner) : [];
    if (parameters && values.length !== parameters.length)
      this.sources.fail(position, `macro ${quote(name)} takes ${parameters.length} arguments`);
    const body = macro.body.replace(/[A-Za-z_][\w$]*/g, (word) => {
      const value = values[parameters?.indexOf(word) ?? -1] ?? word;
      this.countExpansion(value.length, position);
      return value;
    });
    this.enter(new Scanner(this.sources, body, position), body.length, position);
  }

  private macroArguments(scanner: Scanner): string[] {
    const { position } = scanner;
    const values = [''];
    scanner.next();
    if (!scanner.text.startsWith('(')) this.sources.fail(position, 'this macro needs its arguments');
    for (let depth = 0; ;) {
      scanner.next();
      const { kind, text } = scanner;
      if (kind === 'end') this.sources.fail(position, "this macro's arguments are not closed");
      if (kind === 'symbol') depth += Number('([{'.includes(text)) - Number(')]}'.includes(text));
      if (depth < 0) return values;
      if (kind === 'symbol' && text === ',' && depth === 0) values.push('');
      else values[values.length - 1] += `${kind === 'escaped' ? '\\' : kind === 'directive' ? '`' : ''}${text} `;
    }
  }

  private parseTimescale(line: string, position: number): Timescale {
    const found = /^\s*(1|10|100)\s*([munpf]?s)\s*\/\s*(1|10|100)\s*([munpf]?s)\s*(?:\/\*.*\*\/\s*)?$/i.exec(line);
    const [unit, precision] = [1, 3].map((at) => Number(found?.[at]) * TICKS_IN[found?.[at + 1].toLowerCase() ?? '']);
    return precision <= unit
      ? { unit, precision }
      : this.sources.fail(position, `expected a timescale such as 1ns/1ps, not ${quote(line.trim())}`);
  }
}

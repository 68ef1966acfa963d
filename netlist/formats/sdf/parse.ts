import { getOrCreate } from '../../collections.js';
import { type Condition, allOf } from '../../conditions.js';
import { TICKS_PER_PS } from '../../delays.js';
import { quote } from '../../errors.js';
import type { Text } from '../../text.js';
import { parseCondition } from './condition.js';
import {
  CORNERS,
  type CellHeader,
  type CheckEntry,
  type CheckedPin,
  type Corner,
  type Skipped,
  type Entry,
  type Field,
  type Path,
  type PathEntry,
  type PinEdge,
} from './entries.js';
import { type Item, Tokens } from './tokens.js';

const PS_PER_UNIT: Readonly<Record<string, number>> = { s: 1e12, ms: 1e9, us: 1e6, ns: 1e3, ps: 1, fs: 1e-3 };
/** A second, in ticks. A few such delays in a row still add up exactly. */
const LONGEST_DELAY = 1e15;
const BACKSLASH = '\\'.charCodeAt(0);
const MOST_VALUES = 12;
const FIELD = String.raw` ?((?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)?) ?`;
const VALUE = new RegExp(`^${FIELD}(?::${FIELD}:${FIELD})?$`, 'i');
const DESCRIPTIONS = [
  'SDFVERSION',
  'DESIGN',
  'DATE',
  'VENDOR',
  'PROGRAM',
  'VERSION',
  'VOLTAGE',
  'PROCESS',
  'TEMPERATURE',
];
const EDGES = new Map<string, PinEdge['edge']>([
  ...['POSEDGE', '01', '0Z', 'Z1'].map((word) => [word, 'rise'] as const),
  ...['NEGEDGE', '10', '1Z', 'Z0'].map((word) => [word, 'fall'] as const),
]);
/** The limits that each check gives. Recovery and removal are the setup and hold of a clear or preset. */
const CHECKS = new Map<string, readonly CheckEntry['kind'][]>([
  ['SETUP', ['setup']],
  ['HOLD', ['hold']],
  ['SETUPHOLD', ['setup', 'hold']],
  ['RECOVERY', ['setup']],
  ['REMOVAL', ['hold']],
  ['RECREM', ['setup', 'hold']],
  ['WIDTH', ['width']],
]);

const textOf = (item: Item): string => (typeof item === 'string' ? item : `(${item.map(textOf).join(' ')})`);
const keywordOf = (item?: Item): string =>
  Array.isArray(item) && typeof item[0] === 'string' ? item[0].toUpperCase() : '';
const unescaped = (text: string): string => (text.includes('\\') ? text.replace(/\\([^])/g, '$1') : text);

class SdfParser {
  private readonly skipped = new Map<string, number>();
  private readonly conditions = new Map<string, Condition>();
  private ticksPerUnit = PS_PER_UNIT.ns * TICKS_PER_PS;
  private divider = '.';
  private hasCells = false;
  /** Where the entry being read starts. */
  private line = 1;

  constructor(
    private readonly tokens: Tokens,
    private readonly corner: number,
    private readonly visit: (entry: Entry) => void,
  ) {}

  parse(): Skipped {
    const { tokens } = this;
    if (tokens.next() !== '(' || tokens.next().toUpperCase() !== 'DELAYFILE')
      tokens.fail('an SDF file starts with (DELAYFILE');
    this.eachGroup((keyword) => {
      if (keyword === 'CELL') this.readCell();
      else if (keyword === 'TIMESCALE' || keyword === 'DIVIDER') this.readSetting(keyword);
      else if (DESCRIPTIONS.includes(keyword)) tokens.skipRest();
      else this.skip(keyword);
    });
    const after = tokens.next();
    if (after) tokens.fail(`${quote(after)} follows the end of the DELAYFILE`);
    return this.skipped;
  }

  private fail(cause: string): never {
    return this.tokens.fail(cause, this.line);
  }

  private eachGroup(read: (keyword: string) => void): void {
    for (let keyword; (keyword = this.tokens.nextKeyword());) {
      this.line = this.tokens.line;
      read(keyword);
    }
  }

  private skip(keyword: string): void {
    // Skipping one of these would let a missing parenthesis swallow the rest of the file.
    if (keyword === 'CELL') this.fail("a CELL cannot stand here; is a ')' missing above?");
    this.countSkipped(keyword);
    this.tokens.skipRest();
  }

  private countSkipped(keyword: string): void {
    this.skipped.set(keyword, (this.skipped.get(keyword) ?? 0) + 1);
  }

  private readSetting(keyword: 'TIMESCALE' | 'DIVIDER'): void {
    const text = this.tokens.rest().map(textOf).join('');
    if (this.hasCells) this.fail(`${keyword} must come before the first CELL`);
    if (keyword === 'DIVIDER') {
      if (text !== '.' && text !== '/') this.fail(`the DIVIDER is . or /, not ${quote(text)}`);
      this.divider = text;
      return;
    }
    const [, count, unit] = /^(1|10|100)(?:\.0*)?([munpf]?s)$/.exec(text.toLowerCase()) ?? [];
    if (!count) this.fail(`a TIMESCALE is 1, 10 or 100 of s, ms, us, ns, ps or fs, not ${quote(text)}`);
    this.ticksPerUnit = Number(count) * PS_PER_UNIT[unit] * TICKS_PER_PS;
  }

  private readCell(): void {
    this.hasCells = true;
    const cell = this.readCellHeader();
    this.eachGroup((section) => {
      if (section === 'TIMINGCHECK') return this.eachGroup((keyword) => this.readCheck(cell, keyword));
      if (section !== 'DELAY') return this.skip(section);
      this.eachGroup((mode) => {
        if (mode !== 'ABSOLUTE' && mode !== 'INCREMENT') return this.skip(mode);
        this.eachGroup((keyword) => this.readDelay(cell, keyword, mode === 'INCREMENT'));
      });
    });
  }

  private readCellHeader(): CellHeader {
    const { tokens } = this;
    const [[type, ...afterType], [instance, ...afterInstance]] = ['CELLTYPE', 'INSTANCE'].map((keyword) =>
      tokens.nextKeyword() === keyword
        ? tokens.rest()
        : tokens.fail('a CELL starts with its CELLTYPE and its INSTANCE'),
    );
    if (typeof type !== 'string' || afterType.length + afterInstance.length > 0)
      this.fail('expected (CELLTYPE "name") (INSTANCE name)');
    return {
      type: unescaped(type.startsWith('"') ? type.slice(1, -1) : type),
      instance: instance === '*' ? undefined : instance === undefined ? [] : this.path(instance),
    };
  }

  private readDelay(cell: CellHeader, keyword: string, isIncrement: boolean): void {
    const { line } = this;
    if (keyword === 'INTERCONNECT' || keyword === 'PORT') {
      const items = this.tokens.rest();
      const from = keyword === 'PORT' ? undefined : this.path(items.shift());
      this.visit({
        kind: 'wire',
        from,
        to: this.path(items.shift()),
        values: this.values(items),
        cell,
        line,
        isIncrement,
      });
      return;
    }
    if (keyword === 'DEVICE') {
      const items = this.tokens.rest();
      const to = typeof items[0] === 'string' ? this.path(items.shift()) : undefined;
      return this.visit({ kind: 'device', to, values: this.values(items), cell, line, isIncrement });
    }
    if (keyword !== 'IOPATH' && keyword !== 'COND' && keyword !== 'CONDELSE') return this.skip(keyword);
    let items = this.tokens.rest();
    let condition: PathEntry['condition'];
    if (keyword !== 'IOPATH') {
      const inner = items.pop();
      if (keywordOf(inner) !== 'IOPATH') this.fail(`a ${keyword} ends with an IOPATH`);
      condition = keyword === 'COND' ? this.condition([items]) : 'else';
      items = (inner as Item[]).slice(1);
    }
    const [from, to, ...values] = items;
    if (keywordOf(values[0]) === 'RETAIN') this.countSkipped(keywordOf(values.shift()));
    this.visit({
      kind: 'path',
      from: this.pinEdge(from),
      to: this.path(to),
      values: this.values(values),
      condition,
      cell,
      line,
      isIncrement,
    });
  }

  private readCheck(cell: CellHeader, keyword: string): void {
    const kinds = CHECKS.get(keyword);
    if (!kinds) return this.skip(keyword);
    const items = this.tokens.rest();
    const pins = items.splice(0, keyword === 'WIDTH' ? 1 : 2);
    const limits = items.splice(0, kinds.length);
    if (limits.length < kinds.length || !items.every((item) => ['SCOND', 'CCOND'].includes(keywordOf(item))))
      this.fail(
        `${keyword} takes ${keyword === 'WIDTH' ? 'a pin' : 'two pins'} and ${kinds.length > 1 ? 'two values' : 'a value'}`,
      );
    const [clock, data] = pins.reverse();
    kinds.forEach((kind, index) => {
      // SCOND is on whichever edge comes first, and CCOND on the other.
      const [onData, onClock] = kind === 'setup' ? ['SCOND', 'CCOND'] : ['CCOND', 'SCOND'];
      const side = (pin: Item, extra: string): CheckedPin =>
        this.checkedPin(pin, items.filter((item) => keywordOf(item) === extra) as Item[][]);
      const sides = { clock: side(clock, onClock), data: data === undefined ? undefined : side(data, onData) };
      this.visit({ kind, cell, line: this.line, ...sides, limit: this.field(limits[index]) });
    });
  }

  private checkedPin(item: Item, extras: readonly Item[][]): CheckedPin {
    const isConditional = keywordOf(item) === 'COND';
    const parts = [...(isConditional ? [(item as Item[]).slice(1, -1)] : []), ...extras.map((each) => each.slice(1))];
    const pin = this.pinEdge(isConditional ? item.at(-1) : item);
    return parts.length > 0 ? { ...pin, condition: this.condition(parts) } : pin;
  }

  /** That all the parts hold. Each is an expression, perhaps after a name in quotes. */
  private condition(parts: readonly (readonly Item[])[]): Condition {
    return getOrCreate(this.conditions, textOf(parts as Item[]), () =>
      allOf(
        parts.map((items) => {
          const isNamed = typeof items[0] === 'string' && items[0].startsWith('"');
          return parseCondition(items.slice(Number(isNamed)).map(textOf).join(' '), (cause) => this.fail(cause));
        }),
      ),
    );
  }

  private path(item?: Item): Path {
    if (typeof item !== 'string' || item.startsWith('"'))
      this.fail(`expected a name, not ${item === undefined ? "')'" : quote(textOf(item))}`);
    const parts: string[] = [];
    const divider = this.divider.charCodeAt(0);
    let start = 0;
    let hasEscape = false;
    for (let at = 0; at < item.length; at++) {
      const code = item.charCodeAt(at);
      if (code === BACKSLASH) {
        hasEscape = true;
        at++;
      } else if (code === divider) {
        parts.push(item.slice(start, at));
        start = at + 1;
      }
    }
    parts.push(item.slice(start));
    return hasEscape ? parts.map(unescaped) : parts;
  }

  private pinEdge(item?: Item): PinEdge {
    if (!Array.isArray(item)) return { path: this.path(item) };
    const edge = EDGES.get(keywordOf(item));
    if (!edge || item.length !== 2)
      this.fail(`expected a pin, (posedge pin) or (negedge pin), not ${quote(textOf(item))}`);
    return { path: this.path(item[1]), edge };
  }

  private values(items: readonly Item[]): Field[] {
    if (items.length < 1 || items.length > MOST_VALUES)
      this.fail(`a delay has 1 to ${MOST_VALUES} values, not ${items.length}`);
    // In ((delay) (limit) (limit)), the limits are for pulses.
    return items.map((item) => this.field(Array.isArray(item[0]) ? item[0] : item));
  }

  private field(item: Item): Field {
    const written =
      typeof item === 'string' ? undefined : item.length === 1 ? textOf(item[0]) : item.map(textOf).join(' ');
    const fields = written === undefined ? undefined : VALUE.exec(written);
    if (!fields) this.fail(`expected (number) or (min:typ:max), not ${quote(textOf(item))}`);
    const text = fields[2] === undefined ? fields[1] : fields[1 + this.corner];
    const ticks = Number(text) * this.ticksPerUnit;
    if (Math.abs(ticks) > LONGEST_DELAY) this.fail(`${quote(text)} is longer than the limit of one second`);
    return text ? ticks : undefined;
  }
}

/** Calls `visit` with each entry in turn, at one corner. */
export function parseSdf(text: Text, file: string, corner: Corner, visit: (entry: Entry) => void): Skipped {
  return new SdfParser(new Tokens(text, file), CORNERS.indexOf(corner), visit).parse();
}

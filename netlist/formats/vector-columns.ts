import { getOrCreate, groupBy } from '../collections.js';
import { InputError, quote, unknownName } from '../errors.js';
import { LIMITS } from '../limits.js';
import { type Levels, levelsToValue, writeLevels } from '../logic.js';
import { bitName } from '../names.js';
import { type Netlist, type Port, allInputPorts } from '../netlist.js';

export const OPENS_LIKE_FORMULA = /^'*[=+\-@]/;
const REMARKS = /^(comment|remark|note|description)s?$/i;
/** As data frames write whole numbers. Three zeros may be a thousand. */
const ZERO_FRACTION = /^(\d+)\.00?$/;
const INDEXED = /^(.+)\[(-?\d{1,9})\]$/;

/** What a heading stands for: a port, one bit of a port, or a bus whose bits are ports. */
interface Column {
  readonly name: string;
  readonly width: number;
  /** Each puts the column's bits, from bit `from` on, at its port's bit `to`. Only a whole port takes more than one. */
  readonly parts: readonly {
    readonly port: Port;
    readonly from: number;
    readonly to: number;
    readonly width: number;
  }[];
}

function wholePort(port: Port): Column {
  return { name: port.name, width: port.width, parts: [{ port, from: 0, to: 0, width: port.width }] };
}

function bitsOf(port: Port): Column[] {
  return port.nets.map((_, to) => ({
    name: port.width > 1 ? bitName(port, to) : `${port.name}[0]`,
    width: 1,
    parts: [{ port, from: 0, to, width: 1 }],
  }));
}

/** BLIF and AIGER have no buses, only ports with names like `a[0]`. The lowest index is the least significant. */
function busesAmong(ports: readonly Port[]): Column[] {
  const bits = ports.flatMap((port) => {
    const [, name, index] = (port.width === 1 && INDEXED.exec(port.name)) || [];
    return name ? [{ port, name, index: Number(index) }] : [];
  });
  return [...groupBy(bits, ({ name }) => name)].flatMap(([name, alike]) => {
    alike.sort((a, b) => a.index - b.index);
    const parts = alike.map(({ port, index }) => ({ port, from: index - alike[0].index, to: 0, width: 1 }));
    const width = parts[parts.length - 1].from + 1;
    return width <= LIMITS.busWidth ? [{ name, width, parts }] : [];
  });
}

/** Finds a column by its exact name, or else in any letter case where only one fits. */
export class ColumnFinder {
  private readonly exact = new Map<string, Column>();
  private readonly folded: Map<string, Column[]>;

  constructor(private readonly netlist: Netlist) {
    const ports = allInputPorts(netlist);
    for (const column of [...ports.map(wholePort), ...busesAmong(ports), ...ports.flatMap(bitsOf)])
      getOrCreate(this.exact, column.name, () => column);
    this.folded = groupBy(this.exact.values(), ({ name }) => name.toLowerCase());
  }

  find(heading: string): Column | undefined {
    const name = OPENS_LIKE_FORMULA.test(heading) && !this.exact.has(heading) ? heading.replace(/^'/, '') : heading;
    const alike = this.folded.get(name.toLowerCase());
    return this.exact.get(name) ?? (alike?.length === 1 ? alike[0] : undefined);
  }

  refuse(heading: string): never {
    if (this.netlist.outputs.some(({ name }) => name === heading || INDEXED.exec(name)?.[1] === heading))
      throw new InputError(`column ${quote(heading)} is an output, not an input`);
    if (heading.includes('\uFFFD')) throw new InputError('the header is not valid UTF-8; save the file as UTF-8');
    const known = allInputPorts(this.netlist).map(({ name }) => name);
    throw new InputError(unknownName('column', heading, known));
  }
}

/** The columns of one vector file. */
export class Columns {
  /** Undefined for a column of remarks. */
  private readonly columns: readonly (Column | undefined)[];
  /** Remarks at the end of a row may be left out. */
  private readonly leastCells: number;
  /** For each port, which bits have a column. */
  private readonly given = new Map<Port, Uint8Array>();
  /** The ports that are not simply one column, and their levels in this row. */
  private readonly assembled = new Map<Port, Levels>();
  private readonly levels: Levels;
  /** Copying a finished object is far quicker than adding its keys again. */
  private readonly blank: Readonly<Record<string, string | number>>;

  constructor(headings: readonly string[], finder: ColumnFinder) {
    this.columns = headings.map((heading) => {
      if (REMARKS.test(heading) && !finder.find(heading)) return undefined;
      const column = finder.find(heading) ?? finder.refuse(heading);
      for (const { port, to, width } of column.parts) {
        const bits = getOrCreate(this.given, port, () => new Uint8Array(port.width)).subarray(to, to + width);
        if (bits.includes(1)) throw new InputError(`column ${quote(heading)} appears twice`);
        bits.fill(1);
        if (column.name !== port.name) getOrCreate(this.assembled, port, () => new Uint8Array(port.width));
      }
      return column;
    });
    this.leastCells = this.columns.findLastIndex(Boolean) + 1;
    this.levels = new Uint8Array(this.columns.reduce((most, column) => Math.max(most, column?.width ?? 0), 0));
    this.blank = Object.fromEntries([...this.given.keys()].map(({ name }) => [name, '']));
  }

  vectorOf(cells: readonly string[]): Record<string, string | number> {
    const { columns, levels, assembled } = this;
    if (cells.length < this.leastCells || cells.length > columns.length) {
      const values = `${cells.length} value${cells.length === 1 ? '' : 's'}`;
      throw new InputError(`this row has ${values}, but the header names ${columns.length}`);
    }
    const vector = { ...this.blank };
    for (let index = 0; index < cells.length; index++) {
      const column = columns[index];
      if (!column) continue;
      const { name, width, parts } = column;
      const value = cells[index].includes('.') ? cells[index].replace(ZERO_FRACTION, '$1') : cells[index];
      writeLevels(value, width, name, levels, 0);
      if (name === parts[0].port.name) vector[name] = value;
      else for (const part of parts) (assembled.get(part.port) as Levels)[part.to] = levels[part.from];
    }
    assembled.forEach((bits, { name }) => (vector[name] = levelsToValue(bits)));
    return vector;
  }

  /** The names of the ports, or of their bits, that have no column. */
  missingOf(ports: readonly Port[]): string[] {
    return ports.flatMap((port) => {
      const bits = this.given.get(port);
      return bits ? port.nets.flatMap((_, bit) => (bits[bit] ? [] : [bitName(port, bit)])) : [port.name];
    });
  }
}

import { CsvError, parse } from 'csv-parse/sync';
import { InputError, listed, quote, unknownName } from '../errors.js';
import { type Levels, type Value, parseLevels } from '../logic.js';
import { type Netlist, type Port, allInputPorts } from '../netlist.js';
import { normaliseText } from '../text.js';

/** The values of some ports in one cycle. */
export type Vector = Readonly<Record<string, Value>>;

export interface VectorFile {
  readonly vectors: Vector[];
  /** What was passed over or filled in, for the user to see. */
  readonly warnings: string[];
}

interface Row {
  readonly cells: string[];
  readonly line: number;
}

const SEPARATORS = [',', ';', '\t', '|'];
/** How many lines, such as a title, may stand above the header. */
const MOST_TITLE_ROWS = 5;
/** Not `#VALUE!` or `####`, which are a spreadsheet's failures to give a value. */
const COMMENT = /^#(\s|$)/;
const OPENS_LIKE_FORMULA = /^'*[=+\-@]/;

/** `most` stops after that many rows. Blank rows are left out. */
function splitRows(text: string, separator: string, file: string, most?: number): Row[] {
  const rows: Row[] = [];
  const keep = (cells: string[], { lines }: { lines: number }): string[] | null => {
    while (cells.at(-1)?.trim() === '') cells.pop();
    if (cells.length > 0 && !COMMENT.test(cells[0]))
      rows.push({ cells: cells.map((cell) => cell.trim()), line: lines });
    return most && cells.length > 0 ? cells : null;
  };
  try {
    parse(text, {
      delimiter: separator,
      relax_column_count: true,
      relax_quotes: true,
      trim: true,
      to: most,
      on_record: keep,
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // A look at the first rows may be trying the wrong separator.
    if (most) return rows;
    throw new InputError(`this is not valid CSV: ${error.message}`, { file, line: Number(error.lines) });
  }
  return rows;
}

/** Finds a column's port by its exact name, or else in any letter case where only one fits. */
function portFinder(ports: readonly Port[]): (heading: string) => Port | undefined {
  const exact = new Map(ports.map((port) => [port.name, port]));
  const folded = new Map<string, Port | undefined>();
  for (const port of ports) folded.set(port.name.toLowerCase(), folded.has(port.name.toLowerCase()) ? undefined : port);
  return (heading) => {
    const name = OPENS_LIKE_FORMULA.test(heading) && !exact.has(heading) ? heading.replace(/^'/, '') : heading;
    return exact.get(name) ?? folded.get(name.toLowerCase());
  };
}

/** The header is the row near the top, under any of the separators, that names the most ports. */
function findHeader(text: string, file: string, portOf: (heading: string) => Port | undefined): [string, number] {
  let best = { separator: SEPARATORS[0], line: 0, named: -1 };
  for (const separator of SEPARATORS) {
    for (const { cells, line } of splitRows(text, separator, file, MOST_TITLE_ROWS + 1)) {
      const named = new Set(cells.map(portOf).filter(Boolean)).size;
      if (named > best.named) best = { separator, line, named };
      // Ports may have numbers for names, so no row below one of numbers can be the header.
      if (/^\d/.test(cells[0]) && !/\s\p{L}/u.test(cells[0])) break;
    }
  }
  return [best.separator, best.line];
}

function columnsOf(header: Row, netlist: Netlist, portOf: (heading: string) => Port | undefined): Port[] {
  const seen = new Set<Port>();
  return header.cells.map((heading) => {
    const port = portOf(heading);
    if (port && seen.has(port)) throw new InputError(`column ${quote(heading)} appears twice`);
    if (port) return seen.add(port) && port;
    const isNamed = ({ name }: { name: string }): boolean => name === heading;
    if (netlist.outputs.some(isNamed)) throw new InputError(`column ${quote(heading)} is an output, not an input`);
    if (heading.includes('\uFFFD')) throw new InputError('the header is not valid UTF-8; save the file as UTF-8');
    throw new InputError(
      unknownName(
        'column',
        heading,
        allInputPorts(netlist).map(({ name }) => name),
      ),
    );
  });
}

function vectorOf({ cells }: Row, columns: readonly Port[]): Vector {
  if (cells.length !== columns.length) {
    throw new InputError(
      `this row has ${cells.length} value${cells.length === 1 ? '' : 's'}, but the header names ${columns.length}`,
    );
  }
  columns.forEach((port, index): Levels => parseLevels(cells[index], port.width, port.name));
  return Object.fromEntries(columns.map((port, index) => [port.name, cells[index]]));
}

/** Reads a CSV of input values, one row a cycle, and checks every value against its port. */
export function parseVectors(text: string, netlist: Netlist, file = 'vectors.csv'): VectorFile {
  const clean = normaliseText(text);
  const portOf = portFinder(allInputPorts(netlist));
  const [separator, headerLine] = findHeader(clean, file, portOf);
  const rows = splitRows(clean, separator, file);
  const [header, ...body] = rows.filter(({ line }) => line >= headerLine);
  if (!header) throw new InputError('it is empty; a vector file starts with a header of input names', { file });

  const located = <T>(row: Row, read: () => T): T => {
    try {
      return read();
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.message, { file, line: row.line }) : error;
    }
  };
  const columns = located(header, () => columnsOf(header, netlist, portOf));
  const vectors = body.map((row) => located(row, () => vectorOf(row, columns)));

  const warnings = rows
    .slice(0, rows.indexOf(header))
    .map(({ line }) => `${file}:${line}: taken as a title and skipped`);
  const given = new Set(columns);
  const missing = netlist.inputs.filter((port) => !given.has(port)).map(({ name }) => name);
  if (missing.length > 0) warnings.push(`${file}: no column for ${listed(missing)}; held at 0`);
  return { vectors, warnings };
}

/** A header line. A name that a spreadsheet would run as a formula gains a leading apostrophe, which reading drops. */
export function csvHeader(names: readonly string[]): string {
  const cell = (name: string): string => {
    const text = OPENS_LIKE_FORMULA.test(name) ? `'${name}` : name;
    return /[",;|\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return `${names.map(cell).join(',')}\n`;
}

/** Writes vectors that all name the same ports. */
export function formatVectors(vectors: readonly Vector[], names = Object.keys(vectors[0] ?? {})): string {
  const cell = (value: Value): string => String(typeof value === 'boolean' ? Number(value) : value);
  return csvHeader(names) + vectors.map((vector) => `${names.map((name) => cell(vector[name])).join(',')}\n`).join('');
}

import { InputError, listed } from '../errors.js';
import type { Value } from '../logic.js';
import type { Netlist } from '../netlist.js';
import { type Text, piecesOf } from '../text.js';
import { type Row, rowsOf } from './csv.js';
import { ColumnFinder, Columns, OPENS_LIKE_FORMULA } from './vector-columns.js';

/** The values of some ports in one cycle. */
export type Vector = Readonly<Record<string, Value>>;

export interface VectorFile {
  readonly vectors: Vector[];
  /** What was passed over or filled in, for the user to see. */
  readonly warnings: string[];
}

const SEPARATORS = [',', ';', '\t', '|'];
/** How many lines, such as a title, may stand above the header. */
const MOST_TITLE_ROWS = 5;
/** The header is looked for in this many characters. */
const HEAD_LENGTH = 1 << 20;
/** A longer file is read again as it is simulated. */
const MOST_KEPT_VALUES = 2_000_000;

/** The header is the row near the top, under any of the separators, that names the most ports. */
function findHeader(head: readonly string[], file: string, finder: ColumnFinder): { separator: string; line: number } {
  let best = { separator: SEPARATORS[0], line: 0, named: -1 };
  for (const separator of SEPARATORS) {
    let seen = 0;
    try {
      for (const { cells, line } of rowsOf(head, separator, file)) {
        const named = new Set(cells.map((cell) => finder.find(cell)).filter(Boolean)).size;
        if (named > best.named) best = { separator, line, named };
        // Ports may have numbers for names, so no row below one of numbers can be the header.
        if (++seen > MOST_TITLE_ROWS || (/^\d/.test(cells[0]) && !/\s\p{L}/u.test(cells[0]))) break;
      }
    } catch (error) {
      // This may be the wrong separator.
      if (!(error instanceof InputError)) throw error;
    }
  }
  return best;
}

/** The first pieces, and then all of them, from one walk. */
function withHead(text: Text): [head: string[], whole: Iterable<string>] {
  const pieces = piecesOf(text)[Symbol.iterator]();
  const head: string[] = [];
  for (let length = 0, next; length < HEAD_LENGTH && !(next = pieces.next()).done; length += next.value.length)
    head.push(next.value);
  function* whole(): Generator<string> {
    yield* head;
    for (let next = pieces.next(); !next.done; next = pieces.next()) yield next.value;
  }
  return [head, whole()];
}

function* vectorsIn(text: Text, netlist: Netlist, file: string, warnings: string[] = []): Generator<Vector> {
  const located = <T>({ line }: Row, read: () => T): T => {
    try {
      return read();
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.message, { file, line }) : error;
    }
  };
  const [[head, whole], finder] = [withHead(text), new ColumnFinder(netlist)];
  const header = findHeader(head, file, finder);
  let columns: Columns | undefined;
  for (const row of rowsOf(whole, header.separator, file)) {
    if (columns) yield located(row, () => (columns as Columns).vectorOf(row.cells));
    else if (row.line < header.line) warnings.push(`${file}:${row.line}: taken as a title and skipped`);
    else columns = located(row, () => new Columns(row.cells, finder));
  }
  if (!columns) throw new InputError('it is empty; a vector file starts with a header of input names', { file });
  const missing = columns.missingOf(netlist.inputs);
  if (missing.length > 0) warnings.push(`${file}: no column for ${listed(missing)}; held at 0`);
}

/** Reads a CSV of input values, one row a cycle, and checks every value against its port. */
export function parseVectors(text: string, netlist: Netlist, file = 'vectors.csv'): VectorFile {
  const warnings: string[] = [];
  return { vectors: [...vectorsIn(text, netlist, file, warnings)], warnings };
}

/** @internal The same for a file of any length. It is all checked at once, so that no run stops at a late mistake. */
export function streamVectors(
  text: Iterable<string>,
  netlist: Netlist,
  file: string,
): { vectors: Iterable<Vector>; count: number; warnings: string[] } {
  const warnings: string[] = [];
  const mostKept = MOST_KEPT_VALUES / (netlist.inputs.length + 1);
  const kept: Vector[] = [];
  let count = 0;
  for (const vector of vectorsIn(text, netlist, file, warnings)) if (++count <= mostKept) kept.push(vector);
  const again = { [Symbol.iterator]: () => vectorsIn(text, netlist, file) };
  return { vectors: count <= mostKept ? kept : again, count, warnings };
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

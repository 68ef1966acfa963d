import { createRequire } from 'node:module';
import { InputError } from '../errors.js';

export interface Row {
  readonly cells: string[];
  readonly line: number;
}

/** Not `#VALUE!` or `####`, which are a spreadsheet's failures to give a value. */
const COMMENT = /^#(\s|$)/;
/** Lines that may lie between a pair of quotes, as in a title. */
const MOST_QUOTED_LINES = 20;
const PLAINLY_QUOTED = /^\s*"([^"]*)"\s*$/;

/** Undefined if a quote is still open. Few files need the full rules, so they are loaded here. */
function strictCells(text: string, delimiter: string, file: string, line: number): string[] | undefined {
  const { CsvError, parse } = createRequire(import.meta.url)('csv-parse/sync') as typeof import('csv-parse/sync');
  try {
    return parse(text, { delimiter, relax_quotes: true, trim: true })[0] ?? [];
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (error.code === 'CSV_QUOTE_NOT_CLOSED') return undefined;
    throw new InputError('this is not valid CSV: something follows a closing quote', { file, line });
  }
}

function cellsOf(text: string, separator: string, file: string, line: number): string[] | undefined {
  const cells = text.split(separator);
  if (!text.includes('"')) return cells;
  const unquoted = cells.map((cell) => cell.replace(PLAINLY_QUOTED, '$1'));
  return unquoted.some((cell) => cell.includes('"')) ? strictCells(text, separator, file, line) : unquoted;
}

/** The rows that are neither blank nor comments, without spaces round their cells or empty cells at their ends. */
export function* rowsOf(pieces: Iterable<string>, separator: string, file: string): Generator<Row> {
  let [linesRead, open] = [0, [] as string[]];
  const unclosed = (): InputError =>
    new InputError('this is not valid CSV: a quote is never closed', { file, line: linesRead - open.length + 1 });
  for (const piece of pieces) {
    for (let start = 0, end: number; start < piece.length; start = end + 1) {
      end = piece.indexOf('\n', start);
      if (end < 0) end = piece.length;
      const [text, line] = [piece.slice(start, end), ++linesRead - open.length];
      if (open.length === 0 && COMMENT.test(text)) continue;
      const cells = cellsOf(open.length > 0 ? [...open, text].join('\n') : text, separator, file, line);
      if (!cells && open.push(text) > MOST_QUOTED_LINES) throw unclosed();
      if (!cells) continue;
      if (open.length > 0) open = [];
      for (let index = 0; index < cells.length; index++) cells[index] = cells[index].trim();
      while (cells.at(-1) === '') cells.pop();
      if (cells.length > 0 && !COMMENT.test(cells[0])) yield { cells, line };
    }
  }
  if (open.length > 0) throw unclosed();
}

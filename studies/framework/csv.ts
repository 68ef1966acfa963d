import { csvHeader } from '../../netlist/formats/vectors.js';

type Cell = string | number | boolean | undefined;

/** Text is quoted and kept from running as a formula. Numbers are left alone, so that negative ones stay numbers. */
const cellText = (cell: Cell): string =>
  typeof cell === 'string' ? csvHeader([cell]).slice(0, -1) : String(cell ?? '');

export function csvOf<Column extends string>(
  columns: readonly Column[],
  rows: readonly Partial<Record<Column, Cell>>[],
): string {
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
  return lines.map((cells) => `${cells.map(cellText).join(',')}\n`).join('');
}

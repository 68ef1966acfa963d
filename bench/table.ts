import type { Row } from './harness.js';

const COLUMNS = { work: -44, 'ours, s': 9, peer: -10, 'peer, s': 9, ratio: 8, must: 6, aim: 6, verdict: -8, note: 0 };

function line(cells: readonly string[]): string {
  const widths = Object.values(COLUMNS);
  const padded = cells.map((cell, at) => (widths[at] < 0 ? cell.padEnd(-widths[at]) : cell.padStart(widths[at])));
  return padded.join('  ').trimEnd();
}

export const HEADING = line(Object.keys(COLUMNS));

const figure = (value: number): string => String(Number(value.toPrecision(3)));

function reaches({ ours, peer }: Row, target: number): boolean {
  return peer ? peer.seconds / ours >= target : ours <= target;
}

export function isMissed(row: Row): boolean {
  return row.must !== undefined && !reaches(row, row.must);
}

function verdictOf(row: Row): string {
  if (isMissed(row)) return 'MISSED';
  if (row.aim !== undefined && reaches(row, row.aim)) return 'aim met';
  return row.must === undefined ? '' : 'must met';
}

export function formatRow(row: Row): string {
  const { work, ours, peer, must, aim, note = '' } = row;
  const target = (value?: number): string => (value === undefined ? '' : figure(value) + (peer ? 'x' : ' s'));
  const against = peer ? [peer.name, figure(peer.seconds), `${figure(peer.seconds / ours)}x`] : ['', '', ''];
  return line([work, figure(ours), ...against, target(must), target(aim), verdictOf(row), note]);
}

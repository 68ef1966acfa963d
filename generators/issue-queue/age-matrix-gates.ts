import {
  type Bit,
  type Bus,
  LOW,
  and,
  andOr,
  any,
  at,
  block,
  driver,
  named,
  nor,
  not,
  or,
  precharged,
  pullDown,
  range,
  sense,
  srLatch,
} from '../../rtl/index.js';
import { SMALLEST_GATE } from '../ram/geometry.js';
import { phi2 } from './phases.js';

const CELL_WIDTH = 56;
const CELL_HEIGHT = 86;
const PULL_DOWN = 20;

function inCell<T>(row: number, column: number, build: () => T): T {
  return at({ x: column * CELL_WIDTH, y: row * CELL_HEIGHT }, build);
}

/**
 * `[i][j]` is 1 when entry i is dispatched now and j is not dispatched after it. The published cell takes one
 * dispatch a cycle, and needs none of the gates here that put several in order.
 */
function becomesYounger(alloc: readonly Bus[]): Bus[] {
  const entries = range(alloc[0].length);
  const inSlots = (slots: readonly Bus[], entry: number): Bit => any(slots.map((slot) => slot[entry]));
  const onDiagonal = (name: string, build: (entry: number) => Bit): Bus =>
    named(
      name,
      entries.map((entry) => inCell(entry, entry, () => driver(build(entry)))),
    );

  if (alloc.length === 1) return onDiagonal('arrives', (entry) => alloc[0][entry]).map((bit) => entries.map(() => bit));
  const stays = onDiagonal('stays', (entry) => not(inSlots(alloc, entry)));
  const slots = range(alloc.length - 1).map((slot) => ({
    upTo: onDiagonal(`bySlot${slot}`, (entry) => inSlots(alloc.slice(0, slot + 1), entry)),
    next: onDiagonal(`inSlot${slot + 1}`, (entry) => alloc[slot + 1][entry]),
  }));
  return entries.map((row) =>
    block(`row${row}`, () => {
      const set = (column: number): Bit =>
        nor(stays[row], andOr(slots.map(({ upTo, next }) => [upTo[row], next[column]])));
      return named(
        'set',
        entries.map((column) => (column === row ? LOW : inCell(row, column, () => set(column)))),
      );
    }),
  );
}

/** Finds the oldest requester. Cell (i, j) holds whether i is younger than j, and is written during precharge. */
export function ageMatrix(alloc: readonly Bus[], requests: Bus): { winner: Bus; cells: Bus[] } {
  const set = block('dispatch', () => becomesYounger(alloc));
  return block('matrix', () => {
    // A request runs along its row to the diagonal, and from there up and down its column.
    const idle = named(
      'idle',
      requests.map((request, row) => inCell(row, 0, () => not(request).drive(20))),
    );
    const columns = named(
      'idleColumn',
      idle.map((line, row) => inCell(row, row, () => driver(line))),
    );
    const cells: Bus[] = [];
    const winner = requests.map((_, row) =>
      block(`row${row}`, () => {
        const unbeaten = inCell(row, 0, () => precharged(phi2(), { drive: Math.max(10, 2 * requests.length) }));
        const cell = (column: number): Bit => {
          const younger = srLatch(set[row][column], set[column][row], phi2(), { cut: true });
          const beaten = nor(columns[column], not(younger).drive(SMALLEST_GATE)).drive(SMALLEST_GATE);
          pullDown(unbeaten, [beaten], { drive: PULL_DOWN });
          return younger;
        };
        const stored = requests.map((_other, column) =>
          column === row ? LOW : inCell(row, column, () => cell(column)),
        );
        cells.push(named(`younger_${row}`, stored));
        return inCell(row, 0, () => nor(sense(unbeaten.named('unbeaten')), idle[row]));
      }),
    );
    return { winner: named('winner', winner), cells };
  });
}

/** The winner owns the last port and cancels its own grant on any other. */
export function cancelDuplicate(winner: Bus, preGrant: readonly Bus[]): Bus[] {
  const lost = winner.map((bit, row) => inCell(row, 0, () => not(bit)));
  const kept = preGrant.slice(0, -1).map((port) => port.map((bit, row) => inCell(row, 0, () => and(bit, lost[row]))));
  return [...kept, winner];
}

/** If no port holds the winner, it takes the last one. */
export function replaceLast(winner: Bus, preGrant: readonly Bus[]): Bus[] {
  const missed = named(
    'missed',
    winner.map((bit, row) => inCell(row, 0, () => and(bit, nor(...preGrant.map((port) => port[row]))))),
  );
  const keep = inCell(winner.length >> 1, 0, () => driver(not(any(missed))).named('keep'));
  const last = preGrant[preGrant.length - 1].map((bit, row) => inCell(row, 0, () => or(missed[row], and(bit, keep))));
  return [...preGrant.slice(0, -1), last];
}

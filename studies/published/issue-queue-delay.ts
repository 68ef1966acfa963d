/**
 * Figures from Yamaguchi, Kora and Ando, "Delay Evaluation of Issue Queue in Superscalar Processors with Banking Tag
 * RAM and Correct Critical Path Identification": SPICE runs of hand layouts at 32 nm. Delays are in picoseconds.
 */
export const ISSUE_QUEUE_PAPER =
  'Yamaguchi, Kora and Ando, "Delay Evaluation of Issue Queue in Superscalar Processors with Banking Tag RAM and ' +
  'Correct Critical Path Identification"';

export const LOOP_PARTS = ['wakeup', 'select', 'tag_ram', 'connection'] as const;
export type LoopPart = (typeof LOOP_PARTS)[number];

export interface PublishedQueue {
  readonly width: number;
  readonly entries: number;
  /** The best bank size. It equals `entries` where one bank is best. */
  readonly bankSize: number;
  /** The delay of the loop in layout A, which is never the slower one. */
  readonly total: number;
  /** Shares of the critical path, not each block's worst case. Rounding leaves some sums 1 ps short of the total. */
  readonly parts: Readonly<Record<LoopPart, number>>;
  /** The delay of the loop in layout B. */
  readonly totalInB: number;
  /** The row, from 0, where the slowest loop turns: the granted row in layout A, the woken row in layout B. */
  readonly turningPoint: { readonly A: number; readonly B: number };
  /** By how many percent `total` is below the unbanked loop, and below the unbanked blocks' worst cases added up. */
  readonly gainPercent?: { readonly overUnbanked: number; readonly overWorstCases: number };
}

const queue = (
  [width, entries, bankSize]: readonly [number, number, number],
  [wakeup, select, tag_ram, connection]: readonly [number, number, number, number],
  [total, totalInB]: readonly [number, number],
  [A, B]: readonly [number, number],
): PublishedQueue => ({
  width,
  entries,
  bankSize,
  total,
  parts: { wakeup, select, tag_ram, connection },
  totalInB,
  turningPoint: { A, B },
});

export const PUBLISHED_QUEUES: readonly PublishedQueue[] = [
  queue([4, 8, 8], [86, 61, 44, 55], [247, 247], [7, 7]),
  queue([4, 16, 16], [90, 80, 52, 54], [276, 277], [15, 15]),
  queue([4, 32, 16], [97, 100, 58, 54], [309, 319], [31, 28]),
  queue([4, 64, 32], [112, 124, 59, 54], [349, 369], [63, 61]),
  {
    ...queue([4, 128, 64], [146, 119, 110, 54], [430, 464], [43, 127]),
    gainPercent: { overUnbanked: 13, overWorstCases: 20 },
  },
  queue([8, 8, 8], [108, 62, 50, 69], [289, 289], [7, 7]),
  queue([8, 16, 16], [113, 83, 61, 69], [326, 328], [15, 15]),
  queue([8, 32, 16], [125, 109, 56, 69], [360, 376], [31, 31]),
  queue([8, 64, 32], [152, 109, 96, 69], [427, 460], [31, 63]),
  {
    ...queue([8, 128, 16], [206, 170, 107, 69], [552, 593], [79, 127]),
    gainPercent: { overUnbanked: 8, overWorstCases: 23 },
  },
];

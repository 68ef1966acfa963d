import { isDeepStrictEqual } from 'node:util';
import { type Layout, doublingBankSizes } from '../generators/issue-queue/parameters.js';
import { groupBy } from '../netlist/collections.js';
import type { Technology } from '../netlist/delays.js';
import { InputError, quote } from '../netlist/errors.js';
import { integer } from '../netlist/parameters.js';
import { errorSummary, findingOver, findingWithin } from './framework/compare.js';
import { integerList, numbersIn } from './framework/parameters.js';
import type { Chart, Point } from './framework/plot.js';
import { type Figure, type Finding, type Section, type StudyContext, defineStudy } from './framework/study.js';
import type { QueueLoop, QueueShape } from './measure/queue-loop.js';
import { ISSUE_QUEUE_PAPER, LOOP_PARTS, PUBLISHED_QUEUES, type PublishedQueue } from './published/issue-queue-delay.js';

const LAYOUTS = ['A', 'B'] as const;
/** The width of the queues that the calibration of `32nm` was fitted on. */
const FITTED_WIDTH = 4;
/** How near counts as a match: in percent for a total and for a part, in rows for a turn, in points for a gain. */
const NEAR = { total: 10, part: 25, turn: 2, gain: 3 };
/** The paper prints whole picoseconds, so it shows no smaller lead of one layout. */
const LEVEL_PS = 0.5;

/** Of the timeout, for each bank size that is only a point of the sweep. Small banks in wide queues are slow to prove. */
const SWEEP_SHARE = 1 / 20;

/** All that was measured of one size. */
interface Queue {
  readonly width: number;
  readonly entries: number;
  readonly paper?: PublishedQueue;
  /** At the published bank size, or at our best where there is none. */
  readonly inLayout: Readonly<Record<Layout, QueueLoop>>;
  /** In layout A, smallest bank first, so the last is unbanked. */
  readonly sweep: readonly QueueLoop[];
  readonly best: QueueLoop;
}

/** Builds each circuit once. Only the largest queues are traced row by row. */
async function measureQueues(
  widths: number[],
  sizes: number[],
  smallestBank: number,
  context: StudyContext,
): Promise<Queue[]> {
  const { measureLoop } = await import('./measure/queue-loop.js');
  const plans = widths.flatMap((width) =>
    sizes.map((entries) => {
      const paper = PUBLISHED_QUEUES.find((each) => each.width === width && each.entries === entries);
      const isWanted = (size: number): boolean => size >= smallestBank || size === entries || size === paper?.bankSize;
      return { width, entries, paper, banks: doublingBankSizes(entries).filter(isWanted) };
    }),
  );
  const work = plans.reduce((sum, { width, entries, banks }) => sum + width * entries * (banks.length + 1), 0);
  let done = 0;
  const measure = async (
    shape: QueueShape,
    byRow: boolean,
    earlier: readonly QueueLoop[],
    share = 1,
  ): Promise<QueueLoop> => {
    const activity = `${subjectOf(shape)}, banks of ${shape.bankSize}, layout ${shape.layout}`;
    const onProgress = (): void => context.onProgress({ activity, fraction: done / work });
    onProgress();
    const loop = await measureLoop(
      shape,
      { ...context, timeout: share * context.timeout, onProgress },
      { byRow, hints: earlier.map(({ hint }) => hint) },
    );
    done += shape.width * shape.entries;
    return loop;
  };

  const queues: Queue[] = [];
  for (const { width, entries, paper, banks } of plans) {
    const isLargest = entries === sizes.at(-1);
    const sweep: QueueLoop[] = [];
    for (const bankSize of banks) {
      const share = bankSize === entries || bankSize === paper?.bankSize ? 1 : SWEEP_SHARE;
      const byRow = isLargest && (paper?.bankSize ?? bankSize) === bankSize;
      sweep.unshift(await measure({ width, entries, bankSize, layout: 'A' }, byRow, sweep, share));
    }
    const best = sweep.reduce((least, loop) => (loop.upperBound <= least.upperBound ? loop : least));
    const A = sweep.find(({ bankSize }) => bankSize === paper?.bankSize) ?? best;
    const B = await measure(
      { width, entries, bankSize: A.bankSize, layout: 'B' },
      isLargest,
      sweep,
      paper ? 1 : SWEEP_SHARE,
    );
    queues.push({ width, entries, paper, inLayout: { A, B }, sweep, best });
  }
  return queues;
}

function subjectOf({ width, entries }: { width: number; entries: number }): string {
  return `${width}-wide, ${entries} entries`;
}

const percentBelow = (baseline: number, delay: number): number => 100 * (1 - delay / baseline);

/** A queue with the figures that the tables, the findings and the plot all draw on. */
type Measured = Queue &
  Readonly<Record<'bank' | 'lead' | 'bestBank', Figure>> &
  Readonly<Record<'totals' | 'parts' | 'turns' | 'banks' | 'classes' | 'gains', readonly Figure[]>>;

function withFigures(queue: Queue, unit: Technology['unit'], isCalibrated: boolean): Measured {
  const { paper, inLayout, sweep, best } = queue;
  const { A, B } = inLayout;
  const unbanked = sweep[sweep.length - 1];
  // A count of gates cannot be set beside picoseconds.
  const times = unit === 'ps' ? paper : undefined;
  const role = isCalibrated && times ? (queue.width === FITTED_WIDTH ? 'fitted' : 'predicted') : undefined;
  const figure = (
    quantity: string,
    unit: string,
    from: readonly QueueLoop[],
    measured: number,
    published?: number,
  ): Figure => ({
    subject: subjectOf(queue),
    quantity,
    unit,
    measured,
    published,
    role,
    exact: from.every(({ exact }) => exact),
  });
  const delay = (quantity: string, loop: QueueLoop, published?: number): Figure => ({
    ...figure(quantity, unit, [loop], loop.delay, published),
    upperBound: loop.exact ? undefined : loop.upperBound,
  });
  // Bounds on another bank size leave no doubt if they lie above the best.
  const rivals = sweep.filter((loop) => loop !== best && loop.delay < best.upperBound);
  const contenders = [best, ...rivals];
  const least = Math.min(...contenders.map((loop) => loop.delay));
  const optimised = { ...best, delay: least, exact: least === best.upperBound };
  const gain = (quantity: string, baseline: number, from: readonly QueueLoop[], published?: number): Figure =>
    figure(quantity, '%', [optimised, ...from], percentBelow(baseline, optimised.upperBound), published);
  return {
    ...queue,
    bank: figure('bank size', 'rows', paper || rivals.length === 0 ? [] : contenders, A.bankSize),
    totals: [delay('layout A', A, times?.total), delay('layout B', B, times?.totalInB)],
    lead: figure(
      'B over A',
      '%',
      [A, B],
      100 * (B.delay / A.delay - 1),
      paper && 100 * (paper.totalInB / paper.total - 1),
    ),
    parts: LOOP_PARTS.map((part) => figure(part, unit, [A], A.parts[part], times?.parts[part])),
    turns: LAYOUTS.map((layout) => ({
      ...figure(
        `turn in ${layout}`,
        'rows',
        [inLayout[layout]],
        inLayout[layout].turningPoint,
        paper?.turningPoint[layout],
      ),
      note: inLayout[layout].skipsGrants
        ? 'the slowest loop passes no grant; this is the row where it leaves select'
        : undefined,
    })),
    banks: sweep.map((loop) => delay(`banks of ${loop.bankSize}`, loop)),
    bestBank: figure('best bank size', 'rows', rivals.length === 0 ? [] : contenders, best.bankSize, paper?.bankSize),
    classes: [
      figure('worst cases added', unit, [], unbanked.sumOfWorstCases),
      delay('unbanked', unbanked),
      delay('optimised', optimised, times?.total),
    ],
    gains: [
      gain('gain over unbanked', unbanked.delay, [unbanked], paper?.gainPercent?.overUnbanked),
      gain('gain over worst cases', unbanked.sumOfWorstCases, [], paper?.gainPercent?.overWorstCases),
    ],
  };
}

function sectionsOf(rows: readonly Measured[]): Section[] {
  const summaries = [...groupBy(rows, ({ width }) => width)].flatMap(([width, ofWidth]) => {
    const compared = ofWidth.filter(({ paper }) => paper);
    return [
      ...errorSummary(
        `${width}-wide`,
        'totals',
        compared.map(({ totals }) => totals[0]),
      ),
      ...errorSummary(
        `${width}-wide`,
        'parts',
        compared.flatMap(({ parts }) => parts),
      ),
    ];
  });
  return [
    {
      title: 'Delay of the loop',
      caption: 'True delay, at the published bank size where there is one and otherwise at our best.',
      figures: rows.flatMap(({ bank, totals, lead }) => [bank, ...totals, lead]),
    },
    {
      title: 'Parts of the loop',
      caption: "Shares of the critical path in layout A, not each block's worst case.",
      figures: rows.flatMap(({ parts }) => parts),
    },
    { title: 'Errors', caption: 'Sizes of the errors in layout A.', figures: summaries },
    {
      title: 'Turning point',
      caption: 'The row, from 0, where the slowest loop turns: the granted row in layout A, the woken row in B.',
      figures: rows.flatMap(({ turns }) => turns),
    },
    {
      title: 'Delay against bank size',
      caption: 'True delay in layout A. A bank as large as the queue means no banking.',
      figures: rows.flatMap(({ bestBank, banks }) => [bestBank, ...banks]),
    },
    {
      title: 'Three classes',
      caption:
        "In layout A: the unbanked blocks' worst cases added up, the unbanked true delay, and that at our best bank size.",
      figures: rows.flatMap(({ classes }) => classes),
    },
    { title: 'Gains of the optimised queue', figures: rows.flatMap(({ gains }) => gains) },
  ];
}

function findingsOf(rows: readonly Measured[]): Finding[] {
  const sign = (lead: number): number => (Math.abs(lead) < LEVEL_PS ? 0 : Math.sign(lead));
  const each = (claim: string, holds: (row: Measured, paper: PublishedQueue) => boolean): Finding[] =>
    findingOver(
      claim,
      rows.flatMap((row) => (row.paper ? [{ name: subjectOf(row), matches: holds(row, row.paper) }] : [])),
    );
  return [
    ...findingWithin(
      `Totals, within ${NEAR.total}%`,
      NEAR.total,
      rows.flatMap(({ totals }) => totals),
    ),
    ...findingWithin(
      `Parts, within ${NEAR.part}%`,
      NEAR.part,
      rows.flatMap(({ parts }) => parts),
    ),
    ...each(
      'Which layout is the faster',
      ({ inLayout: { A, B } }, paper) => sign(B.delay - A.delay) === sign(paper.totalInB - paper.total),
    ),
    ...findingWithin(
      `Turning points, within ${NEAR.turn} rows`,
      NEAR.turn,
      rows.flatMap(({ turns }) => turns),
    ),
    ...each('Whether banking pays', ({ best, entries }, paper) => best.bankSize < entries === paper.bankSize < entries),
    ...each('Best bank sizes', ({ best }, paper) => best.bankSize === paper.bankSize),
    ...findingWithin(
      `Gains, within ${NEAR.gain} points`,
      NEAR.gain,
      rows.flatMap(({ gains }) => gains),
    ),
  ];
}

/** The panels for the queues of one width, smallest queue first. */
function chartsOf(rows: readonly Measured[], unit: string): Chart[] {
  const { width, entries, inLayout, paper } = rows[rows.length - 1];
  const y = `delay, ${unit}`;
  const bySize = (title: string, kind: Chart['kind'], pick: (row: Measured) => readonly Figure[]): Chart => ({
    title: `${width}-wide: ${title}`,
    kind,
    x: 'entries',
    y,
    isLogarithmic: true,
    points: rows.flatMap((row) =>
      pick(row).flatMap(({ quantity: series, measured, published, upperBound }): Point[] => [
        { series, x: row.entries, y: measured, upTo: upperBound },
        ...(published === undefined ? [] : [{ series, x: row.entries, y: published, isPublished: true }]),
      ]),
    ),
  });
  const byBank: Chart = {
    title: `${width}-wide: bank size (rings: the published best)`,
    kind: 'lines',
    x: 'rows in a bank',
    y,
    isLogarithmic: true,
    points: rows.flatMap(({ entries, sweep, inLayout, totals: [{ published }] }): Point[] => {
      const series = `${entries} entries`;
      const ring = published === undefined ? [] : [{ series, x: inLayout.A.bankSize, y: published, isPublished: true }];
      return [
        ...sweep.map(({ bankSize, delay, upperBound }) => ({ series, x: bankSize, y: delay, upTo: upperBound })),
        ...ring,
      ];
    }),
  };
  const byRow = (layout: Layout): Chart => ({
    title: `${width}-wide, ${entries} entries, layout ${layout}: longest loop by structure`,
    kind: 'curves',
    x: `${layout === 'A' ? 'granted' : 'woken'} row (lines: the true turning point)`,
    y,
    points: (inLayout[layout].byRow ?? []).flatMap((parts, x) => {
      if (!parts) return [];
      const total = LOOP_PARTS.reduce((sum, part) => sum + parts[part], 0);
      return Object.entries({ ...parts, total }).map(([series, y]) => ({ series, x, y }));
    }),
    markers: [
      { x: inLayout[layout].turningPoint },
      ...(paper ? [{ x: paper.turningPoint[layout], isPublished: true }] : []),
    ],
  });
  return [
    bySize('delay of the loop', 'lines', ({ totals }) => totals),
    bySize('parts of the loop in layout A', 'stacks', ({ parts }) => parts),
    byBank,
    bySize('three classes', 'lines', ({ classes }) => classes),
    ...LAYOUTS.map(byRow),
  ];
}

/** With any other wires or transistors, the fit no longer holds. */
async function isAsFitted({ process }: Technology): Promise<boolean> {
  const { PROCESS_32NM } = await import('../netlist/technology/built-in.js');
  const parts = ['geometry', 'wire', 'cells', 'calibration'] as const;
  return parts.every((part) => isDeepStrictEqual(process?.[part], PROCESS_32NM[part]));
}

export const issueQueueDelay = defineStudy({
  name: 'issue-queue-delay',
  summary: "the issue queue's loop against its size, layout and banking",
  source: ISSUE_QUEUE_PAPER,
  parameters: {
    entries: integerList({ min: 2, max: 256, default: [8, 16, 32, 64, 128], about: 'queue sizes' }),
    width: integerList({ min: 1, max: 8, default: [4, 8], about: 'issue widths' }),
    smallestBank: integer({ min: 1, max: 256, default: 4, about: 'bank sizes are the powers of two from here up' }),
  },

  async run({ entries, width, smallestBank }, context) {
    const { technology } = context;
    const { name, unit, process } = technology;
    if (unit === 'ps' && !process)
      throw new InputError(`under ${quote(name)} delays a queue takes no time, so there is nothing to study`);
    const isCalibrated = await isAsFitted(technology);
    const queues = await measureQueues(numbersIn(width), numbersIn(entries), smallestBank, context);
    const rows = queues.map((queue) => withFigures(queue, unit, isCalibrated));
    const columns = [...groupBy(rows, (row) => row.width).values()].map((ofWidth) => chartsOf(ofWidth, unit));
    const standing = isCalibrated
      ? `The calibration was fitted on the ${FITTED_WIDTH}-wide queues, so only the others are predictions.`
      : unit === 'ps'
        ? 'These are not the delays that were calibrated, so no row is marked as fitted or predicted.'
        : 'Delays are in gates, so the published picoseconds are left out.';
    return {
      sections: sectionsOf(rows),
      findings: findingsOf(rows),
      charts: columns[0].map((_, panel) => columns.map((charts) => charts[panel])),
      notes: [standing],
      isUndecided: queues.some(({ paper, inLayout }) => paper && !(inLayout.A.exact && inLayout.B.exact)),
    };
  },
});

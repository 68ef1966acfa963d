import type { Slack } from '../../analysis/timing/slack.js';
import type { DelayBounds, TimingResult, WitnessedPath } from '../../analysis/timing/timing.js';
import { counted, flow, paragraphs, table } from './text.js';

const WITNESS_LINES = 8;

type Format = (time: number) => string;

function trueDelay({ exact, true: found, upperBound }: DelayBounds, format: Format): string {
  return exact ? format(found) : `${format(found)} to ${format(upperBound)}`;
}

function trueSlack({ slack, slackBound }: Slack, format: Format): string {
  if (slackBound === undefined) return 'unlimited';
  if (slack === undefined) return `at least ${format(slackBound)}`;
  return slack === slackBound ? format(slack) : `${format(slackBound)} to ${format(slack)}`;
}

function slackRows(result: TimingResult, format: Format): string[][] {
  const { period, slack = Infinity, slackBound, topologicalSlack, tightest, unit } = result;
  if (period === undefined) return [];
  if (slackBound === undefined) return [['Slack', 'unlimited', 'no endpoint can change']];
  const verdict = slack < 0 ? 'VIOLATED' : slackBound < 0 ? 'undecided' : 'met';
  const where = tightest ? `, worst at ${tightest.endpoint}` : '';
  return [
    ['Slack', `${trueSlack(result, format)} ${unit}`, `${verdict} for a period of ${format(period)}${where}`],
    ['Topological slack', `${format(topologicalSlack ?? slackBound)} ${unit}`, 'with false paths counted'],
  ];
}

/** How the worst slack comes about, with its own path where that is not the critical one. */
function tightestPath(result: TimingResult, format: Format): string | undefined {
  const { tightest, period = 0, slack = 0 } = result;
  if (!tightest) return undefined;
  const sum = table(
    [
      [format(period), 'period'],
      [format(tightest.required - period), 'setup time or output delay'],
      [format(-tightest.arrival), 'arrival'],
      [format(slack), 'slack'],
    ],
    [0],
  );
  const heading = `Least slack, at ${tightest.endpoint}:`;
  if (JSON.stringify(tightest.path) === JSON.stringify(result.path)) return `${heading}\n${sum}`;
  return paragraphs(`${heading}\n${ledger(tightest, format)}`, sum, witness(tightest));
}

function ledger({ path, endpoint }: WitnessedPath, format: Format): string {
  if (path.length === 0) return `  Nothing that was tried makes ${endpoint} change.`;
  const hasSources = path.some(({ source }) => source);
  const rows = path.map((row) => [
    format(row.delay),
    format(row.time),
    row.edge,
    row.pin,
    row.cell,
    hasSources ? (row.source ?? '') : row.block,
  ]);
  return table([['delay', 'time', 'edge', 'pin', 'cell', hasSources ? 'source' : 'block'], ...rows], [0, 1]);
}

function witness({ witness: values }: WitnessedPath): string {
  const set = Object.entries(values).filter(([, value]) => Number(value) !== 0);
  if (set.length === 0) return 'Witness: every input and stored bit is 0.';
  return `Witness (all else is 0):\n${flow(
    set.map(([name, value]) => `${name}=${typeof value === 'number' && value > 9 ? `0x${value.toString(16)}` : value}`),
    WITNESS_LINES,
  )}`;
}

function blocks(result: TimingResult, format: Format): string {
  const rows = result.blocks.map(({ name, delay, worstCase }) => [name, format(delay), format(worstCase)]);
  return table(
    [
      ['block', 'on this path', 'own worst case'],
      ...rows,
      ['total', format(result.true), format(result.sumOfWorstCases)],
    ],
    [1, 2],
  );
}

function falsePaths(result: TimingResult, format: Format): string {
  const { falsePaths: listed, endpointsWithFalsePaths: endpoints, upperBound, unit } = result;
  if (endpoints === 0)
    return result.exact
      ? 'No longer path exists: the structurally longest is true.'
      : 'No path has been proved false yet.';
  const heading = `Proved false: every path over ${format(upperBound)} ${unit}. They reach ${counted(endpoints, 'endpoint')}; the longest to each`;
  const rows = listed.map(({ delay, from, to }) => [format(delay), `${from} -> ${to}`]);
  return `${heading}${endpoints > listed.length ? ` of the first ${listed.length}` : ''}:\n${table(rows, [0])}`;
}

function groups(result: TimingResult, format: Format): string {
  const ifPeriod = (cell: string): string[] => (result.period === undefined ? [] : [cell]);
  const rows = result.groups.map((group) => [
    group.name,
    format(group.topological),
    trueDelay(group, format),
    ...ifPeriod(trueSlack(group, format)),
    group.endpoint,
  ]);
  const header = ['group', 'topological', 'true', ...ifPeriod('slack'), 'endpoint'];
  return `Path groups (--group NAME shows one in full):\n${table([header, ...rows], result.period === undefined ? [1, 2] : [1, 2, 3])}`;
}

export function timingReport(title: string, result: TimingResult): string {
  const { unit, paths } = result;
  const format: Format = (time) => (unit === 'ps' ? time.toFixed(2) : String(Number(time.toFixed(3))));
  const summary = [
    [
      'True delay',
      `${trueDelay(result, format)} ${unit}`,
      result.exact ? 'exact' : 'bounds only: time ran out (see --timeout)',
    ],
    ['Topological', `${format(result.topological)} ${unit}`, 'the longest path, false or not'],
    ['Replayed', `${format(result.replayed)} ${unit}`, 'the witness in the event engine, from all-x'],
    ...slackRows(result, format),
  ];
  const others = paths.slice(1).map((path, index) => {
    const heading = `Path ${index + 2}, to ${path.endpoint}: ${trueDelay(path, format)} ${unit}, replayed ${format(path.replayed)}`;
    const slack = result.period === undefined ? '' : `, slack ${trueSlack(path, format)}`;
    return paragraphs(`${heading}${slack}\n${ledger(path, format)}`, witness(path));
  });
  return paragraphs(
    `${title}, ${result.delays} delays${result.group === 'all' ? '' : `, ${result.group} paths`}\n${table(summary, [1])}`,
    `Critical path, to ${result.endpoint}:\n${ledger(result, format)}`,
    result.blocks.length > 1 && blocks(result, format),
    witness(result),
    tightestPath(result, format),
    falsePaths(result, format),
    ...others,
    result.groups.length > 1 && groups(result, format),
  );
}

import { existsSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { type StudyResult, type StudyRow, analyseTiming, runStudy } from '../../index.js';
import { lazily } from '../../netlist/collections.js';
import { technologyOf } from '../../netlist/technology/built-in.js';
import { errorOf, errorSummary, findingWithin } from '../../studies/framework/compare.js';
import { csvOf } from '../../studies/framework/csv.js';
import { measureLoop } from '../../studies/measure/queue-loop.js';
import { LOOP_PARTS, PUBLISHED_QUEUES } from '../../studies/published/issue-queue-delay.js';
import { csvRows, scratch, sharedFile } from '../support/outside.js';
import { unit } from '../support/units.js';

const STUDY = 'issue-queue-delay';
const SMALLEST = ['-p', 'entries=8', '-p', 'width=4'];
const small = lazily(() => runStudy(STUDY, { entries: '32,8', width: 4 }));
const row = ({ rows }: Pick<StudyResult, 'rows'>, name: string) => rows.find((each) => each.name === name) as StudyRow;
const loop = (entries: number, bankSize: number, layout = 'A') =>
  analyseTiming(unit('issue-queue', { entries, bankSize, layout }), { group: 'loop' });

test('the published figures are those of the paper', (context) => {
  const table = (name: string) => csvRows(sharedFile(context, 'published', `015-${name}.csv`));
  const [parts, paths, banks, gains] = [
    'tableA1-delay-breakdown',
    'table3-slowest-paths',
    'text-best-bank-size',
    'text-delay-reduction',
  ].map(table);
  const expected = parts.map((queue) => {
    const of = (rows: typeof parts) =>
      rows.filter((each) => each.issue_width === queue.issue_width && each.queue_size === queue.queue_size);
    const [[A, B], [unbanked, simple]] = [of(paths), of(gains)];
    return {
      width: +queue.issue_width,
      entries: +queue.queue_size,
      bankSize: +of(banks)[0].bank_size,
      total: +queue.total_ps,
      parts: Object.fromEntries(LOOP_PARTS.map((part) => [part, +queue[`${part}_ps`]])),
      totalInB: +B.delay_ps,
      turningPoint: { A: +A.turning_entry, B: +B.turning_entry },
      gainPercent: simple && { overUnbanked: +unbanked.reduction_percent, overWorstCases: +simple.reduction_percent },
    };
  });
  expect(PUBLISHED_QUEUES).toEqual(expected);
});

test('its figures are those that timing reports', async () => {
  const result = await small();
  const ours = (quantity: string) => row(result, `4-wide, 32 entries: ${quantity}`).measured;
  const sweep = new Map<number, Awaited<ReturnType<typeof loop>>>();
  for (const bankSize of [4, 8, 16, 32]) sweep.set(bankSize, await loop(32, bankSize));
  const [, , published, unbanked] = [...sweep.values()];
  const fastest = Math.min(...[...sweep.values()].map((each) => each.true));

  expect(result).toMatchObject({ exact: true, decided: true, parameters: { entries: '8,32' } });
  expect(row(result, '4-wide, 32 entries: layout A')).toMatchObject({
    measured: published.true,
    published: 309,
    role: 'fitted',
  });
  expect(row(result, '4-wide, 32 entries: layout A').error).toBeCloseTo(100 * (published.true / 309 - 1), 2);
  expect(ours('layout B')).toBe((await loop(32, 16, 'B')).true);
  for (const { name, delay } of published.blocks) expect(ours(name)).toBeCloseTo(delay, 2);
  for (const [bankSize, timing] of sweep) expect(ours(`banks of ${bankSize}`)).toBe(timing.true);
  expect(sweep.get(ours('best bank size'))?.true).toBe(fastest);
  expect(['worst cases added', 'unbanked', 'optimised'].map(ours)).toEqual([
    unbanked.sumOfWorstCases,
    unbanked.true,
    fastest,
  ]);
  expect(ours('gain over unbanked')).toBeCloseTo((100 * (unbanked.true - fastest)) / unbanked.true, 2);
  expect(new Set(result.rows.map(({ name }) => name)).size).toBe(result.rows.length);

  const errors = [8, 32].map((entries) =>
    Math.abs(row(result, `4-wide, ${entries} entries: layout A`).error as number),
  );
  expect(row(result, '4-wide: mean error of totals').measured).toBeCloseTo((errors[0] + errors[1]) / 2, 2);
  expect(row(result, '4-wide: worst error of totals').measured).toBe(Math.max(...errors));
});

test.each([
  ['A', /^select\.grant\d\[(\d+)\]$/],
  ['B', /^wakeup\.request\[(\d+)\]$/],
] as const)(
  'in layout %s the loop turns where the path says, and the longest by row is the topological delay',
  async (layout, pin) => {
    const context = { technology: technologyOf('32nm'), timeout: 60, onProgress: () => undefined };
    const {
      turningPoint,
      delay,
      byRow = [],
    } = await measureLoop({ width: 4, entries: 12, bankSize: 12, layout }, context, { byRow: true });
    const timing = await loop(12, 12, layout);
    expect(timing.path.flatMap((step) => pin.exec(step.pin)?.[1] ?? [])).toEqual([String(turningPoint)]);
    const totals = byRow.map((parts) => Object.values(parts ?? {}).reduce((sum, part) => sum + part, 0));
    expect(Math.max(...totals)).toBeCloseTo(timing.topological, 2);
    expect(totals[turningPoint]).toBeGreaterThan(delay - 0.005);
  },
);

test('only 8-wide queues are predictions, and sizes that the paper lacks have no published figure', async () => {
  const result = await runStudy(STUDY, { entries: '5,8', width: 8, smallestBank: 8 });
  expect(row(result, '8-wide, 8 entries: layout A')).toMatchObject({ published: 289, role: 'predicted' });
  expect(Object.keys(row(result, '8-wide, 5 entries: layout A'))).not.toContain('published');
  expect(row(result, '8-wide: worst error of totals').role).toBe('predicted');
});

test('other delays are not called fitted, and gates are not compared with picoseconds', async () => {
  const [raw, gates] = await Promise.all(
    ['32nm-raw', 'unit'].map((delays) => runStudy(STUDY, { entries: 8, width: 4 }, { delays })),
  );
  expect(raw.rows.filter(({ role }) => role)).toEqual([]);
  expect(row(gates, '4-wide, 8 entries: layout A').unit).toBe('gates');
  expect(gates.rows.filter(({ unit, published }) => unit === 'gates' && published)).toEqual([]);
});

test('errors are percentages of times, and differences of positions and gains', () => {
  const figure = (measured: number, published: number, unit = 'ps') => ({
    subject: 's',
    quantity: 'q',
    measured,
    published,
    unit,
  });
  expect(errorOf(figure(90, 120))).toEqual({ error: -25, errorUnit: '%' });
  expect(errorOf(figure(3, 7, 'rows'))).toEqual({ error: -4, errorUnit: 'rows' });
  expect(errorOf(figure(15, 13, '%'))).toEqual({ error: 2, errorUnit: 'points' });
  const pair = [figure(90, 120), figure(105, 100)];
  expect(errorSummary('s', 'q', pair).map(({ measured }) => measured)).toEqual([15, 25]);
  expect(findingWithin('near', 10, pair)).toEqual([
    { claim: 'near', matches: false, detail: '1 of 2 agree; not s (q)' },
  ]);
  expect(csvOf(['a', 'b', 'c'], [{ a: '=1, "x"', b: -2 }])).toBe('a,b,c\n"\'=1, ""x""",-2,\n');
});

describe('on the command line', () => {
  test('it prints ours beside the published figure, and writes the rows and the plot', () => {
    const { gatewright, read } = scratch();
    const { status, stdout, stderr } = gatewright('study', STUDY, ...SMALLEST);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toMatch(/4-wide, 8 entries +fitted +8 +[\d.]+ +247 +[-+]?[\d.]+%/);
    expect(read(`out/${STUDY}.svg`)).toMatch(/^<svg[^]*4-wide: three classes[^]*<\/svg>\n$/);
    expect(read(`out/${STUDY}.svg`)).not.toContain('NaN');
    expect(read(`out/${STUDY}_plot.csv`)).toContain('"4-wide: delay of the loop","layout A",published,8,247');

    const json = JSON.parse(
      gatewright('study', STUDY, ...SMALLEST, '--wires', '16nm', '-o', 'thin.svg', '--json').stdout,
    );
    expect(json.files).toEqual(['thin.csv', 'thin.svg', 'thin_plot.csv']);
    const [usual, thin] = [`out/${STUDY}.csv`, 'thin.csv'].map(
      (file) => parse(read(file), { columns: true, cast: true }) as StudyRow[],
    );
    expect(thin).toMatchObject(
      json.rows.map(({ name, measured, published = '' }: StudyRow) => ({ name, measured, published })),
    );
    const name = '4-wide, 8 entries: layout A';
    expect(row({ rows: thin }, name).measured).toBeGreaterThan(row({ rows: usual }, name).measured);
  });

  test('a run that ends in bounds says so', () => {
    const { status, stdout, stderr } = scratch().gatewright('study', STUDY, ...SMALLEST, '--timeout', '0');
    expect(status).toBe(3);
    expect(stdout).toMatch(/8 entries +fitted +8 +[\d.]+\.\.[\d.]+ +247[^]*Time ran out/);
    expect(stderr).toContain('only bounds');
  });

  test('list shows it', () => {
    const { gatewright } = scratch();
    expect(gatewright('list').stdout).toContain(`Studies:\n  ${STUDY}`);
    expect(gatewright('list', STUDY).stdout).toMatch(/entries +8,16,32,64,128 +whole numbers from 2 to 256/);
    expect(gatewright('list', 'issue-queue-dealy').stderr).toContain(`Did you mean '${STUDY}'?`);
  });

  test.each([
    ['study', 'name a study. See `gatewright study --help`.'],
    ['study issue-queue-dely', `unknown study 'issue-queue-dely'. Did you mean '${STUDY}'?`],
    [
      `study ${STUDY} -p entries=8,x`,
      "entries cannot be '8,x': it takes whole numbers from 2 to 256, with commas between",
    ],
    [`study ${STUDY} -p widht=4`, "unknown parameter 'widht'. Did you mean 'width'?"],
    [`study ${STUDY} --delays zero`, "under 'zero' delays a queue takes no time, so there is nothing to study"],
    [`study ${STUDY} -o plot.png`, "-o takes a folder, or a .csv or .svg file, not 'plot.png'"],
    [`study ${STUDY} -o taken/x`, `taken/x/${STUDY}.csv: cannot write it: part of its path is not a folder`],
  ])('%s', (command, message) => {
    const { gatewright, path } = scratch({ taken: '' });
    expect(gatewright(...command.split(' '))).toEqual({ status: 2, stdout: '', stderr: `error: ${message}\n` });
    expect(existsSync(path(`out/${STUDY}.csv`))).toBe(false);
  });
});

import { groupBy } from '../../netlist/collections.js';
import { describeDesign } from '../../netlist/unit.js';
import type { StudyResult, StudyRow } from '../../studies/run.js';
import { flow, paragraphs, table } from './text.js';

const wrapped = (text: string): string => flow(text.split(' '));
const digitsOf = (unit?: string): number => (unit === 'rows' || unit === 'gates' ? 0 : 1);

function ours({ measured, upperBound, unit, exact, note }: StudyRow): string {
  const [least, most] = [measured, upperBound].map((value) => value?.toFixed(digitsOf(unit)));
  return `${note ? '*' : ''}${most ? `${least}..${most}` : exact ? least : `${least}?`}`;
}

function theirs({ published, error = 0, errorUnit }: StudyRow): string[] {
  if (published === undefined) return ['', ''];
  const size = Math.abs(error).toFixed(digitsOf(errorUnit));
  const sign = Number(size) === 0 ? '' : error < 0 ? '-' : '+';
  return [String(Number(published.toFixed(1))), sign + size + (errorUnit === '%' ? '%' : '')];
}

/** A line for each subject. A quantity takes one column, or three where it has published figures. */
function sectionTable(rows: readonly StudyRow[]): string {
  const columns = [...groupBy(rows, ({ quantity }) => quantity)].map(([quantity, cells]) => ({
    quantity,
    unit: cells[0].unit,
    isCompared: cells.some(({ published }) => published !== undefined),
  }));
  const hasRoles = rows.some(({ role }) => role);
  const line = (subject: string, role: string, cells: (column: (typeof columns)[number]) => string[]): string[] => [
    subject,
    ...(hasRoles ? [role] : []),
    ...columns.flatMap((column) => cells(column).slice(0, column.isCompared ? 3 : 1)),
  ];
  // Names go on two lines, or a table of many quantities would be too wide for a terminal.
  const halves = (name: string): string[] =>
    /^(?:(.*) )?(\S+)$/.exec(name.length > 9 ? name : '')?.slice(1) ?? ['', name];
  const lines = [
    line('', '', ({ quantity }) => [halves(quantity)[0] ?? '', '', '']),
    line('', '', ({ quantity }) => [halves(quantity)[1], '', '']),
    line('', '', ({ unit }) => [unit, 'paper', 'error']),
    ...[...groupBy(rows, ({ subject }) => subject)].map(([subject, cells]) =>
      line(subject, cells[0].role ?? '', ({ quantity }) => {
        const cell = cells.find((each) => each.quantity === quantity);
        return cell ? [ours(cell), ...theirs(cell)] : ['', '', ''];
      }),
    ),
  ];
  const numeric = [...lines[0].keys()].slice(hasRoles ? 2 : 1);
  const footnotes = [...new Set(rows.flatMap(({ note }) => note ?? []))].map((note) => `  * ${note}`);
  return [
    table(
      lines.filter((cells) => cells.some(Boolean)),
      numeric,
    ),
    ...footnotes,
  ].join('\n');
}

export function studyReport({
  study,
  parameters,
  delays,
  source,
  sections,
  rows,
  findings,
  exact,
  notes,
}: StudyResult): string {
  const verdicts = findings.map(({ claim, matches, detail }) =>
    wrapped(`${matches ? 'Matches' : 'DIFFERS'}: ${claim}: ${detail}.`).replaceAll('\n', '\n  '),
  );
  return paragraphs(
    `${describeDesign({ name: study, parameters })}, with ${delays} delays\n${wrapped(`Against ${source}`)}`,
    ...sections.map(({ title, caption }) =>
      [title, caption && wrapped(caption), sectionTable(rows.filter(({ section }) => section === title))]
        .filter(Boolean)
        .join('\n'),
    ),
    verdicts.length > 0 && ['Against the paper', ...verdicts].join('\n'),
    [
      ...notes,
      ...(exact ? [] : ['Bounds are shown as LOWER..UPPER, and a figure with ? is worked out from them.']),
    ].join('\n'),
  );
}

import { checkTimeout } from '../analysis/sat/solver.js';
import { DEFAULTS } from '../netlist/defaults.js';
import { type ParameterValues, parseParameters } from '../netlist/parameters.js';
import type { ProgressOptions } from '../netlist/progress.js';
import { type DelayChoice, technologyOf } from '../netlist/technology/built-in.js';
import { describeDesign } from '../netlist/unit.js';
import { findStudy } from './catalogue.js';
import { errorOf } from './framework/compare.js';
import { csvOf } from './framework/csv.js';
import { originOf, plotSvg } from './framework/plot.js';
import type { Figure, Finding, Section } from './framework/study.js';

export interface StudyOptions extends ProgressOptions {
  /** The default is `32nm`. */
  readonly delays?: DelayChoice;
  /** The most seconds for any one true-path search. */
  readonly timeout?: number;
}

export interface StudyRow extends Figure {
  /** The subject and the quantity. No two rows of a result share it. */
  readonly name: string;
  readonly section: string;
  readonly exact: boolean;
  /** How far `measured` is above `published`, in `errorUnit`. */
  readonly error?: number;
  readonly errorUnit?: string;
}

export interface StudyResult {
  readonly study: string;
  /** The authors and title of the work that the published figures are from. */
  readonly source: string;
  readonly parameters: ParameterValues;
  readonly delays: string;
  /** False if any row rests on a search that ran out of time. */
  readonly exact: boolean;
  /** False if the main figures do. */
  readonly decided: boolean;
  readonly sections: readonly Pick<Section, 'title' | 'caption'>[];
  readonly rows: readonly StudyRow[];
  readonly findings: readonly Finding[];
  readonly notes: readonly string[];
  /** The rows. */
  toCsv(): string;
  /** The points of the plot. */
  toPlotCsv(): string;
  toSvg(): Promise<string>;
}

const COLUMNS =
  'name measured published unit error errorUnit role exact upperBound section subject quantity note'.split(
    ' ',
  ) as (keyof StudyRow)[];
const rounded = (value: number): number => Number(value.toFixed(3));

function rowOf(section: string, figure: Figure): StudyRow {
  const { subject, quantity, measured, published, exact = true, ...rest } = figure;
  const off = errorOf(figure);
  const row = {
    name: `${subject}: ${quantity}`,
    measured: rounded(measured),
    published,
    ...(off && { ...off, error: rounded(off.error) }),
    ...rest,
    exact,
    section,
    subject,
    quantity,
  };
  return Object.fromEntries(Object.entries(row).filter(([, value]) => value !== undefined)) as typeof row;
}

/** Checks all that can be checked at once, and gives the work that is left to do. */
export function prepareStudy(
  name: string,
  given: ParameterValues,
  options: StudyOptions,
): (progress: ProgressOptions) => Promise<StudyResult> {
  const study = findStudy(name);
  const parameters = parseParameters(study.parameters, given) as ParameterValues;
  const { delays = '32nm', timeout = DEFAULTS.timeout } = options;
  const technology = technologyOf(delays);
  checkTimeout(timeout);

  return async ({ onProgress = () => undefined }) => {
    const {
      sections,
      findings,
      charts,
      notes = [],
      isUndecided = false,
    } = await study.run(parameters, { technology, timeout, onProgress });
    const filled = sections.filter(({ figures }) => figures.length > 0);
    const rows = filled.flatMap(({ title, figures }) => figures.map((figure) => rowOf(title, figure)));
    const open = rows.filter(({ exact }) => !exact).length;
    const caveats =
      open > 0
        ? [
            `Time ran out: ${open} of ${rows.length} figures rest on bounds, not true delays. A longer timeout narrows them.`,
          ]
        : [];
    const points = charts
      .flat()
      .flatMap(({ title, points }) =>
        points.map((point) => ({ ...point, y: rounded(point.y), chart: title, origin: originOf(point) })),
      );
    return {
      study: name,
      source: study.source,
      parameters,
      delays: technology.name,
      exact: open === 0,
      decided: !isUndecided,
      sections: filled.map(({ title, caption }) => ({ title, caption })),
      rows,
      findings,
      notes: [...caveats, ...notes],
      toCsv: () => csvOf(COLUMNS, rows),
      toPlotCsv: () => csvOf(['chart', 'series', 'origin', 'x', 'y', 'upTo'], points),
      toSvg: () =>
        plotSvg(
          `${describeDesign({ name, parameters })}, ${technology.name} delays`,
          [`Published: ${study.source}`, ...caveats],
          charts,
        ),
    };
  };
}

/** Runs an experiment on the generators, and sets our figures beside the published ones. It writes no file. */
export async function runStudy(
  name: string,
  parameters: ParameterValues = {},
  options: StudyOptions = {},
): Promise<StudyResult> {
  return prepareStudy(name, parameters, options)(options);
}

import type { TopLevelSpec } from 'vega-lite';

export interface Point {
  readonly x: number;
  readonly y: number;
  /** Where `y` is only a lower bound, the upper one. A bar joins the two. */
  readonly upTo?: number;
  /** Points of one series share a colour. */
  readonly series: string;
  readonly isPublished?: boolean;
}

/** One panel of a study's plot. Ours are solid, and published figures dashed or pale. */
export interface Chart {
  readonly title: string;
  /** `lines` marks its points and `curves` has too many for that. `stacks` are bars, ours beside the published. */
  readonly kind: 'lines' | 'curves' | 'stacks';
  readonly x: string;
  readonly y: string;
  /** Spaces x by doublings. */
  readonly isLogarithmic?: boolean;
  readonly points: readonly Point[];
  /** Places on the x axis to draw a line at. */
  readonly markers?: readonly Pick<Point, 'x' | 'isPublished'>[];
}

const PANEL = { width: 340, height: 220 };
const SUBTITLE_LINE = /\S.{0,95}(?=\s|$)/g;
/** Okabe and Ito's colours, which stay apart under the common kinds of colour blindness. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];

export const originOf = ({ isPublished }: Pick<Point, 'isPublished'>): string => (isPublished ? 'published' : 'ours');
const distinct = <T>(values: readonly T[]): T[] => [...new Set(values)];

function panelOf({ title, kind, x, y, isLogarithmic, points, markers = [] }: Chart): object {
  const series = distinct(points.map((point) => point.series));
  const values = points.map((point) => ({ ...point, origin: originOf(point), rank: series.indexOf(point.series) }));
  const hasPublished = [...points, ...markers].some(({ isPublished }) => isPublished);
  const byOrigin = (range: readonly unknown[], legend: object | null = {}): object => ({
    field: 'origin',
    scale: { domain: ['ours', 'published'], range },
    legend: hasPublished ? legend : null,
  });
  const color = { field: 'series', scale: { domain: series, range: COLOURS }, legend: { symbolOpacity: 1 } };
  const frame = { title, ...PANEL, data: { values } };
  if (kind === 'stacks') {
    const encoding = {
      x: { field: 'x', type: 'ordinal', title: x, axis: { labelAngle: 0 } },
      xOffset: { field: 'origin' },
      y: { field: 'y', type: 'quantitative', title: y },
      color,
      opacity: { ...byOrigin([1, 0.45], { symbolType: 'square', symbolFillColor: 'black' }), type: 'ordinal' },
      order: { field: 'rank' },
    };
    return { ...frame, mark: 'bar', encoding };
  }
  const across = isLogarithmic
    ? {
        scale: { type: 'log', base: 2, nice: false, padding: 12 },
        axis: { values: distinct(points.map((point) => point.x)) },
      }
    : { scale: { nice: false, padding: 6 }, axis: { tickMinStep: 1 } };
  const place = {
    x: { field: 'x', type: 'quantitative', title: x, ...across },
    y: { field: 'y', type: 'quantitative', title: y, scale: { zero: kind === 'curves' } },
    color,
  };
  const strokeDash = byOrigin(
    [
      [1, 0],
      [5, 3],
    ],
    { symbolType: 'stroke', symbolStrokeColor: 'black', symbolSize: 400 },
  );
  const dots = (isPublished: boolean, style: object): object => ({
    data: { values: values.filter((point) => Boolean(point.isPublished) === isPublished) },
    mark: { type: 'point', opacity: 1, ...style },
    encoding: place,
  });
  const rules = {
    data: { values: markers.map((marker) => ({ x: marker.x, origin: originOf(marker) })) },
    mark: { type: 'rule', color: '#444' },
    encoding: { x: place.x, strokeDash },
  };
  const bounds = {
    data: { values: values.filter(({ y, upTo = y }) => upTo > y) },
    mark: { type: 'rule', strokeWidth: 7, opacity: 0.4 },
    encoding: { ...place, y2: { field: 'upTo' } },
  };
  const layer = [
    ...(bounds.data.values.length > 0 ? [bounds] : []),
    { mark: 'line', encoding: { ...place, strokeDash } },
    ...(kind === 'lines' ? [dots(false, { filled: true }), dots(true, { size: 90, strokeWidth: 1.5 })] : []),
    ...(markers.length > 0 ? [rules] : []),
  ];
  return { ...frame, layer };
}

/** Draws the panels as one SVG. Vega is loaded here, since that takes longer than most commands do. */
export async function plotSvg(
  title: string,
  subtitle: readonly string[],
  charts: readonly (readonly Chart[])[],
): Promise<string> {
  const [vega, { compile }] = await Promise.all([import('vega'), import('vega-lite')]);
  const apart = { color: 'independent', opacity: 'independent', strokeDash: 'independent', xOffset: 'independent' };
  const spec = {
    title: {
      text: title,
      subtitle: subtitle.flatMap((line) => line.match(SUBTITLE_LINE) ?? []),
      anchor: 'start',
      fontSize: 16,
      offset: 16,
    },
    background: 'white',
    padding: 16,
    columns: Math.max(...charts.map((row) => row.length)),
    concat: charts.flat().map(panelOf),
    resolve: { scale: apart },
    config: { legend: { title: null }, concat: { spacing: 28 }, title: { fontSize: 12 } },
  };
  const view = new vega.View(vega.parse(compile(spec as TopLevelSpec).spec), { renderer: 'none' });
  try {
    return `${await view.toSVG()}\n`;
  } finally {
    view.finalize();
  }
}

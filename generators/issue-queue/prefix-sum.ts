import { getOrCreate } from '../../netlist/collections.js';
import {
  type Bit,
  type Bus,
  HIGH,
  LOW,
  and,
  at,
  block,
  buffer,
  domino,
  driver,
  named,
  nor,
  not,
  range,
} from '../../rtl/index.js';
import type { Topology } from './parameters.js';

const ADDER_HEIGHT = 79;
const SMALL_BUFFER = 14;

/** A count on `width` wires, one-hot. All zero means `width` or more. A wire that can never rise is LOW. */
export type Count = Bus;

export interface SelectPlan {
  readonly width: number;
  readonly topology: Topology;
  readonly rowHeight: number;
  readonly precharge: Bit;
}

export interface Selection {
  /** For each port, the entry that it goes to, one-hot. */
  readonly grants: readonly Bus[];
  /** For each entry, how many request up to and including it. */
  readonly sums: readonly Count[];
  /** The right edge of the block, where grants and sums leave, in lambda. */
  readonly edge: number;
}

export function zeroCount(width: number): Count {
  return range(width).map((value) => (value === 0 ? HIGH : LOW));
}

/** Sakai's adder keeps its area in a taller row, and so becomes narrower. */
function outputWidth(stacks: number, { rowHeight }: SelectPlan): number {
  const drawn = stacks === 0 ? 0 : stacks === 1 ? 51.5 : 8 + 31.5 * stacks;
  return drawn * Math.min(1, ADDER_HEIGHT / rowHeight);
}

/** Output k has a stack for each way of making k, less those whose inputs cannot rise. */
function stacksOf(a: Count, b: Count): Bus[][] {
  return a.map((_, sum) =>
    range(sum + 1)
      .map((part) => [a[part], b[sum - part]])
      .filter((stack) => !stack.includes(LOW)),
  );
}

function adder(outputs: readonly Bus[][], plan: SelectPlan): Count {
  let x = 0;
  return outputs.map((stacks) =>
    stacks.length === 0
      ? LOW
      : at({ x: (x += outputWidth(stacks.length, plan)) }, () => domino(plan.precharge, stacks)),
  );
}

/** The entry whose sum is added to this one's at the level that spans `span`, if any. */
function partnerOf(entry: number, span: number, topology: Topology): number | undefined {
  if (topology === 'kogge-stone') return entry >= span ? entry - span : undefined;
  return entry & span ? entry - (entry % span) - 1 : undefined;
}

function addLevel(sums: readonly Count[], span: number, plan: SelectPlan): { next: Count[]; levelWidth: number } {
  const inRow = <T>(entry: number, build: () => T): T => at({ y: entry * plan.rowHeight }, build);
  const each = (sum: Count, entry: number, build: (bit: Bit) => Bit): Count =>
    inRow(entry, () => sum.map((bit) => (bit === LOW ? LOW : build(bit))));
  // A domino gate's own inverter is too weak for the many adders that a Sklansky sum feeds.
  const isHeavy = plan.topology === 'sklansky' && span > 2;
  const offered = new Map<number, Count>();
  const offerOf = (entry: number): Count =>
    getOrCreate(offered, entry, () => (isHeavy ? each(sums[entry], entry, driver) : sums[entry]));
  let levelWidth = 0;
  const next = sums.map((sum, entry) => {
    const partner = partnerOf(entry, span, plan.topology);
    // A sum that skips a level is buffered there, so that no wire carries more than one level's load.
    if (partner === undefined) return each(sum, entry, driver);
    const outputs = stacksOf(sum, offerOf(partner));
    levelWidth = Math.max(
      levelWidth,
      outputs.reduce((total, stacks) => total + outputWidth(stacks.length, plan), 0),
    );
    return inRow(entry, () => block(`adder${entry}`, () => named('sum', adder(outputs, plan))));
  });
  return { next, levelWidth };
}

/**
 * Goshima's select: entry i takes port u when it requests and exactly u entries before it do. The counts come from
 * log2 N levels of one-hot domino adders.
 */
export function prefixSelect(requests: Bus, plan: SelectPlan): Selection {
  const { width, rowHeight, precharge } = plan;
  // Both rails stay low during precharge, so that no adder discharges early.
  const rails = requests.map((request, entry) =>
    at({ y: entry * rowHeight }, () =>
      [request, not(request).drive('auto')].map((bit) => nor(bit, precharge).drive('auto')),
    ),
  );
  named(
    'idle',
    rails.map(([idle]) => idle),
  );
  const asking = named(
    'asking',
    rails.map(([, asks]) => asks),
  );

  // The grant gates lie beyond the adders, which need not wait for that wire.
  const askingLines = asking.map((asks, entry) => at({ y: entry * rowHeight }, () => buffer(asks).drive(SMALL_BUFFER)));

  let sums: readonly Count[] = rails.map((rail) => range(width).map((value) => rail[value] ?? LOW));
  let edge = 0;
  for (let level = 1, span = 1; span < requests.length; level++, span *= 2) {
    const { next, levelWidth } = at({ x: edge }, () => block(`level${level}`, () => addLevel(sums, span, plan)));
    sums = next;
    edge += levelWidth;
  }

  const grant = (port: number, entry: number): Bit => {
    const ahead = (entry === 0 ? zeroCount(width) : sums[entry - 1])[port];
    if (ahead === LOW) return LOW;
    return at({ x: edge, y: entry * rowHeight }, () =>
      (ahead === HIGH ? and(askingLines[entry]) : and(ahead, askingLines[entry])).drive('auto'),
    );
  };
  const grants = range(width).map((port) =>
    named(
      `grant${port}`,
      requests.map((_, entry) => grant(port, entry)),
    ),
  );
  sums.forEach((sum, entry) => named(`sum${entry}`, sum));
  return { grants, sums, edge };
}

import { getOrCreate } from '../../netlist/collections.js';
import {
  type Bit,
  type Bus,
  HIGH,
  LOW,
  and,
  at,
  block,
  domino,
  driver,
  named,
  nor,
  not,
  range,
} from '../../rtl/index.js';
import type { Topology } from './parameters.js';

/** In lambda. */
const LONGEST_BARE_WIRE = 4000;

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

function outputWidth(stacks: number): number {
  return stacks === 0 ? 0 : stacks === 1 ? 51.5 : 8 + 31.5 * stacks;
}

/** Output k has a stack for each way of making k, less those whose inputs cannot rise. */
function stacksOf(a: Count, b: Count): Bus[][] {
  return a.map((_, sum) =>
    range(sum + 1)
      .map((part) => [a[part], b[sum - part]])
      .filter((stack) => !stack.includes(LOW)),
  );
}

function adder(outputs: readonly Bus[][], precharge: Bit): Count {
  let x = 0;
  return outputs.map((stacks) =>
    stacks.length === 0 ? LOW : at({ x: (x += outputWidth(stacks.length)) }, () => domino(precharge, stacks)),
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
  // A domino gate's own inverter is too weak for a long wire, or for the many adders that a Sklansky sum feeds.
  const isHeavy = plan.topology === 'sklansky' ? span > 2 : span * plan.rowHeight > LONGEST_BARE_WIRE;
  const offered = new Map<number, Count>();
  const offerOf = (entry: number): Count =>
    getOrCreate(offered, entry, () => (isHeavy ? each(sums[entry], entry, driver) : sums[entry]));
  let levelWidth = 0;
  const next = sums.map((sum, entry) => {
    const partner = partnerOf(entry, span, plan.topology);
    // A sum that starts to skip levels is buffered, so that its adder does not carry the later levels' load.
    if (partner === undefined)
      return span > 1 && partnerOf(entry, span / 2, plan.topology) === undefined ? sum : each(sum, entry, driver);
    const outputs = stacksOf(sum, offerOf(partner));
    levelWidth = Math.max(
      levelWidth,
      outputs.reduce((total, stacks) => total + outputWidth(stacks.length), 0),
    );
    return inRow(entry, () => block(`adder${entry}`, () => named('sum', adder(outputs, plan.precharge))));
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
    at({ y: entry * rowHeight }, () => [nor(request, precharge), nor(not(request), precharge)]),
  );
  named(
    'idle',
    rails.map(([idle]) => idle),
  );
  const asking = named(
    'asking',
    rails.map(([, asks]) => asks),
  );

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
      ahead === HIGH ? and(asking[entry]) : and(asking[entry], ahead),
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

import { getOrCreate } from '../../collections.js';
import { type Guard, arcCases } from '../../conditions.js';
import type { ArcCase, Delays, RiseAndFall } from '../../delays.js';
import { quote } from '../../errors.js';
import { type Netlist, typeOf } from '../../netlist.js';
import type { Field, PathEntry } from './entries.js';
import { type Remarks, UNUSED } from './notes.js';
import { Overrides } from './overrides.js';
import { type Site, type SiteArc, arcsOfSite, hasPin } from './sites.js';

const EDGE_NAMES = ['rise', 'fall'] as const;

/** A COND comes first, then CONDELSE, then a plain IOPATH; and in the last two, one for an edge before one for both. */
const RANK = { condition: 0, else: 2, plain: 4 };

/** The rise and fall delays among an entry's values. A tri-state's enable takes those that start from z. */
function riseAndFall(values: readonly Field[], isEnable: boolean): Field[] {
  const [rise, fall] = [values[0], values[Math.min(1, values.length - 1)]];
  return isEnable ? [values[3] ?? rise, values[5] ?? fall] : [rise, fall];
}

/** A file's IOPATH delays, laid over the earlier arcs. */
export class ArcOverrides {
  private readonly edges: readonly Overrides<Guard>[];
  private readonly guards = new Map<PathEntry['condition'], Map<string, Guard>>();
  /** Twice a pin, plus 1 for its fall, wherever an absolute value replaces the earlier cases. */
  private readonly replaced = new Set<number>();
  /** Twice a pin, plus 1 for its fall, wherever an entry's field was empty. */
  private readonly empty = new Set<number>();

  constructor(
    private readonly netlist: Netlist,
    private readonly earlier: Delays,
  ) {
    this.edges = EDGE_NAMES.map((edge) => {
      const signed = earlier[edge].slice();
      earlier.belowZero.forEach((below, pin) => (signed[pin] -= below[edge]));
      return new Overrides(signed);
    });
  }

  /** Returns why the entry does not fit the site, if it does not. */
  apply(site: Site, { from, to, values, condition, isIncrement }: PathEntry): string | undefined {
    const { netlist } = this;
    const [input, output] = [from.path, to].map((path) => path[path.length - 1]);
    const arcs = arcsOfSite(netlist, site).filter((arc) => arc.from === input && arc.to === output);
    if (arcs.length === 0 && hasPin(site, input) && hasPin(site, output) && !site.outputs.includes(output))
      return UNUSED;
    if (arcs.length === 0) return `${quote(site.path.join('.'))} has no arc from ${quote(input)} to ${quote(output)}`;
    for (const { cell, pin, innerPin } of arcs) {
      const { role, control } = typeOf(netlist, cell);
      // Inputs that meet at a gate inside the part share the pin after it, so each needs a value of its own.
      const which = this.guardFor(condition, from.edge, innerPin === undefined ? '' : input);
      const isEnable = role === 'tristate' && pin - netlist.pinStart[cell] === control;
      riseAndFall(values, isEnable).forEach((value, edge) => {
        if (value === undefined) return void this.empty.add(2 * pin + edge);
        // Adding to one case leaves the earlier delay in place for the others.
        if (isIncrement && !this.edges[edge].has(pin)) this.edges[edge].apply(pin, undefined, 0, true);
        this.edges[edge].apply(pin, which, value, isIncrement);
        if (isIncrement) return;
        if (this.earlier.cases.has(pin)) this.replaced.add(2 * pin + edge);
        if (innerPin !== undefined) this.edges.forEach((each) => each.apply(innerPin, undefined, 0, false));
      });
    }
    return undefined;
  }

  /** Changes `delays`, and counts the netlist's arcs and those that the file gave. */
  writeTo(delays: Delays, sites: readonly Site[], remarks: Remarks): { annotated: number; total: number } {
    const counts = { annotated: 0, total: 0 };
    for (const site of sites) {
      for (const arc of arcsOfSite(this.netlist, site)) {
        const name = (): string => `${quote(site.path.join('.'))} ${arc.from} to ${arc.to}`;
        const isGiven = this.edges.some((edge) => edge.has(arc.pin));
        if (!isGiven && typeOf(this.netlist, arc.cell).isFree) continue;
        if (!isGiven) remarks.add('unannotated', name);
        counts.annotated += Number(isGiven);
        counts.total++;
        this.writeArc(delays, arc, name, remarks);
      }
    }
    return counts;
  }

  /** One object for all entries that are alike; undefined for a plain IOPATH. */
  private guardFor(given: PathEntry['condition'], edge: Guard['edge'], input: string): Guard | undefined {
    if (!given && !edge && !input) return undefined;
    const alike = getOrCreate(this.guards, given, () => new Map());
    return getOrCreate(alike, `${edge} ${input}`, () =>
      typeof given === 'object'
        ? { condition: given, edge, rank: RANK.condition }
        : { edge, rank: RANK[given ?? 'plain'] - Number(edge !== undefined) },
    );
  }

  private writeArc(delays: Delays, arc: SiteArc, name: () => string, remarks: Remarks): void {
    const { pin, innerPin } = arc;
    const below = { rise: 0, fall: 0 };
    EDGE_NAMES.forEach((edgeName, edge) => {
      const overrides = this.edges[edge];
      const describe = (): string => `${name()} ${edgeName}`;
      if (!overrides.has(pin) && this.empty.has(2 * pin + edge)) remarks.add('empty', describe);
      const ticks = remarks.rounded(overrides.worstAt(pin), describe);
      if (ticks < 0) remarks.add('negativeArc', describe);
      delays[edgeName][pin] = Math.max(0, ticks);
      below[edgeName] = Math.max(0, -ticks);
      if (innerPin !== undefined) delays[edgeName][innerPin] = overrides.worstAt(innerPin);
    });
    if (below.rise + below.fall > 0) delays.belowZero.set(pin, below);
    else delays.belowZero.delete(pin);
    const cases =
      innerPin === undefined ? this.casesOf(arc, { rise: delays.rise[pin], fall: delays.fall[pin] }) : undefined;
    if (cases) delays.cases.set(pin, cases);
    else delays.cases.delete(pin);
  }

  private casesOf({ cell, pin }: SiteArc, worst: RiseAndFall): readonly ArcCase[] | undefined {
    const { netlist, edges } = this;
    const guards = new Set([...edges[0].casesAt(pin), ...edges[1].casesAt(pin)]);
    if (guards.size === 0) return this.earlierCases(pin, worst);
    const choices = [...guards, undefined].map((guard) => {
      const [rise, fall] = edges.map((overrides) => Math.max(0, Math.round(overrides.valueFor(pin, guard))));
      return { rank: RANK.plain, ...guard, rise, fall };
    });
    return arcCases(typeOf(netlist, cell), pin - netlist.pinStart[cell], choices, worst);
  }

  /** A plain IOPATH reaches every case that the arc had before. */
  private earlierCases(pin: number, worst: RiseAndFall): readonly ArcCase[] | undefined {
    const { earlier, replaced } = this;
    if (replaced.has(2 * pin) && replaced.has(2 * pin + 1)) return undefined;
    return earlier.cases.get(pin)?.map((each) => {
      const [rise, fall] = EDGE_NAMES.map((name, edge) =>
        replaced.has(2 * pin + edge) ? worst[name] : Math.max(0, each[name] + worst[name] - earlier[name][pin]),
      );
      return { when: each.when, rise, fall };
    });
  }
}

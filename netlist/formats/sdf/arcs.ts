import type { Delays } from '../../delays.js';
import { quote } from '../../errors.js';
import { type Netlist, typeOf } from '../../netlist.js';
import type { Field, PathEntry } from './entries.js';
import type { Remarks } from './notes.js';
import { Overrides } from './overrides.js';
import { type Site, type SiteArc, arcsOfSite } from './sites.js';

const EDGE_NAMES = ['rise', 'fall'] as const;

/** The rise and fall delays among an entry's values. A tri-state's enable takes those that start from z. */
function riseAndFall(values: readonly Field[], isEnable: boolean): Field[] {
  const [rise, fall] = [values[0], values[Math.min(1, values.length - 1)]];
  return isEnable ? [values[3] ?? rise, values[5] ?? fall] : [rise, fall];
}

/** A file's IOPATH delays, laid over the earlier arcs. */
export class ArcOverrides {
  private readonly edges: readonly Overrides[];
  /** Twice a pin, plus 1 for its fall, wherever an entry's field was empty. */
  private readonly empty = new Set<number>();

  constructor(
    private readonly netlist: Netlist,
    earlier: Delays,
  ) {
    this.edges = EDGE_NAMES.map((edge) => new Overrides(earlier[edge]));
  }

  /** Returns why the entry does not fit the site, if it does not. */
  apply(site: Site, { from, to, values, condition, isIncrement }: PathEntry): string | undefined {
    const { netlist } = this;
    const [input, output] = [from.path, to].map((path) => path[path.length - 1]);
    const arcs = arcsOfSite(netlist, site).filter((arc) => arc.from === input && arc.to === output);
    if (arcs.length === 0) return `${quote(site.path.join('.'))} has no arc from ${quote(input)} to ${quote(output)}`;
    for (const { cell, pin, innerPin } of arcs) {
      const { role, control } = typeOf(netlist, cell);
      // Inputs that meet at a gate inside the part share the pin after it, so each is a case of its own.
      const which = (innerPin === undefined ? '' : input) + (from.edge ?? '') + condition;
      const isEnable = role === 'tristate' && pin - netlist.pinStart[cell] === control;
      riseAndFall(values, isEnable).forEach((value, edge) => {
        if (value === undefined) this.empty.add(2 * pin + edge);
        else this.edges[edge].apply(pin, which, value, isIncrement);
        if (value !== undefined && innerPin !== undefined && !isIncrement)
          this.edges.forEach((each) => each.apply(innerPin, '', 0, false));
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

  private writeArc(delays: Delays, { pin, innerPin }: SiteArc, name: () => string, remarks: Remarks): void {
    EDGE_NAMES.forEach((edgeName, edge) => {
      const overrides = this.edges[edge];
      const describe = (): string => `${name()} ${edgeName}`;
      if (overrides.has(pin)) delays[edgeName][pin] = remarks.roundedDelay(overrides.valueAt(pin), describe);
      else if (this.empty.has(2 * pin + edge)) remarks.add('empty', describe);
      if (innerPin !== undefined) delays[edgeName][innerPin] = overrides.valueAt(innerPin);
    });
  }
}

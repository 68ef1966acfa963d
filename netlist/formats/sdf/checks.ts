import { getOrCreate, groupBy } from '../../collections.js';
import { type Condition, onNets } from '../../conditions.js';
import type { CheckedEdge, Delays, TimingCheck } from '../../delays.js';
import { quote } from '../../errors.js';
import { cellName } from '../../names.js';
import { type Netlist, typeOf } from '../../netlist.js';
import type { CheckEntry, CheckedPin } from './entries.js';
import { type Remarks, UNUSED } from './notes.js';
import { type Site, hasPin, inputsOfSite } from './sites.js';

const sidesOf = (side: CheckedEdge): CheckedEdge[] =>
  side.edge ? [side] : (['rise', 'fall'] as const).map((edge) => ({ ...side, edge }));

/** The same check once for each pair of edges, so that a file can replace one and leave the others. */
function byEdge(check: TimingCheck): [key: string, check: TimingCheck][] {
  return sidesOf(check.clock).flatMap((clock) =>
    (check.data ? sidesOf(check.data) : [undefined]).map((data): [string, TimingCheck] => [
      [check.kind, check.instance, clock.pin, clock.edge, data?.pin, data?.edge].join('\0'),
      { ...check, clock, ...(data && { data }) },
    ]),
  );
}

/** Checks whose conditions come to the same, as unknown ones do, would report each violation several times. */
function worstOfAlike(checks: readonly TimingCheck[]): TimingCheck[] {
  if (checks.length === 1) return [...checks];
  const alike = groupBy(checks, ({ clock, data }) => JSON.stringify([clock.when, data?.when]));
  return [...alike.values()].map((group) => group.reduce((worst, each) => (each.limit > worst.limit ? each : worst)));
}

/** The edge on which a pin makes its site store: a flip-flop's active edge, or the one that closes a latch. */
function storingEdge(netlist: Netlist, { cells }: Site, pin: string): CheckedEdge['edge'] {
  for (const cell of cells) {
    const { role, pins, control, isActiveLow = false } = typeOf(netlist, cell);
    if (control !== undefined && pins[control] === pin) return (role === 'flipFlop') === isActiveLow ? 'fall' : 'rise';
  }
  return undefined;
}

/** A file's timing checks, laid over the earlier ones. */
export class CheckOverrides {
  /** For each pair of edges, a check for each pair of conditions. Limits are not yet rounded. */
  private readonly given = new Map<string, { conditions: (Condition | undefined)[]; check: TimingCheck }[]>();

  constructor(private readonly netlist: Netlist) {}

  get count(): number {
    return this.given.size;
  }

  /** Returns why the entry does not fit the site, if it does not. */
  apply(site: Site, { kind, clock, data, limit }: CheckEntry): string | undefined {
    const { netlist } = this;
    const inputs = inputsOfSite(netlist, site);
    const netOf = (pin: string): number | undefined => {
      const input = inputs.find(({ name }) => name === pin);
      return input && netlist.pinNet[input.pin];
    };
    const sides: CheckedEdge[] = [];
    for (const { path, edge, condition } of [clock, data].filter((side): side is CheckedPin => side !== undefined)) {
      const name = path[path.length - 1];
      const net = netOf(name);
      if (net === undefined && hasPin(site, name)) return UNUSED;
      if (net === undefined) return `${quote(site.path.join('.'))} reads no pin ${quote(name)}`;
      sides.push({ pin: name, net, wire: 0, edge, when: condition && onNets(condition, netOf) });
    }
    if (limit === undefined) return undefined;
    const edge = sides[0].edge ?? (kind === 'width' ? undefined : storingEdge(netlist, site, sides[0].pin));
    const instance = cellName(netlist, site.cells[0]);
    for (const [key, check] of byEdge({ kind, instance, clock: { ...sides[0], edge }, data: sides[1], limit })) {
      const known = getOrCreate(this.given, key, () => []);
      const conditions = [clock.condition, data?.condition];
      const same = known.findIndex((each) =>
        each.conditions.every((condition, side) => condition === conditions[side]),
      );
      known[same < 0 ? known.length : same] = { conditions, check };
    }
    return undefined;
  }

  /** The earlier checks that the file leaves alone, then its own, each behind the wires that its pins now have. */
  over(
    earlier: readonly TimingCheck[],
    sites: readonly Site[],
    { sinkWire, unevenWires }: Delays,
    remarks: Remarks,
  ): TimingCheck[] {
    const { netlist, given } = this;
    const kept = earlier.flatMap((check) => {
      const edges = byEdge(check);
      const left = edges.filter(([key]) => !given.has(key));
      return left.length === edges.length && unevenWires.size === 0 ? [check] : left.map(([, each]) => each);
    });
    const own = [...given.values()]
      .flatMap((known) => worstOfAlike(known.map(({ check }) => check)))
      .map((check) => ({
        ...check,
        limit: remarks.rounded(check.limit, () => `the ${check.kind} time of ${quote(check.instance)}`),
      }));
    if (kept.length + own.length === 0) return [];

    const named = new Map(
      sites.filter(({ cells }) => cells.length > 0).map((site) => [cellName(netlist, site.cells[0]), site]),
    );
    return [...kept, ...own].map(({ clock, data, ...check }) => {
      const site = named.get(check.instance);
      const wired = (side: CheckedEdge): CheckedEdge => {
        const input = site && inputsOfSite(netlist, site).find(({ name }) => name === side.pin);
        return input
          ? { ...side, wire: (side.edge && unevenWires.get(input.pin)?.[side.edge]) ?? sinkWire[input.pin] }
          : side;
      };
      return { ...check, clock: wired(clock), ...(data && { data: wired(data) }) };
    });
  }
}

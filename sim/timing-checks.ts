import { range } from '../netlist/collections.js';
import type { TimingCheck } from '../netlist/delays.js';
import { ONE, ZERO } from '../netlist/logic.js';
import { ANY_CHANGE, CheckedEdges, FALL, RISE, WireEnds } from './checked-edges.js';
import type { ChangeObserver, EventEngine } from './event-engine.js';
import type { ViolationLog } from './violations.js';

/** How long a circuit must rest after its last change so that no check can object to the next. */
export function restingTicks(checks: readonly TimingCheck[]): number {
  return checks.reduce((most, { limit, clock, data }) => Math.max(most, limit + clock.wire + (data?.wire ?? 0)), 0);
}

/** By a net's level before, times four, plus its level after. Data that leaves 0 or reaches 1 has risen. */
const DATA_EDGES = Uint8Array.from(range(16), (change) => {
  const [before, after] = [change >> 2, change & 3];
  return ANY_CHANGE | (before === ZERO || after === ONE ? RISE : 0) | (before === ONE || after === ZERO ? FALL : 0);
});

/**
 * Watches setup, hold and pulse-width limits. A violation is reported, and changes no value. A clock has thousands of
 * checks, so its edge goes through them only if something has changed too shortly before.
 */
export class TimingChecker implements ChangeObserver {
  private readonly checks: readonly TimingCheck[];
  private readonly limits: Float64Array;
  private readonly clocks: CheckedEdges;
  private readonly data: CheckedEdges;
  private readonly before: Uint8Array;
  /** By clock group: the time from which an edge breaks no limit, and the longest of its width limits. */
  private readonly safeFrom: Float64Array;
  private readonly widest: Float64Array;
  /** By clock group: the edges that opened the present pulse, if its condition let them count. */
  private readonly openedBy: Uint8Array;

  /** `rowNets` are inputs that change with a clock's edge by convention, so that doing so breaks no hold limit. */
  constructor(
    private readonly engine: EventEngine,
    all: readonly TimingCheck[],
    private readonly rowNets: ReadonlySet<number>,
    private readonly log: ViolationLog,
  ) {
    const checks = (this.checks = all.filter(({ limit }) => limit > 0));
    const ends = new WireEnds(engine.explicit);
    [this.clocks, this.data] = [checks.map(({ clock }) => clock), checks.map(({ data }) => data)].map(
      (sides) => new CheckedEdges(sides, ends, engine.levels.length),
    );
    this.limits = Float64Array.from(checks, ({ limit }) => limit);
    this.before = engine.levels.slice();
    const { groupCount, group } = this.clocks;
    this.safeFrom = new Float64Array(groupCount);
    this.widest = new Float64Array(groupCount);
    this.openedBy = new Uint8Array(groupCount);
    checks.forEach(({ kind, limit }, check) => {
      if (kind === 'width') this.widest[group[check]] = Math.max(this.widest[group[check]], limit);
    });
  }

  get watched(): number[] {
    const isChecked = ({ groupsOfNet: { start } }: CheckedEdges, net: number): boolean => start[net] < start[net + 1];
    return range(this.before.length).filter((net) => isChecked(this.clocks, net) || isChecked(this.data, net));
  }

  changed(nets: Int32Array, count: number): void {
    const { before, clocks, data } = this;
    const { levels, now } = this.engine;
    // Data goes first, since a flip-flop takes a value that changes together with its clock.
    for (let index = 0; index < count; index++) {
      const net = nets[index];
      for (let item = data.groupsOfNet.start[net]; item < data.groupsOfNet.start[net + 1]; item++) {
        const group = data.groupsOfNet.items[item];
        if (!data.isBarred(group, levels)) this.dataChanged(group, DATA_EDGES[4 * before[net] + levels[net]], now);
      }
    }
    for (let index = 0; index < count; index++) {
      const net = nets[index];
      // Only a change between 0 and 1 is an edge, so a clock's first level is none.
      const isEdge = levels[net] + before[net] === 1;
      before[net] = levels[net];
      for (let item = clocks.groupsOfNet.start[net]; isEdge && item < clocks.groupsOfNet.start[net + 1]; item++) {
        const group = clocks.groupsOfNet.items[item];
        if (clocks.isBarred(group, levels)) this.openedBy[group] = 0;
        else this.clockChanged(group, ANY_CHANGE | (levels[net] === ONE ? RISE : FALL), now);
      }
    }
  }

  private dataChanged(group: number, edges: number, now: number): void {
    const { clocks, data, limits, safeFrom } = this;
    const { start, items } = data.checksOfGroup;
    data.record(group, edges, now);
    for (let item = start[group]; item < start[group + 1]; item++) {
      const check = items[item];
      if (!(data.edge[check] & edges)) continue;
      const time = now + data.lag[check];
      const clock = clocks.group[check];
      safeFrom[clock] = Math.max(safeFrom[clock], time + limits[check] - clocks.lag[check]);
      if (time - clocks.arrival(check) < limits[check]) this.compare(check, false);
    }
  }

  private clockChanged(group: number, edges: number, now: number): void {
    const { clocks, safeFrom } = this;
    const { start, items } = clocks.checksOfGroup;
    const end = now < safeFrom[group] ? start[group + 1] : 0;
    for (let item = start[group]; item < end; item++) this.checkWidth(items[item], edges, now);
    clocks.record(group, edges, now);
    for (let item = start[group]; item < end; item++)
      if (clocks.edge[items[item]] & edges) this.compare(items[item], true);
    this.openedBy[group] = edges;
    safeFrom[group] = Math.max(safeFrom[group], now + this.widest[group]);
  }

  private checkWidth(check: number, edges: number, now: number): void {
    const { clocks } = this;
    const edge = clocks.edge[check];
    const endsPulse = edge & this.openedBy[clocks.group[check]] && (edge === ANY_CHANGE || !(edge & edges));
    const time = now + clocks.lag[check];
    const width = time - clocks.arrival(check);
    if (endsPulse && width < this.limits[check] && this.checks[check].kind === 'width') this.report(check, time, width);
  }

  private compare(check: number, isClockLast: boolean): void {
    const clockTime = this.clocks.arrival(check);
    const dataTime = this.data.arrival(check);
    if (!(Math.abs(clockTime - dataTime) < this.limits[check])) return;
    const { kind, clock, data } = this.checks[check];
    const apart = kind === 'setup' ? clockTime - dataTime : dataTime - clockTime;
    if (kind === 'width' || !data || apart < 0) return;
    if (kind === 'setup' && apart === 0 && !isClockLast) return;
    if (kind === 'hold' && dataTime - data.wire === clockTime - clock.wire && this.rowNets.has(data.net)) return;
    this.report(check, Math.max(clockTime, dataTime), apart);
  }

  private report(check: number, time: number, actual: number): void {
    const { kind, instance, clock, data, limit } = this.checks[check];
    this.log.add({ kind, instance, clockPin: clock.pin, ...(data && { dataPin: data.pin }) }, time, limit, actual);
  }
}

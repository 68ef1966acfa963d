import { BUFFER } from '../netlist/cells.js';
import { type Rows, indicesByKey, range } from '../netlist/collections.js';
import { MOST_CONDITION_PINS } from '../netlist/conditions.js';
import type { CheckedEdge, TimingCheck } from '../netlist/delays.js';
import { evaluate } from '../netlist/expression.js';
import { ONE, ZERO } from '../netlist/logic.js';
import { NONE, typeOf } from '../netlist/netlist.js';
import type { ExplicitNetlist } from '../netlist/passes/explicit.js';
import type { ChangeObserver, EventEngine } from './event-engine.js';
import type { ViolationLog } from './violations.js';

/** Finds the engine's net for a pin, where a wire lies between that and the netlist's own. */
class WireEnds {
  /** By the wire's own net, an edge and its delay for that edge. */
  private readonly ends = new Map<string, number>();
  /** An output's own net is at the port, so its other wires start at these. */
  private readonly starts = new Map<number, number>();

  constructor({ netlist, originalCell, origin, rise, fall }: ExplicitNetlist) {
    netlist.cellOutput.forEach((end, cell) => {
      if (originalCell[cell] !== NONE || typeOf(netlist, cell) !== BUFFER) return;
      const pin = netlist.pinStart[cell];
      const net = origin[end];
      if (net === end) this.starts.set(net, netlist.pinNet[pin]);
      if (rise[pin] === fall[pin]) this.ends.set(`${net} undefined ${rise[pin]}`, end);
      else this.ends.set(`${net} rise ${rise[pin]}`, end).set(`${net} fall ${fall[pin]}`, end);
    });
  }

  startOf(net: number): number {
    return this.starts.get(net) ?? net;
  }

  endOf({ net, edge, wire }: CheckedEdge): number | undefined {
    return this.ends.get(`${net} ${edge} ${wire}`) ?? this.ends.get(`${net} undefined ${wire}`);
  }
}

/** The clock sides of all checks, or their data sides. */
class CheckSides {
  readonly checksOfNet: Rows;
  /** The wire delay that is left to add, where no cell reads the pin and the engine so has no net for it. */
  readonly lag: Float64Array;
  /** When each check's edge last reached the pin. */
  readonly arrival: Float64Array;

  private readonly operands = new Uint8Array(MOST_CONDITION_PINS);

  constructor(
    private readonly sides: readonly (CheckedEdge | undefined)[],
    private readonly ends: WireEnds,
    netCount: number,
  ) {
    this.lag = new Float64Array(sides.length);
    this.arrival = new Float64Array(sides.length).fill(-Infinity);
    const watched = sides.map((side, check) => {
      if (!side) return netCount;
      const end = ends.endOf(side);
      if (end === undefined) this.lag[check] = side.wire;
      return end ?? ends.startOf(side.net);
    });
    this.checksOfNet = indicesByKey(watched, netCount + 1);
  }

  /** Whether the check's condition on this side rules an edge out. */
  isBarred(check: number, levels: Uint8Array): boolean {
    const when = this.sides[check]?.when;
    if (!when) return false;
    for (let pin = 0; pin < when.nets.length; pin++) this.operands[pin] = levels[this.ends.startOf(when.nets[pin])];
    return evaluate(when.expression, this.operands) === ZERO;
  }
}

/** How long a circuit must rest after its last change so that no check can object to the next. */
export function restingTicks(checks: readonly TimingCheck[]): number {
  return checks.reduce((most, { limit, clock, data }) => Math.max(most, limit + clock.wire + (data?.wire ?? 0)), 0);
}

/** Watches setup, hold and pulse-width limits. A violation is reported, and changes no value. */
export class TimingChecker implements ChangeObserver {
  private readonly clocks: CheckSides;
  private readonly data: CheckSides;
  private readonly before: Uint8Array;

  /** `rowNets` are inputs that change with a clock's edge by convention, so that doing so breaks no hold limit. */
  constructor(
    private readonly engine: EventEngine,
    private readonly checks: readonly TimingCheck[],
    private readonly rowNets: ReadonlySet<number>,
    private readonly log: ViolationLog,
  ) {
    const ends = new WireEnds(engine.explicit);
    const sides = (side: 'clock' | 'data'): CheckSides =>
      new CheckSides(
        checks.map((check) => check[side]),
        ends,
        engine.levels.length,
      );
    this.clocks = sides('clock');
    this.data = sides('data');
    this.before = engine.levels.slice();
  }

  get watched(): number[] {
    const isChecked = ({ checksOfNet: { start } }: CheckSides, net: number): boolean => start[net] < start[net + 1];
    return range(this.before.length).filter((net) => isChecked(this.clocks, net) || isChecked(this.data, net));
  }

  changed(nets: Int32Array, count: number): void {
    // Data goes first, since a flip-flop takes a value that changes together with its clock.
    for (let index = 0; index < count; index++) this.dataChanged(nets[index]);
    for (let index = 0; index < count; index++) {
      this.clockChanged(nets[index]);
      this.before[nets[index]] = this.engine.levels[nets[index]];
    }
  }

  private dataChanged(net: number): void {
    const { checksOfNet, arrival, lag } = this.data;
    const before = this.before[net];
    const level = this.engine.levels[net];
    for (let item = checksOfNet.start[net]; item < checksOfNet.start[net + 1]; item++) {
      const check = checksOfNet.items[item];
      const edge = this.checks[check].data?.edge;
      if (edge === 'rise' && before !== ZERO && level !== ONE) continue;
      if (edge === 'fall' && before !== ONE && level !== ZERO) continue;
      if (this.data.isBarred(check, this.engine.levels)) continue;
      arrival[check] = this.engine.now + lag[check];
      this.compare(check, false);
    }
  }

  private clockChanged(net: number): void {
    const { checksOfNet, arrival, lag } = this.clocks;
    const level = this.engine.levels[net];
    // Only a change between 0 and 1 is an edge, so a clock's first level is none.
    if (level + this.before[net] !== 1) return;
    for (let item = checksOfNet.start[net]; item < checksOfNet.start[net + 1]; item++) {
      const check = checksOfNet.items[item];
      const { kind, clock, limit } = this.checks[check];
      const time = this.engine.now + lag[check];
      const isItsEdge = clock.edge === undefined || (clock.edge === 'rise') === (level === ONE);
      const endsPulse = kind === 'width' && (!isItsEdge || clock.edge === undefined);
      const isBarred = this.clocks.isBarred(check, this.engine.levels);
      if (endsPulse && !isBarred && time - arrival[check] < limit) this.report(check, time, time - arrival[check]);
      if (endsPulse) arrival[check] = -Infinity;
      if (!isItsEdge || isBarred) continue;
      arrival[check] = time;
      if (kind !== 'width') this.compare(check, true);
    }
  }

  private compare(check: number, isClockLast: boolean): void {
    const { kind, limit, clock, data } = this.checks[check];
    const clockTime = this.clocks.arrival[check];
    const dataTime = this.data.arrival[check];
    const apart = kind === 'setup' ? clockTime - dataTime : dataTime - clockTime;
    if (kind === 'width' || !data || apart < 0 || apart >= limit) return;
    if (kind === 'setup' && apart === 0 && !isClockLast) return;
    if (kind === 'hold' && dataTime - data.wire === clockTime - clock.wire && this.rowNets.has(data.net)) return;
    this.report(check, Math.max(clockTime, dataTime), apart);
  }

  private report(check: number, time: number, actual: number): void {
    const { kind, instance, clock, data, limit } = this.checks[check];
    this.log.add({ kind, instance, clockPin: clock.pin, ...(data && { dataPin: data.pin }) }, time, limit, actual);
  }
}

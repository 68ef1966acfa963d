import { BUFFER } from '../netlist/cells.js';
import { type Rows, cachedPer, getOrCreate, indicesByKey } from '../netlist/collections.js';
import { MOST_CONDITION_PINS } from '../netlist/conditions.js';
import type { CheckedEdge, NetCondition } from '../netlist/delays.js';
import { type Expression, evaluate } from '../netlist/expression.js';
import { ZERO } from '../netlist/logic.js';
import { NONE, typeOf } from '../netlist/netlist.js';
import type { ExplicitNetlist } from '../netlist/passes/explicit.js';

/** A set of edges is a sum of these. */
export const [FALL, RISE, ANY_CHANGE] = [1, 2, 4];
const EDGE_KINDS = 3;

/** Finds the engine's net for a pin, where a wire lies between that and the netlist's own. */
export class WireEnds {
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

const textOf = cachedPer((expression: Expression) => JSON.stringify(expression));

/**
 * The clock sides of all checks, or their data sides. Sides on one net under one condition form a group, which keeps
 * the times of its edges once for them all.
 */
export class CheckedEdges {
  readonly groupCount: number;
  readonly groupsOfNet: Rows;
  readonly checksOfGroup: Rows;
  /** By check. */
  readonly group: Int32Array;
  readonly edge: Uint8Array;
  /** The wire delay that is left to add, where no cell reads the pin and the engine so has no net for it. */
  readonly lag: Float64Array;

  private readonly times: Float64Array;
  private readonly conditions: (NetCondition | undefined)[] = [];
  private readonly operands = new Uint8Array(MOST_CONDITION_PINS);

  constructor(sides: readonly (CheckedEdge | undefined)[], ends: WireEnds, netCount: number) {
    const groups = new Map<number | string, number>();
    const nets: number[] = [];
    const groupOf = (net: number, condition?: NetCondition): number => {
      const when = condition && { ...condition, nets: condition.nets.map((each) => ends.startOf(each)) };
      return getOrCreate(groups, when ? `${net} ${when.nets.join()} ${textOf(when.expression)}` : net, () => {
        this.conditions.push(when);
        return nets.push(net) - 1;
      });
    };
    this.lag = new Float64Array(sides.length);
    this.edge = Uint8Array.from(sides, (side) => (side?.edge ? { rise: RISE, fall: FALL }[side.edge] : ANY_CHANGE));
    this.group = Int32Array.from(sides, (side, check) => {
      if (!side) return groupOf(netCount);
      const end = ends.endOf(side);
      if (end === undefined) this.lag[check] = side.wire;
      return groupOf(end ?? ends.startOf(side.net), side.when);
    });
    this.groupCount = nets.length;
    this.groupsOfNet = indicesByKey(nets, netCount + 1);
    this.checksOfGroup = indicesByKey(this.group, nets.length);
    this.times = new Float64Array(EDGE_KINDS * nets.length).fill(-Infinity);
  }

  /** Whether the group's condition rules an edge out. */
  isBarred(group: number, levels: Uint8Array): boolean {
    const when = this.conditions[group];
    if (!when) return false;
    for (let pin = 0; pin < when.nets.length; pin++) this.operands[pin] = levels[when.nets[pin]];
    return evaluate(when.expression, this.operands) === ZERO;
  }

  record(group: number, edges: number, time: number): void {
    for (let kind = 0; kind < EDGE_KINDS; kind++) if ((edges >> kind) & 1) this.times[EDGE_KINDS * group + kind] = time;
  }

  /** When the check's edge last reached its pin. */
  arrival(check: number): number {
    return this.times[EDGE_KINDS * this.group[check] + (this.edge[check] >> 1)] + this.lag[check];
  }
}

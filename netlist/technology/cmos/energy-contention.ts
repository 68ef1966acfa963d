// A stack has no foot, so it fights the precharge device for as long as its inputs stay high. The engines let the
// precharge win at once. In silicon a strong stack holds its net down, so each domino gate waits for the one before.
import { type Rows, range, rowOf } from '../../collections.js';
import { CONTENTION, type MeteredRun, NANOWATT_TICK } from '../../energy.js';
import { evaluate } from '../../expression.js';
import { ONE, ZERO } from '../../logic.js';
import { type Netlist, PLAIN_NET, connectivityOf, driversOf, firstDrivers, inputsOf, typeOf } from '../../netlist.js';
import type { ExplicitNetlist } from '../../passes/explicit.js';
import { delayInto } from './cell-model.js';
import { sinkCurrent, sourceCurrent } from './energy-states.js';
import type { Layout } from './layout.js';
import type { Pull } from './stages.js';

const NANOWATTS_PER_MICROWATT = 1000;

export interface Wiring {
  readonly explicit: ExplicitNetlist;
  /** By pin of the layout: the net of the run that reaches it. */
  readonly seenNet: Int32Array;
  readonly pinsOn: Rows;
  /** By net, in fF. */
  readonly loads: Float64Array;
  /** Otherwise each step of the clock lasts for as long as the circuit needs. */
  readonly isTimed: boolean;
}

/** Currents are in microamps, and times in ticks. */
interface Stack {
  readonly cell: number;
  readonly current: number;
  isOn: boolean;
  releasedAt: number;
}

interface Fight {
  from: number;
  until: number;
  sinking: number;
}

interface DynamicNet {
  readonly net: number;
  readonly sourcing: number;
  /** From the precharge pin to the PMOS, through the device's own inverter. */
  readonly lag: number;
  /** From the PMOS to the net's rise. */
  readonly riseTime: number;
  readonly stacks: readonly Stack[];
  /** When the PMOS conducts, or last did. */
  readonly on: { from: number; until: number };
  /** The stacks that conduct in the run, since they were last charged for. */
  readonly simulated: Fight;
  /** Those that the run has let go sooner than silicon would. */
  readonly rippling: Fight;
}

/** The nets that a late precharge can delay, each after those that it waits for. Storage and loops end the way. */
function rippleOrder(netlist: Netlist, dynamicNets: readonly number[]): number[] {
  const { sinks, pinCell } = connectivityOf(netlist);
  const followers = (net: number): number[] =>
    Array.from(rowOf(sinks, net), (pin) => pinCell[pin])
      .filter((cell) => {
        const { role } = typeOf(netlist, cell);
        return role === 'stack' || (role === 'gate' && netlist.netKind[netlist.cellOutput[cell]] === PLAIN_NET);
      })
      .map((cell) => netlist.cellOutput[cell]);
  const isSeen = new Uint8Array(netlist.netCount);
  const finished: number[] = [];
  for (const pending = [...dynamicNets]; pending.length > 0;) {
    const net = pending.pop() as number;
    if (net < 0) finished.push(~net);
    else if (!isSeen[net]) {
      isSeen[net] = 1;
      pending.push(~net);
      for (const next of followers(net)) if (!isSeen[next]) pending.push(next);
    }
  }
  return finished.reverse();
}

export class PrechargeContention {
  private readonly dynamicNets: DynamicNet[] = [];
  private readonly byNet: (DynamicNet | undefined)[];
  /** By cell. */
  private readonly stacks: (Stack | undefined)[];
  private readonly pinCell: Int32Array;
  private readonly order: readonly number[];
  /** By net of the run. */
  private readonly isClock: Uint8Array;
  private readonly isWatched: Uint8Array;
  private readonly changedAt: Float64Array;
  /** By net of the layout: how much later its last change would come in silicon. */
  private readonly lateness: Float64Array;
  /** The last clock edge, and whether a stack has let go of a precharging net since. */
  private stepStart = 0;
  private mayRipple = false;

  constructor(
    private readonly run: MeteredRun,
    private readonly layout: Layout,
    private readonly wiring: Wiring,
  ) {
    const { netlist } = run;
    this.byNet = Array.from({ length: netlist.netCount });
    this.stacks = Array.from({ length: netlist.cellCount });
    this.pinCell = connectivityOf(netlist).pinCell;
    [this.isClock, this.isWatched] = [0, 1].map(() => new Uint8Array(run.levels.length));
    for (const { net } of netlist.clocks) this.isClock[net] = 1;
    wiring.explicit.originalCell.forEach((cell, own) => {
      if (cell >= 0 && typeOf(netlist, cell).role === 'precharge') this.addNet(cell, own);
    });
    this.order = rippleOrder(
      netlist,
      this.dynamicNets.map(({ net }) => net),
    );
    this.changedAt = new Float64Array(run.levels.length).fill(-Infinity);
    this.lateness = new Float64Array(netlist.netCount);
  }

  changed(nets: Int32Array, count: number, time: number): void {
    if (this.dynamicNets.length === 0) return;
    const { pinCell } = this;
    const { pinsOn } = this.wiring;
    for (let index = 0; index < count; index++) if (this.isClock[nets[index]]) this.endStep(time);
    for (let index = 0; index < count; index++) {
      const net = nets[index];
      this.changedAt[net] = time;
      if (!this.isWatched[net]) continue;
      for (let at = pinsOn.start[net]; at < pinsOn.start[net + 1]; at++) this.follow(pinCell[pinsOn.items[at]], time);
    }
  }

  endCycle(time: number): void {
    this.endStep(time);
    for (const dynamic of this.dynamicNets) this.chargeUntil(dynamic, time);
  }

  /** `own` is the precharge device's cell in the run's netlist. */
  private addNet(device: number, own: number): void {
    const { netlist, models, process } = this.layout;
    const { explicit, loads } = this.wiring;
    const net = netlist.cellOutput[device];
    const { rise, stages, outputLoad } = models[device];
    const ownDelay = process.cells.pullUp[0].delay + rise.slope * loads[net];
    const lagShare = 1 - ownDelay / delayInto(rise, loads[net] - outputLoad);
    const delay = explicit.rise[explicit.netlist.pinStart[own]];
    const stacks = Array.from(driversOf(netlist, net))
      .filter((cell) => typeOf(netlist, cell).role === 'stack')
      .map((cell) => {
        // In whole microamps, so that adding and taking away leaves nothing over.
        const current = Math.round(sinkCurrent(models[cell].stages[0].down as Pull, process));
        return { cell, current, isOn: false, releasedAt: -Infinity };
      });
    this.byNet[net] = {
      net,
      sourcing: sourceCurrent(stages[stages.length - 1].up as Pull, process),
      lag: lagShare * delay,
      riseTime: (1 - lagShare) * delay,
      stacks,
      on: { from: 0, until: this.conducts(device) ? Infinity : 0 },
      simulated: { from: 0, until: Infinity, sinking: 0 },
      rippling: { from: 0, until: 0, sinking: 0 },
    };
    this.dynamicNets.push(this.byNet[net]);
    for (const stack of stacks) this.stacks[stack.cell] = stack;
    for (const cell of driversOf(netlist, net)) {
      for (const seen of this.seenBy(cell)) this.isWatched[seen] = 1;
      this.follow(cell, 0);
    }
  }

  private seenBy(cell: number): Int32Array {
    const { pinStart } = this.run.netlist;
    return this.wiring.seenNet.subarray(pinStart[cell], pinStart[cell + 1]);
  }

  private conducts(cell: number): boolean {
    const { levels, netlist } = this.run;
    for (let pin = netlist.pinStart[cell]; pin < netlist.pinStart[cell + 1]; pin++)
      if (levels[this.wiring.seenNet[pin]] !== ONE) return false;
    return true;
  }

  private follow(cell: number, time: number): void {
    const dynamic = this.byNet[this.run.netlist.cellOutput[cell]];
    if (!dynamic) return;
    const { on, simulated, lag } = dynamic;
    const stack = this.stacks[cell];
    const isOn = this.conducts(cell);
    if (isOn === (stack ? stack.isOn : on.until === Infinity)) return;
    this.chargeUntil(dynamic, time);
    if (stack) {
      stack.isOn = isOn;
      simulated.sinking += isOn ? stack.current : -stack.current;
      if (isOn) return;
      stack.releasedAt = time;
      this.mayRipple = true;
    } else if (isOn) [on.from, on.until] = [time + lag, Infinity];
    else on.until = time + lag;
  }

  private chargeUntil(dynamic: DynamicNet, time: number): void {
    this.charge(dynamic, dynamic.simulated, time);
    this.charge(dynamic, dynamic.rippling, time);
  }

  private charge({ net, on, sourcing }: DynamicNet, fight: Fight, time: number): void {
    const ticks = Math.min(time, fight.until, on.until) - Math.max(fight.from, on.from);
    fight.from = Math.max(fight.from, time);
    if (!(ticks > 0 && fight.sinking > 0)) return;
    const { ledger } = this.run;
    const nanowatts = Math.min(sourcing, fight.sinking) * this.layout.process.supply.volts * NANOWATTS_PER_MICROWATT;
    ledger.add(ledger.accountOfNet(net), CONTENTION, nanowatts * ticks * NANOWATT_TICK);
  }

  /** Works out how the precharges since the last clock edge would have rippled. */
  private endStep(time: number): void {
    if (this.mayRipple) {
      for (const net of this.order) {
        const dynamic = this.byNet[net];
        this.lateness[net] = dynamic ? this.holdBack(dynamic) : this.gateLateness(net);
      }
      for (const net of this.order) this.lateness[net] = 0;
    }
    this.mayRipple = false;
    this.stepStart = time;
  }

  /** When each pin last changed in silicon. */
  private trueTimes(cell: number): number[] {
    const inputs = inputsOf(this.run.netlist, cell);
    return Array.from(this.seenBy(cell), (seen, pin) => this.changedAt[seen] + this.lateness[inputs[pin]]);
  }

  /** When the first of its pins that are low fell in silicon. */
  private firstFall(cell: number): number | undefined {
    const { levels, netlist } = this.run;
    let first = Infinity;
    for (let pin = netlist.pinStart[cell]; pin < netlist.pinStart[cell + 1]; pin++) {
      const seen = this.wiring.seenNet[pin];
      if (levels[seen] === ZERO) first = Math.min(first, this.changedAt[seen] + this.lateness[netlist.pinNet[pin]]);
    }
    return first === Infinity ? undefined : first;
  }

  /** Lengthens the net's fight by its stacks' lateness, and returns its own. */
  private holdBack(dynamic: DynamicNet): number {
    const { net, on, rippling } = dynamic;
    if (on.until <= this.stepStart) return 0;
    let [from, until, sinking] = [-Infinity, -Infinity, 0];
    for (const { cell, current, isOn, releasedAt } of dynamic.stacks) {
      if (isOn || releasedAt < this.stepStart) continue;
      from = Math.max(from, releasedAt);
      until = Math.max(until, releasedAt, this.firstFall(cell) ?? releasedAt);
      sinking += current;
    }
    if (until > from) {
      Object.assign(rippling, { from, until, sinking });
      if (!this.wiring.isTimed) this.charge(dynamic, rippling, until);
    }
    if (this.changedAt[net] < this.stepStart || this.run.levels[net] !== ONE) return 0;
    // The fight lifts the net this much of the way to its threshold, so it has the less to go.
    const lifted = dynamic.sourcing / sinking;
    return lifted < 1 ? Math.max(0, until - on.from - lifted * dynamic.riseTime) : 0;
  }

  private gateLateness(net: number): number {
    const { netlist } = this.run;
    if (this.changedAt[net] < this.stepStart) return 0;
    const cell = firstDrivers(netlist)[net];
    const inputs = inputsOf(netlist, cell);
    if (inputs.length === 1) return this.lateness[inputs[0]];
    if (inputs.every((input) => this.lateness[input] === 0)) return 0;
    const simulated = Array.from(this.seenBy(cell), (seen) => this.changedAt[seen]);
    return Math.max(0, this.decidedAt(cell, this.trueTimes(cell)) - this.decidedAt(cell, simulated));
  }

  /** When a gate's function took its present value, had its pins last changed at these times. */
  private decidedAt(cell: number, times: readonly number[]): number {
    const formula = typeOf(this.run.netlist, cell).function;
    const levels = Uint8Array.from(this.seenBy(cell), (seen) => this.run.levels[seen]);
    const value = evaluate(formula, levels);
    const moved = range(times.length).filter((pin) => times[pin] >= this.stepStart);
    for (const pin of moved.sort((a, b) => times[b] - times[a])) {
      levels[pin] ^= 1;
      if (evaluate(formula, levels) !== value) return times[pin];
    }
    return this.stepStart;
  }
}

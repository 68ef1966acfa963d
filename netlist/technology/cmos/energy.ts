import { INVERTER } from '../../cells.js';
import { type Rows, cachedPer, indicesByKey, range } from '../../collections.js';
import { TICKS_PER_PS } from '../../delays.js';
import {
  CONTENTION,
  type EnergyModel,
  FIRST_BLOCK,
  INTERNAL,
  LEAKAGE,
  type MeteredRun,
  SWITCHING,
} from '../../energy.js';
import { ONE, X, ZERO } from '../../logic.js';
import { connectivityOf } from '../../netlist.js';
import type { ExplicitNetlist } from '../../passes/explicit.js';
import { type CellModel, cellModel, delayInto } from './cell-model.js';
import { PrechargeContention } from './energy-contention.js';
import { type CellState, CellStates } from './energy-states.js';
import type { Layout } from './layout.js';

/** By net, in fF. */
interface NetLoads {
  readonly wire: Float64Array;
  readonly transistors: Float64Array;
}

function netLoadsOf(layout: Layout): NetLoads {
  const { netlist, process, models, repeaters } = layout;
  const { netCount, cellOutput, pinNet, pinStart } = netlist;
  const wire = Float64Array.from(
    range(netCount),
    (net) => layout.routed(net).tree.lengths.reduce((sum, length) => sum + length) * process.wire.femtofaradsPerMicron,
  );
  const transistors = new Float64Array(netCount);
  models.forEach(({ type, pinLoads, outputLoad }, cell) => {
    transistors[cellOutput[cell]] += outputLoad;
    pinLoads.forEach(
      (load, pin) => ((type.family === 'terminal' ? wire : transistors)[pinNet[pinStart[cell] + pin]] += load),
    );
  });
  for (const [net, { model, at }] of repeaters) transistors[net] += at.size * (model.pinLoads[0] + model.outputLoad);
  return { wire, transistors };
}

/** What one repeater takes inside for a transition, and leaks at each level. */
function repeaterCosts(states: CellStates): { energy: number; leakage: readonly number[] } {
  const passing = (state: CellState, level: number): ReturnType<CellStates['settle']> =>
    states.settle(states.with(states.with(state, 0, level), 1, level));
  const low = passing(states.first, ZERO);
  const high = passing(low.state, ONE);
  return { energy: high.energy, leakage: [low.leakage, high.leakage] };
}

/** Energy from the transistors and wires of a layout. `explicit` is the netlist whose nets the run reports. */
export class CmosEnergy implements EnergyModel {
  readonly notes = [];
  /** By net of the layout: its account, and what one transition costs. */
  private readonly accounts: Int32Array;
  private readonly switching: Float64Array;
  private readonly internal: Float64Array;
  /** By net: what its repeaters leak while it is 0, 1 and x. */
  private readonly repeaterLeakage: (readonly number[] | undefined)[];
  /** For each net of the run, the pins that it reaches and the cells whose output it is. */
  private readonly pinsOn: Rows;
  private readonly cellsOn: Rows;
  private readonly pinCell: Int32Array;
  /** By cell. */
  private readonly machines: readonly CellStates[];
  private readonly states: CellState[];
  private readonly leakage: Float64Array;
  private readonly contention: Float64Array;
  /** When the first change came that the cell has not followed, or NaN. */
  private readonly unsettledSince: Float64Array;
  private readonly unsettled: number[] = [];
  /** Changes closer together than the quickest gate make no pulse inside a cell. */
  private readonly inertia: number;
  private readonly precharges: PrechargeContention;

  constructor(
    private readonly run: MeteredRun,
    layout: Layout,
    explicit: ExplicitNetlist,
    isTimed: boolean,
  ) {
    const { netlist, process, models } = layout;
    const { ledger, levels } = run;
    const statesOf = cachedPer((model: CellModel) => new CellStates(model, process));
    const { wire, transistors } = netLoadsOf(layout);
    const loads = wire.map((load, net) => load + transistors[net]);
    const perLoad = process.supply.volts ** 2 / 2;
    this.accounts = Int32Array.from(range(netlist.netCount), (net) => ledger.accountOfNet(net));
    this.switching = loads.map((load) => perLoad * load);
    this.internal = transistors.map((load, net) =>
      this.accounts[net] < FIRST_BLOCK ? 0 : perLoad * load * (process.energy.switchingFactor - 1),
    );
    this.repeaterLeakage = Array.from({ length: netlist.netCount });
    for (const [net, { model, at }] of layout.repeaters) {
      const { energy, leakage } = repeaterCosts(statesOf(model));
      const byLevel = [...leakage, (leakage[0] + leakage[1]) / 2].map((each) => at.size * each);
      this.internal[net] += at.size * energy;
      this.repeaterLeakage[net] = byLevel;
      ledger.addPower(this.accounts[net], LEAKAGE, byLevel[levels[net]], 0);
    }

    // A pin sees its net at the end of its own stretch of wire.
    const seenNet = new Int32Array(netlist.pinNet.length);
    const { pinNet, pinStart } = explicit.netlist;
    explicit.originalCell.forEach((cell, own) => {
      if (cell >= 0) seenNet.set(pinNet.subarray(pinStart[own], pinStart[own + 1]), netlist.pinStart[cell]);
    });
    this.pinsOn = indicesByKey(seenNet, levels.length);
    this.cellsOn = indicesByKey(netlist.cellOutput, levels.length);
    this.pinCell = connectivityOf(netlist).pinCell;

    const inverter = cellModel(process, INVERTER);
    this.inertia = delayInto(inverter.fall, inverter.pinLoads[0]) * TICKS_PER_PS;
    this.machines = models.map(statesOf);
    [this.leakage, this.contention] = [0, 1].map(() => new Float64Array(netlist.cellCount));
    this.unsettledSince = new Float64Array(netlist.cellCount);
    this.states = this.machines.map((machine, cell) =>
      [...seenNet.subarray(netlist.pinStart[cell], netlist.pinStart[cell + 1]), netlist.cellOutput[cell]].reduce(
        (state, net, terminal) => (levels[net] === X ? state : machine.with(state, terminal, levels[net])),
        machine.first,
      ),
    );
    for (let cell = 0; cell < netlist.cellCount; cell++) this.settle(cell);
    this.precharges = new PrechargeContention(run, layout, { explicit, seenNet, pinsOn: this.pinsOn, loads, isTimed });
  }

  changed(nets: Int32Array, count: number, time: number): void {
    const { pinsOn, cellsOn, pinCell } = this;
    const { levels, netlist } = this.run;
    const { pinStart } = netlist;
    for (let index = 0; index < count; index++) {
      const net = nets[index];
      if (net < netlist.netCount) this.chargeNet(net, time);
      for (let at = pinsOn.start[net]; at < pinsOn.start[net + 1]; at++) {
        const pin = pinsOn.items[at];
        this.move(pinCell[pin], pin - pinStart[pinCell[pin]], levels[net], time);
      }
      for (let at = cellsOn.start[net]; at < cellsOn.start[net + 1]; at++) {
        const cell = cellsOn.items[at];
        this.move(cell, pinStart[cell + 1] - pinStart[cell], levels[net], time);
      }
    }
    this.precharges.changed(nets, count, time);
  }

  endCycle(time: number): void {
    for (const cell of this.unsettled) this.settle(cell);
    this.unsettled.length = 0;
    this.precharges.endCycle(time);
  }

  private chargeNet(net: number, time: number): void {
    const { ledger, levels, earlier } = this.run;
    const account = this.accounts[net];
    const leakage = this.repeaterLeakage[net];
    if (leakage) ledger.addPower(account, LEAKAGE, leakage[levels[net]] - leakage[earlier[net]], time);
    if (earlier[net] === X) return;
    ledger.add(account, SWITCHING, this.switching[net]);
    ledger.add(account, INTERNAL, this.internal[net]);
  }

  private move(cell: number, terminal: number, level: number, time: number): void {
    const since = this.unsettledSince[cell];
    if (Number.isNaN(since)) this.unsettled.push(cell);
    else if (time - since >= this.inertia) this.settle(cell);
    if (Number.isNaN(this.unsettledSince[cell])) this.unsettledSince[cell] = time;
    this.states[cell] = this.machines[cell].with(this.states[cell], terminal, level);
  }

  private settle(cell: number): void {
    const { ledger } = this.run;
    const { state, energy, leakage, contention } = this.machines[cell].settle(this.states[cell]);
    const account = ledger.accountOfCell(cell);
    const time = this.unsettledSince[cell];
    ledger.add(account, INTERNAL, energy);
    ledger.addPower(account, LEAKAGE, leakage - this.leakage[cell], time);
    if (contention !== this.contention[cell])
      ledger.addPower(account, CONTENTION, contention - this.contention[cell], time);
    this.states[cell] = state;
    this.leakage[cell] = leakage;
    this.contention[cell] = contention;
    this.unsettledSince[cell] = NaN;
  }
}

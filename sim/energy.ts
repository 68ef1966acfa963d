import { range } from '../netlist/collections.js';
import { TICKS_PER_PS, type Technology } from '../netlist/delays.js';
import {
  CLOCKS_ACCOUNT,
  ENERGY_KINDS,
  EnergyLedger,
  type EnergyModel,
  FIRST_BLOCK,
  INPUTS_ACCOUNT,
  type MeteredRun,
} from '../netlist/energy.js';
import { InputError, quote } from '../netlist/errors.js';
import { csvHeader } from '../netlist/formats/vectors.js';
import { X } from '../netlist/logic.js';
import { NONE, type Netlist, firstDrivers } from '../netlist/netlist.js';
import { CmosEnergy } from '../netlist/technology/cmos/energy.js';
import { layoutOf } from '../netlist/technology/cmos/layout.js';
import type { ChangeObserver, EventEngine } from './event-engine.js';

export interface EnergyOptions {
  /** Adds `energy` to the result. The delays must be those of transistors or of a Liberty library. */
  readonly energy?: boolean;
  /** Receives each block's energy in fJ as CSV, a row a cycle, piece by piece. It implies `energy`. */
  readonly energyCsv?: (text: string) => void;
}

/** In femtojoules a cycle. */
export interface Energy {
  /** Half of C times V squared, for each transition of a net. */
  readonly switching: number;
  /** Nodes inside cells, and short-circuit current. */
  readonly internal: number;
  /** Current through a node that is pulled both ways. */
  readonly contention: number;
  /** Those three together: all that activity costs. */
  readonly dynamic: number;
  readonly leakage: number;
  readonly total: number;
}

export interface BlockEnergy extends Energy {
  readonly name: string;
}

/** What the supply gives in a mean cycle. */
export interface EnergyResult extends Energy {
  readonly unit: 'fJ';
  /** For each outermost block. A net belongs to the block that drives it. */
  readonly blocks: readonly BlockEnergy[];
  /** Spent outside, on the loads of the input ports and of the clocks. Neither is in the total. */
  readonly inputs: number;
  readonly clocks: number;
  /** The mean length of a cycle in ps, over which leakage is taken. */
  readonly cycleTime: number;
  /** In microwatts. Absent where cycles have no set length, and each lasts until it has settled. */
  readonly power?: number;
  /** The first cycle with the greatest total. Absent if there were no cycles. */
  readonly peak?: { readonly cycle: number; readonly total: number };
}

/** A run at time zero. */
export interface EnergySource {
  /** With the run's own clocks, and as the technology was given it. */
  readonly netlist: Netlist;
  readonly gates: Netlist;
  readonly technology: Technology;
  readonly engine: EventEngine;
  readonly isTimed: boolean;
}

const KINDS = ENERGY_KINDS.length;
const OWN_COLUMNS = ['cycle', 'total', 'inputs', 'clocks'];
const MICROWATTS_PER_FJ_PER_PS = 1000;

export const wantsEnergy = ({ energy, energyCsv }: EnergyOptions): boolean => Boolean(energy || energyCsv);

/** To a zeptojoule, which also drops what rounding leaves of sums that cancel. */
const rounded = (value: number): number => Math.round(value * 1e6) / 1e6 + 0;

/** Whether a technology's delays come with the loads that energy needs. */
export function hasLoads(technology: Technology): boolean {
  const { process, energyOf } = technology.base ?? technology;
  return Boolean(process ?? energyOf);
}

function modelOf(run: MeteredRun, { gates, technology, engine, isTimed }: EnergySource): EnergyModel {
  const { process, energyOf } = technology.base ?? technology;
  if (process) return new CmosEnergy(run, layoutOf(gates, process), engine.explicit, isTimed);
  if (energyOf) return energyOf(gates, run);
  const remedy = technology.base
    ? 'Add --liberty, or give --delays 32nm in place of --sdf'
    : 'Give --delays 32nm, 32nm-raw or a technology file, or --liberty without --delays';
  throw new InputError(`energy needs loads, and ${quote(technology.name)} delays have none. ${remedy}`);
}

/** A block that is named like another column gains a mark. */
function columnsOf(blocks: readonly string[]): string[] {
  const taken = new Set([...OWN_COLUMNS, ...blocks]);
  const own = (name: string): string => (taken.has(name) ? own(`${name} (block)`) : name);
  return [...OWN_COLUMNS, ...blocks.map((name) => (OWN_COLUMNS.includes(name) ? own(name) : name))];
}

/** Hands a run's transitions to its technology, and adds up what that charges. A pulse of no width is no pulse. */
export class EnergyMeter implements ChangeObserver {
  private readonly run: MeteredRun;
  private readonly model: EnergyModel;
  /** The nets that have changed in the latest instant, and their levels after it. */
  private readonly pending: Int32Array;
  private readonly pendingLevels: Uint8Array;
  private readonly isPending: Uint8Array;
  private pendingCount = 0;
  private instant = 0;
  /** By account and kind. */
  private readonly latest: Float64Array;
  private readonly sums: Float64Array;
  private cycles = 0;
  private ticks = 0;
  /** The latest cycle, by the engine's time. */
  private span = { from: 0, to: 0 };
  private endedUnknown = false;
  private peak?: EnergyResult['peak'];
  private unknownCycles = 0;
  private unsettledCycles = 0;

  constructor(
    private readonly source: EnergySource,
    private readonly options: EnergyOptions,
  ) {
    const { netlist, engine } = source;
    const levels = engine.levels.map((level) => Math.min(level, X));
    const ledger = new EnergyLedger(netlist);
    this.run = { netlist, ledger, levels, earlier: levels.slice() };
    this.model = modelOf(this.run, source);
    this.pending = new Int32Array(levels.length);
    [this.pendingLevels, this.isPending] = [0, 1].map(() => new Uint8Array(levels.length));
    [this.latest, this.sums] = [0, 1].map(() => new Float64Array((FIRST_BLOCK + ledger.blocks.length) * KINDS));
    engine.observe(this);
    options.energyCsv?.(csvHeader(columnsOf(ledger.blocks)));
  }

  changed(nets: Int32Array, count: number): void {
    const { now, levels } = this.source.engine;
    if (now > this.instant) this.endInstant();
    this.instant = now;
    for (let index = 0; index < count; index++) {
      const net = nets[index];
      if (!this.isPending[net]) this.pending[this.pendingCount++] = net;
      this.isPending[net] = 1;
      this.pendingLevels[net] = levels[net];
    }
  }

  endCycle(): void {
    const { now } = this.source.engine;
    this.endInstant();
    this.model.endCycle(now);
    this.run.ledger.close(now, this.latest);
    this.span = { from: this.span.to, to: now };
    this.endedUnknown = this.hasUnknownNet();
    if (!this.source.engine.isSettled) this.unsettledCycles++;
    this.countLatest(1);
  }

  /** Counts the latest cycle that many times more, for cycles that would go the same way and are not run. */
  countLatest(times: number): void {
    const { latest, sums } = this;
    const totals = new Array<number>(latest.length / KINDS).fill(0);
    latest.forEach((amount, entry) => {
      sums[entry] += times * amount;
      totals[Math.floor(entry / KINDS)] += amount;
    });
    const total = rounded(totals.slice(FIRST_BLOCK).reduce((sum, each) => sum + each, 0));
    if (!this.peak || total > this.peak.total) this.peak = { cycle: this.cycles, total };
    const { energyCsv } = this.options;
    for (let row = 0; energyCsv && row < times; row++)
      energyCsv(`${[this.cycles + row, total, ...totals.map(rounded)].join()}\n`);
    if (this.endedUnknown) this.unknownCycles += times;
    this.ticks += times * (this.span.to - this.span.from);
    this.cycles += times;
  }

  /** Leaves the cycles so far out of the result. */
  forgetCycles(): void {
    this.sums.fill(0);
    this.cycles = this.ticks = this.unknownCycles = this.unsettledCycles = 0;
    this.peak = undefined;
  }

  notes(): string[] {
    const { unknownCycles, unsettledCycles, cycles, model } = this;
    const notes = [...model.notes];
    if (unknownCycles > 0) {
      const remedy = 'Give every input a value, and --init zero or random';
      notes.push(
        `energy is too low: ${unknownCycles} of ${cycles} cycles end with nets at x, which cost nothing. ${remedy}`,
      );
    }
    if (unsettledCycles > 0) {
      const doubt = 'If the period is too short, this is the energy of a circuit that does not work';
      notes.push(`${unsettledCycles} of ${cycles} cycles end while nets are still changing. ${doubt}`);
    }
    return notes;
  }

  result(): EnergyResult {
    const { sums, peak, ticks } = this;
    const cycles = Math.max(1, this.cycles);
    const meanOf = (accounts: readonly number[]): Energy => {
      const [switching, internal, contention, leakage] = range(KINDS).map(
        (kind) => accounts.reduce((sum, account) => sum + sums[account * KINDS + kind], 0) / cycles,
      );
      const dynamic = switching + internal + contention;
      const exact = { switching, internal, contention, dynamic, leakage, total: dynamic + leakage };
      return Object.fromEntries(Object.entries(exact).map(([key, value]) => [key, rounded(value)])) as typeof exact;
    };
    const { blocks } = this.run.ledger;
    const whole = meanOf(blocks.map((_, block) => FIRST_BLOCK + block));
    const cycleTime = ticks / TICKS_PER_PS / cycles;
    const hasPower = this.source.isTimed && ticks > 0;
    return {
      unit: 'fJ',
      ...whole,
      blocks: blocks.map((name, block) => ({ name, ...meanOf([FIRST_BLOCK + block]) })),
      inputs: meanOf([INPUTS_ACCOUNT]).total,
      clocks: meanOf([CLOCKS_ACCOUNT]).total,
      cycleTime: rounded(cycleTime),
      ...(hasPower && { power: rounded((whole.total / cycleTime) * MICROWATTS_PER_FJ_PER_PS) }),
      ...(peak && { peak }),
    };
  }

  private hasUnknownNet(): boolean {
    const drivers = firstDrivers(this.source.gates);
    const levels = this.source.engine.levels.subarray(0, drivers.length);
    for (let net = levels.indexOf(X); net >= 0; net = levels.indexOf(X, net + 1))
      if (drivers[net] !== NONE) return true;
    return false;
  }

  private endInstant(): void {
    const { pending, pendingLevels } = this;
    const { levels, earlier } = this.run;
    let count = 0;
    for (let index = 0; index < this.pendingCount; index++) {
      const net = pending[index];
      this.isPending[net] = 0;
      if (pendingLevels[net] >= X || pendingLevels[net] === levels[net]) continue;
      earlier[net] = levels[net];
      levels[net] = pendingLevels[net];
      pending[count++] = net;
    }
    this.pendingCount = 0;
    if (count > 0) this.model.changed(pending, count, this.instant);
  }
}

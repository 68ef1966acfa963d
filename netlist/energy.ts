import { getOrCreate } from './collections.js';
import { TICKS_PER_PS } from './delays.js';
import { NONE, type Netlist, ROOT_SCOPE, firstDrivers } from './netlist.js';

export const ENERGY_KINDS = ['switching', 'internal', 'contention', 'leakage'] as const;
export const [SWITCHING, INTERNAL, CONTENTION, LEAKAGE] = [0, 1, 2, 3];
/** The accounts of the nets that are driven from outside. Those of the blocks follow. */
export const [INPUTS_ACCOUNT, CLOCKS_ACCOUNT, FIRST_BLOCK] = [0, 1, 2];

/** A nanowatt for a tick, in femtojoules. */
export const NANOWATT_TICK = 1e-6 / TICKS_PER_PS;

/** What a technology charges for a run, which it writes in a ledger. Times are in ticks. */
export interface EnergyModel {
  readonly notes: readonly string[];
  /** The first `count` of these nets have had their new levels since `time`. Nothing else changed then. */
  changed(nets: Int32Array, count: number, time: number): void;
  /** Charges whatever it has put off. */
  endCycle(time: number): void;
}

/** What a model is given of a run. */
export interface MeteredRun {
  readonly netlist: Netlist;
  readonly ledger: EnergyLedger;
  /** By net: the last 0 or 1 that it had, since a net keeps its charge while it floats. It is x before the first. */
  readonly levels: Uint8Array;
  /** By net: the same before its latest change. */
  readonly earlier: Uint8Array;
}

/** One cycle's energy in femtojoules, by account and kind. */
export class EnergyLedger {
  /** The outermost blocks that hold any cell, from account FIRST_BLOCK on. */
  readonly blocks: readonly string[];
  private readonly scopeAccounts: Int32Array;
  private readonly clockNets: ReadonlySet<number>;
  private readonly amounts: Float64Array;
  /** The steady draw, in nanowatts. */
  private readonly powers: Float64Array;
  private cycleStart = 0;

  constructor(private readonly netlist: Netlist) {
    const { scopes, cellScope, instances, clocks } = netlist;
    const isUsed = new Uint8Array(scopes.length);
    for (const scope of cellScope) isUsed[scope] = 1;
    for (const { scope } of instances) isUsed[scope] = 1;
    const names: string[] = [];
    const accounts = new Map<string, number>();
    this.scopeAccounts = Int32Array.from(scopes, ({ name, parent }, scope) => {
      names.push(parent > ROOT_SCOPE ? names[parent] : name);
      return isUsed[scope] ? getOrCreate(accounts, names[scope], () => FIRST_BLOCK + accounts.size) : NONE;
    });
    this.blocks = [...accounts.keys()];
    this.clockNets = new Set(clocks.map(({ net }) => net));
    this.amounts = new Float64Array((FIRST_BLOCK + accounts.size) * ENERGY_KINDS.length);
    this.powers = new Float64Array(this.amounts.length);
  }

  accountOfScope(scope: number): number {
    return this.scopeAccounts[scope];
  }

  accountOfCell(cell: number): number {
    return this.scopeAccounts[this.netlist.cellScope[cell]];
  }

  /** A net belongs to the block that drives it. */
  accountOfNet(net: number): number {
    const driver = firstDrivers(this.netlist)[net];
    if (driver !== NONE) return this.accountOfCell(driver);
    return this.clockNets.has(net) ? CLOCKS_ACCOUNT : INPUTS_ACCOUNT;
  }

  add(account: number, kind: number, femtojoules: number): void {
    this.amounts[account * ENERGY_KINDS.length + kind] += femtojoules;
  }

  /** Changes a steady draw by that much, from a time in this cycle on. */
  addPower(account: number, kind: number, nanowatts: number, time: number): void {
    const entry = account * ENERGY_KINDS.length + kind;
    this.powers[entry] += nanowatts;
    // Closing will charge it for the whole cycle.
    this.amounts[entry] -= nanowatts * (time - this.cycleStart) * NANOWATT_TICK;
  }

  /** Ends the cycle, and puts each account's kinds in `into`, end to end. */
  close(time: number, into: Float64Array): void {
    const { amounts, powers } = this;
    const span = (time - this.cycleStart) * NANOWATT_TICK;
    for (let entry = 0; entry < amounts.length; entry++) into[entry] = amounts[entry] + powers[entry] * span;
    amounts.fill(0);
    this.cycleStart = time;
  }
}

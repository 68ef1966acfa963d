import { listed, quote } from '../../errors.js';
import type { Netlist } from '../../netlist.js';
import type { Module } from './ast.js';
import type { Sources } from './sources.js';
import { switchedSupplies } from './supplies.js';
import type { Wiring } from './wiring.js';

/** What one elaboration takes to be always on. */
export interface Power {
  /** The ports of its top module that are tied, with their levels. */
  readonly ports: ReadonlyMap<string, number>;
  /** By the number of a cell's instance, the supply pins that are ordinary inputs there. */
  readonly switched: ReadonlyMap<number, readonly string[]>;
}

export interface Attempt {
  readonly wiring: Wiring;
  netlist(): Netlist;
}

/**
 * Elaborates a module with its supplies tied. Whether a supply carries a signal is known only once all is connected,
 * so the rare module in which one does is elaborated again. Returns the ports that stayed tied.
 */
export function poweredNetlist(
  top: Module,
  candidates: Power['ports'],
  sources: Sources,
  start: (power: Power) => Attempt,
): { netlist: Netlist; supplies: string[] } {
  const switched = new Map<number, readonly string[]>();
  const without = (names: readonly string[]): Power => ({
    ports: new Map([...candidates].filter(([name]) => !names.includes(name))),
    switched,
  });
  const inouts = [...candidates.keys()].filter((name) => top.declarations.get(name)?.direction === 'inout');
  let power = without([]);
  let attempt = start(power);
  const mayDriveSupply = (): boolean => inouts.length > 0 && attempt.wiring.hasDrivenConstant;
  let netlist: Netlist | undefined;
  try {
    netlist = attempt.netlist();
  } catch (error) {
    if (!mayDriveSupply()) throw error;
  }
  if (!netlist || mayDriveSupply()) {
    const { outputs } = start(without(inouts)).netlist();
    power = without(outputs.map(({ name }) => name));
    attempt = start(power);
    netlist = attempt.netlist();
  }

  const found = attempt.wiring.hasDoubtfulSupply ? switchedSupplies(netlist) : [];
  for (const [instance, pins] of found) {
    const { part } = netlist.instances[instance];
    // Only a model says what its cell does without power.
    if (part.hasSupplyModel) switched.set(instance, pins);
    else sources.assume(top.position, `${quote(part.name)} is powered, whatever is connected to ${listed(pins)}`);
  }
  return { netlist: switched.size > 0 ? start(power).netlist() : netlist, supplies: [...power.ports.keys()] };
}

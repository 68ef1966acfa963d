import { holdsState } from '../netlist/cells.js';
import { getOrCreate } from '../netlist/collections.js';
import { quote } from '../netlist/errors.js';
import { ZERO } from '../netlist/logic.js';
import { findSignal } from '../netlist/names.js';
import { CONSTANT_NETS, NONE, type Netlist, firstDrivers, typeOf } from '../netlist/netlist.js';
import type { Claims } from '../netlist/unit.js';
import { Builder } from './builder.js';
import { addInput, addOutputs } from './circuit.js';
import { Bit, type Bus, HIGH, LOW, netOf } from './signals.js';
import { blamingGenerator, fail } from './source-line.js';

/** Conditions by name. Each holds when its bit is 1. */
export type Conditions = Readonly<Record<string, Bit>>;

/** Gives what some named storage holds at the start of a cycle. */
export type State = (name: string) => Bus;

export interface Probes {
  /** An input port of the design. */
  readonly port: (name: string) => Bus;
  readonly gates: State;
  readonly behaviour: State;
}

/** Builds conditions as a circuit of their own, so that they add no load and no gates to the hardware. */
export function buildClaims(
  gates: Netlist,
  behaviour: Netlist | undefined,
  state: (probes: Probes) => Conditions,
): Claims {
  const reads: Claims['reads'][number][] = [];
  const probes = new Map<string, Bit>();
  const probe = (side: 'gates' | 'behaviour', net: number): Bit =>
    net < CONSTANT_NETS
      ? [LOW, HIGH][net]
      : getOrCreate(probes, `${side}${net}`, () => addInput(`probe ${reads.push({ side, net })}`, 1)[0]);

  const storageIn =
    (side: 'gates' | 'behaviour', netlist?: Netlist): State =>
    (name) => {
      if (!netlist) fail(`there is no behaviour circuit in which to find ${quote(name)}`);
      const drivers = firstDrivers(netlist);
      const isStored = (net: number): boolean => drivers[net] !== NONE && holdsState(typeOf(netlist, drivers[net]));
      const { nets } = findSignal(netlist, name);
      if (!nets.every((net) => net < CONSTANT_NETS || isStored(net)))
        fail(`${quote(name)} is not storage in the ${side}`);
      return nets.map((net) => probe(side, net));
    };

  const logic = blamingGenerator(() =>
    new Builder('claims').build(() => {
      const conditions = state({
        port: (name) => findSignal(gates, name).nets.map((net) => probe('gates', net)),
        gates: storageIn('gates', gates),
        behaviour: storageIn('behaviour', behaviour),
      });
      if (conditions instanceof Bit) fail("conditions are returned by name, as in { 'one-hot': bit }");
      Object.values(conditions).forEach(netOf);
      addOutputs(conditions);
    }),
  );
  if (logic.reset) reads.push({ side: 'gates', net: gates.reset?.nets[0] ?? ZERO });
  return { logic, reads };
}

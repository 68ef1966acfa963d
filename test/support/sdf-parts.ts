// A few library parts and a netlist of them, built with no reader.
import {
  type CellType,
  FLIP_FLOP,
  INVERTER,
  TRISTATE,
  flipFlopType,
  gateType,
  not,
  operand,
} from '../../netlist/cells.js';
import { getOrCreate } from '../../netlist/collections.js';
import { NetlistDraft } from '../../netlist/draft.js';
import type { Part } from '../../netlist/library.js';
import { ROOT_SCOPE, makePort } from '../../netlist/netlist.js';

function part(name: string, inputs: string[], outputs: Record<string, CellType>): Part {
  return {
    name,
    inputs,
    outputs: Object.entries(outputs).map(([pin, type]) => ({ pin, type: { ...type, pins: inputs } })),
  };
}

export const INV = part('INV', ['A'], { Y: INVERTER });
export const NAND = part('NAND', ['A', 'B'], { Y: gateType('nand', 2) });
export const HALF_ADDER = part('HA', ['A', 'B'], { S: gateType('xor', 2), C: gateType('and', 2) });
export const TBUF = part('TBUF', ['A', 'EN'], { Y: TRISTATE });
export const DFF = part('DFF', ['D', 'CK'], { Q: FLIP_FLOP, QN: { ...FLIP_FLOP, function: not(operand(0)) } });
export const DFFR = part('DFFR', ['D', 'CK', 'R'], { Q: flipFlopType({ hasClear: true }) });
/** An inverter after a NAND gate inside the part. */
export const AND: Part = {
  name: 'AND',
  inputs: ['A', 'B'],
  internals: [{ pin: 'N', type: NAND.outputs[0].type }],
  outputs: [{ pin: 'Y', type: { ...INVERTER, pins: ['N'] } }],
};

/** `clk` is a clock, and an instance named `block:name` is inside that block. */
export function netlistOf(inputs: string[], outputs: string[], instances: [string, Part, Record<string, string>][]) {
  const draft = new NetlistDraft('top');
  const nets = new Map<string, number>();
  const netOf = (name: string) =>
    getOrCreate(nets, name, () => {
      const net = draft.addNet();
      draft.signals.push({ name, scope: ROOT_SCOPE, nets: [net] });
      return net;
    });
  draft.inputs = inputs.map((name) => makePort(name, [netOf(name)]));
  draft.outputs = outputs.map((name) => makePort(name, [netOf(name)]));
  draft.clocks = [{ name: 'clk', net: netOf('clk'), rise: 0, fall: 0.5 }];
  for (const [path, leaf, pins] of instances) {
    const [name, block] = path.split(':').reverse();
    const scope = block ? draft.scopes.push({ name: block, parent: ROOT_SCOPE }) - 1 : ROOT_SCOPE;
    draft.addInstance(name, leaf, new Map(Object.entries(pins).map(([pin, net]) => [pin, netOf(net)])), { scope });
  }
  return draft.finish();
}

export const sdf = (cells: string, timescale = '1ps') => `(DELAYFILE (DIVIDER /) (TIMESCALE ${timescale})\n${cells})`;
export const cell = (type: string, instance: string, body: string) =>
  `(CELL (CELLTYPE "${type}") (INSTANCE ${instance}) ${body})`;
export const absolute = (entries: string) => `(DELAY (ABSOLUTE ${entries}))`;
export const increment = (entries: string) => `(DELAY (INCREMENT ${entries}))`;

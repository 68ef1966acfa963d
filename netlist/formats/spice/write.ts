import { range } from '../../collections.js';
import { InputError } from '../../errors.js';
import { bitName } from '../../names.js';
import { CONSTANT_NETS, type Netlist, type Port, allInputPorts } from '../../netlist.js';
import { type DelayChoice, processFor } from '../../technology/built-in.js';
import { type Layout, layoutOf } from '../../technology/cmos/layout.js';
import { GROUND, SUPPLY } from '../../technology/cmos/stages.js';
import { type Design, describeDesign, designOf } from '../../unit.js';
import { SpiceNames, SpiceParts } from './parts.js';
import { comment, continued, include, number } from './syntax.js';

const MOST_CELLS = 500_000;

export interface SpiceOptions {
  /** A technology of transistors. The default is `32nm`, whose circuits are those of `32nm-raw`. */
  readonly delays?: DelayChoice;
  /** The transistor model card to include. */
  readonly card?: string;
}

/** A whole design, with the node of each bit of its ports. */
export interface SpiceCircuit {
  readonly name: string;
  readonly parts: SpiceParts;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
}

export function spiceCircuit(layout: Layout): SpiceCircuit {
  const { netlist, models } = layout;
  const name = new SpiceNames().claim(netlist.name);
  const parts = new SpiceParts(layout, name);
  const named = new Set(range(CONSTANT_NETS));
  const nodesOf = (port: Port): string[] =>
    port.nets.map((net, bit) => {
      if (!named.has(net)) return (named.add(net), parts.nodeOf(net, bitName(port, bit)));
      const alias = parts.names.claim(bitName(port, bit));
      parts.add('v', alias, parts.nodeOf(net), '0');
      return alias;
    });
  const [inputs, outputs] = [allInputPorts(netlist), netlist.outputs].map((ports) => ports.flatMap(nodesOf));

  const pinNodes = new Array<string>(netlist.pinNet.length);
  const outputNodes = new Array<string>(netlist.cellCount);
  for (let net = 0; net < netlist.netCount; net++) {
    const { nodes, sinks, sinkNodes, drivers, driverNodes } = parts.wire(net);
    sinks.forEach((pin, index) => (pinNodes[pin] = nodes[sinkNodes[index]]));
    drivers.forEach((cell, index) => (outputNodes[cell] = nodes[driverNodes[index]]));
  }
  models.forEach((model, cell) =>
    parts.cell(model, pinNodes.slice(netlist.pinStart[cell], netlist.pinStart[cell + 1]), outputNodes[cell]),
  );
  return { name, parts, inputs, outputs };
}

export function spiceLayout({ gates }: Design, { delays }: SpiceOptions): Layout {
  if (gates.cellCount > MOST_CELLS)
    throw new InputError(`SPICE is written for at most ${MOST_CELLS} cells, not ${gates.cellCount}`);
  return layoutOf(gates, processFor(gates, delays, 'SPICE'));
}

/** One subcircuit of transistors and RC wires, whose ports are the inputs, the outputs and the two rails. */
export function toSpice(source: Design | Netlist, options: SpiceOptions = {}): string {
  const design = designOf(source);
  const layout = spiceLayout(design, options);
  const { name, parts, inputs, outputs } = spiceCircuit(layout);
  const { spice, supply } = layout.process;
  return [
    comment(`${describeDesign(design)}, in ${layout.process.name}`),
    comment(`For ${number(supply.volts)} V, and the models ${spice.nmos} and ${spice.pmos} of ${spice.card}`),
    ...(options.card === undefined ? [] : [include(options.card)]),
    ...parts.definitions(),
    continued(['.subckt', name, ...inputs, ...outputs, SUPPLY, GROUND]),
    ...parts.lines,
    '.ends',
    '',
  ].join('\n');
}

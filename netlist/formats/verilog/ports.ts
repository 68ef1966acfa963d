import { type Netlist, type Port, allInputPorts } from '../../netlist.js';
import { type Identifiers, bitRange } from './syntax.js';

export interface VerilogPort extends Port {
  readonly direction: 'input' | 'output';
  readonly identifier: string;
  readonly attribute?: string;
}

/** What Verilog cannot say of a port, for reading it back. Yosys keeps these. A name is given as UTF-8 in hexadecimal. */
export const PORT_ATTRIBUTES = {
  clock: 'gatewright_clock',
  reset: 'gatewright_reset',
  name: 'gatewright_name',
  /** Only read: files that have it declare every bus `[n:0]`. */
  range: 'gatewright_range',
};

/**
 * The top module's ports: clocks, reset, inputs, outputs. Given a fresh name space it always names them the same
 * way, which is how a test bench agrees with its design. An output with an input's name gains `_out`.
 */
export function topPorts(netlist: Netlist, identifiers: Identifiers): VerilogPort[] {
  const inputs = allInputPorts(netlist);
  const inputNames = new Set(inputs.map(({ name }) => name));
  const ports = [
    ...inputs.map((port) => ({ ...port, direction: 'input' as const, identifier: identifiers.fresh(port.name) })),
    ...netlist.outputs.map((port) => ({
      ...port,
      direction: 'output' as const,
      identifier: inputNames.has(port.name) ? '' : identifiers.fresh(port.name),
    })),
  ];
  return ports.map((port) => {
    const identifier = port.identifier || identifiers.fresh(`${port.name}_out`);
    return { ...port, identifier, attribute: attributeOf(netlist, { ...port, identifier }) };
  });
}

function attributeOf({ clocks, reset }: Netlist, { name, identifier, direction }: VerilogPort): string | undefined {
  const clock = direction === 'input' && clocks.find((each) => each.name === name);
  if (clock) return `${PORT_ATTRIBUTES.clock} = "${clock.rise} ${clock.fall}"`;
  if (direction === 'input' && reset?.name === name) return PORT_ATTRIBUTES.reset;
  const isRenamed = identifier !== name && identifier !== `\\${name} `;
  return isRenamed ? `${PORT_ATTRIBUTES.name} = "${Buffer.from(name).toString('hex')}"` : undefined;
}

export function portDeclaration({ direction, width, range, identifier, attribute }: VerilogPort): string {
  return `${attribute ? `(* ${attribute} *) ` : ''}${direction} ${bitRange(width, range)}${identifier}`;
}

import { type Netlist, type Port, allInputPorts } from '../../netlist.js';
import { type Identifiers, bitRange } from './syntax.js';

export interface VerilogPort extends Port {
  readonly direction: 'input' | 'output';
  readonly identifier: string;
}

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
  return ports.map((port) => (port.identifier ? port : { ...port, identifier: identifiers.fresh(`${port.name}_out`) }));
}

export function portDeclaration({ direction, width, identifier }: VerilogPort): string {
  return `${direction} ${bitRange(width)}${identifier}`;
}

import { InputError, listed, quote } from '../../netlist/errors.js';
import type { Netlist, Port } from '../../netlist/netlist.js';
import type { Design } from '../../netlist/unit.js';

/** The width of each port that the core drives or reads, by name. */
export interface PortWidths {
  readonly inputs: Readonly<Record<string, number>>;
  readonly outputs: Readonly<Record<string, number>>;
}

export const bitsIn = (ports: readonly Port[]): number => ports.reduce((sum, { width }) => sum + width, 0);

const bits = (count: number): string => `${count} bit${count === 1 ? '' : 's'}`;

function misfitOf(gates: Netlist, wanted: PortWidths): string | undefined {
  for (const side of ['inputs', 'outputs'] as const) {
    const widths = new Map(gates[side].map(({ name, width }) => [name, width]));
    const missing = Object.keys(wanted[side]).filter((name) => !widths.has(name));
    if (missing.length > 0) return `it lacks the ${side} ${listed(missing, 4)}`;
    for (const [name, width] of Object.entries(wanted[side]))
      if (widths.get(name) !== width) return `${quote(name)} has ${bits(widths.get(name) as number)}, and not ${width}`;
  }
  const extra = gates.inputs.map(({ name }) => name).filter((name) => !Object.hasOwn(wanted.inputs, name));
  return extra.length > 0 ? `nothing would drive its inputs ${listed(extra, 4)}` : undefined;
}

/** A design may have its ports in any order, and more outputs. `role` is what it is to stand for. */
export function checkPorts({ name, gates }: Design, wanted: PortWidths, role: string): void {
  const misfit = misfitOf(gates, wanted);
  if (misfit === undefined) return;
  const location = gates.file === undefined ? undefined : { file: gates.file };
  throw new InputError(
    `${quote(name)} does not fit the core: ${misfit}. The core needs the ports of ${role}`,
    location,
  );
}

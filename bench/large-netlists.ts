import { writeFileSync } from 'node:fs';
import { randomWords } from '../sim/hashing.js';

const PORT_BITS = 64;
/** How far back a gate may reach for an input. */
const REACH = 5000;
const KINDS = ['nand', 'nor', 'xor', 'and', 'or'];

/** How a netlist writes a two-input gate. */
export const GATE_STYLES = {
  primitives: (kind: string, gate: number, a: string, b: string): string => `${kind} g${gate} (n${gate}, ${a}, ${b});`,
  'sky130 cells': (kind: string, gate: number, a: string, b: string): string =>
    `sky130_fd_sc_hd__${kind}2_1 g${gate} (\n    .A(${a}),\n    .B(${b}),\n    .${kind[0] === 'n' ? 'Y' : 'X'}(n${gate})\n  );`,
};

/** Gates that each read earlier nets, with every net declared as a synthesiser would. */
export function writeLargeVerilog(file: string, gates: number, style: keyof typeof GATE_STYLES): void {
  const next = randomWords(1);
  const earlier = (gate: number): string => {
    const source = gate - 1 - ((next() >>> 0) % REACH);
    return source < 0 ? `a[${-source % PORT_BITS}]` : `n${source}`;
  };
  const lines = [`module big (a, y);\n  input [${PORT_BITS - 1}:0] a;\n  output [${PORT_BITS - 1}:0] y;`];
  for (let gate = 0; gate < gates; gate++) lines.push(`  wire n${gate};`);
  for (let gate = 0; gate < gates; gate++)
    lines.push(`  ${GATE_STYLES[style](KINDS[gate % KINDS.length], gate, earlier(gate), earlier(gate))}`);
  for (let bit = 0; bit < PORT_BITS; bit++) lines.push(`  assign y[${bit}] = n${gates - 1 - bit};`);
  writeFileSync(file, `${lines.join('\n')}\nendmodule\n`);
}

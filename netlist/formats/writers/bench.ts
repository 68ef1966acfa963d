import { ONE } from '../../logic.js';
import type { Netlist } from '../../netlist.js';
import { type Design, describeDesign, designOf } from '../../unit.js';
import { BasicGates, type BasicKind } from './basic-gates.js';
import { gateListOf } from './gate-list.js';
import { SafeNames } from './safe-names.js';

function gateLine(kind: BasicKind, output: string, inputs: readonly string[]): string {
  if (kind === 'zero' || kind === 'one') return `${output} = ${kind === 'one' ? 'vdd' : 'gnd'}`;
  return `${output} = ${kind === 'buf' ? 'BUFF' : kind.toUpperCase()}(${inputs.join(', ')})`;
}

/** An ISCAS `.bench` netlist. Its flip-flops all start at 0, so one that should start at 1 stores its inverse. */
export function toBench(source: Design | Netlist): string {
  const design = designOf(source);
  const names = new SafeNames(/[\s(),=#]/g);
  const { inputs, outputs, registers, gates } = gateListOf(design.gates, names);
  const lines = [
    `# ${describeDesign(design).replace(/\p{Cc}/gu, ' ')}`,
    ...inputs.map((name) => `INPUT(${name})`),
    ...outputs.map((name) => `OUTPUT(${name})`),
  ];
  for (const { output, next, init } of registers) {
    if (init === ONE) {
      const [stored, data] = [names.claim(`${output}_not`), names.claim(`${output}_next_not`)];
      lines.push(gateLine('not', data, [next]), `${stored} = DFF(${data})`, gateLine('not', output, [stored]));
    } else {
      lines.push(`${output} = DFF(${next})`);
    }
  }
  const basic = new BasicGates(names, (...gate) => lines.push(gateLine(...gate)));
  for (const gate of gates) basic.add(gate);
  return `${lines.join('\n')}\n`;
}

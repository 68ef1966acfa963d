import { cachedPer, chunks, range } from '../../collections.js';
import { type Expression, symmetricForm } from '../../expression.js';
import { ONE } from '../../logic.js';
import type { Netlist } from '../../netlist.js';
import { primeImplicants } from '../../prime-implicants.js';
import { type Design, describeDesign, designOf } from '../../unit.js';
import { BasicGates, type BasicKind } from './basic-gates.js';
import { type NamedGate, gateListOf } from './gate-list.js';
import { SafeNames } from './safe-names.js';

const MOST_INPUTS_OF_ONE_TABLE = 6;
const NAMES_IN_A_LINE = 10;
const UNKNOWN_START = 3;

const cubesOf = cachedPer((expression: Expression) => primeImplicants(expression));

function basicRows(kind: BasicKind, inputs: number): string[] {
  const all = (digit: string, value: number): string[] => [`${digit.repeat(inputs)} ${value}`];
  switch (kind) {
    case 'zero':
      return [];
    case 'one':
      return ['1'];
    case 'xor':
      return ['01 1', '10 1'];
    case 'xnor':
      return ['00 1', '11 1'];
    case 'buf':
    case 'and':
    case 'nand':
      return all('1', kind === 'nand' ? 0 : 1);
    default:
      return all('0', kind === 'or' ? 0 : 1);
  }
}

function statement(keyword: string, names: readonly string[]): string {
  const lines = chunks(names, NAMES_IN_A_LINE).map((some) => some.join(' '));
  return `${keyword} ${lines.join(' \\\n  ')}`;
}

/** One table for the whole gate, with a column for each input that matters. Undefined where that would be large. */
function wholeTable({ output, inputs, function: expression }: NamedGate): string[] | undefined {
  const form = symmetricForm(expression, inputs.length);
  if (inputs.length > MOST_INPUTS_OF_ONE_TABLE || (form && form.op !== 'xor')) return undefined;
  const cubes = cubesOf(expression);
  const columns = range(inputs.length).filter((pin) => cubes.some((cube) => cube.some((code) => code >> 1 === pin)));
  const rows = cubes.map((cube) => {
    const digits = columns.map((pin) => (cube.includes(2 * pin) ? '1' : cube.includes(2 * pin + 1) ? '0' : '-'));
    return `${digits.join('')} 1`.trimStart();
  });
  return [statement('.names', [...columns.map((pin) => inputs[pin]), output]), ...rows];
}

/** One flat BLIF model, whose latches share an implied clock. */
export function toBlif(source: Design | Netlist): string {
  const design = designOf(source);
  const names = new SafeNames(/[\s#]|^\\(?=\d)|\\$/g);
  const { inputs, outputs, registers, gates } = gateListOf(design.gates, names);
  const lines = [
    `# ${describeDesign(design).replace(/[\p{Cc}\\]/gu, ' ')}`,
    `.model ${names.safe(design.gates.name)}`,
    ...(inputs.length > 0 ? [statement('.inputs', inputs)] : []),
    statement('.outputs', outputs),
    ...registers.map(({ output, next, init }) => `.latch ${next} ${output} ${init <= ONE ? init : UNKNOWN_START}`),
  ];
  const basic = new BasicGates(names, (kind, output, pins) =>
    lines.push(statement('.names', [...pins, output]), ...basicRows(kind, pins.length)),
  );
  for (const gate of gates) {
    const table = wholeTable(gate);
    if (table) lines.push(...table);
    else basic.add(gate);
  }
  return `${lines.join('\n')}\n.end\n`;
}

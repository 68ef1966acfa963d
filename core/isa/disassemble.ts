// Instructions in the GNU assembler's syntax.
import type { FloatOperation } from '../float/decode.js';
import { DYNAMIC, NEAREST_EVEN } from '../float/registers.js';
import { type Instruction, Kind } from './instruction.js';
import { CSR_NAMES } from './operations/control.js';
import { UNFETCHABLE } from './operations/table.js';

const series = (prefix: string, first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, index) => `${prefix}${first + index}`);

const NAMES: readonly string[] = [
  ...['zero', 'ra', 'sp', 'gp', 'tp', ...series('t', 0, 2), 's0', 's1'],
  ...[...series('a', 0, 7), ...series('s', 2, 11), ...series('t', 3, 6)],
  ...[...series('ft', 0, 7), 'fs0', 'fs1', ...series('fa', 0, 7), ...series('fs', 2, 11), ...series('ft', 8, 11)],
];
const MODES = ['rne', 'rtz', 'rdn', 'rup', 'rmm', '', '', 'dyn'];
const ORDERINGS = ['', '.rl', '.aq', '.aqrl'];
const ALWAYS_EXACT = ['fcvt.d.s', 'fcvt.d.w', 'fcvt.d.wu'];

/** The usual pseudo-instructions. The first that fits is used. */
const ALIASES: readonly (readonly [RegExp, string])[] = [
  [/^addi zero,zero,0$/, 'nop'],
  [/^addi (\w+),zero,/, 'li $1,'],
  [/^addi (\w+,\w+),0$/, 'mv $1'],
  [/^add (\w+),zero,/, 'mv $1,'],
  [/^addiw (\w+,\w+),0$/, 'sext.w $1'],
  [/^xori (\w+,\w+),-1$/, 'not $1'],
  [/^sub(w?) (\w+),zero,/, 'neg$1 $2,'],
  [/^sltiu (\w+,\w+),1$/, 'seqz $1'],
  [/^sltu (\w+),zero,/, 'snez $1,'],
  [/^b(eq|ne|lt|ge) (\w+),zero,/, 'b$1z $2,'],
  [/^blt zero,/, 'bgtz '],
  [/^bge zero,/, 'blez '],
  [/^jal zero,/, 'j '],
  [/^jal ra,/, 'jal '],
  [/^jalr zero,0\(ra\)$/, 'ret'],
  [/^jalr zero,0\((\w+)\)$/, 'jr $1'],
  [/^jalr ra,0\((\w+)\)$/, 'jalr $1'],
  [/^fsgnj(\.. \w+),(\w+),\2$/, 'fmv$1,$2'],
  [/^fsgnjn(\.. \w+),(\w+),\2$/, 'fneg$1,$2'],
  [/^fsgnjx(\.. \w+),(\w+),\2$/, 'fabs$1,$2'],
  [/^csrrs (\w+,\w+),zero$/, 'csrr $1'],
];

const hex = (value: number): string => `0x${(value >>> 0).toString(16)}`;
const accessesIn = (bits: number): string => [...'iorw'].filter((_, index) => bits & (8 >> index)).join('') || '0';

function floatText({ name, destination, sourceA, sourceB, sourceC, rounds, mode }: FloatOperation): string {
  const registers = [destination, sourceA, ...[sourceB, sourceC].filter(Boolean)].map((index) => NAMES[index]);
  const isImplied = !rounds || mode === (ALWAYS_EXACT.includes(name) ? NEAREST_EVEN : DYNAMIC);
  return `${name} ${registers.join()}${isImplied ? '' : `,${MODES[mode]}`}`;
}

/** Without pseudo-instructions. A compressed instruction is written as the one that it stands for. */
export function plainText(instruction: Instruction): string {
  const { operation, float, encoding, immediate, target } = instruction;
  if (float) return floatText(float);
  if (operation === UNFETCHABLE) return '(not executable)';
  if (instruction.kind === Kind.illegal) return `.${instruction.length}byte ${hex(encoding)}`;
  const { name } = operation;
  const [rd, rs1, rs2] = [instruction.destination, instruction.sourceA, instruction.sourceB].map(
    (index) => NAMES[index],
  );
  switch (operation.form) {
    case 'registers':
      return `${name} ${rd},${rs1},${rs2}`;
    case 'immediate':
      return `${name} ${rd},${rs1},${immediate}`;
    case 'shift':
      return `${name} ${rd},${rs1},${hex(immediate)}`;
    case 'upper':
      return `${name} ${rd},${hex(immediate >>> 12)}`;
    case 'load':
    case 'floatLoad':
    case 'indirect':
      return `${name} ${rd},${immediate}(${rs1})`;
    case 'store':
    case 'floatStore':
      return `${name} ${rs2},${immediate}(${rs1})`;
    case 'branch':
      return `${name} ${rs1},${rs2},${hex(target)}`;
    case 'jump':
      return `${name} ${rd},${hex(target)}`;
    case 'atomic':
      return `${name}${ORDERINGS[(encoding >> 25) & 3]} ${rd},${name.startsWith('lr') ? '' : `${rs2},`}(${rs1})`;
    case 'csr':
      return `${name} ${rd},${CSR_NAMES[encoding >>> 20]},${rs1}`;
    case 'csrImmediate':
      return `${name} ${rd},${CSR_NAMES[encoding >>> 20]},${immediate}`;
    case 'fence':
      return `${name} ${accessesIn(encoding >> 24)},${accessesIn(encoding >> 20)}`;
    default:
      return name;
  }
}

export function disassemble(instruction: Instruction): string {
  const text = plainText(instruction);
  const alias = ALIASES.find(([pattern]) => pattern.test(text));
  return alias ? text.replace(...alias) : text;
}

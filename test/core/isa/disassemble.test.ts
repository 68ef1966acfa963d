import { type TestContext, expect, test } from 'vitest';
import { expand } from '../../../core/isa/compressed.js';
import { decode, unfetchable } from '../../../core/isa/decode.js';
import { disassemble, plainText } from '../../../core/isa/disassemble.js';
import { Kind } from '../../../core/isa/instruction.js';
import { OPERATIONS } from '../../../core/isa/operations/table.js';
import { range } from '../../../netlist/collections.js';
import { needPeers, scratch } from '../../support/outside.js';
import { OPERATIONS as FLOATS } from '../float/support.js';
import { Dice } from '../qemu/operands.js';

const [OBJDUMP, AS] = ['riscv64-linux-gnu-objdump', 'riscv64-linux-gnu-as'];
const START = 0x200000;
const at = (words: number[]) => words.map((word, index) => decode(START + 4 * index, word));

/** What objdump prints for each word. A compressed instruction is followed by a compressed nop. */
function objdump(context: TestContext, words: number[], ...flags: string[]) {
  needPeers(context, OBJDUMP);
  const padded = Int32Array.from(words, (word) => ((word & 3) === 3 ? word : word | 0x10000));
  const { run } = scratch({ code: new Uint8Array(padded.buffer) });
  const { stdout } = run(OBJDUMP, '-Dz', '-bbinary', '-mriscv:rv64', `--adjust-vma=${START}`, ...flags, 'code');
  const lines = [...stdout.matchAll(/^ +\w*[048c]:\t\w+ *\t([^#\n]*)/gm)];
  expect(lines).toHaveLength(words.length);
  return lines.map(([, text]) => text.trim().replace('\t', ' '));
}

/** Every operation with random fields, which are often 0, 1 or equal, as pseudo-instructions need. */
function sampleWords() {
  const dice = new Dice(1);
  const register = () => (dice.oneIn(2) ? dice.below(2) : dice.below(32));
  const top = () => dice.pick([0, 1, -1, register(), dice.word()]);
  const free = () => (register() << 7) | (dice.below(8) << 12) | (register() << 15) | (top() << 20);
  const floats = range(6000).map(() => {
    const opcode = dice.oneIn(20) ? dice.pick([0x43, 0x47, 0x4b, 0x4f]) : 0x53;
    return (
      (free() & 0xfffff) |
      (dice.below(dice.oneIn(4) ? 32 : 4) << 20) |
      opcode |
      (dice.below(32) << 27) |
      (dice.below(2) << 25)
    );
  });
  const others = OPERATIONS.flatMap(({ mask, match, name }) =>
    name.startsWith('fence') ? [] : range(80).map(() => match | (free() & ~mask)),
  );
  const fences = [0x100f, 0x0ff0000f, 0x0230000f, 0x0c50000f];
  // objdump does not know the exact conversions with a rounding mode, which the specification allows.
  const isUnknown = (text: string) => /^fcvt\.d\.(s|w|wu) .*,.*,/.test(text);
  return [...others, ...floats, ...fences].filter(
    (word) => decode(0, word).kind !== Kind.illegal && !isUnknown(plainText(decode(0, word))),
  );
}

test('32-bit instructions read as in objdump', (context) => {
  const words = sampleWords();
  expect(new Set(at(words).flatMap(({ float }) => float?.name ?? []))).toEqual(new Set(FLOATS.map(({ name }) => name)));
  expect(at(words).map(plainText)).toEqual(objdump(context, words, '-Mno-aliases'));
});

test('every compressed instruction stands for what objdump says', (context) => {
  const halves = range(1 << 16).filter((half) => (half & 3) !== 3);
  const [short, long] = [halves, halves.map((half) => expand(half) || 3)].map((words) => objdump(context, words));
  const wrong = halves.filter((half, index) => {
    // objdump takes c.addi16sp with no step for an instruction, and writes hints only in their compressed form.
    if (expand(half) === 0) return !/^(\.|unimp)/.test(short[index]) && half !== 0x6101;
    if (short[index].startsWith('c.')) return decode(0, half).destination !== 0 && decode(0, half).immediate !== 0;
    const same = (text: string) => text.replace(/^add (\w+),zero,/, 'mv $1,').replace(/^addi? (\w+,\w+),0$/, 'mv $1');
    return same(short[index]) !== same(long[index]);
  });
  expect(wrong.slice(0, 10).map((half) => half.toString(16))).toEqual([]);
});

test('pseudo-instructions assemble to what they stand for', (context) => {
  needPeers(context, AS);
  // `mv` also stands for an addition to zero, which is how it is compressed.
  const aliased = at(sampleWords()).filter(
    (each) => disassemble(each) !== plainText(each) && each.operation.name !== 'add',
  );
  const relative = aliased.map((each) => disassemble(each).replace(/0x\w+$/, () => `. + ${each.immediate}`));
  const { run } = scratch({ 'code.s': ['.option norvc', ...relative, ''].join('\n') });
  expect(run(AS, '-march=rv64gc', 'code.s', '-o', 'code.o').stderr).toBe('');
  const words = [...run(OBJDUMP, '-d', 'code.o').stdout.matchAll(/:\t(\w{8})/g)].map(
    ([, word]) => parseInt(word, 16) | 0,
  );
  expect(new Set(relative.map((text) => text.split(' ')[0])).size).toBeGreaterThan(25);
  expect(words).toEqual(aliased.map(({ encoding }) => encoding));
});

test.each([
  [0x8082, 'ret'],
  [0x852e, 'mv a0,a1'],
  [0x0000, '.2byte 0x0'],
  [0xffffffff, '.4byte 0xffffffff'],
])('%i is %s', (word, text) => expect(disassemble(decode(0, word))).toBe(text));

test('where nothing can be fetched, it says so', () => expect(disassemble(unfetchable(0))).toBe('(not executable)'));

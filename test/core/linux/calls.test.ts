import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Outcome } from '../../../core/isa/hart.js';
import { CALL_NAMES } from '../../../core/linux/calls/names.js';
import { CALLS } from '../../../core/linux/calls/table.js';
import { GuestFault, GuestProcess } from '../../../core/linux/process.js';
import { Ranges } from '../../../core/linux/ranges.js';
import { ROOT, needPeers, scratch } from '../../support/outside.js';
import { assemble, bareProgram } from '../../support/riscv.js';

test('system calls have the numbers of the kernel’s headers', (context) => {
  needPeers(context, 'riscv64-linux-gnu-gcc');
  const source = `#include <asm/unistd.h>\n${[...CALL_NAMES].map(([number, name]) => `is ${number} __NR_${name}`).join('\n')}`;
  const { stdout } = scratch({ 'calls.c': source }).run('riscv64-linux-gnu-gcc', '-E', '-P', 'calls.c');
  const known = [...stdout.matchAll(/^is (\d+) (\d+)$/gm)];
  expect(known.length).toBeGreaterThan(CALL_NAMES.size - 4);
  expect(known.filter(([, ours, theirs]) => ours !== theirs)).toEqual([]);
  expect([...CALL_NAMES.values()]).toEqual(expect.arrayContaining(Object.keys(CALLS)));
});

test('any arguments to any system call give a result or a fault', (context) => {
  const program = assemble(context, bareProgram('lla t0, name; ecall', 'name: .string "file"; .fill 8192'));
  const { folder } = scratch({ file: 'text' });
  const numbers = [...CALL_NAMES]
    .filter(([, name]) => name in CALLS && !name.startsWith('exit'))
    .map(([number]) => number);
  const corners = [
    0,
    0,
    0,
    1,
    2,
    3,
    3,
    4,
    8,
    0x22,
    0x42,
    4096,
    2 ** 30,
    2 ** 31,
    2 ** 62,
    -1,
    -100,
    -4096,
    -(2 ** 63),
  ].map(BigInt);
  const argument = fc.oneof({ arbitrary: fc.constantFrom(...corners), weight: 3 }, fc.constantFrom('name', 'stack'));
  const calls = fc.tuple(fc.constantFrom(...numbers), fc.array(argument, { minLength: 6, maxLength: 6 }));
  for (let seed = 0; seed < 10; seed++) {
    const guest = new GuestProcess(program, { cwd: folder, memory: 8 });
    const { hart } = guest;
    guest.run(2);
    const [pc, pointers] = [hart.pc, { name: hart.register(5), stack: hart.register(2) - 8192n }];
    const open = [56, [-100n, 'name', 0n]] as const;
    for (const [number, args] of [open, ...fc.sample(calls, { seed, numRuns: 1500 })]) {
      args.forEach((value, index) => hart.setRegister(10 + index, typeof value === 'string' ? pointers[value] : value));
      hart.setRegister(17, BigInt(number));
      [hart.pc, guest.exitCode] = [pc, undefined];
      try {
        guest.handle(Outcome.systemCall);
      } catch (error) {
        expect(error, `${CALL_NAMES.get(number)} ${args.join(' ')}`).toBeInstanceOf(GuestFault);
      }
    }
    guest.close();
  }
  expect(readdirSync(folder)).toEqual(['file']);
});

test('the manual lists every system call', () => {
  const words = new Set(readFileSync(join(ROOT, 'docs/programs.md'), 'utf8').split(/\W+/));
  expect(Object.keys(CALLS).filter((name) => !words.has(name))).toEqual([]);
});

test('ranges agree with an array of flags', () => {
  const place = fc.nat(24);
  const property = fc.property(
    fc.array(fc.tuple(fc.boolean(), place, place)),
    place,
    place,
    (changes, from, length) => {
      const [ranges, flags] = [new Ranges(), Array(64).fill('.')];
      for (const [adds, start, end] of changes) {
        ranges[adds ? 'add' : 'remove'](start, end);
        flags.fill(adds ? '#' : '.', start, end);
      }
      expect(ranges.count(from, from + length)).toBe(
        flags.slice(from, from + length).filter((flag) => flag === '#').length,
      );
      const gap = flags
        .join('')
        .slice(0, 24)
        .lastIndexOf('.'.repeat(1 + (length % 5)));
      expect(ranges.highestGap(1 + (length % 5), 2, 24)).toBe(gap >= 2 ? gap : undefined);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

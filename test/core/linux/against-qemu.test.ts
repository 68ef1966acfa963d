import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { type TestContext, expect, test } from 'vitest';
import { scratch } from '../../support/outside.js';
import { type QemuOptions, assemble, runQemu } from '../../support/riscv.js';
import { ending, programBuilder, runGuest, treeOf } from './support.js';

const build = programBuilder();

/** Runs a program both ways, each in an empty folder, and compares what it prints, how it ends and what it leaves. */
function compare(context: TestContext, program: string, options: QemuOptions = {}) {
  const [ourFolder, theirFolder] = [scratch().folder, scratch().folder];
  const theirs = runQemu(context, program, { ...options, cwd: theirFolder });
  const ours = runGuest(program, { ...options, cwd: ourFolder, write: ['.'] });
  expect(ending(ours)).toEqual(ending(theirs));
  expect(treeOf(ourFolder)).toEqual(treeOf(theirFolder));
  expect(ours.warnings).toEqual([]);
  if (theirs.signal) expect(ours.exitCode).toBe(128 + constants.signals[theirs.signal]);
  return ours;
}

test('arguments, the environment, input, files and folders', (context) => {
  const options = { args: ['', 'two words', 'naïve'], env: { GREETING: 'a=b' }, stdin: `${'line\n'.repeat(3000)}last` };
  expect(compare(context, build(context, 'files.c'), options).exitCode).toBe(300 % 256);
});

test('the heap, mappings, mapped files and code made at run time', (context) => {
  expect(compare(context, build(context, 'memory.c')).exitCode).toBe(0);
});

test.for([
  ['exit', 9],
  ['abort', 134],
  ['assert', 134],
  ['raise', 130],
] as const)('signal handlers, then %s', ([how, status], context) => {
  expect(compare(context, build(context, 'signals.c'), { args: [how] }).exitCode).toBe(status);
});

// QEMU 7.2 loses sa_mask on RISC-V, so this is what Linux itself prints.
test('a handler runs with its sa_mask blocked', (context) => {
  expect(runGuest(build(context, 'signals.c'), { env: { MASK: '1' } }).stdout).toContain('blocked 11, was 0');
});

test.for([
  ['returns', [], 0],
  ['throws out of main', ['throw'], 134],
] as const)('C++ with streams, exceptions and std::filesystem %s', ([, args, status], context) => {
  const ours = compare(context, build(context, 'library.cpp'), { args: [...args], stdin: '1.5 2.25\n3' });
  expect(ours.exitCode).toBe(status);
});

test('a position-independent executable finds its entry point and headers in the auxiliary vector', (context) => {
  const source = `
    .globl _start
    _start: addi t0, sp, 32     # past argc, argv[0] and two nulls
      lla t3, _start
      lla t4, __ehdr_start + 64
      li a0, 0
    next: ld t1, 0(t0); ld t2, 8(t0); addi t0, t0, 16
      xori t5, t1, 9; xor t6, t2, t3; or t5, t5, t6; seqz t5, t5; add a0, a0, t5
      xori t5, t1, 3; xor t6, t2, t4; or t5, t5, t6; seqz t5, t5; add a0, a0, t5
      bnez t1, next
      andi t0, sp, 15; add a0, a0, t0
      li a7, 93; ecall`;
  const program = assemble(context, source, '-Wl,-pie,--no-dynamic-linker');
  expect(readFileSync(program).readUInt16LE(16)).toBe(3);
  expect(compare(context, program).exitCode).toBe(2);
});

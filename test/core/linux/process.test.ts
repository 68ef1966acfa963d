import { spawn } from 'node:child_process';
import { chmodSync, closeSync, copyFileSync, mkdirSync, openSync, utimesSync } from 'node:fs';
import { type TestContext, describe, expect, test } from 'vitest';
import type { ProcessOptions } from '../../../core/linux/options.js';
import { GuestProcess } from '../../../core/linux/process.js';
import { needPeers, scratch } from '../../support/outside.js';
import { assemble, bareProgram } from '../../support/riscv.js';
import { programBuilder, runGuest } from './support.js';

const build = programBuilder();
const probe = (context: TestContext, commands: string, options: ProcessOptions = {}) =>
  runGuest(build(context, 'probe.c'), { args: commands.split(' '), ...options });

describe('nothing of the host shows', () => {
  test('not its paths, file times, permissions or order of files', (context) => {
    const runs = [
      { folder: 'a', names: ['x', 'y', 'z'], mode: 0o600 },
      { folder: 'a/much/longer/path', names: ['z', 'x', 'y'], mode: 0o775 },
    ].map(({ folder, names, mode }) => {
      const { path, write } = scratch();
      mkdirSync(path(folder), { recursive: true });
      for (const name of names) write(`${folder}/${name}`, name);
      chmodSync(path(`${folder}/x`), mode);
      utimesSync(path(`${folder}/y`), mode, mode);
      copyFileSync(build(context, 'probe.c'), path('probe'));
      const args = 'write w list . real x time system random'.split(' ');
      return runGuest(path('probe'), { args, cwd: path(folder), write: ['.'] });
    });
    expect(runs[0]).toMatchObject({ exitCode: 0, warnings: [], stdout: expect.stringMatching(/ w:.* x:.* y:.* z:/) });
    expect(runs[1]).toEqual(runs[0]);
  });

  test('not the pieces in which input arrives', (context) => {
    needPeers(context, 'mkfifo');
    const { run, path } = scratch();
    run('mkfifo', 'pipe');
    spawn('sh', ['-c', '(printf one; sleep 0.3; printf two) > "$0"', path('pipe')]);
    const fd = openSync(path('pipe'), 'r');
    const piped = probe(context, 'input input', { stdin: { fd } });
    closeSync(fd);
    expect(piped.lines).toEqual(['6', '0']);
    expect(piped).toEqual(probe(context, 'input input', { stdin: 'onetwo' }));
  });

  test('the clock starts at a fixed time, and counts instructions and sleep', (context) => {
    const { stdout, instructions } = probe(context, 'time');
    const [, micro, nano] =
      /^Mon Jan {2}1 00:00:00 2024, 7200 s, 720000 ticks, busy (\d+) us (\d+) ns/.exec(stdout) ?? [];
    expect(Number(micro)).toBeGreaterThan(1);
    expect(Number(nano)).toBeGreaterThan(1000 * Number(micro));
    expect(Number(nano)).toBeLessThan(instructions);
  });

  test('the system is always the same one', (context) => {
    const expected = 'Linux riscv64, 64 MB, 1 processor, 200 files, extensions 112d, /working-folder 0';
    expect(probe(context, 'system', { memory: 64 })).toMatchObject({ lines: [expected], warnings: [] });
  });

  test('only the seed changes random bytes', (context) => {
    const words = [1, 1, 2].flatMap((seed) => probe(context, 'random', { seed }).stdout.split(' ', 3));
    expect(words.slice(0, 3)).toEqual(words.slice(3, 6));
    expect(new Set(words).size).toBe(6);
  });
});

describe('caps', () => {
  test('allocation fails at the cap, with one warning', (context) => {
    expect(probe(context, 'allocate 10 allocate 10', { memory: 64 })).toMatchObject({
      lines: ['6 ENOMEM', '0 ENOMEM'],
      warnings: [
        'the program was refused memory: it wanted 71 MB in all, and the limit is 64 MB. Raise it with --memory',
      ],
    });
  });

  test('the cap is 1024 MB unless it is set, and can be raised to 1920', (context) => {
    expect(probe(context, 'allocate 100').lines).toEqual(['10 ENOMEM']);
    const { lines, warnings } = probe(context, 'allocate 100', { memory: 1920 });
    expect([lines, warnings]).toEqual([['19 ENOMEM'], [expect.stringContaining('--memory goes up to 1920')]]);
  });

  test.for([
    ['brk 20', ['ENOMEM']],
    ['temporary 10 temporary 10', ['0', 'ENOSPC']],
    ['reallocate 9 reallocate 14 free reallocate 14 reallocate 17', ['0', '0', '0', '0', 'ENOMEM']],
  ] as const)('%s meets a cap of 16 MB', ([commands, lines], context) => {
    expect(probe(context, commands, { memory: 16 })).toMatchObject({
      lines,
      warnings: [expect.stringContaining('--memory')],
    });
  });

  test('open files are capped', (context) => {
    const warnings = ['the program was refused a file: at most 200 can be open at once'];
    expect(probe(context, 'hoard')).toMatchObject({ lines: ['197 EMFILE'], warnings });
  });

  test('warnings are capped', (context) => {
    const { folder, path } = scratch();
    const names = Array.from({ length: 30 }, (_, index) => `d${index}`);
    for (const name of names) mkdirSync(path(name));
    const { warnings } = probe(context, names.map((name) => `write ${name}/x`).join(' '), { cwd: folder });
    expect(warnings.slice(19)).toEqual([
      expect.stringContaining('--write d19'),
      expect.stringContaining('more than is listed'),
    ]);
  });

  test.each([
    [{ memory: 0 }, '--memory must be a whole number of MB from 1 to 1920, not 0'],
    [{ memory: 4096 }, 'from 1 to 1920, not 4096'],
    [{ memory: 16 }, 'its code and data take 33 MB, and the limit is 16 MB. Raise it with --memory'],
    [{ seed: 0.5 }, 'the seed must be a whole number'],
    [{ args: ['a\0b'] }, 'cannot hold the character NUL'],
    [{ args: ['x'.repeat(2 ** 21)] }, 'are limited to 2 MB'],
    [{ env: { 'A=B': '' } }, "'A=B' cannot be the name of an environment variable"],
  ])('bad options %# are refused', (options, message) => {
    expect(() => new GuestProcess('chase', options)).toThrow(message);
  });
});

describe('faults', () => {
  test.for([
    [
      'recurse',
      /wild store to 0x\w+ at pc 0x\w+ \(descend\+0x\w+\)\. It looks like a stack overflow: the stack holds 8 MB/,
    ],
    ['frame', /\(huge_frame\+0x\w+\)\. It looks like a stack overflow/],
    ['thread', /unsupported system call clone3? \((220|435)\) at pc .*clone.*cannot start threads or fork/],
    ['fork', /unsupported system call clone \(220\) at pc .*Fork/],
    ['socket', /unsupported system call socket \(198\) at pc .*socket.*no sockets/],
    ['timer', /timer_create \(107\).*no POSIX timers/],
    ['deadlock', /futex \(98\).*deadlocked/],
    ['pause', /ppoll \(73\).*wait for ever/],
  ] as const)('%s', ([command, message], context) => {
    expect(() => probe(context, command)).toThrow(message);
  });

  test.for([
    ['.word 0x0000000b', 'illegal instruction 0x0000000b at PC. Only RV64GC runs: build with -march=rv64gc'],
    ['.word 0x0d0572d7', 'illegal instruction 0x0d0572d7 at PC. It is a vector instruction'],
    ['.half 0', 'illegal instruction 0x0000 at PC. The program may have run past the end of its code'],
    ['csrr a0, mstatus', 'illegal instruction 0x30002573 at PC. Privileged'],
    ['ebreak', 'breakpoint (ebreak) at PC'],
    ['ld a0, 8(zero)', 'wild load from 0x8 at PC. It looks like a null pointer'],
    ['sd a0, -8(zero)', 'wild store to 0xfffffffffffffff8 at PC. Nothing is mapped there'],
    ['lb a0, 0(t0)', 'wild load from 0x40000000 at PC. Nothing is mapped there'],
    ['sb a0, 0(ra)', 'wild store to 0x20000 at PC. That memory is read-only'],
    ['amoadd.w a0, a0, (t1)', /misaligned atomic access to 0x\w+1 at/],
    ['jr t0', 'jump to 0x40000000, where there is no code, at pc 0x40000000. The return address is 0x20000 (_start)'],
    ['ecall', 'unknown system call 999 at PC'],
  ] as const)('%s', ([instruction, message], context) => {
    const body = `auipc ra, 0; li t0, 0x40000000; addi t1, sp, 1; li a7, 999; culprit: addi a0, a0, 1; ${instruction}`;
    const program = assemble(context, `.option norvc\n${bareProgram(body)}`, '-Wl,-Ttext=0x20000');
    const expected =
      typeof message === 'string' ? `${program}: ${message.replace('PC', 'pc 0x20014 (culprit+0x4)')}` : message;
    expect(() => runGuest(program)).toThrow(expected);
  });

  test('a fault has its pc, and a symbol unless the executable is stripped', (context) => {
    for (const [flags, symbol] of [
      [[], '_start+0x2'],
      [['-s'], undefined],
    ] as const) {
      const program = assemble(context, bareProgram('c.nop; unimp'), '-Wl,-Ttext=0x20000', ...flags);
      expect(() => runGuest(program)).toThrow(expect.objectContaining({ name: 'GuestFault', pc: 0x20002, symbol }));
    }
  });
});

test('output that nobody reads any more ends the program with SIGPIPE', (context) => {
  const onOutput = () => {
    throw Object.assign(new Error('broken pipe'), { code: 'EPIPE', errno: -32 });
  };
  expect(probe(context, 'system', { onOutput })).toMatchObject({ exitCode: 141, signal: 'SIGPIPE' });
});

test('a run in slices retires exactly what is asked, system calls included', (context) => {
  const guest = new GuestProcess(build(context, 'probe.c'), { args: ['system'] });
  let slices = 0;
  for (; guest.exitCode === undefined; slices++) {
    expect(guest.hart.retired).toBe(7 * slices);
    guest.run(7);
  }
  expect(guest.hart.retired).toBe(probe(context, 'system').instructions);
});

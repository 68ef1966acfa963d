import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseExecutable } from '../../../core/linux/elf.js';
import { GuestProcess } from '../../../core/linux/process.js';
import { programFile } from '../../../core/workloads.js';
import { InputError } from '../../../netlist/errors.js';
import { needPeers, scratch } from '../../support/outside.js';
import { runGuest } from './support.js';

const GCC = 'riscv64-linux-gnu-gcc';
const SOUND = readFileSync(programFile('queens'));
const MAIN = 'int main(void) { return 0; }\nvoid _begin(void) {}\n';

function changed(at: number, ...values: number[]) {
  const bytes = Buffer.from(SOUND);
  bytes.set(values, at);
  return bytes;
}

test.for([
  ['', /it is dynamically linked\. Link it with -static/],
  ['-no-pie', /it is dynamically linked/],
  ['-shared', /it is a shared library/],
  ['-c', /it is an object file\. Link it first/],
  [
    '-static -nostdlib -e_begin -march=rv32imc -mabi=ilp32',
    /it is a 32-bit RISC-V program.*riscv64-linux-gnu-gcc -O2 -static/,
  ],
  [
    '-static -nostdlib -e_begin -Wl,-N,-Ttext=0x80000000,--build-id=none',
    /linked at address 0x80000000.*Bare-metal images do not run/,
  ],
] as const)('what gcc %s makes is refused', ([flags, message], context) => {
  needPeers(context, GCC);
  const { run, path } = scratch({ 'main.c': MAIN });
  run(GCC, ...flags.split(' ').filter(Boolean), '-o', 'program', 'main.c');
  expect(() => new GuestProcess(path('program'))).toThrow(message);
});

test.each([
  ['main.c', MAIN, 'it is source code. Compile it first: riscv64-linux-gnu-gcc'],
  ['MAIN.CPP', MAIN, 'it is source code. Compile it first: riscv64-linux-gnu-g++'],
  ['script', '#!/bin/sh\n', 'it is a script, not an ELF executable. Build a static'],
  ['notes', 'hello\n', 'it is text, not an ELF executable'],
  ['empty', '', 'it is empty'],
  ['windows.exe', 'MZ\0\0', 'it is a Windows executable'],
  ['packed.gz', gzipSync(SOUND), 'it is compressed with gzip'],
  ['intel', changed(18, 62), 'it is built for x86-64, not RISC-V. Build a static'],
  ['arm', changed(18, 183), 'it is built for AArch64'],
  ['header', SOUND.subarray(0, 40), 'it is cut short inside its ELF header'],
  ['code', SOUND.subarray(0, 600), 'it is cut short or damaged: it ends at byte 600, before its code and data do'],
  ['entry', changed(26, 0x7f), 'it is damaged: its entry point'],
  ['count', changed(56, 0xff, 0xff), 'it is damaged: it has 65535 program headers'],
])('%s is refused', (name, contents, message) => {
  const file = scratch({ [name]: contents }).path(name);
  expect(() => new GuestProcess(file)).toThrow(`${file}: ${message}`);
});

test('a folder, a missing file and a misspelt workload are refused', () => {
  const { folder, path } = scratch();
  expect(() => new GuestProcess(folder)).toThrow('it is a folder');
  expect(() => new GuestProcess(path('none'))).toThrow('cannot read it: no such file or folder');
  expect(() => new GuestProcess('quens')).toThrow("there is no file or workload named 'quens'. Did you mean 'queens'?");
});

test('every function has the name and the extent that nm gives it', (context) => {
  needPeers(context, 'riscv64-linux-gnu-nm');
  const { stdout } = scratch().run('riscv64-linux-gnu-nm', '-S', programFile('queens'));
  const { symbols } = parseExecutable(SOUND, 'queens');
  const functions = [...stdout.matchAll(/^(\w+) (\w+) [tT] (.*)$/gm)];
  expect(functions.length).toBeGreaterThan(4);
  for (const [, start, size, name] of functions) {
    const [address, last] = [parseInt(start, 16), parseInt(size, 16) - 1];
    expect([symbols.at(address), symbols.at(address + last)]).toEqual([name, `${name}+0x${last.toString(16)}`]);
  }
  expect([symbols.at(0), symbols.at(2 ** 30)]).toEqual([undefined, undefined]);
});

const damage = (reach: number) =>
  fc
    .tuple(
      fc.array(fc.tuple(fc.nat(reach - 1), fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x7f, 0xff))), {
        minLength: 1,
        maxLength: 4,
      }),
      fc.option(fc.nat(SOUND.length), { freq: 2, nil: undefined }),
    )
    .map(([changes, length]) => {
      const bytes = Buffer.from(SOUND);
      for (const [at, value] of changes) bytes[at] = value;
      return bytes.subarray(0, length);
    });

/** How many of the files were refused. */
function countRefusals(files: Buffer[], use: (bytes: Buffer) => unknown) {
  return files.filter((bytes) => {
    try {
      use(bytes);
      return false;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).not.toMatch(/undefined|NaN|\n/);
      return true;
    }
  }).length;
}

test('a file damaged anywhere gives an error of ours, or is read and gives symbols', () => {
  const files = fc.sample(damage(SOUND.length), { seed: 1, numRuns: 4000 });
  const refused = countRefusals(files, (bytes) => parseExecutable(bytes, 'file').symbols.at(0x10200));
  expect(refused).toBeGreaterThan(100);
  expect(refused).toBeLessThan(files.length / 2);
});

test('a file with damaged headers gives an error of ours, or runs', () => {
  const { write, path } = scratch();
  const files = fc.sample(damage(64 + 56 * SOUND.readUInt16LE(56)), { seed: 1, numRuns: 160 });
  const refused = countRefusals(files, (bytes) => {
    write('program', bytes);
    runGuest(path('program'), { memory: 16 }, 200);
  });
  expect(refused).toBeGreaterThan(30);
  expect(refused).toBeLessThan(files.length - 30);
});

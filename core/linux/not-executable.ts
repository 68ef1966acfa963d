import { extname } from 'node:path';

export const HOW_TO_BUILD =
  'Build a static RV64 Linux executable: riscv64-linux-gnu-gcc -O2 -static -o PROGRAM SOURCE.c';

const MACHINES: Record<number, string> = {
  2: 'SPARC',
  3: 'x86',
  8: 'MIPS',
  20: 'PowerPC',
  21: 'PowerPC',
  22: 'IBM Z',
  40: 'Arm',
  43: 'SPARC',
  62: 'x86-64',
  183: 'AArch64',
  258: 'LoongArch',
  0x9026: 'Alpha',
};

export const machineName = (machine: number): string => MACHINES[machine] ?? `machine type ${machine}`;

const SIGNATURES: readonly [start: string, what: string][] = [
  ['#!', 'a script'],
  ['MZ', 'a Windows executable'],
  ['\xcf\xfa\xed\xfe', 'a macOS executable'],
  ['\xca\xfe\xba\xbe', 'a macOS executable or a Java class'],
  ['\0asm', 'a WebAssembly module'],
  ['!<arch>', 'a library archive'],
  ['\x1f\x8b', 'compressed with gzip'],
  ['PK\x03\x04', 'a zip archive'],
  ['\xfd7zXZ', 'compressed with xz'],
  ['version https://git-lfs', 'a Git LFS pointer'],
];

const COMPILERS: Record<string, string> = { '.c': 'gcc', '.s': 'gcc', '.cc': 'g++', '.cpp': 'g++', '.cxx': 'g++' };

/** What a file that is not ELF seems to be, and what to do about it. */
export function whyNotExecutable(start: Buffer, file: string): string {
  const extension = extname(file).toLowerCase();
  const compiler = COMPILERS[extension];
  if (compiler)
    return `it is source code. Compile it first: riscv64-linux-gnu-${compiler} -O2 -static -o PROGRAM SOURCE${extension}`;
  if (start.length === 0) return `it is empty. ${HOW_TO_BUILD}`;
  const text = start.toString('latin1');
  const what = SIGNATURES.find(([signature]) => text.startsWith(signature))?.[1];
  const guess = what ?? (text.includes('\0') ? undefined : 'text');
  return `it is ${guess ? `${guess}, ` : ''}not an ELF executable. ${HOW_TO_BUILD}`;
}

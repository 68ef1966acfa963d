import { existsSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { InputError, closestName, listed, quote } from '../netlist/errors.js';

export interface Workload {
  readonly name: string;
  readonly summary: string;
}

/** The programs that ship with Gatewright. Each takes an optional size as its argument. */
export const WORKLOADS: readonly Workload[] = [
  { name: 'sort', summary: 'Quicksort and merge sort of random keys' },
  { name: 'search', summary: 'Binary search in an array, and look-ups in a search tree' },
  { name: 'compress', summary: 'LZ77 compression with hash chains, and back' },
  { name: 'interpret', summary: 'A bytecode interpreter that counts primes and Collatz steps' },
  { name: 'queens', summary: 'Eight queens and larger boards, by backtracking' },
  { name: 'chase', summary: 'Pointer chasing through 32 MB' },
  { name: 'stream', summary: 'Copy, scale, add and triad over 24 MB of doubles' },
  { name: 'matrix', summary: 'Dense matrix multiplication and Cholesky factorisation' },
  { name: 'sparse', summary: 'Conjugate gradients on a sparse matrix' },
  { name: 'hash', summary: 'A hash table that hashes and compares its keys through indirect calls' },
];

/** The package's root is one folder up from the source, and two from the compiled file. */
function workloadFile(name: string): string {
  const files = ['..', '../..'].map((root) => fileURLToPath(new URL(`${root}/workloads/bin/${name}`, import.meta.url)));
  return files.find(existsSync) ?? files[0];
}

/** A bare name is a shipped workload, unless a file in the current folder has that name. */
export function programFile(program: string): string {
  const names = WORKLOADS.map(({ name }) => name);
  if (names.includes(program))
    return statSync(program, { throwIfNoEntry: false })?.isFile() ? program : workloadFile(program);
  if (/[/\\.]/.test(program) || existsSync(program)) return program;
  const guess = closestName(program, names);
  const hint = guess ? `Did you mean ${quote(guess)}?` : `The workloads are ${listed(names)}.`;
  throw new InputError(`there is no file or workload named ${quote(program)}. ${hint}`);
}

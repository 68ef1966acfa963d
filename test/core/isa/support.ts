import { readFileSync } from 'node:fs';
import { type TestContext, expect } from 'vitest';
import type { EngineOptions } from '../../../core/isa/engine.js';
import { Hart } from '../../../core/isa/hart.js';
import { EXECUTE, GuestMemory, PAGE, READ, WRITE } from '../../../core/isa/memory.js';
import { range } from '../../../netlist/collections.js';
import { needPeers, scratch } from '../../support/outside.js';

const [AS, OBJCOPY] = ['riscv64-linux-gnu-as', 'riscv64-linux-gnu-objcopy'];

export const TEXT = 0x10000;
/** Two writable pages, then one that can only be read, between holes. */
export const DATA = 0x200000;
export const DATA_BYTES = 3 * PAGE;

export function assemble(context: TestContext, source: string) {
  needPeers(context, AS, OBJCOPY);
  const { run, path } = scratch({ 'code.s': `.option norvc; .option norelax\n${source}\n` });
  expect(run(AS, '-march=rv64gc', 'code.s', '-o', 'code.o').stderr).toBe('');
  run(OBJCOPY, '-O', 'binary', 'code.o', 'code');
  return readFileSync(path('code'));
}

export function load(hart: Hart, text: Uint8Array, access = READ | EXECUTE) {
  const { memory } = hart;
  memory.map(TEXT, Math.max(text.length, PAGE), access);
  memory.bytes.set(text, TEXT);
  memory.map(DATA, 2 * PAGE, READ | WRITE);
  memory.map(DATA + 2 * PAGE, PAGE, READ);
  hart.pc = TEXT;
  return hart;
}

export const newHart = (options?: EngineOptions) => new Hart(new GuestMemory(), options);

export const stateOf = (hart: Hart) => ({
  pc: hart.pc,
  retired: hart.retired,
  fcsr: hart.fcsr,
  registers: range(64).map((index) => hart.register(index)),
});

export const bytesAt = ({ memory }: Hart, start: number, length: number) =>
  Buffer.from(memory.bytes.subarray(start, start + length)).toString('latin1');

/** What `run` must equal. */
export function stepThrough(hart: Hart, most: number) {
  for (let done = 0; done < most; done++) {
    const outcome = hart.execute(hart.fetch(hart.pc));
    if (outcome !== 0) return outcome;
  }
  return 0;
}

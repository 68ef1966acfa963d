import { instantiate } from '../../sim/wasm/encoder.js';
import { interpreterBytes } from './interpreter-code.js';
import type { GuestMemory } from './memory.js';

export interface Interpreter {
  /** Does one instruction. Gives the next pc; or, as no pc is odd, twice the outcome plus one. */
  step(pc: number, fields: number, immediate: number): number;
  /**
   * Runs records and regions for up to `most` instructions; unless `isExact`, it may end at a block a little earlier.
   * Gives the next pc, plus one if the instruction there has no record or could not be done.
   */
  run(pc: number, most: number, isExact: number, hot: number): number;
}

/** All harts share it, and so what the engine has optimised. */
let compiled: WebAssembly.Module | undefined;

/** `table` holds the regions. */
export function interpreterFor(memory: GuestMemory, table: WebAssembly.Table): Interpreter {
  const noteWrite = (start: number, length: number): void => memory.noteWrite(start, length);
  return instantiate((compiled ??= new WebAssembly.Module(interpreterBytes())), memory.wasm, { noteWrite, table });
}

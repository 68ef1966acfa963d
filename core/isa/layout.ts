// One WebAssembly memory holds the guest's addresses, from 0, and above them the machine's own tables.
import { MemoryPlan } from '../../sim/wasm/columns.js';
import { I64 } from '../../sim/wasm/encoder.js';
import { DISCARD, FCSR as FCSR_WORD } from '../float/registers.js';

export const PAGE_BITS = 12;
export const PAGE = 1 << PAGE_BITS;
/** Every address, the tables' too, is below this, and so is a small integer to JavaScript. */
export const SPAN = 2 ** 31;
/** The end of the guest's addresses. */
export const LIMIT = SPAN - (64 << 20);

/** The bits of a page's entry in `PAGES`. */
export const READ = 1;
export const WRITE = 2;
export const EXECUTE = 4;
export const MAPPED = 8;
/** Writable, and no instruction has been decoded from it: a store has nothing else to do. */
export const PLAIN_WRITE = 16;
/** It has been mapped at some time, so it may not be all zeros. */
export const USED = 32;

/** Registers 0 to 31 are x, and 32 to 63 are f. This one takes the writes to x0. */
export { DISCARD };
const REGISTER_SLOTS = 68;
export const STATE_BYTES = 8 * REGISTER_SLOTS;

const plan = new MemoryPlan();
plan.bytes = LIMIT + PAGE;

export const REGISTERS = plan.array(REGISTER_SLOTS, 'i64');
export const FCSR = REGISTERS.from(FCSR_WORD / 2).as('i32');
/** The address of the last `lr`, or -1, and the value that it read. */
export const RESERVED_ADDRESS = REGISTERS.from(66);
export const RESERVED_VALUE = REGISTERS.from(67);
export const CHECKPOINT = plan.array(REGISTER_SLOTS, 'i64');

/** The address of the last access that was stepped through. */
export const ADDRESS = plan.array(1, 'i64');

/** It covers 32 bits, so that a check may look an address up before it knows that it is below `SPAN`. */
export const PAGES = plan.array((2 * SPAN) / PAGE, 'u8');

/** The interpreter's decoded instructions, direct-mapped by pc: 2 MB of code fits without a conflict. */
export const RECORD_COUNT = 1 << 20;
export const RECORDS = plan.table(RECORD_COUNT, {
  pc: 'i32',
  /** Four bytes: handler, destination, first source, second source. */
  fields: 'i32',
  immediate: 'i32',
  /** How often a branch or jump has led here; or, if a region starts here, the complement of its number. */
  heat: 'i32',
});

/** The most instructions that WebAssembly runs at a time. The engine swaps in optimised code only between calls. */
export const SLICE = 1 << 16;
/** What a slice leaves for JavaScript: how many instructions it did not run, and which blocks it found hot. */
export const SLICE_END = plan.table(1, { left: 'i32', hotCount: 'i32' });
export const HOT_BLOCKS = plan.array(SLICE + 1, 'i32');

/** The most instructions in a region of translated code. Only with as many left to run may one start, or loop. */
export const REGION_SIZE = 400;

/**
 * A region takes how many instructions are left, and gives that number with a pc above these bits. The pc is one too
 * high if the instruction there must be interpreted.
 */
export const REGION_SIGNATURE = { params: [I64], results: [I64] } as const;
export const COUNT_BITS = 17;

export const MEMORY_BYTES = plan.bytes;

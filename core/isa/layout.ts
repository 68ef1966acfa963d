// One WebAssembly memory holds the guest's addresses, from 0, and above them the machine's own tables.
import { MemoryPlan } from '../../sim/wasm/columns.js';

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
export const DISCARD = 64;
const REGISTER_SLOTS = 68;
export const STATE_BYTES = 8 * REGISTER_SLOTS;

const plan = new MemoryPlan();
plan.bytes = LIMIT + PAGE;

export const REGISTERS = plan.array(REGISTER_SLOTS, 'i64');
export const FCSR = REGISTERS.from(65).as('i32');
/** The address of the last `lr`, or -1, and the value that it read. */
export const RESERVED_ADDRESS = REGISTERS.from(66);
export const RESERVED_VALUE = REGISTERS.from(67);
export const CHECKPOINT = plan.array(REGISTER_SLOTS, 'i64');

/** What the last call of the interpreter leaves for JavaScript. */
export const REPORT = plan.table(1, {
  /** Of the last access, or of a jump out of the address space. */
  address: 'i64',
  pc: 'i32',
  /** How many more instructions may run. */
  budget: 'i32',
});

/** It runs a little past `SPAN`, for an access that starts just below. */
export const PAGES = plan.array(SPAN / PAGE + 2, 'u8');

/** The interpreter's decoded instructions, direct-mapped by pc: 2 MB of code fits without a conflict. */
export const RECORD_COUNT = 1 << 20;
export const RECORDS = plan.table(RECORD_COUNT, {
  pc: 'i32',
  /** Four bytes: handler, destination, first source, second source. */
  fields: 'i32',
  immediate: 'i32',
  /** How often a jump has led here; or, if negative, the way into translated code. */
  heat: 'i32',
});

export const MEMORY_BYTES = plan.bytes;

/** How an instruction ended. Unless it is `done`, the instruction has changed nothing. */
export const Outcome = {
  done: 0,
  systemCall: 1,
  illegal: 2,
  breakpoint: 3,
  /** The pc is not executable; or the instruction there jumps to an address of more than 31 bits. */
  badFetch: 4,
  badLoad: 5,
  badStore: 6,
  /** Only an atomic access needs to be aligned. */
  misaligned: 7,
} as const;
export type Outcome = (typeof Outcome)[keyof typeof Outcome];

/** Where WebAssembly stops with this in place of an outcome, JavaScript is to do the instruction. */
export const DEFERRED = 8;

import { test } from 'vitest';
import { GROUPS } from './instructions.js';
import { checkEach, checkSequences } from './suites.js';

test.for([
  ['integer', 12, 40],
  ['memory', 8, 30],
  ['atomic', 6, 30],
  ['control', 8, 30],
  ['csr', 12, 30],
  ['float', 2, 300],
] as const)("every %s instruction gives QEMU's registers, memory and flags", ([group, copies, turns], context) => {
  checkEach(context, 1, GROUPS[group], copies, turns);
});

test("random sequences give QEMU's registers, memory and flags", (context) => {
  checkSequences(context, 1, 300, 20);
});

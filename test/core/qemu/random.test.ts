import { test } from 'vitest';
import { GROUPS } from './instructions.js';
import { checkEach, checkSequences } from './suites.js';

test.for([
  ['integer', 6, 60],
  ['memory', 5, 30],
  ['atomic', 4, 30],
  ['control', 6, 30],
  ['csr', 9, 30],
  ['float', 1, 400],
] as const)("every %s instruction gives QEMU's registers, memory and flags", ([group, copies, turns], context) => {
  checkEach(context, 1, GROUPS[group], copies, turns);
});

test("random sequences give QEMU's registers, memory and flags", (context) => {
  checkSequences(context, 1, 160, 12);
});

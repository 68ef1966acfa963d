import { test } from 'vitest';
import { MEDLEY } from '../core/pipeline/medley.js';
import { checkMachines } from '../core/pipeline/random-machines.js';
import { compile } from '../support/riscv.js';

test.for(['-O0', '-O2'])('random machines give the functional result of a program built with %s', (level, context) => {
  checkMachines(compile(context, MEDLEY, level), 100, 2);
});

// Every operation, numbered for the interpreter.
import { Kind } from '../instruction.js';
import type { Definition, Operation } from '../operation.js';
import { Outcome } from '../outcome.js';
import { ACCESSES } from './accesses.js';
import { ARITHMETIC } from './arithmetic.js';
import { JUMPS, SYSTEM } from './control.js';
import { ANY_FLOAT, COMMON_FLOATS } from './float.js';

/** Those that have a compressed form and go on to another instruction, so that their length matters. */
const COMPRESSIBLE = new Set(
  'addi addiw andi slli srli srai lui add sub xor or and addw subw lw ld sw sd fld fsd beq bne jal jalr'.split(' '),
);

/** What each of the interpreter's handlers does. */
export const HANDLERS: { readonly operation: Operation; readonly length: number }[] = [];

function numbered({ name, form, kind, mask, match, bytes = 0, meaning }: Definition): Operation {
  const handler = HANDLERS.length;
  const shortHandler = COMPRESSIBLE.has(name) ? handler + 1 : handler;
  const operation = { name, form, kind, mask, match, bytes, meaning, handler, shortHandler };
  HANDLERS[shortHandler] = { operation, length: 2 };
  HANDLERS[handler] = { operation, length: 4 };
  return operation;
}

const stopping = (name: string, outcome: number): Operation =>
  numbered({ name, form: 'bare', kind: Kind.illegal, mask: 0, match: 0, meaning: (step) => step.stop(outcome) });

/** Handler 0, which is what an empty record holds. */
export const UNFETCHABLE = stopping('unfetchable', Outcome.badFetch);
export const ILLEGAL = stopping('illegal', Outcome.illegal);
export const FLOAT = numbered(ANY_FLOAT);

export const OPERATIONS: readonly Operation[] = [...ARITHMETIC, ...ACCESSES, ...JUMPS, ...SYSTEM, ...COMMON_FLOATS].map(
  numbered,
);

// Floating-point arithmetic. `core/float` has a fast path for the common cases, and does the rest in JavaScript.
import { type FloatOperation, decodeFloat } from '../../float/decode.js';
import { inlineFloat } from '../../float/inline.js';
import { DYNAMIC, NEAREST_EVEN, TOWARD_ZERO } from '../../float/registers.js';
import { Kind } from '../instruction.js';
import { FCSR } from '../layout.js';
import { type Definition, OPCODE, type Step, encoded } from '../operation.js';
import { DEFERRED } from '../outcome.js';

function calculate(step: Step, float: FloatOperation | undefined): void {
  const isInline =
    float &&
    inlineFloat(float, {
      fcsr: FCSR.get(),
      read: (register) => (register === float.sourceA ? step.a : register === float.sourceB ? step.b : step.c),
      write: (value) => step.write(value),
      giveUp: (condition) => step.stop(DEFERRED, condition),
    });
  if (!isInline) step.stop(DEFERRED);
}

/** The interpreter knows only these bits of the instruction, so it works from an example that has them. */
function define(mask: number, match: number): Definition {
  const distinctSources = (1 << 15) | (2 << 20) | (3 << 27);
  const meaning = (step: Step): void => calculate(step, step.float ?? decodeFloat(match | (distinctSources & ~mask)));
  return { name: 'float', form: 'float', kind: Kind.floatAdd, mask, match, meaning };
}

/** Whatever `core/float` decodes. */
export const ANY_FLOAT: Definition = { ...define(0, 0), meaning: (step) => calculate(step, step.float) };

function commonIn(format: number): Definition[] {
  const plain = (funct5: number, funct3: number, selector?: number): Definition => {
    const { mask, match } = encoded(OPCODE.float, funct3, (funct5 << 2) | format);
    return selector === undefined ? define(mask, match) : define(mask | (31 << 20), match | (selector << 20));
  };
  const fused = (opcode: number): Definition => {
    const { mask, match } = encoded(opcode, DYNAMIC);
    return define(mask | (3 << 25), match | (format << 25));
  };
  // Assemblers give a static mode to the conversions that are always exact.
  const ifExactInDouble = format === 1 ? NEAREST_EVEN : DYNAMIC;
  return [
    ...[0x00, 0x01, 0x02, 0x03].map((arithmetic) => plain(arithmetic, DYNAMIC)),
    ...[0x43, 0x47, 0x4b, 0x4f].map(fused),
    ...[0, 1, 2].flatMap((funct3) => [0x04, 0x14].map((signOrComparison) => plain(signOrComparison, funct3))),
    ...[0, 1, 2].map((toInteger) => plain(0x18, TOWARD_ZERO, toInteger)),
    ...[0, 1, 2].map((fromInteger) => plain(0x1a, fromInteger < 2 ? ifExactInDouble : DYNAMIC, fromInteger)),
    ...[0x1c, 0x1e].map((move) => plain(move, 0, 0)),
    plain(0x08, ifExactInDouble, 1 - format),
  ];
}

/** The encodings that compilers use most, which get handlers of their own in the interpreter. */
export const COMMON_FLOATS: readonly Definition[] = [1, 0].flatMap(commonIn);

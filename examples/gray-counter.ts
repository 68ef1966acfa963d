// gatewright equiv examples/gray-counter.ts
// A unit with state, checked against plain TypeScript.
import { add, bit, defineUnit, integer, register, resize, xor } from 'gatewright';

export default defineUnit({
  name: 'gray-counter',
  parameters: { bits: integer({ min: 1, max: 32, default: 4 }) },
  inputs: () => ({ count: bit() }),

  gates({ count }, { bits }) {
    const binary = register('binary', bits, { reset: 0, enable: count });
    binary.next(add(binary, 1));
    return { gray: xor(binary, resize(binary.slice(1), bits)) };
  },

  model({ bits }) {
    let steps = 0n;
    return ({ count }) => {
      const gray = steps ^ (steps >> 1n);
      steps = BigInt.asUintN(bits, steps + count);
      return { gray };
    };
  },
});

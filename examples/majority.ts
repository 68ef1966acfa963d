// gatewright equiv examples/majority.ts -p bits=8
import { bus, countOnes, defineUnit, integer, lessThan, nand } from 'gatewright';

export default defineUnit({
  name: 'majority',
  summary: 'bitwise vote of three copies of a word',
  parameters: { bits: integer({ min: 1, max: 64, default: 4, about: 'bits in a word' }) },
  inputs: ({ bits }) => ({ a: bus(bits), b: bus(bits), c: bus(bits) }),

  // How it is built: two levels of NAND gates.
  gates: ({ a, b, c }) => ({ vote: nand(nand(a, b), nand(b, c), nand(a, c)) }),

  // What it should do: a bit is 1 when more than one copy says so.
  behaviour: ({ a, b, c }) => ({
    vote: a.map((_, bit) => lessThan(1, countOnes([a[bit], b[bit], c[bit]]))),
  }),
});

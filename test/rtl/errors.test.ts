// Through the command, since what matters is the line that a user with no build step is shown.
import { expect, test } from 'vitest';
import { and, bit, block, circuit, integer, not, defineUnit, type Bit } from '../../index.js';
import { scratch } from '../support/outside.js';

const unitWith = (body: string) => `import * as g from 'gatewright';
interface Unused {
  readonly keepsLinesHonest: number;
}
export default g.defineUnit({
  name: 'mine',
  inputs: () => ({ a: g.bus(4), b: g.bus(3), c: g.bit() }),
  gates({ a, b, c }) {
${body}
  },
});
`;

test.each([
  ['return { y: g.add(a, b) };', 9, 'width mismatch in add(): 4 and 3 bits'],
  ['const y = g.wire(3);\ng.connect(y, a);\nreturn { y };', 10, 'width mismatch in connect(): 3 and 4 bits'],
  ['return { y: g.choose(a, b, b) };', 9, 'width mismatch: expected a single bit, not a bus of 4'],
  ['return { y: g.equal(a, 16) };', 9, 'width mismatch: 16 does not fit in 4 bits'],
  [
    "const y = g.wire().named('y');\ng.connect(y, c);\ng.connect(y, a[0]);\nreturn { y };",
    11,
    "a second driver on 'y', after the one at mine.ts:10",
  ],
  ['const y = g.not(c);\ng.tristate(y, c, c);\nreturn { y };', 10, 'a second driver on this net'],
  ['g.connect(a[1], c);\nreturn { y: c };', 9, "a second driver on 'a[1]'"],
  [
    "const x = g.not(c);\nconst y = g.named('y', g.wire(2));\ng.connect(y[0], x);\nreturn { y };",
    10,
    "nothing drives 'y[1]'",
  ],
  ["const r = g.register('r', 2);\nreturn { r };", 9, "nothing drives 'r_next[0]'"],
  ['const y = g.sharedWire();\nreturn { y };', 9, 'nothing drives'],
  ['const [p, q] = g.wire(2);\ng.connect(p, q);\ng.connect(q, p);\nreturn { p };', 11, 'connected only to itself'],
  ['return {\n  y: [0, 4].map((i) =>\n    g.not(a[i])),\n};', 11, 'expected a bit, not undefined'],
  ['g.pullDown(c, [a[0]]);\nreturn { c };', 9, 'needs a node made by precharged()'],
  ['return { y: (undefined as any).x };', 9, 'Cannot read properties of undefined'],
  ['return { y: g.flipFlop(a, { enabel: c }) };', 9, "unknown option 'enabel'. Did you mean 'enable'?"],
  ['return { y: g.flipFlop(a, c) };', 9, 'expected options'],
  ['return { y: g.not(c, c) };', 9, 'not() takes one bit or bus'],
  ['return { y: a[7] };', 5, "output 'y' has no bits"],
  ['return { a: g.not(a) };', 5, "two ports of 'mine' are named 'a'"],
  ['return { y: g.not(c) ;', 9, 'Unexpected token'],
])('%j', (body, line, cause) => {
  const { status, stderr } = scratch({ 'mine.ts': unitWith(body) }).gatewright('timing', 'mine.ts');
  expect(stderr).toMatch(new RegExp(`^error: mine\\.ts:${line}: [^\\n]*\\n$`));
  expect(stderr).toContain(cause);
  expect(status).toBe(2);
});

test('a bit cannot cross from one circuit to another, or be used outside any', () => {
  let kept: Bit | undefined;
  circuit('first', { a: bit() }, ({ a }) => ({ y: (kept = not(a)) }));
  expect(() => circuit('second', { a: bit() }, ({ a }) => ({ y: and(a, kept as Bit) }))).toThrow(
    /belongs to another circuit/,
  );
  expect(() => not(kept as Bit)).toThrow(/only be built inside/);
});

test('runaway nesting stops at the limit', () => {
  const nest = (a: Bit): Bit => block('inner', () => nest(a));
  expect(() => circuit('deep', { a: bit() }, ({ a }) => ({ y: nest(a) }))).toThrow(/at most 64 deep/);
});

test('an impossible parameter gets the allowed range, and a mistyped one a suggestion', () => {
  const parameters = { depth: integer({ min: 2, max: 9, default: 3 }) };
  const mine = defineUnit({
    name: 'mine',
    parameters,
    inputs: () => ({ a: bit() }),
    gates: ({ a }) => ({ y: not(a) }),
  });
  for (const depth of [1, 10, 2.5, 'many', ''])
    expect(() => mine.elaborate({ depth })).toThrow(/depth must be a whole number from 2 to 9/);
  expect(() => mine.elaborate({ detph: 3 })).toThrow(/unknown parameter 'detph'\. Did you mean 'depth'\?/);
  expect(mine.elaborate({ depth: '4' }).parameters).toEqual({ depth: 4 });
});

test('a misspelt field of a unit gets a suggestion, and what refine throws is the message', () => {
  const plain = { name: 'mine', inputs: () => ({ a: bit() }), gates: ({ a }: { a: Bit }) => ({ y: not(a) }) };
  expect(() => defineUnit({ ...plain, ...{ behavior: plain.gates } })).toThrow(/Did you mean 'behaviour'/);
  const refine = () => {
    throw new Error('these do not go together');
  };
  expect(() => defineUnit({ ...plain, refine }).elaborate()).toThrow(
    expect.objectContaining({ name: 'InputError', message: 'these do not go together' }),
  );
});

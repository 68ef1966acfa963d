import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as rtl from '../../index.js';
import { Simulator, bus, circuit } from '../../index.js';

test.each([1, 2, 7, 70])('word operators on %i bits agree with plain arithmetic', (width) => {
  const constantOperand = (1n << BigInt(width)) / 3n + 1n;
  const sim = new Simulator(
    circuit('words', { a: bus(width), b: bus(width), s: bus(3) }, ({ a, b, s }) => ({
      add: rtl.add(a, b),
      addConstant: rtl.add(constantOperand, a),
      subtract: rtl.subtract(a, b),
      multiply: rtl.multiply(a, b),
      equal: rtl.equal(a, b),
      lessThan: rtl.lessThan(a, b),
      belowConstant: rtl.lessThan(a, constantOperand),
      shiftLeft: rtl.shiftLeft(a, s),
      shiftRight: rtl.shiftRight(a, s),
      countOnes: rtl.countOnes(a),
      firstOne: rtl.firstOne(a),
      atMostOne: rtl.atMostOne(a),
      all: rtl.all(a),
      any: rtl.any(a, { fanIn: 2 }),
      decode: rtl.decode(s, 6),
      lookUp: rtl.lookUp(s, [a, b, rtl.not(a)]),
      pick: rtl.pick(s.slice(0, 2), [a, b]),
      choose: rtl.choose(s[0], a, 1),
    })),
    { delays: 'zero' },
  );
  const full = (1n << BigInt(width)) - 1n;
  const word = fc.oneof(fc.bigInt(0n, full), fc.constantFrom(0n, 1n, full));
  fc.assert(
    fc.property(word, word, fc.bigInt(0n, 7n), (a, b, s) => {
      const digits = [...a.toString(2)].reverse();
      const ones = digits.filter((digit) => digit === '1').length;
      const expected = {
        ...{
          add: (a + b) & full,
          addConstant: (a + constantOperand) & full,
          subtract: (a - b) & full,
          multiply: (a * b) & full,
        },
        ...{
          equal: a === b,
          lessThan: a < b,
          belowConstant: a < constantOperand,
          shiftLeft: (a << s) & full,
          shiftRight: a >> s,
        },
        ...{
          countOnes: ones,
          firstOne: Math.max(0, digits.indexOf('1')),
          atMostOne: ones < 2,
          all: a === full,
          any: a > 0n,
        },
        ...{ decode: (1n << s) & 63n, lookUp: [a, b, ~a & full][Number(s)] ?? 0n, choose: s & 1n ? a : 1n },
        pick: (s & 1n ? a : 0n) | (s & 2n ? b : 0n),
      };
      sim.settle({ a, b, s });
      for (const [name, value] of Object.entries(expected)) expect(sim.read(name), name).toBe(BigInt(value));
    }),
  );
});

test('a register resets, counts while enabled, and shows its new value a cycle later', () => {
  const sim = new Simulator(
    circuit('counter', { go: rtl.bit() }, ({ go }) => {
      const count = rtl.register('count', 3, { reset: 6, enable: go });
      count.next(rtl.add(count, 1));
      return { count };
    }),
    { init: 'x' },
  );
  const steps = [{ go: 1 }, { go: 0 }, { go: 1 }, {}, { reset: 1 }, { reset: 0 }];
  expect(steps.map((inputs) => Number(sim.step(inputs).read('count')))).toEqual([6, 7, 7, 0, 1, 6]);
});

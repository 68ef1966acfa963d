import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Netlist, analyseTiming, range, simulate } from '../../index.js';
import { MUX, gateType } from '../../netlist/cells.js';
import type { Technology } from '../../netlist/delays.js';
import { evaluate } from '../../netlist/expression.js';
import { libertyParts, parseLiberty } from '../../netlist/formats/liberty/read.js';
import { parseCondition } from '../../netlist/formats/sdf/condition.js';
import { sdfTechnology } from '../../netlist/formats/sdf/technology.js';
import { toSdf } from '../../netlist/formats/sdf/write.js';
import { parseVerilog } from '../../netlist/formats/verilog-reader/read.js';
import type { Part } from '../../netlist/library.js';
import { inferClocks } from '../../netlist/passes/clocks.js';
import { technologyOf } from '../../netlist/technology/built-in.js';
import { libertyTechnology } from '../../netlist/technology/liberty.js';
import { needPeers, scratch } from '../support/outside.js';
import { DFFR, INV, absolute, cell, increment, netlistOf, sdf } from '../support/sdf-parts.js';

const part = (name: string, inputs: string[], type = MUX): Part => ({
  name,
  inputs,
  outputs: [{ pin: 'Y', type: { ...type, pins: inputs } }],
});
const xor = netlistOf(
  ['a', 'b'],
  ['y'],
  [['g', part('XOR', ['A', 'B'], gateType('xor', 2)), { A: 'a', B: 'b', Y: 'y' }]],
);
const onXor = (body: string, base?: Technology) => sdfTechnology(sdf(cell('XOR', 'g', body)), 't.sdf', { base });
const verilog = (text: string, library?: Parameters<typeof libertyParts>[0]) =>
  inferClocks(parseVerilog([{ file: 't.v', text }], { library: library && libertyParts(library) }).netlist);

/** The rise and fall from a two-input gate's first pin, in ps, when its pins are at 00, 10, 01 and 11. */
function casesOf(delays: Technology | string, netlist: Netlist = xor) {
  const tableOf = (technology: Technology) => {
    const { cases, rise, fall } = technology.annotate(netlist);
    return range(4)
      .map((row) => {
        const applying = cases.get(0)?.filter(({ when }) => evaluate(when, Uint8Array.of(row & 1, row >> 1))) ?? [];
        const all = [...applying, { rise: rise[0], fall: fall[0] }];
        return (['rise', 'fall'] as const).map((edge) => Math.min(...all.map((each) => each[edge])) / 1000).join('/');
      })
      .join(' ');
  };
  const table = tableOf(technologyOf(delays));
  expect(tableOf(sdfTechnology(toSdf(netlist, { delays }))), 'read back from our SDF').toBe(table);
  return table;
}

const when = (condition: string, values: string, from = 'A') => `(COND ${condition} (IOPATH ${from} Y ${values}))`;
const BY_B = when("B==1'b1", '(9) (2)') + when('"low" ~B', '(3) (8)');

test.each([
  [absolute(BY_B), '3/8 3/8 9/2 9/2'],
  [absolute(when('B', '(9) (2)') + '(CONDELSE (IOPATH A Y (4)))'), '4/4 4/4 9/2 9/2'],
  [absolute('(IOPATH A Y (4))' + when('B', '(9) (2)')), '4/4 4/4 9/2 9/2'],
  [absolute(when('B', '(9) ()') + '(IOPATH A Y (4))'), '4/4 4/4 9/4 9/4'],
  [absolute('(IOPATH (posedge A) Y (1) (2)) (IOPATH (negedge A) Y (3) (4))'), '3/4 1/2 3/4 1/2'],
  [absolute(when('B', '(1)', '(posedge A)') + when('!B', '(5)')), '5/5 5/5 5/5 1/1'],
  [absolute(when('B', '(7)') + when('A', '(6)') + when('B', '(5)') + '(IOPATH A Y (1))'), '1/1 6/6 5/5 5/5'],
  [absolute(when('B && inner', '(2)') + when('B && !inner', '(7)') + '(CONDELSE (IOPATH A Y (1)))'), '1/1 1/1 2/2 2/2'],
  [absolute(when('inner', '(2)') + when('!inner', '(7)')), '2/2 2/2 2/2 2/2'],
  [absolute(BY_B) + increment('(IOPATH A Y (1))' + when("B==1'b1", '(10)')), '4/9 4/9 20/13 20/13'],
  [increment(when('B', '(10)')), '0/0 0/0 10/10 10/10'],
])('%s gives %s', (body, table) => {
  expect(casesOf(onXor(body))).toBe(table);
});

test("a plain entry reaches each of the base's cases, and an unknown pin gets a note", () => {
  const base = onXor(absolute(BY_B));
  expect(casesOf(onXor(increment('(IOPATH A Y (1) (2))'), base))).toBe('4/10 4/10 10/4 10/4');
  expect(casesOf(onXor(absolute('(IOPATH A Y (1) ())'), base))).toBe('1/8 1/8 1/2 1/2');
  expect(casesOf(onXor(absolute('(IOPATH B Y (1))'), base))).toBe('3/8 3/8 9/2 9/2');
  expect(
    onXor(absolute(when('SE', '(1)')))
      .annotate(xor)
      .notes.at(-1),
  ).toMatch(/does not read.*line 2, 'SE'$/);
});

test('conditions mean what they do in Icarus', (context) => {
  needPeers(context, 'iverilog', 'vvp');
  const { bit } = fc.letrec<{ bit: string }>((tie) => {
    const inner = tie('bit');
    const joined = (...symbols: string[]) =>
      fc.tuple(inner, fc.constantFrom(...symbols), inner).map((parts) => parts.join(' '));
    return {
      bit: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom('A', 'B', 'C', "1'b0", "1'B1"),
        joined('&&', '||', '&', '|', '^', '~^', '^~', '==', '!=', '===', '!==', '<', '>='),
        fc.tuple(fc.constantFrom('!', '~', ''), inner).map(([symbol, of]) => `${symbol}(${of})`),
        fc
          .tuple(fc.constantFrom('&', '~&', '|', '~|', '^', '~^'), inner, inner)
          .map(([symbol, a, b]) => `(${symbol}{${a},{2{${b}}}})`),
        fc.tuple(inner, inner, inner).map(([a, b, c]) => `(${a} ? ${b} : ${c})`),
        fc.constantFrom('(A+B*C>=2)', "({A,B}==2'b10)", '({A,B}>>C==1)'),
      ),
    };
  });
  const texts = fc.sample(bit, 300);
  const shown = texts.map(
    (text) => `for (i = 0; i < 8; i++) begin {C, B, A} = i; $write("%b", ${text}); end $display;`,
  );
  const { run } = scratch({
    't.v': `module t; reg A, B, C; integer i; initial begin ${shown.join('\n')} end endmodule`,
  });
  expect(run('iverilog', '-g2012', '-o', 't', 't.v').stderr).toBe('');
  const ours = texts.map((text) => {
    const { names, expression } = parseCondition(text, expect.unreachable);
    return range(8)
      .map((row) =>
        evaluate(
          expression,
          Uint8Array.from(names, (name) => (row >> 'ABC'.indexOf(name)) & 1),
        ),
      )
      .join('');
  });
  expect(ours).toEqual(run('vvp', '-n', 't').stdout.trim().split('\n'));
});

const specified = (paths: string) =>
  verilog(`module x(input A, B, output Y); parameter ON = 1; wire low = ~B; xor (Y, A, B); specify ${paths} endspecify endmodule
    module top(input a, b, output y); x g(a, b, y); endmodule`);

test.each([
  ["if (B == 1'b1) (A => Y) = (9, 2); ifnone (A => Y) = 4;", '4/4 4/4 9/2 9/2'],
  ['if (low && ON) (A => Y) = 1; if (!low) (A *> Y) = 3;', '1/1 1/1 3/3 3/3'],
  ['(posedge A => (Y : B)) = 1; (negedge A => (Y : B)) = 3;', '3/3 1/1 3/3 1/1'],
  ['(A => Y) = 4; if (B) (A => Y) = (9, 2);', '4/4 4/4 4/2 4/2'],
])('specify %s gives %s', (paths, table) => {
  expect(casesOf('source', specified(paths))).toBe(table);
});

test("Liberty's `when` gives cases", async () => {
  const arc = (condition: string, ps: number) =>
    `timing() { related_pin : A; ${condition} cell_rise(scalar) { values("${ps}"); } cell_fall(scalar) { values("${ps + 1}"); } }`;
  const text = `library(l) { time_unit : "1ps"; cell(x) { pin(A, B) { direction : input; }
    pin(Y) { direction : output; function : "A ^ B"; ${arc('when : "!B";', 3)} ${arc('', 7)} } } }`;
  const libraries = [parseLiberty(text, 'l.lib')];
  const netlist = verilog('module top(input a, b, output y); x g(.A(a), .B(b), .Y(y)); endmodule', libraries);
  const delays = libertyTechnology(libraries);
  expect(casesOf(delays, netlist)).toBe('3/4 3/4 7/8 7/8');
  expect(await analyseTiming(netlist, { delays, constants: { b: 0 } })).toMatchObject({ topological: 4, replayed: 4 });
});

test('timing takes the worst of the cases that the constants leave', async () => {
  const netlist = netlistOf(
    ['s', 'a', 'mode'],
    ['y'],
    [
      ['i', INV, { A: 'mode', Y: 'b' }],
      ['g', part('MUX', ['S', 'A', 'B']), { S: 's', A: 'a', B: 'b', Y: 'y' }],
    ],
  );
  const delay = async (entries: string, constants: Record<string, number> = {}) => {
    const delays = sdfTechnology(sdf(cell('MUX', 'g', absolute(entries))));
    const result = await analyseTiming(netlist, { delays, constants });
    expect(result).toMatchObject({ true: result.topological, replayed: result.topological });
    return result.topological;
  };
  const both = when('!A && B', '(30)', 'S') + when('A && !B', '(50)', 'S');
  expect([await delay(both), await delay(both, { mode: 0 }), await delay(both, { mode: 1 })]).toEqual([50, 30, 50]);
  // With B at 1, the select matters while A is 0, which these cases leave to the worst.
  expect(await delay(when('A && B', '(30)', 'S') + when('!B', '(50)', 'S'), { mode: 0 })).toBe(50);
  expect(await delay(when('B && inner', '(30)', 'S') + '(CONDELSE (IOPATH S Y (50)))', { mode: 0 })).toBe(50);
});

const flop = netlistOf(
  ['a', 'b'],
  ['q'],
  [
    ['i', INV, { A: 'a', Y: 'd' }],
    ['j', INV, { A: 'b', Y: 'r' }],
    ['f', DFFR, { D: 'd', CK: 'clk', R: 'r', Q: 'q' }],
  ],
);
const checked = (checks: string) =>
  sdfTechnology(sdf(cell('INV', '*', absolute('(IOPATH A Y (90))')) + cell('DFFR', 'f', `(TIMINGCHECK ${checks})`)));

/** An input is a digit for each cycle of 100 ps. The buffers before the flip-flop take 90. */
function violations(netlist: Netlist, delays: Technology | string, a: string, b: string) {
  const vectors = [...a].map((_, cycle) => ({ a: `0b${a[cycle]}`, b: `0b${b[cycle]}` }));
  const run = (choice: Technology | string) =>
    simulate(netlist, { vectors }, { delays: choice, period: 100 }).violations.map(
      ({ kind, time }) => `${kind} ${time}`,
    );
  expect(run(sdfTechnology(toSdf(netlist, { delays }))), 'read back from our SDF').toEqual(run(delays));
  return run(delays);
}

test.each([
  ['(SETUP D (COND !R (posedge CK)) (20))', '010101', '0011xx', ['setup 300', 'setup 400', 'setup 500']],
  ['(SETUP (COND R D) CK (20))', '010101', '000111', ['setup 100', 'setup 200', 'setup 300']],
  ['(SETUPHOLD D CK (20) (0) (CCOND "name" R==0))', '01010', '00011', ['setup 400']],
  ['(SETUP D (COND x CK) (20)) (SETUP D (COND y CK) (30))', '00', '11', ['setup 100']],
  ['(WIDTH (COND D (posedge CK)) (60))', '1001', '1111', ['width 250', 'width 350']],
  ['(RECOVERY (negedge R) (posedge CK) (20))', '0000', '0100', ['setup 200']],
  ['(REMOVAL (negedge R) (posedge CK) (95))', '0000', '0100', ['hold 190']],
  ['(RECREM (negedge R) (posedge CK) (20) (95))', '0000', '0100', ['hold 190', 'setup 200']],
])('%s with a = %s and b = %s', (checks, a, b, expected) => {
  expect(violations(flop, checked(checks), a, b)).toEqual(expected);
});

test('a setup time that the constants rule out leaves the slack', async () => {
  const delays = checked('(SETUP D (COND R CK) (7)) (SETUP D (COND !R CK) (3))');
  const slack = async (constants = {}) => (await analyseTiming(flop, { delays, period: 100, constants })).slack;
  expect([await slack(), await slack({ b: 0 }), await slack({ b: 1 })]).toEqual([3, 3, 7]);
});

test.each([
  ['$setup(D, posedge CK &&& live, 20);', '0101', '0011', ['setup 300']],
  ["$setuphold(posedge CK, D, 20, 0, , , R === 1'b1);", '0101', '0011', ['setup 100', 'setup 200']],
  ['$recrem(negedge R, posedge CK, 20, 95);', '0000', '0100', ['hold 190', 'setup 200']],
  [
    '$recovery(negedge R, posedge CK, 20); $removal(negedge R, posedge CK, 95);',
    '0000',
    '0100',
    ['hold 190', 'setup 200'],
  ],
])('specify %s with a = %s and b = %s', (checks, a, b, expected) => {
  const netlist = verilog(`module flop(input D, CK, R, output reg Q); wire live; not (live, R);
      always @(posedge CK or posedge R) if (R) Q <= 0; else Q <= D;
      specify ${checks} endspecify endmodule
    module top(input clk, a, b, output q); not #90 (d, a), (r, b); flop f(d, clk, r, q); endmodule`);
  expect(violations(netlist, 'source', a, b)).toEqual(expected);
});

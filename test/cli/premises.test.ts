import { expect, test } from 'vitest';
import { scratch } from '../support/outside.js';

const top = (body: string, more = '') => `module t(input a, b, output y${more});\n${body}\nendmodule\n`;
const cell = (body: string) =>
  `${top('c u(a, y);')}module c(input A, output Y); ${body} specify (A => Y) = 1; endspecify endmodule`;
const LIBRARY = `library (l) { cell (low) { pg_pin (VDD) { pg_type : primary_power; }
  pin (A) { direction : input; } pin (Y) { direction : output; function : "A & !A"; } } }`;
const TWO_VALUES = "no gate can test for x or z, so '===' takes every net to be 0 or 1";

test.each([
  ['a test for z', top("wire w; bufif1 (w, a, b); assign y = w === 1'bz;"), [`t.v:2: ${TWO_VALUES}`]],
  ["a test for z in a cell's logic", cell("assign Y = A === 1'bz;"), [`t.v:4: ${TWO_VALUES}`]],
  ["a test for z that reaches no cell's output", cell("assign Y = A & ~A, open = A === 1'bz;"), []],
  ['a supply port', top('assign y = GND;', ', inout GND'), ['t.v:1: taken as supplies, and always on: GND']],
  [
    'a switched Liberty cell',
    top('low u(.A(a), .VDD(b), .Y(y));'),
    ["t.v:1: 'low' is powered, whatever is connected to VDD"],
  ],
  ['a powered Liberty cell', top("low u(.A(a), .VDD(1'b1), .Y(y));"), []],
])('a verdict states what the reader took on trust: %s', (_, text, assumptions) => {
  const { gatewright } = scratch({ 't.v': text, 'zero.v': top('assign y = 0;'), 'l.lib': LIBRARY });
  const json = JSON.parse(gatewright('equiv', 'zero.v', 't.v', '--liberty', 'l.lib', '--json').stdout);
  expect(json).toMatchObject({ verdict: 'equivalent', assumptions });
  const { stdout } = gatewright('equiv', 't.v', 'zero.v', '--liberty', 'l.lib');
  expect(stdout.match(/(?<=assuming: ).*/g) ?? []).toEqual(assumptions);
});

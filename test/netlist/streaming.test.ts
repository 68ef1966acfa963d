import { truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Netlist, loadDesign, range } from '../../index.js';
import { readText } from '../../netlist/files.js';
import { parseLiberty } from '../../netlist/formats/liberty/read.js';
import { parseVerilog } from '../../netlist/formats/verilog-reader/read.js';
import { YOSYS_CELLS } from '../../netlist/formats/yosys-cells.js';
import { cellName, netName } from '../../netlist/names.js';
import { inputsOf, typeOf } from '../../netlist/netlist.js';
import type { Text } from '../../netlist/text.js';
import { scratch } from '../support/outside.js';
import { SAMPLE } from './liberty/fixtures.js';

const lineByLine = (text: string) => text.split(/(?<=\n)/);

/** Nets that have no name go by their number, which need not agree. */
function cellsOf(netlist: Netlist) {
  const nameOf = (net: number) => netName(netlist, net).replace(/_\d+$/, '');
  return range(netlist.cellCount).map((cell) => ({
    name: cellName(netlist, cell).replace(/_\d+$/, ''),
    type: typeOf(netlist, cell).name,
    nets: [netlist.cellOutput[cell], ...inputsOf(netlist, cell)].map(nameOf),
    line: netlist.cellLine[cell],
    fall: netlist.sourceArcs?.fall[netlist.pinStart[cell]],
  }));
}

test('plain statements, which are read straight from the text, mean what the full parser makes of them', () => {
  const net = fc.constantFrom(
    'a',
    'b[0]',
    'b [ 2 ]',
    'b[7]',
    'b',
    'c[1]',
    '\\e[0] ',
    'w',
    'implicit',
    "1'b0",
    "1'h1",
    'P',
  );
  const statement = fc
    .tuple(
      fc.nat(9),
      net,
      net,
      net,
      fc.constantFrom('', '#2 ', '#(1, 2.5) '),
      fc.constantFrom(' ', '\n', ' /* ;\n */ '),
    )
    .map(([kind, p, q, r, delay, gap]) => (index: number) => {
      const y = `y[${index}]`;
      return [
        `nand ${delay}g${index} (${y},${gap}${p}, ${q})`,
        `not ${delay}(${y}, n${index}, ${p})`,
        `bufif0 ${delay}(${y}, ${p}, ${q})`,
        `assign ${delay}${y} =${gap}${p}`,
        `assign ${delay}${y} = ~(${p} & ${q}) |${gap}${r}`,
        `assign ${y} = ${p} ? ${q} : ~${r}`,
        `assign ${y} = ${p} && ${q} ^~ ${r}`,
        `\\$_MUX_ \\u[${index}] (.S(${p}),${gap}.Y(${y}), .A(${q}), .B())`,
        `timed u${index}${gap}(${y}, ${p}, ${q})`,
        `wire n${index}, m${index}`,
      ][kind];
    });
  const outcomeOf = (text: Text) => {
    try {
      const { netlist, warnings } = parseVerilog([{ file: 't.v', text }], { library: YOSYS_CELLS });
      return { cells: cellsOf(netlist), warnings };
    } catch (error) {
      return (error as Error).message;
    }
  };
  fc.assert(
    fc.property(fc.array(statement, { minLength: 1, maxLength: 6 }), (statements) => {
      // A directive before each statement leaves it to the full parser.
      const textWith = (before: string) => `module t(input a, \\e[0] , input [3:0] b, input [0:1] c, output [5:0] y);
        parameter P = 1'b1; wire w; ${statements.map((each, index) => `${before}${each(index)};`).join('\n')} endmodule
        module timed(output y, input p, q); or (y, p, q); specify (p => y) = 1; (q => y) = 2; endspecify endmodule`;
      const expected = outcomeOf(textWith('`celldefine '));
      expect(outcomeOf(textWith(''))).toEqual(expected);
      expect(outcomeOf(lineByLine(textWith('')))).toEqual(expected);
    }),
    { numRuns: 300 },
  );
});

test('a library reads the same however its text is cut', () => {
  const cellsIn = (text: Text) => [...parseLiberty(text).cells.values()].map((cell) => [cell.part(), cell.timing()]);
  expect(cellsIn(lineByLine(SAMPLE))).toEqual(cellsIn(SAMPLE));
});

test('a file of many pieces keeps its characters and line ends, in any encoding, packed or not', () => {
  const text = range(9000)
    .map((line) => `µ€𝄞 ${'x'.repeat(line % 31)}\n`)
    .join('');
  const dos = `\uFEFF${text.replaceAll('\n', '\r\n')}`;
  for (const bytes of [dos, text.replaceAll('\n', '\r'), Buffer.from(dos, 'utf16le')])
    for (const content of [bytes, gzipSync(bytes)])
      expect(readText(scratch({ t: content }).path('t')) === text).toBe(true);
});

test.each(['v', 'bench', 'blif', 'json'])(
  'a .%s file past the limit is refused without being read',
  async (extension) => {
    const file = scratch({ [`big.${extension}`]: '' }).path(`big.${extension}`);
    truncateSync(file, 8 * 2 ** 30 + 1);
    await expect(loadDesign(file)).rejects.toThrow('it is larger than the limit of 8 GiB');
  },
);

import { expect, test } from 'vitest';
import { bit, bus, circuit, flipFlop, formatVectors, parseBench, parseVectors } from '../../index.js';
import { streamVectors } from '../../netlist/formats/vectors.js';
import { expectOnlyLocatedErrors } from './formats/support.js';

const netlist = circuit('unit', { data: bus(8), go: bit() }, ({ data, go }) => ({
  held: flipFlop(data, { enable: go }),
}));
const CLEAN = [
  { data: '0x1f', go: '1' },
  { data: '200', go: '0' },
];

test.each([
  ['plain', 'data,go\n0x1f,1\n200,0\n'],
  ['a byte-order mark and CRLF', '\uFEFFdata,go\r\n0x1f,1\r\n200,0'],
  ['semicolons', 'data;go\n0x1f;1\n200;0\n'],
  ['tabs', 'data\tgo\n0x1f\t1\n200\t0\n'],
  ['quotes and spaces', '"data", "go" \n "0x1f" , 1\n200, 0\n'],
  ['other letter case and order', 'GO,Data\n1,0x1f\n0,200\n'],
  ['blank rows and trailing separators', '\ndata,go,\n,,\n0x1f,1,\n\n200,0,\n,\n'],
  ['a title row', 'Stimulus for run 3, exported\ndata,go\n0x1f,1\n200,0\n'],
  ['a separator hint', 'sep=;\ndata;go\n0x1f;1\n200;0\n'],
  ['a column of remarks', 'data,go,Notes\n0x1f,1,"load, first"\n200,0,\n'],
  ['whole numbers with a point', 'data,go\n0x1f,1.0\n200.00,0.0\n'],
  ['comments', '# by hand\ndata,go\n0x1f,1\n# now hold\n200,0\n'],
])('%s', (_, text) => {
  expect(parseVectors(text, netlist).vectors).toEqual(CLEAN);
});

test.each([
  ['dta,go\n1,1\n', /^v\.csv:1: unknown column 'dta'\. Did you mean 'data'\?/],
  ['data,go\n1,1\n\n256,0\n', /^v\.csv:4: '256' is too wide for 'data', which has 8 bits/],
  ['data,go\n1\n', /^v\.csv:2: this row has 1 value, but the header names 2/],
  ['data,go\n,1\n', /^v\.csv:2: '' is no value for 'data'/],
  ['data,go\n1,1\n#VALUE!,0\n', /^v\.csv:3: '#VALUE!' is no value/],
  ['data,go\n1.000,1\n', /^v\.csv:2: '1\.000' is no value/],
  ['data,clk\n1,2\n', /'2' is too wide for 'clk'/],
  ['data,held\n1,1\n', /'held' is an output/],
  ['data,DATA\n1,1\n', /appears twice/],
  ['1,1\n2,0\n', /^v\.csv:1: unknown column '1'/],
  ['data,go\n"1,1\n', /^v\.csv:2: this is not valid CSV/],
  ['\n\n', /^v\.csv: it is empty/],
])('%j is refused', (text, message) => {
  expect(() => parseVectors(text, netlist, 'v.csv')).toThrow(message);
});

test('what is skipped or filled in is reported', () => {
  expect(parseVectors('My title\ndata\n7\n', netlist, 'v.csv').warnings).toEqual([
    'v.csv:1: taken as a title and skipped',
    'v.csv: no column for go; held at 0',
  ]);
});

test('ports with numbers for names do not turn a row of values into the header', () => {
  const numbered = parseBench('INPUT(0)\nINPUT(1)\nOUTPUT(y)\ny = AND(0, 1)');
  expect(parseVectors('1\n0\n1\n', numbered).vectors).toEqual([{ 1: '0' }, { 1: '1' }]);
  expect(() => parseVectors('1,7\n0,1\n1,1\n', numbered)).toThrow(/:1: unknown column '7'/);
});

test('a name that looks like a formula stays text, and reads back', () => {
  const odd = circuit('odd', { '=1+1': bit(), 'a,"b"': bit() }, (inputs) => ({ y: inputs['=1+1'] }));
  const vectors = [{ '=1+1': '1', 'a,"b"': '0' }];
  expect(formatVectors(vectors)).toBe(`'=1+1,"a,""b"""\n1,0\n`);
  expect(parseVectors(formatVectors(vectors), odd).vectors).toEqual(vectors);
});

test('a column for a bus drives ports that are its bits, and columns for bits drive a bus', () => {
  const scalars = parseBench('INPUT(a[2])\nINPUT(a[0])\nINPUT(a[1])\nOUTPUT(y)\ny = AND(a[0], a[1], a[2])');
  expect(parseVectors('A\n6\n0b0x1\n', scalars)).toEqual({
    vectors: [
      { 'a[0]': 0, 'a[1]': 1, 'a[2]': 1 },
      { 'a[0]': 1, 'a[1]': '0bx', 'a[2]': 0 },
    ],
    warnings: [],
  });
  expect(() => parseVectors('a\n8\n', scalars)).toThrow(/:2: '8' is too wide for 'a', which has 3 bits/);
  expect(() => parseVectors('a,a[1]\n1,1\n', scalars)).toThrow(/:1: column 'a\[1\]' appears twice/);

  const { vectors, warnings } = parseVectors('data[7],go,data[0],data[1]\n1,1,0,1\n', netlist, 'v.csv');
  expect(vectors).toEqual([{ data: 130, go: '1' }]);
  expect(warnings).toEqual(['v.csv: no column for data[2], data[3], data[4], data[5], data[6]; held at 0']);
});

test('a quoted title may run over lines and pieces, and later lines keep their numbers', () => {
  const pieces = ['"Run 3\n', 'of ""May"""\ndata;go\n', '1;1\n'];
  expect(streamVectors(pieces, netlist, 'v.csv').vectors).toEqual([{ data: '1', go: '1' }]);
  expect(() => streamVectors([...pieces, '2;2\n'], netlist, 'v.csv')).toThrow(/^v\.csv:5: '2' is too wide/);
});

test('a long file is counted and checked first, and then read again in place of being held', () => {
  const pieces = ['data,go\n', ...Array<string>(70).fill('3,1\n'.repeat(10_000))];
  const { vectors, count } = streamVectors(pieces, netlist, 'v.csv');
  expect([count, Array.isArray(vectors)]).toEqual([700_000, false]);
  let sum = 0;
  for (const { data } of vectors) sum += Number(data);
  expect(sum).toBe(2_100_000);
});

test('a damaged file either loads or gets an error that names it', () => {
  expectOnlyLocatedErrors('"Run, 3"\ndata,"go"\n0x1f,1\n# hold\n200,0\n', [...'",;\t[]#x'], (bytes) => {
    parseVectors(String(bytes), netlist, 'damaged');
    return netlist;
  });
});

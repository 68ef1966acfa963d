import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analyseTiming, formatTechnology, loadTechnology } from '../../index.js';
import { ROOT, scratch } from '../support/outside.js';
import { unit } from '../support/units.js';

const TEXT = formatTechnology('32nm');
const load = (content: string | Uint8Array) => loadTechnology(scratch({ 'mine.json': content }).path('mine.json'));
const lineOf = (text: string) => TEXT.slice(0, TEXT.indexOf(text)).split('\n').length;

test('the built-in file is what the writer gives, and reads back the same', () => {
  expect(readFileSync(join(ROOT, 'netlist/technology/cmos/32nm.json'), 'utf8')).toBe(TEXT);
  expect(load(TEXT).process).toEqual(loadTechnology('32nm').process);
});

test('a file of version 1 opens whole', () => {
  const file = join(ROOT, 'test/fixtures/technology-v1.json');
  expect(JSON.parse(formatTechnology(loadTechnology(file)))).toMatchObject({
    ...JSON.parse(readFileSync(file, 'utf8')),
    version: expect.any(Number),
  });
});

test.each([
  ['a BOM and CRLF', `\uFEFF${TEXT.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
  ['comments', `// mine\n${TEXT.replace('"volts"', '/* nominal */ "volts"')}`],
  ['one line', JSON.stringify(JSON.parse(TEXT))],
])('with %s it is the same technology', (_, content) => {
  expect(formatTechnology(load(content))).toBe(TEXT);
});

test.each([
  ['"volts": 0.9', '"volts": "0.9"', "supply.volts must be a number from 0.05 to 20, not the text '0.9'"],
  ['"rowScale": 1', '"rowScale": -1', "geometry.rowScale must be a number from 0 to 100, not '-1'"],
  ['"ohmsPerMicron"', '"ohmPerMicron"', "unknown key 'ohmPerMicron'. Did you mean 'ohmsPerMicron'?"],
  ['"nmos": "nmos"', '"nmos": "n\\n.control"', 'spice.nmos must be a letter and then'],
  ['"version": 1', '"version": 2', 'version 2 needs a later Gatewright'],
  ['"format": "gatewright-technology"', '"format": "other"', 'it is not a technology file'],
  ['"celsius": 27', '"celsius": 27,5', 'expected a name in double quotes'],
  ['"supply": {\n    "volts": 0.9,', '"supply": {', 'supply.volts is missing'],
])('%s as %s is refused at its line', (good, bad, cause) => {
  expect(() => load(TEXT.replace(good, bad))).toThrow(`mine.json:${lineOf(good)}: ${cause}`);
});

test('an edited copy changes what the commands give', async () => {
  const { gatewright, read, write } = scratch();
  expect(gatewright('technology', '32nm', '-o', 'mine.json').status).toBe(0);
  const timed = (...args: string[]) =>
    JSON.parse(gatewright('timing', 'cam', '-p', 'entries=16', '--json', ...args).stdout);
  const usual = timed().true;
  expect(timed('--delays', 'mine.json').true).toBe(usual);
  write('mine.json', read('mine.json').replace('"rowScale": 1', '"rowScale": 4').replace('"32nm"', '"tall"'));
  const tall = timed('--delays', 'mine.json');
  expect(tall.delays).toBe('tall');
  for (const slower of [tall, timed('--wires', '16nm'), timed('--delays', '32nm-raw')])
    expect(slower.true).toBeGreaterThan(usual);
  expect(gatewright('technology', 'mine.json', '-o', 'mine.json').status).toBe(2);
  expect(gatewright('timing', 'cam', '--delays', 'unit', '--wires', '16nm').stderr).toContain(
    "'unit' is no technology of transistors",
  );
  expect(gatewright('timing', 'cam', '--delays', '32mm').stderr).toContain("Did you mean '32nm'?");
  await expect(analyseTiming(unit('cam'), { delays: 'mine.json' })).rejects.toThrow('loadTechnology');
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PRESETS, type Settings, formatConfig, loadConfig } from '../../../core/config/load.js';
import { InputError } from '../../../netlist/errors.js';
import { ROOT, scratch } from '../../support/outside.js';

const fileOf = (text: string | Uint8Array) => scratch({ 'core.json': text }).path('core.json');

test('a file of version 1 opens whole', () => {
  const file = join(ROOT, 'test/core/config/version-1.json');
  const { format, version, ...values } = JSON.parse(readFileSync(file, 'utf8'));
  expect([format, version]).toEqual(['gatewright-core', 1]);
  expect(loadConfig(file)).toMatchObject(values);
});

test.for(PRESETS)('the preset $name comes back from its file, frozen', ({ name, config }) => {
  const loaded = loadConfig(fileOf(formatConfig(loadConfig(name))));
  expect(loaded).toEqual(config);
  expect(Object.isFrozen(loaded.prefetcher.stream)).toBe(true);
});

test('a file gives changes to its base, and settings go over both', () => {
  const file = fileOf('{ "base": "large", "units": { "float": 5, "memory": 3 } }');
  const config = loadConfig(file, { 'units.memory': ' 6', 'dataCache.perfect': 'True', 'predictor.kind': 'Perfect' });
  expect(config).toMatchObject({
    width: 8,
    units: { alu: 4, multiply: 1, memory: 6, float: 5 },
    dataCache: { perfect: true },
    predictor: { kind: 'perfect' },
  });
  expect(loadConfig({ issueQueue: { entries: 8 } })).toEqual(loadConfig('default', { 'issueQueue.entries': 8 }));
  expect(loadConfig().issueQueue.entries).toBe(64);
});

test('a file may be saved as Windows saves it', () => {
  const text = '\ufeff{\r\n"width": 2\r\n}\r\n';
  for (const saved of [text, Buffer.from(text, 'utf16le')]) expect(loadConfig(fileOf(saved)).width).toBe(2);
});

test('settings can mend a conflict in the file', () => {
  expect(loadConfig(fileOf('{ "dataCache": { "kilobytes": 48 } }'), { 'dataCache.ways': 12 }).dataCache.ways).toBe(12);
});

test.for([
  ['{\n"issueQueue": {\n"entires": 3 } }', ":3: unknown key 'entires'. Did you mean 'entries'?"],
  ['{\n"width": 0 }', ":2: width must be a whole number from 1 to 32, not '0'"],
  ['{\n"width": "4" }', ":2: width must be a whole number from 1 to 32, not the text '4'"],
  ['{\n"width": null }', ':2: width must be a whole number from 1 to 32'],
  ['{\n"issueQueue": 32 }', ':2: issueQueue must be an object'],
  ['{\n"base": "lage" }', ":2: unknown preset 'lage'. Did you mean 'large'?"],
  ['{\n"version": 2 }', ':2: version 2 needs a later Gatewright'],
  ['{\n"version": "1" }', ':2: version must be 1, without quotes'],
  ['{\n"format": "gatewright-technology" }', ':2: it is not a core configuration'],
  ['{\n"dataCache": {\n"ways": 3 } }', ':3: dataCache has 512 lines in 3 ways'],
  ['{\n"width": 2,\n"width": 3 }', ":3: 'width' appears twice"],
  ['{\n"constructor": 1 }', ":2: unknown key 'constructor'"],
  ['[]', ":1: expected '{'"],
])('%j is refused at its line', ([text, message]) => {
  const file = fileOf(text);
  expect(() => loadConfig(file)).toThrow(InputError);
  expect(() => loadConfig(file)).toThrow(file + message);
});

test.for<[Settings, string]>([
  [{ 'issueQueue.entry': 8 }, "unknown setting 'issueQueue.entry'. Did you mean 'issueQueue.entries'?"],
  [{ 'isueQueue.entries': 8 }, "Did you mean 'issueQueue.entries'?"],
  [{ memory: 8 }, "'memory' is a section. Set memory.latency, memory.bytesPerCycle."],
  [{ '__proto__.width': 8 }, 'unknown setting'],
  [{ width: 'wide' }, "width must be a whole number from 1 to 32, not 'wide'"],
  [{ width: '' }, 'width must be a whole number'],
  [{ width: 2.5 }, 'width must be a whole number'],
  [{ 'predictor.kind': 'tage' }, "predictor.kind must be gshare or perfect, not 'tage'"],
  [{ 'predictor.entries': 1000 }, 'must be a power of two'],
  [{ 'registers.integer': 32 }, 'registers.integer must be a whole number from 33'],
  [{ 'units.float': 0 }, 'units.float must be a whole number from 1'],
  [{ 'btb.entries': 2 }, 'btb has 2 entries in 4 ways'],
  [{ 'dataCache.lineBytes': 128 }, 'it is filled from one line of l2Cache'],
  [{ 'dataCache.kilobytes': 262144, 'dataCache.lineBytes': 16 }, 'a cache may have at most 4194304'],
])('%j is refused with the reason', ([settings, message]) => {
  expect(() => loadConfig('default', settings)).toThrow(InputError);
  expect(() => loadConfig('default', settings)).toThrow(message);
});

test('a name that is neither preset nor file is refused', () => {
  expect(() => loadConfig('functionl')).toThrow("unknown preset 'functionl'. Did you mean 'functional'?");
  expect(() => loadConfig('nowhere.json')).toThrow('nowhere.json: cannot read it: no such file or folder');
});

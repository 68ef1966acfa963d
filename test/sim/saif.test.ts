import { expect, test } from 'vitest';
import { bit, circuit, loadDesign, range, simulate } from '../../index.js';
import { wavesOf } from '../support/waveforms.js';

function countsIn(saif: string) {
  const counts = new Map<string, Record<string, number>>();
  const open: string[] = [];
  for (const line of saif.split('\n').map((text) => text.trim())) {
    const [, name, fields] = /^\((\S+) (\(T0 .*)\)$/.exec(line) ?? [];
    if (/^\((INSTANCE|NET)\b/.test(line)) open.push(line.split(' ')[1]);
    else if (line === ')') open.pop();
    else if (name) {
      const path = [...open.slice(1, -1), name].join('.').replace(/\\(.)/g, '$1');
      counts.set(path, {
        TZ: 0,
        ...Object.fromEntries([...fields.matchAll(/(T.) (\d+)/g)].map(([, key, n]) => [key, +n])),
      });
    }
  }
  return counts;
}

test.each(['32nm', 'zero'])('with %s delays, every count is the one that the waveform gives', async (delays) => {
  const design = await loadDesign('issue-queue', { entries: 4 });
  let [vcd, saif] = ['', ''];
  simulate(design, { random: 40 }, { delays, vcd: (text) => (vcd += text), saif: (text) => (saif += text) });
  const end = Number(vcd.slice(vcd.lastIndexOf('\n#') + 2).split('\n')[0]);
  const expected = new Map<string, Record<string, number>>();
  for (const [path, wave] of wavesOf(vcd)) {
    const width = wave[0][1].length;
    for (const position of range(width)) {
      const counts: Record<string, number> = { T0: 0, T1: 0, TX: 0, TZ: 0, TC: 0 };
      const levels = wave.map(([, value]) => value[width - 1 - position].toUpperCase());
      levels.forEach((level, index) => {
        counts[`T${level}`] += (wave[index + 1]?.[0] ?? end) - wave[index][0];
        if (['01', '10'].includes(levels[index - 1] + level)) counts.TC++;
      });
      expected.set(width > 1 ? `${path}[${position}]` : path, counts);
    }
  }
  expect(expected.size).toBeGreaterThan(100);
  expect(countsIn(saif)).toEqual(expected);
  expect(saif).toContain(`(DURATION ${end})`);
});

test('names are escaped, and x and z are timed', () => {
  let saif = '';
  const odd = circuit('odd', { '2(a)/b': bit() }, (inputs) => ({ y: inputs['2(a)/b'] }));
  const vectors = ['0', '1', '1', 'x', 'z', '0'].map((level) => ({ '2(a)/b': level }));
  simulate(odd, { vectors }, { period: 1, saif: (text) => (saif += text) });
  expect(saif).toContain(String.raw`(\2\(a\)\/b (T0 2000) (T1 2000) (TX 1000) (TZ 1000) (TC 1))`);
});

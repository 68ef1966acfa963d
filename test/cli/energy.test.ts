import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from '../support/outside.js';

const SELECT = ['simulate', 'prefix-select', '-p', 'entries=4', '--random', '50'];

test('text, JSON and CSV give the same energy', () => {
  const { gatewright, read } = scratch();
  const { energy } = JSON.parse(gatewright(...SELECT, '--period', '1000', '--energy', '--json').stdout);
  const { stdout } = gatewright(...SELECT, '--period', '1000', '--energy-csv', 'energy.csv');
  expect(energy.power).toBeCloseTo(energy.total, 5);
  expect(Number(/all blocks.* (\S+)\n/.exec(stdout)?.[1])).toBeCloseTo(energy.total, 0);
  expect(stdout).toMatch(/Mean power: [\d.]+ µW[^]*Wrote energy.csv/);
  const [header, ...rows] = read('energy.csv').trim().split('\n');
  expect(header).toBe('cycle,total,inputs,clocks,select');
  expect(rows.reduce((sum, row) => sum + Number(row.split(',')[1]), 0) / 50).toBeCloseTo(energy.total, 4);
});

test("a block's name stays text in the CSV, and apart from the other columns", () => {
  const { gatewright, read } = scratch({
    'top.v': `module leaf(input a, output y); not (y, a); endmodule
      module top(input a, output [2:0] y); leaf \\=1+1 (a, y[0]); leaf total(a, y[1]); leaf \\a,"b (a, y[2]); endmodule`,
  });
  gatewright('simulate', 'top.v', '--random', '2', '--delays', '32nm', '--energy-csv', 'energy.csv');
  expect(read('energy.csv').split('\n')[0]).toBe(`cycle,total,inputs,clocks,'=1+1,"total (block)","a,""b"`);
});

test('a run that fails writes no CSV, and leaves an old one alone', () => {
  const { gatewright, read, path } = scratch({ 'old.csv': 'kept', 'in.csv': 'request\n1\n2\n99\n' });
  const refusals = [
    [[...SELECT, '--delays', 'unit', '--energy-csv', 'new.csv'], /energy needs loads/],
    [[...SELECT, '--behaviour', '--energy-csv', 'old.csv'], /leave out --behaviour/],
    [[...SELECT, '-o', 'old.csv', '--energy-csv', 'old.csv'], /also reads or writes it/],
    [[...SELECT.slice(0, 4), '--vectors', 'in.csv', '--energy-csv', 'old.csv'], /too wide/],
  ] as const;
  for (const [args, message] of refusals)
    expect(gatewright(...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect([read('old.csv'), existsSync(path('new.csv'))]).toEqual(['kept', false]);
});

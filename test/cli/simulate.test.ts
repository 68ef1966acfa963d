import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { ROOT, scratch } from '../support/outside.js';

const PIPE = 'INPUT(a)\nOUTPUT(y)\nq = DFF(a)\ny = NOT(q)\n';
const CHECKED = `import { bit, circuit, flipFlop } from 'gatewright';
  const gates = circuit('checked', { d: bit() }, ({ d }) => ({ q: flipFlop(d) }));
  const clock = { pin: 'CK', net: gates.clocks[0].net, wire: 0, edge: 'rise' };
  const none = new Float64Array(2);
  const annotate = () => ({
    rise: none, fall: none, sinkWire: none, driverWire: none,
    cases: new Map(), belowZero: new Map(), unevenWires: new Map(), outputWires: new Map(),
    checks: [{ kind: 'width', instance: 'store', clock, limit: 5000 }], notes: ['one limit only'],
  });
  export default { elaborate: () => ({ name: 'checked', parameters: {}, gates, defaultDelays: { annotate } }) };`;

test('a gzipped waveform replays to the same output file, and activity is written', () => {
  const { gatewright, read, write } = scratch({ 'pipe.bench': PIPE });
  gatewright(...'simulate pipe.bench --random 50 --vcd w.vcd -o first.csv'.split(' '));
  write('w.vcd.gz', gzipSync(read('w.vcd')));
  const again = gatewright(
    ...'simulate pipe.bench --vectors w.vcd.gz --scope pipe -o again.csv --saif a.saif'.split(' '),
  );
  expect(again).toMatchObject({ status: 0, stderr: '' });
  expect(read('again.csv')).toBe(read('first.csv'));
  expect(read('a.saif')).toMatch(/\(clk .*\(TC 99\)\)/);
});

test('--why-x prints the chain with source lines', () => {
  const { gatewright } = scratch({ 'pipe.bench': PIPE, 'in.csv': 'a\n0\nx\n1\n' });
  const { stdout } = gatewright(...'simulate pipe.bench --vectors in.csv --period 10 --why-x y'.split(' '));
  expect(stdout.slice(stdout.indexOf('y is')).split('\n\n')[0]).toMatchInlineSnapshot(`
    "y is x at 30 ps:
      time (ps)  net  cell  why                          source
             21  y    not   passed it on                 pipe.bench:4
             20  q    dff   stored it                    pipe.bench:3
             10  a          is an input that was x or z"
  `);
});

test('a violation is printed, and the status is 1', () => {
  const { gatewright, read } = scratch({ 'checked.mjs': CHECKED });
  const run = (period: string) =>
    gatewright('simulate', 'checked.mjs', '--random', '2', '--period', period, '-o', 'o.csv');
  const { status, stdout, stderr } = run('8');
  expect([status, stderr, read('o.csv')]).toEqual([
    1,
    'note: one limit only\n',
    expect.stringMatching(/^q\n0\n[01]\n$/),
  ]);
  expect(stdout).toMatch(/^1 timing violation:\n.*\n +12 +width +store +CK +5 +4\n/);
  expect(run('10').status).toBe(0);
});

test.each([
  ['--clock clk', "--clock takes NAME=PERIOD or NAME=PERIOD:OFFSET, in ps, not 'clk'"],
  ['--clock clck=4:1 --period 2', "unknown clock 'clck'. Did you mean 'clk'?"],
  ['--scope tb', '--scope needs --vectors FILE.vcd'],
])('%s is refused', (options, message) => {
  const { gatewright } = scratch({ 'pipe.bench': PIPE });
  const result = gatewright('simulate', 'pipe.bench', '--random', '1', ...options.split(' '));
  expect(result).toEqual({ status: 2, stdout: '', stderr: `error: ${message}\n` });
});

test('both engines write the same rows, and the JSON says which one ran', () => {
  const { gatewright, read } = scratch({ 'pipe.bench': PIPE });
  const [auto, event] = ['auto', 'event'].map((engine) => {
    const command = `simulate pipe.bench --delays zero --random 300 --engine ${engine} --threads 2 -o ${engine}.csv --json`;
    return JSON.parse(gatewright(...command.split(' ')).stdout);
  });
  expect(event).toMatchObject({ engine: 'event', threads: 1, cycles: 300 });
  expect(auto).toMatchObject({ engine: 'compiled', threads: 1, checksum: event.checksum });
  expect(read('auto.csv')).toBe(read('event.csv'));
  expect(read('auto.csv').split('\n')).toHaveLength(302);
});

test.for([
  'simulate pipe.bench --random 1',
  'equiv pipe.bench pipe.bench',
  'timing pipe.bench',
  'timing issue-queue -p entries=4 -p width=1',
  'generate issue-queue -p entries=4 -p width=1 --testbench',
])('%s: a limit on virtual memory gets a message with the remedy, and the remedy works', (words, { skip }) => {
  const { run } = scratch({ 'pipe.bench': PIPE });
  const command = [process.execPath, join(ROOT, 'dist/cli/main.js'), ...words.split(' ')];
  const limited = (setting: string) => run('sh', '-c', `ulimit -v 8000000 && ${setting} "$@"`, 'sh', ...command);
  const { status, stderr } = limited('');
  skip(status === 0, 'this Node does without the addresses');
  expect([status, stderr]).toEqual([2, expect.stringContaining('there is no room')]);
  expect(limited(/NODE_OPTIONS=\S+/.exec(stderr)?.[0] ?? '').status).toBe(0);
});

import { existsSync, readFileSync, readdirSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { catalogue } from '../../index.js';
import { ROOT, scratch } from '../support/outside.js';

const AND = 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\nn = NAND(a, b)\ny = NOT(n)\n';
const example = (name: string) => readFileSync(join(ROOT, 'examples', name), 'utf8');

function json({ stdout, status }: { stdout: string; status: number | null }, expectedStatus = 0) {
  expect(status).toBe(expectedStatus);
  return JSON.parse(stdout);
}

test('list names every unit, and shows one in full', () => {
  const { gatewright } = scratch();
  expect(json(gatewright('list', '--json'))).toMatchObject({
    units: catalogue.map(({ name }) => ({ name })),
    workloads: expect.arrayContaining([expect.objectContaining({ name: 'queens' })]),
    presets: expect.arrayContaining([expect.objectContaining({ name: 'functional' })]),
    studies: expect.arrayContaining([expect.objectContaining({ name: 'issue-queue-delay' })]),
  });
  expect(gatewright('list', 'prefix-select').stdout).toMatch(
    /entries +32 +a whole number from 1 to 256[^]*request\[32\][^]*grant3\[32\]/,
  );
});

test.each(['list', 'generate', 'simulate', 'timing', 'equiv', 'study', 'technology', 'characterise'])(
  '%s --help has examples',
  (command) => {
    expect(scratch().gatewright(command, '--help')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(`Examples:\n  gatewright ${command}`),
    });
  },
);

test.each([
  ['timming cam', "unknown command 'timming'. Did you mean 'timing'?"],
  ['timing isue-queue', "unknown unit 'isue-queue'. Did you mean 'issue-queue'?"],
  ['timing cam --timout 3', "unknown option '--timout'. Did you mean '--timeout'?"],
  ['timing cam -p entires=3', "unknown parameter 'entires'. Did you mean 'entries'?"],
  ['equiv and.bench cam -p widht=3', "unknown parameter 'widht'. Did you mean 'width'?"],
  ['timing cam -p entries=0', "entries must be a whole number from 1 to 256, not '0'"],
  ['timing cam --paths 1.5', "--paths must be a whole number from 1 up, not '1.5'"],
  ['timing and.bench -p entries=3', "'and' is a netlist, so it has no parameter 'entries'"],
  ['timing gone.bench', 'gone.bench: cannot read it: no such file or folder'],
  ['timing', 'name a design. See `gatewright timing --help`.'],
  ['equiv and.bench', "'and' has no behaviour, so name a second design to compare it with"],
  ['simulate cam', 'give either --vectors FILE or --random N'],
  [
    'simulate and.bench --random 1 -o and.bench',
    'and.bench: this command also reads or writes it; choose another name',
  ],
  ['generate cam -o and.bench/cam.v', 'and.bench/cam.v: cannot write it: part of its path is not a folder'],
  ['timing cam extra', "unexpected argument 'extra': only Verilog files may follow the design"],
  ['timing empty.ts', 'empty.ts: it exports no unit; write `export default defineUnit({ ... })`'],
])('%s', (command, message) => {
  const { gatewright } = scratch({ 'and.bench': AND, 'empty.ts': 'export const n: number = 1;' });
  expect(gatewright(...command.split(' '))).toEqual({ status: 2, stdout: '', stderr: `error: ${message}\n` });
});

test('simulate turns a vector file into an output file', () => {
  const { gatewright, read } = scratch({ 'in.csv': 'request\n0b0110\n0x8\n0\n0bx1\n' });
  const result = json(
    gatewright(
      ...'simulate prefix-select -p entries=4 -p width=2 --vectors in.csv -o o.csv --vcd w.vcd --json'.split(' '),
    ),
  );
  expect(result).toMatchObject({
    cycles: 4,
    seconds: expect.any(Number),
    checksum: expect.stringMatching(/^[0-9a-f]{16}$/),
  });
  expect(read('o.csv')).toBe('grant0,grant1\n2,4\n8,0\n0,0\n1,0b00x0\n');
  expect(read('w.vcd')).toContain('$scope module select $end');
});

test('a cycle that never settles exits 1, names the loop, and leaves old results alone', () => {
  const files = { 'ring.bench': 'INPUT(en)\nOUTPUT(y)\ny = NAND(en, y)', 'in.csv': 'en\n0\n1\n', 'o.csv': 'kept' };
  const { gatewright, read, folder } = scratch(files);
  const { status, stderr } = gatewright(
    'simulate',
    'ring.bench',
    '--vectors',
    'in.csv',
    '-o',
    'o.csv',
    '--vcd',
    'w.vcd',
  );
  expect([status, stderr]).toEqual([1, expect.stringMatching(/does not settle.* loop y\n$/)]);
  expect([read('o.csv'), readdirSync(folder).sort()]).toEqual(['kept', Object.keys(files).sort()]);
});

test('timing prints a ledger with source lines', () => {
  expect(scratch({ 'and.bench': AND }).gatewright('timing', 'and.bench').stdout).toMatchInlineSnapshot(`
    "and, unit delays
      True delay   2 gates  exact
      Topological  2 gates  the longest path, false or not
      Replayed     2 gates  the witness in the event engine, from all-x

    Critical path, to y:
      delay  time  edge  pin  cell   source
          0     0  rise  a    start
          1     1  fall  n    nand2  and.bench:4
          1     2  rise  y    not    and.bench:5

    Witness (all else is 0):
      a=1 b=1

    No longer path exists: the structurally longest is true.
    "
  `);
});

test('timing has the agreed JSON fields, and exits 3 with bounds when time runs out', () => {
  const { gatewright } = scratch({ 'and.bench': AND });
  const fields = {
    unit: 'gates',
    topological: 2,
    true: 2,
    exact: true,
    replayed: 2,
    path: expect.any(Array),
    witness: { a: expect.any(Number) },
  };
  expect(json(gatewright('timing', 'and.bench', '--json'))).toMatchObject(fields);
  const hurried = json(gatewright('timing', 'arbiter-select', '--timeout', '0', '--json'), 3);
  expect(hurried).toMatchObject({ exact: false, replayed: hurried.true, upperBound: hurried.topological });
  expect(hurried.true).toBeLessThan(hurried.upperBound);
});

test("a user's unit works from any folder, and its counterexample replays as printed", () => {
  const { gatewright, read } = scratch({
    'good.ts': example('majority.ts'),
    'bad.ts': example('majority.ts').replace('nand(a, c)', 'nand(a, b)'),
  });
  expect(json(gatewright('equiv', 'good.ts', '--json'))).toMatchObject({ verdict: 'equivalent', method: 'proof' });
  const { counterexample } = json(gatewright('equiv', 'bad.ts', '-p', 'bits=1', '--json'), 1);
  expect(read(counterexample.file)).toBe('a,b,c\n1,0,1\n');
  const replays = [...gatewright('equiv', 'bad.ts', '-p', 'bits=1').stdout.matchAll(/^ {2}gatewright (.*)$/gm)];
  expect(replays.map(([, command]) => /^ {2}0 +(\d)$/m.exec(gatewright(...command.split(' ')).stdout)?.[1])).toEqual([
    '0',
    '1',
  ]);
});

test('a unit may be JavaScript, may import its own modules, and may have a plain model', () => {
  const { gatewright } = scratch({
    'helper.ts': "import { type Bit, not } from 'gatewright';\nexport const twice = (a: Bit): Bit => not(not(a));",
    'unit.js': `import { bit, defineUnit } from 'gatewright';\nimport { twice } from './helper.ts';
      export const mine = defineUnit({ name: 'mine', inputs: () => ({ a: bit() }), gates: ({ a }) => ({ y: twice(a) }) });`,
    'gray.ts': example('gray-counter.ts'),
  });
  expect(json(gatewright('timing', 'unit.js', '--delays', 'unit', '--json')).true).toBe(2);
  expect(json(gatewright('equiv', 'gray.ts', '--json'))).toMatchObject({ verdict: 'equivalent', method: 'sampled' });
});

test('a helper that Node itself imports builds into the same unit', () => {
  const { gatewright, path } = scratch({
    'helper.mjs': "import { not } from 'gatewright';\nexport const twice = (a) => not(not(a));",
    'unit.ts': `import { bit, defineUnit } from 'gatewright';\nimport { twice } from './helper.mjs';
      export default defineUnit({ name: 'mine', inputs: () => ({ a: bit() }), gates: ({ a }) => ({ y: twice(a) }) });`,
  });
  mkdirSync(path('node_modules'));
  symlinkSync(ROOT, path('node_modules/gatewright'));
  expect(json(gatewright('timing', 'unit.ts', '--delays', 'unit', '--json')).true).toBe(2);
});

test('equiv exits 3 when undecided', () => {
  expect(json(scratch().gatewright('equiv', 'cam', '--timeout', '0', '--json'), 3).verdict).toBe('undecided');
});

test('generate writes to out/, a folder or a file', () => {
  const { gatewright, path } = scratch();
  const written = (...args: string[]) => json(gatewright('generate', 'bank-enable', '--json', ...args)).files;
  const files = [
    ...written(),
    ...written('-o', 'rtl', '--format', 'behavioural'),
    ...written('-o', 'a/b.v', '--testbench'),
  ];
  expect(files).toEqual(['out/bank_enable.v', 'rtl/bank_enable_behaviour.v', 'a/b.v', 'a/b_tb.v']);
  expect(files.every((file) => existsSync(path(file)))).toBe(true);
});

test('the start script proves, times and exports the queue', () => {
  const { run, read } = scratch();
  const { status, stdout } = run(process.execPath, join(ROOT, 'scripts/start.js'));
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/Equivalent \(proved\)[^]*True delay +[\d.]+ ps +exact[^]*Wrote out/),
  ]);
  expect(read('out/issue_queue.v')).toContain('module issue_queue (');
});

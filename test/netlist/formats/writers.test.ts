import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Design, type Netlist, Simulator, catalogue, loadDesign, parseBench, simulate } from '../../../index.js';
import { parseAiger } from '../../../netlist/formats/aiger.js';
import { parseBlif } from '../../../netlist/formats/blif.js';
import { toAiger } from '../../../netlist/formats/writers/aiger.js';
import { toBench } from '../../../netlist/formats/writers/bench.js';
import { toBlif } from '../../../netlist/formats/writers/blif.js';
import { withClocking } from '../../../netlist/passes/clocks.js';
import { needPeers, scratch, sharedFile } from '../../support/outside.js';
import { build, evaluateCycle, randomCircuits } from '../../support/random-circuits.js';
import { SMALL, sized } from '../../support/units.js';
import { expectSame } from './support.js';

const roundTrips = (source: Design | Netlist) => [
  parseBlif(toBlif(source)),
  parseBench(toBench(source)),
  parseAiger(toAiger(source)),
  parseAiger(toAiger(source, { ascii: true })),
];

/** Writes the design in each format that ABC reads, and has ABC compare each with the reference. */
function abcVerdicts(design: Design | Netlist, reference: string, content: string | Uint8Array) {
  const written = { 'a.blif': toBlif(design), 'a.bench': toBench(design), 'a.aig': toAiger(design) };
  const { run } = scratch({ ...written, [reference]: content });
  const check = written['a.blif'].includes('.latch') ? 'dsec' : 'cec';
  // ABC leaves the flip-flops of .bench uninitialised until `zero`.
  const load = (file: string) => `read ${file}; strash; ${check === 'dsec' ? 'zero;' : ''} write_aiger -s ${file}.aig`;
  return Object.keys(written).map((file) => {
    const { stdout } = run(
      'berkeley-abc',
      '-q',
      `${load(reference)}; ${load(file)}; ${check} ${reference}.aig ${file}.aig`,
    );
    return /Networks are (equivalent|NOT EQUIVALENT)/.exec(stdout)?.[1] ?? stdout;
  });
}

const EQUIVALENT = ['equivalent', 'equivalent', 'equivalent'];

test.for(['iscas85/c499.bench', 'iscas85/c2670.bench', 'iscas89/s1423.bench', 'epfl/i2c.blif', 'epfl/bar.aig'])(
  'ABC finds %s unchanged by a round trip through every format',
  async (name, context) => {
    needPeers(context, 'berkeley-abc');
    const file = sharedFile(context, 'circuits', name);
    const source = await loadDesign(file);
    const travelled = parseAiger(toAiger(parseBench(toBench(parseBlif(toBlif(source)))), { ascii: true }));
    for (const design of [source, travelled])
      expect(abcVerdicts(design, name.replace('/', '_'), readFileSync(file))).toEqual(EQUIVALENT);
  },
);

const COUNTER = `.model counter
.inputs a b c d e f g
.outputs y q one twin
.latch next q 1
.latch q r 0
.names a b c d e f g r next
1-0--1-1 0
-1-01-00 0
.names a a q y
110 1
0-1 1
.names one
1
.names q twin
1 1
.end
`;

test('ABC agrees on wide tables, constants and a start at 1, and sees a wrong start', (context) => {
  needPeers(context, 'berkeley-abc');
  expect(abcVerdicts(parseBlif(COUNTER), 'ref.blif', COUNTER)).toEqual(EQUIVALENT);
  const wrong = parseBlif(COUNTER.replace('next q 1', 'next q 0'));
  expect(abcVerdicts(wrong, 'ref.blif', COUNTER)).toEqual(EQUIVALENT.map(() => 'NOT EQUIVALENT'));
});

test('random circuits come back computing what plain arithmetic does', () => {
  fc.assert(
    fc.property(randomCircuits({ registers: 3 }), fc.array(fc.nat(31), { minLength: 6 }), (plan, rows) => {
      for (const netlist of roundTrips(build(plan))) {
        const sim = new Simulator(netlist);
        let state = 0;
        for (const row of rows) {
          sim.step(Object.fromEntries(netlist.inputs.map(({ name }, bit) => [name, (row >> bit) & 1])));
          const { output, next } = evaluateCycle(plan, row, state);
          expect(netlist.outputs.reduce((sum, { name }, bit) => sum + (Number(sim.read(name)) << bit), 0)).toBe(output);
          state = next;
        }
      }
    }),
    { numRuns: 60 },
  );
});

test.each(catalogue)('$name, phases and all, comes back starting where its reset leaves it', async (unit) => {
  const design = sized(unit, { ...SMALL, entries: 4, width: 2 });
  for (const netlist of roundTrips(design)) {
    const { reset, inputs } = withClocking(netlist, [], 'reset');
    expect(Boolean(reset)).toBe(Boolean(design.gates.reset));
    // With its reset tied to 0, the copy must rely on its initial values.
    const pinNet = netlist.pinNet.map((net) => (net === reset?.nets[0] ? 0 : net));
    await expectSame(design, { ...netlist, inputs, pinNet });
  }
});

test('gates and names survive where the format can hold them', async (context) => {
  const source = await loadDesign(sharedFile(context, 'circuits', 'iscas89', 's27.bench'));
  const statements = (text: string) => text.replace(/#.*| /g, '').split(/\s+/).filter(Boolean).sort();
  const original = statements(readFileSync(source.gates.file as string, 'utf8'));
  expect(statements(toBench(parseBlif(toBlif(source))))).toEqual(original);
});

test('names that a format cannot hold are made safe without displacing others', () => {
  const source = parseAiger(
    Buffer.from('aag 4 3 0 2 1\n2\n4\n6\n8\n6\n8 2 5\ni0 a b\ni1 a_b\ni2 f(#)\\\no0 a_b\no1 f(#)\\\n'),
  );
  const [blif, bench] = roundTrips(source);
  const names = ({ inputs, outputs }: Netlist) => [...inputs, ...outputs].map(({ name }) => name);
  expect(names(blif)).toEqual(['a_b_1', 'a_b', 'f(_)_', 'a_b_2', 'f(_)_']);
  expect(names(bench)).toEqual(['a_b_1', 'a_b', 'f___\\', 'a_b_2', 'f___\\']);
  expect(new Simulator(bench).settle({ a_b_1: 1, a_b: 0 }).read('a_b_2')).toBe(1n);
});

test('enables, asynchronous resets, latches and shared nets are written as they behave', () => {
  const head = '.inputs c d e r\n.outputs q\n.names e off\n0 1\n';
  for (const body of [
    '.subckt $_SDFFE_PP1N_ C=c D=d E=e R=r Q=q',
    '.subckt $_DFF_PN0_ C=c D=d R=r Q=q',
    '.latch d m fe c 0\n.latch m q ah e 0',
    '.names c n\n0 1\n.latch d q fe n 0',
    '.subckt $_TBUF_ A=d E=e Y=q\n.subckt $_TBUF_ A=r E=off Y=q',
  ]) {
    const source = parseBlif(head + body);
    const checksum = (netlist: Netlist) =>
      simulate(netlist, { random: 200 }, { init: 'zero', delays: 'zero' }).checksum;
    for (const netlist of roundTrips(source)) expect(checksum(netlist), body).toBe(checksum(source));
  }
});

test('generate picks the format by extension or by --format', () => {
  const { gatewright, read } = scratch({ 'a.blif': COUNTER });
  const chain = ['a.blif', 'b.aig', 'c.bench', 'd.aag', 'e.blif'];
  chain.slice(1).forEach((file, index) => expect(gatewright('generate', chain[index], '-o', file).stderr).toBe(''));
  expect(['b.aig', 'd.aag'].map((file) => read(file).slice(0, 3))).toEqual(['aig', 'aag']);
  expect(gatewright('equiv', 'a.blif', 'e.blif').status).toBe(0);
  expect(gatewright('generate', 'a.blif', '--format', 'bench').stdout).toContain('Wrote out/counter.bench');
  expect(gatewright('generate', 'a.blif', '-o', 'x.edif').stderr).toContain("no format is known for '.edif'");
  expect(gatewright('generate', 'a.blif', '-o', 'x.aig', '--testbench').status).toBe(2);
});

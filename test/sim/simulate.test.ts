import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Simulator, bit, block, bus, circuit, flipFlop, named, not, range, simulate, toVerilog } from '../../index.js';
import { needPeers, scratch } from '../support/outside.js';
import { build, evaluateCycle, givenDelays, randomCircuits } from '../support/random-circuits.js';

const inputRuns = fc.array(fc.nat(31), { minLength: 1, maxLength: 12 });

test('random sequential circuits give what plain arithmetic gives, whatever their delays', () => {
  fc.assert(
    fc.property(randomCircuits({ registers: 3, delay: fc.nat(9) }), inputRuns, (plan, inputs) => {
      const sim = new Simulator(build(plan), { delays: givenDelays(plan.gates) });
      let state = 0;
      for (const a of inputs.map((value) => value % 2 ** plan.inputs)) {
        const { output, next } = evaluateCycle(plan, a, state);
        expect(Number(sim.step({ a }).read('y'))).toBe(output);
        state = next;
      }
    }),
  );
});

test('with rise and fall delays, outputs change when Icarus says, glitches included', (context) => {
  needPeers(context, 'iverilog');
  const { write, run } = scratch();
  // Widely spread delays keep two inputs of a gate from changing together, where Verilog leaves the order open.
  const circuits = randomCircuits({ delay: fc.noBias(fc.integer({ min: 1000, max: 9000 })).map((fs) => fs / 1000) });
  fc.assert(
    fc.property(circuits, fc.array(fc.nat(4), { minLength: 8, maxLength: 8 }), (raw, toggles) => {
      const gates = raw.gates.map((gate, index) => {
        const kind = gate.kind === 'mux' || gate.kind === 'andOr' ? 'nand' : gate.kind;
        const inputs = [...new Set(gate.inputs)];
        return {
          kind,
          inputs,
          rise: inputs.map(() => gate.rise[0] + index / 50),
          fall: inputs.map(() => gate.fall[0] + index / 50),
        };
      });
      const plan = { ...raw, gates, outputs: [raw.inputs + gates.length - 1] };
      const delays = givenDelays(gates);
      const values = toggles.reduce((all, flip) => [...all, all[all.length - 1] ^ (1 << (flip % plan.inputs))], [0]);
      write('unit.v', toVerilog(build(plan), { delays }));
      write(
        'bench.v',
        `\`timescale 1fs/1fs
        module bench; reg [${plan.inputs - 1}:0] a; wire y; random unit(.a(a), .y(y));
        always @(y) if ($time >= 200000) $display("%0d %b", $time, y);
        initial begin ${values.map((value) => `a = ${value}; #200000;`).join(' ')} end endmodule`,
      );
      run('iverilog', '-o', 'bench', 'unit.v', 'bench.v');

      let vcd = '';
      simulate(
        build(plan),
        { vectors: values.map((a) => ({ a })) },
        { delays, period: 200, vcd: (text) => (vcd += text) },
      );
      const code = /\$var wire 1 (\S+) y /.exec(vcd)?.[1];
      let time = 0;
      const edges = vcd.split('\n').flatMap((line) => {
        if (line.startsWith('#')) time = Number(line.slice(1));
        return line.slice(1) === code && line[0] !== '#' && time >= 200_000 ? [`${time} ${line[0]}\n`] : [];
      });
      expect(edges.join('')).toBe(run('vvp', 'bench').stdout);
    }),
    { numRuns: 40 },
  );
});

const pipeline = circuit('pipe', { d: bus(2) }, ({ d }) => ({
  q: flipFlop(block('stage one', () => named('low', not(d)))),
}));

test('a waveform has the hierarchy, the clock, and row k at k periods', () => {
  let vcd = '';
  simulate(pipeline, { vectors: [{ d: 1 }, { d: '0bz0' }] }, { period: 10, vcd: (text) => (vcd += text) });
  expect(vcd.replaceAll('\n', ' ').split(/ (?=#\d|\$scope|\$enddef)/)).toEqual([
    '$version Gatewright $end $timescale 1 fs $end',
    '$scope module pipe $end $var wire 2 ! d [1:0] $end $var wire 1 " clk $end $var wire 2 # q [1:0] $end',
    '$scope module stage_one $end $var wire 2 $ low [1:0] $end $upscope $end $upscope $end',
    '$enddefinitions $end',
    '#0 $dumpvars b01 ! 1" b00 # bxx $ $end',
    '#1000 b10 $',
    '#5000 0"',
    '#10000 1" b10 # bz0 !',
    '#11000 bx1 $',
    '#15000 0"',
    '#20000 ',
  ]);
});

test('buses of any width go in and come out whole', () => {
  const sim = new Simulator(circuit('wide', { a: bus(300) }, ({ a }) => ({ y: not(a) })));
  const value = 3n ** 180n;
  expect(sim.step({ a: value }).read('y')).toBe((1n << 300n) - 1n - value);
  expect(() => sim.set('a', 1n << 300n)).toThrow(/too wide/);
  expect(() => sim.set('aa', 1)).toThrow(/Did you mean 'a'/);
});

test('storage starts as --init says', () => {
  const store = circuit('store', { d: bus(64) }, ({ d }) => ({ q: flipFlop(d) }));
  const first = (options: object) => new Simulator(store, options).step().readBits('q');
  expect([first({}), first({ init: 'zero' }), first({ init: 'x' })]).toEqual(
    ['0', '0', 'x'].map((level) => level.repeat(64)),
  );
  expect(first({ init: 'random' })).toMatch(/^(?=.*0)(?=.*1)[01]+$/);
  expect(first({ init: 'random', seed: 2 })).not.toBe(first({ init: 'random' }));
});

const passThrough = circuit('through', { a: bit(), b: bit() }, ({ a, b }) => ({ p: a, q: b }));

test('the checksum sees every bit of every cycle, its position, and x and z', () => {
  const zeros = range(70).map(() => ({ a: '0', b: '0' }));
  const changed = [0, 31, 32, 69].flatMap((cycle) =>
    ['a', 'b'].flatMap((port) => ['1', 'x', 'z'].map((level) => zeros.with(cycle, { ...zeros[0], [port]: level }))),
  );
  const runs = [zeros, zeros.slice(1), ...changed];
  expect(new Set(runs.map((vectors) => simulate(passThrough, { vectors }).checksum)).size).toBe(runs.length);
});

test('random stimulus is fair, follows the seed, and ignores port order', () => {
  const counts = [0, 0, 0, 0];
  const onCycle = ({ p, q }: Record<string, unknown>) => counts[2 * Number(p) + Number(q)]++;
  const { checksum } = simulate(passThrough, { random: 4000 }, { onCycle });
  for (const count of counts) expect(Math.abs(count - 1000)).toBeLessThan(110);
  const swapped = circuit('through', { b: bit(), a: bit() }, ({ a, b }) => ({ q: b, p: a }));
  expect(simulate(swapped, { random: 4000 }).checksum).toBe(checksum);
  expect(simulate(swapped, { random: 4000 }, { seed: 2 }).checksum).not.toBe(checksum);
});

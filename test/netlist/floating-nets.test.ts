import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Simulator, checkEquivalence, range } from '../../index.js';
import { parseVerilog } from '../../netlist/formats/verilog-reader/read.js';
import { needPeers, scratch } from '../support/outside.js';

const read = (body: string, ports = 'input a, b, c, output y') =>
  parseVerilog([{ file: 't.v', text: `module t(${ports});\n${body}\nendmodule` }]);
const verdict = async (...[one, other]: string[]) =>
  (await checkEquivalence(read(one).netlist, read(other).netlist)).verdict;

const NETS = 5;
const input = fc.nat(3).map((bit) => `i[${bit}]`);
const statementOn = (net: number) =>
  fc.oneof(
    fc
      .tuple(fc.constantFrom('bufif1', 'notif0'), input, input)
      .map(([gate, a, on]) => `${gate} (n${net}, ${a}, ${on});`),
    fc.constantFrom(`pullup (n${net});`, `pulldown (n${net});`),
    ...range(net > 0 ? 2 : 0).map(() =>
      fc
        .tuple(fc.constantFrom('', '', '#1'), fc.nat(net - 1))
        .map(([delay, source]) => `assign ${delay} n${net} = n${source};`),
    ),
  );
const network = fc
  .tuple(
    fc.tuple(...range(NETS).map(() => fc.constantFrom('wire', 'wire', 'wire', 'wire', 'tri0', 'tri1'))),
    fc.tuple(...range(NETS).map((net) => fc.array(statementOn(net), { maxLength: 3 }))),
    fc.tuple(fc.nat(NETS - 1), fc.nat(NETS - 1)),
  )
  .map(
    ([kinds, statements, [p, q]]) =>
      `${kinds.map((kind, net) => `${kind} n${net};`).join(' ')} ${statements.flat().join(' ')}
       not (y[0], n${p}); not (y[1], n${q}); not (y[2], n${NETS - 1});`,
  );

test('networks of tri-state drivers, assignments and pulls settle as in Icarus', (context) => {
  needPeers(context, 'iverilog');
  const ports = 'input [3:0] i, output [2:0] y';
  const bodies = fc.sample(fc.noBias(network), { numRuns: 300, seed: 1 });
  const bench = `${bodies.map((body, index) => `module t${index}(${ports}); ${body} endmodule`).join('\n')}
    module bench; reg [3:0] i; ${bodies.map((_, index) => `t${index} u${index}(i, );`).join(' ')}
    initial begin i = 0; repeat (16) begin
      #20 ${bodies.map((_, index) => `$write("%b ", u${index}.y);`).join(' ')} $display; i = i + 1;
    end end endmodule`;
  const { run } = scratch({ 'bench.v': bench });
  expect(run('iverilog', '-o', 'bench', 'bench.v').status).toBe(0);
  // Icarus leaves a gate's output at z until its input first moves.
  const rows = run('vvp', 'bench').stdout.replaceAll('z', 'x').trim().split('\n');
  bodies.forEach((body, index) => {
    const sim = new Simulator(read(body, ports).netlist);
    const ours = range(16).map((i) => sim.settle({ i }).readBits('y'));
    expect(ours, body).toEqual(rows.map((row) => row.split(' ')[index]));
  });
});

test.each([
  ['a pull', 'wire v; assign v = w; pullup (v);'],
  ['a net that pulls', 'tri1 v = w;'],
  ['another driver', "wire v; assign v = w; bufif0 (v, 1'b1, b);"],
])('%s does not reach back through an assignment', async (_, beyond) => {
  const driven = `wire w; bufif1 (w, a, b); ${beyond}`;
  expect(await verdict(`${driven} assign y = w;`, 'assign y = a | ~b;')).not.toBe('equivalent');
  expect(await verdict(`${driven} assign y = v & (w | 1'b1);`, 'assign y = a | ~b;')).toBe('equivalent');
});

test.each([
  'wire w; pullup (y); bufif1 (w, a, b); assign #1 y = w;',
  'tri1 #1 w; bufif1 (w, a, b); assign y = w;',
  'wire #1 w; bufif1 (w, a, b); assign y = w; pullup (y);',
])('a pull acts behind a delay: %s', async (body) => {
  expect([await verdict(body, 'assign y = a | ~b;'), read(body).warnings]).toEqual(['equivalent', []]);
});

test.each([
  'pullup (a); buf (y, a);',
  'tri1 w = a; buf (y, w);',
  'wire w; bufif1 (w, a, b); assign y = c ? w : a; pullup (y);',
])('a pull that cannot see its z is warned of: %s', (body) => {
  expect(read(body).warnings).toEqual([expect.stringMatching(/^t\.v:2: this pull does not act on a z/)]);
});

test.each(['tri1 p;', 'pullup (p);'])('a pull on a port that is given z leaves other constants alone: %s', (pull) => {
  const text = `module s(p, q); input p; output q; ${pull} buf (q, p); endmodule
    module t(output [1:0] y); s u(1'bz, y[0]); assign y[1] = 1'bx; endmodule`;
  expect(new Simulator(parseVerilog([{ file: 't.v', text }]).netlist).settle({}).readBits('y')).toBe('x1');
});

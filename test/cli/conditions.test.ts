// Conditional and edge-specific arcs, from the files that users give to the times that the commands report.
import { expect, test } from 'vitest';
import { range } from '../../index.js';
import { needPeers, scratch } from '../support/outside.js';
import { type Wave, wavesOf } from '../support/waveforms.js';

/** `y` is `a ^ b ^ c`, through two cells. */
const design = (specify = '(A => Y) = 1; (B => Y) = 1;') => `\`timescale 1ps/1ps
  module XOR2(A, B, Y); input A, B; output Y; xor (Y, A, B); specify ${specify} endspecify endmodule
  module top(a, b, c, y); input a, b, c; output y; wire m;
    XOR2 first(.A(a), .B(b), .Y(m)); XOR2 second(.A(m), .B(c), .Y(y)); endmodule`;

const sdf = (arcs: string) => {
  const cell = (name: string) =>
    `(CELL (CELLTYPE "XOR2") (INSTANCE ${name}) (DELAY (ABSOLUTE ${arcs} (IOPATH B Y (1)))))`;
  return `(DELAYFILE (SDFVERSION "3.0") (TIMESCALE 1ps) ${cell('first')} ${cell('second')})`;
};

/** The delay from a cell's pin A, by the level that A goes to and the level of B. */
type Arc = (a: number, b: number) => number;
const byOtherPin: Arc = (a, b) => (b ? (a ? 20 : 90) : a ? 30 : 40);
const byEdge: Arc = (a) => (a ? 17 : 53);
const byBoth: Arc = (a, b) => (b ? (a ? 11 : 23) : 47);

const BY_OTHER_PIN = 'if (B) (A => Y) = (90, 20); if (!B) (A => Y) = (30, 40); (B => Y) = 1;';
const CASES: [name: string, files: Record<string, string>, arc: Arc][] = [
  [
    'SDF COND',
    { 'top.v': design(), 'top.sdf': sdf("(COND B==1'b1 (IOPATH A Y (90) (20))) (CONDELSE (IOPATH A Y (30) (40)))") },
    byOtherPin,
  ],
  [
    'SDF edges',
    { 'top.v': design(), 'top.sdf': sdf('(IOPATH (posedge A) Y (17)) (IOPATH (negedge A) Y (53))') },
    byEdge,
  ],
  [
    'SDF edges under COND',
    {
      'top.v': design(),
      'top.sdf': sdf(
        '(COND B (IOPATH (posedge A) Y (11))) (COND B (IOPATH (negedge A) Y (23))) (COND !B (IOPATH A Y (47)))',
      ),
    },
    byBoth,
  ],
  ['specify if', { 'top.v': design(BY_OTHER_PIN) }, byOtherPin],
  [
    'specify ifnone',
    { 'top.v': design('if (B) (A => Y) = (90, 20); ifnone (A => Y) = (30, 40); (B => Y) = 1;') },
    byOtherPin,
  ],
  [
    'specify edges',
    { 'top.v': design('(posedge A => (Y : B)) = 17; (negedge A => (Y : B)) = 53; (B => Y) = 1;') },
    byEdge,
  ],
];

const PERIOD = 1000;
/** For each level of `b` and `c`, `a` stays at 0, rises and falls. */
const ROWS = range(4).flatMap((others) => [0, 1, 0].map((a) => [a, others & 1, others >> 1]));
const movesA = (row: number) => row % 3 > 0;
const through = (arc: Arc, [a, b, c]: number[]) => arc(a, b) + arc(a ^ b, c);

/** When `y` changes in the cycles that move `a`, in ps. */
function edgesOf(vcd: string) {
  const unit = /\$timescale\s+1\s*fs/.test(vcd) ? 1000 : 1;
  const times = (wavesOf(vcd).get('y') as Wave).map(([time]) => time / unit);
  return times.filter((time) => movesA(Math.floor(time / PERIOD)));
}

function commandsOn(files: Record<string, string>) {
  const { gatewright, read } = scratch({ ...files, 'in.csv': ['a,b,c', ...ROWS].join('\n') });
  const run = (command: string, ...flags: string[]) => {
    const given = 'top.sdf' in files ? ['--sdf', 'top.sdf'] : [];
    const { status, stdout, stderr } = gatewright(command, 'top.v', ...given, ...flags, '--json');
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  };
  const simulatedEdges = () => {
    run('simulate', '--vectors', 'in.csv', '--period', String(PERIOD), '--vcd', 'ours.vcd');
    return edgesOf(read('ours.vcd'));
  };
  return { run, simulatedEdges };
}

test.each(CASES)('%s: each simulated change takes the arcs that apply to it', (_, files, arc) => {
  expect(commandsOn(files).simulatedEdges()).toEqual(
    ROWS.flatMap((row, cycle) => (movesA(cycle) ? [cycle * PERIOD + through(arc, row)] : [])),
  );
});

test.each(CASES.filter(([, , arc]) => arc === byOtherPin))(
  '%s: with pins held, timing gives the slowest change that they allow',
  (_, files, arc) => {
    for (const others of range(4)) {
      const [b, c] = [others & 1, others >> 1];
      const slowest = Math.max(through(arc, [0, b, c]), through(arc, [1, b, c]));
      const result = commandsOn(files).run('timing', '--constant', `b=${b}`, '--constant', `c=${c}`);
      expect(result).toMatchObject({ topological: slowest, true: slowest, replayed: slowest, exact: true });
    }
  },
);

test('timing takes the worst of the cases that are left, whichever edge they are for', () => {
  const { run } = commandsOn(CASES[2][1]);
  expect(run('timing').true).toBe(47 + 47);
  expect(run('timing', '--constant', 'b=1').true).toBe(23 + 47);
  expect(run('timing', '--constant', 'b=1', '--constant', 'c=1').true).toBe(23 + 23);
});

test("specify conditions give Icarus's times", (context) => {
  needPeers(context, 'iverilog', 'vvp');
  const files = { 'top.v': design(BY_OTHER_PIN) };
  const { run, read } = scratch({
    ...files,
    'bench.v': `\`timescale 1ps/1ps
      module bench; reg a, b, c; wire y; top unit(a, b, c, y);
      initial begin $dumpfile("icarus.vcd"); $dumpvars(1, bench);
      ${ROWS.map((row) => `{a, b, c} = 3'b${row.join('')}; #${PERIOD};`).join(' ')} end endmodule`,
  });
  expect(run('iverilog', '-gspecify', '-o', 'bench', 'top.v', 'bench.v')).toMatchObject({ status: 0 });
  run('vvp', 'bench');
  const theirs = edgesOf(read('icarus.vcd'));
  expect(theirs).toHaveLength(8);
  expect(commandsOn(files).simulatedEdges()).toEqual(theirs);
});

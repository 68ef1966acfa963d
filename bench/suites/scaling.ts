import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from '../../netlist/collections.js';
import { ROOT, type Suite, type SuiteContext, referenceCircuit, run } from '../harness.js';

const GROWTH = 10;
const MOST_COST_PER_GATE = 2;
const MOST_MEMORY_FOR_MORE_CYCLES = 1.15;
/** A prime, to spread the wires between copies over all their gates. */
const TAP_STRIDE = 311;
const REPORT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

/** Each with the number of copies that makes about 100,000 gates. */
const CIRCUITS = {
  c7552: { folder: 'iscas85', copies: 29 },
  s38417: { folder: 'iscas89', copies: 4 },
};

interface Case {
  readonly name: string;
  readonly circuit: keyof typeof CIRCUITS;
  readonly command: (file: string, cycles: number) => string[];
  /** The copies are wired into one circuit. */
  readonly isJoined?: boolean;
  /** For a simulation. */
  readonly cycles?: number;
}

const simulating =
  (...options: string[]): Case['command'] =>
  (file, cycles) => ['simulate', file, '--random', String(cycles), '--threads', '1', ...options];

const CASES: readonly Case[] = [
  { name: 'flip-flops apart', circuit: 's38417', command: simulating(), cycles: 2000 },
  { name: 'flip-flops joined', circuit: 's38417', command: simulating(), cycles: 2000, isJoined: true },
  { name: 'merging', circuit: 'c7552', command: simulating(), cycles: 500 },
  { name: 'compiled stream', circuit: 's38417', command: simulating('--delays', 'zero'), cycles: 10_000 },
  { name: 'compiled batch', circuit: 'c7552', command: simulating('--delays', 'zero'), cycles: 500_000 },
  { name: 'true delay', circuit: 'c7552', command: (file) => ['timing', file] },
  { name: 'proof', circuit: 'c7552', command: (file) => ['equiv', file, file] },
];

/** Each input, and the output of every eighth flip-flop, is made to depend on a gate of the copy before. */
function joinedTo(before: string, copy: string): string {
  const gates = Array.from(before.matchAll(/^\S+(?= = N?(?:AND|OR))/gm), ([net]) => net);
  let [taps, flipFlops] = [0, 0];
  const tap = (): string => gates[(TAP_STRIDE * taps++) % gates.length];
  return copy
    .replace(/INPUT\((.*)\)/g, (_, net: string) => `INPUT(${net}_port)\n${net} = XOR(${net}_port, ${tap()})`)
    .replace(/^(\S+) = (DFF.*)/gm, (line, net: string, flipFlop: string) =>
      // The value stays the flip-flop's own, so the copy is as busy as before.
      flipFlops++ % 8 > 0
        ? line
        : `${net}_q = ${flipFlop}\n${net}_and = AND(${net}_q, ${tap()})\n${net} = OR(${net}_q, ${net}_and)`,
    );
}

/** Copies side by side, each with its own ports, so that every gate has the same work whatever their number. */
function writeCopies(file: string, source: string, copies: number, isJoined = false): void {
  const text = readFileSync(source, 'utf8').replace(/#.*/g, '');
  const renamed = (copy: number): string => text.replace(/[^\s=(),]+(?=[^\S\n]*[=,)])/g, (net) => `u${copy}_${net}`);
  const texts = range(copies).map(renamed);
  writeFileSync(
    file,
    texts.map((own, copy) => (isJoined && copy > 0 ? joinedTo(texts[copy - 1], own) : own)).join('\n'),
  );
}

function measure(args: readonly string[]): { seconds: number; megabytes: number; simulating?: number } {
  const command = ['--import', REPORT_PEAK, join(ROOT, 'dist/cli/main.js'), ...args, '--json'];
  const { seconds, stdout, stderr } = run(process.execPath, command);
  const megabytes = Math.round(Number(stderr.trim().split('\n').at(-1)) / 1024);
  return { seconds, megabytes, simulating: (JSON.parse(stdout) as { seconds?: number }).seconds };
}

function runCase({ name, circuit, command, cycles = 0, isJoined }: Case, { folder, report }: SuiteContext): void {
  const { folder: set, copies } = CIRCUITS[circuit];
  const files = [copies, GROWTH * copies].map((count) => {
    const file = join(folder, `copies${count}.bench`);
    writeCopies(file, referenceCircuit(set, `${circuit}.bench`), count, isJoined);
    return file;
  });
  const [small, large] = files.map((file) => measure(command(file, cycles)));
  const reportGrowth = (work: string, before: number, after: number, more = ''): void => {
    const note = `${(after / before / GROWTH).toFixed(2)}x for each gate${more}`;
    report({ work, ours: after, must: MOST_COST_PER_GATE * GROWTH * before, note });
  };
  reportGrowth(`${name}, whole command`, small.seconds, large.seconds, `; ${small.megabytes} to ${large.megabytes} MB`);
  if (large.megabytes > MOST_COST_PER_GATE * GROWTH * small.megabytes) throw new Error(`${name} takes too much memory`);
  if (!small.simulating || !large.simulating) return;

  const longer = measure(command(files[0], GROWTH * cycles));
  const memory = `; ${GROWTH}x the cycles, ${small.megabytes} to ${longer.megabytes} MB`;
  reportGrowth(`${name}, its cycles alone`, small.simulating, large.simulating, memory);
  if (longer.megabytes > MOST_MEMORY_FOR_MORE_CYCLES * small.megabytes)
    throw new Error(`the memory of ${name} grows with its cycles`);
}

export default {
  title: 'A million gates, against twice what ten runs of 100,000 take',
  peers: [],
  run(context) {
    for (const each of CASES) if (context.wants(each.name)) runCase(each, context);
  },
} satisfies Suite;
